"""Edits of a model's structure. Each gives a new, valid custom model, or raises InputError."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

from epigui.model.curves import formula
from epigui.model.model import Model, build, require_model
from epigui.model.programme.campaigns import CAMPAIGNS
from epigui.model.programme.counts import BASIC_COUNTS, OUTCOMES, Outcome, flow_counts
from epigui.model.programme.doses import ROUTINE, with_a_first_dose
from epigui.model.programme.timelines import CHANGES, TIMELINES
from epigui.model.structure import custom
from epigui.model.structure.box_places import LAYOUT
from epigui.model.structure.custom import Table, as_formula
from epigui.model.structure.own import UnknownName
from epigui.model.structure.schema import FORCE, OTHERS, Structure
from epigui.support.errors import InputError, naming

NameKind = Literal["parameter", "curve", "force"]
_FIRST_VALUES = (0.1, 1.0, 0.0)
"""A new name takes the first of these that makes the model valid."""
_NOT_BY_COMPARTMENT = {"flows", "forces", "controls"}
"""Each other key of [structure] is a list of compartments, or a table by compartment."""


def editable_copy(model: Model) -> Model:
    """The same model as a custom one, whose compartments and flows can be changed.

    Args:
        model: Any model with ages.

    Example:
        >>> epigui.editable_copy(model).to_dict()["structure"]["flows"]
    """
    require_model(model)
    if not model.structure.has_ages:
        raise InputError("Only a model with ages can be copied to edit.")
    return restructured(model, {})


def restructured(
    model: Model, keys: Table, values: Mapping[str, Any] | None = None, new: NameKind | None = None
) -> Model:
    """With these keys of [structure] replaced. Unknown names become `new`; without it they raise UnknownName.

    Values, controls and dated events that the new structure has no place for are dropped.
    """
    merged = custom.table_of(model.structure) | keys
    table = {key: entry for key, entry in merged.items() if entry is not None}
    if not table.get("naive"):  # the last of them has gone, so the usual rule holds again
        table.pop("naive", None)
    structure = custom.structure_from(table)
    given = for_compartments(model.values if values is None else values, structure.names)
    for name in model.outcomes:
        counts = given[f"{OUTCOMES}.{name}"].counts
        if lacking := [count for count in counts if count not in (*flow_counts(structure), *model.outcomes)]:
            raise InputError(f"The outcome {name} counts {lacking[0]}. Change or remove that outcome first.")

    def built(added: Mapping[str, object]) -> Model:
        free = build(replace(structure, controls=()), {**given, **added}, spare=given.keys())
        kept = [name for name in structure.controls if name in free.structure.keys]
        return build(custom.structure_from(table | {"controls": kept}), free.values)

    return _adding_unknown_names(built, new)


def for_compartments(values: Mapping[str, Any], names: Sequence[str]) -> dict[str, Any]:
    """Without the starts, doses, campaigns and boxes of any others."""
    starts = {f"initial.{name}" for name in names[1:]}
    kept = {key: value for key, value in values.items() if key in starts or not key.startswith("initial.")}
    for key in (CAMPAIGNS, ROUTINE):
        kept[key] = [event for event in kept.get(key, ()) if event.source in names and event.target in names]
    for key, outcome in kept.items():
        if isinstance(outcome, Outcome) and set(outcome.compartments) - set(names):
            kept[key] = _with_time_only_in(outcome, names, key)
    kept[ROUTINE] = with_a_first_dose(kept[ROUTINE])
    kept[LAYOUT] = {name: place for name, place in kept.get(LAYOUT, {}).items() if name in names}
    return kept


def _with_time_only_in(outcome: Outcome, names: Sequence[str], key: str) -> Outcome:
    terms = []
    for term in outcome.terms:
        kept = tuple(name for name in term.time_in if name in names)
        if term.time_in and not kept:
            advice = "Change or remove that outcome first."
            raise InputError(f"The outcome {key.partition('.')[2]} counts the time in {term.time_in[0]}. {advice}")
        terms.append(replace(term, time_in=kept))
    return replace(outcome, terms=tuple(terms))


def by_age(model: Model, name: str) -> Model:
    """With a parameter of the user's own made a curve of the same value."""
    key = f"parameters.{name}"
    if key not in model.values:
        return model
    return restructured(model, {}, _with_name_changed(model.values, key, f"curves.{name}"))


def with_new_names(model: Model, changes: Mapping[str, object], new: NameKind | None = "parameter") -> Model:
    """As `replace`, but any names that the model lacks are added."""
    return _adding_unknown_names(lambda added: model.replace({**changes, **added}), new, trials=(1.0, 0.1, 0.0))


def _adding_unknown_names(
    built: Callable[[Mapping[str, object]], Model], new: NameKind | None, trials: Sequence[float] = _FIRST_VALUES
) -> Model:
    """Calls `built` until it knows every name, with each of `trials` in turn as the value of those that it lacked."""
    keys: list[str] = []
    failures: list[InputError] = []
    while len(failures) < len(trials):
        try:
            return built(dict.fromkeys(keys, trials[len(failures)]))
        except UnknownName as unknown:
            if new is None:
                raise
            section = "curves" if new == "curve" and unknown.may_be_curve else "parameters"
            keys.append(f"{section}.{unknown.name}")
        except InputError as error:
            if not keys:
                raise
            failures.append(error)
    raise failures[0]


def with_compartment(
    model: Model,
    old: str | None,
    name: str,
    infected: bool,
    infectious: bool,
    takes_newborns: bool,
    stages: int = 1,
) -> Model:
    """Adds a compartment, or changes the one called `old`."""
    if name != old and name in model.structure.names:
        raise InputError(f"There is already a compartment called {name}.")
    table = custom.table_of(model.structure)
    values = dict(model.values)
    if old is None:
        table["compartments"].append(name)
        if "mothers" in table:
            table["mothers"].append(name)
    else:
        table = _renamed_in_table(table, old, name)
        values = _renamed_in_values(model, old, name)
    if not infected:
        table["infected"] = _without(table["infected"], name)
    elif name not in table["infected"]:
        table["infected"].append(name)
        table["naive"] = _without(table.get("naive", []), name)
    weights = _as_weights(table["infectious"])
    table["infectious"] = {name: 1, **weights} if infectious else _without(weights, name)
    table.setdefault("stages", {})[name] = stages
    first = table["compartments"][0]
    if takes_newborns and first != name:
        table["compartments"] = [name, *_without(table["compartments"], name)]
        values[f"initial.{first}"] = _remainder(model)
    return restructured(model, table, values)


def with_naive(model: Model, name: str, is_naive: bool) -> Model:
    """The structure lists the naive compartments only where the usual rule would give others."""
    naive = {*model.naive, name} if is_naive else set(model.naive) - {name}
    if not naive:
        raise InputError(f"{name} is the only naive compartment. Make another one naive first.")
    return restructured(model, {"naive": None if naive == set(model.usual_naive) else list(naive)})


def without_compartment(model: Model, name: str) -> Model:
    """Its flows go too, and so do any force that it alone made and the flows under that force."""
    table = custom.table_of(model.structure)
    for mother, shares in model.structure.births:
        if mother != name and name in dict(shares):
            raise InputError(f"Children are born into {name}. Change that under Births first.")
    for key in table.keys() - _NOT_BY_COMPARTMENT:
        table[key] = _without(table[key], name)
    forces = {force: _without(weights, name) for force, weights in table.get("forces", {}).items()}
    emptied = {force for force, weights in forces.items() if not weights}
    table["forces"] = {force: weights for force, weights in forces.items() if weights}
    table["flows"] = [
        entry
        for entry, flow in zip(table["flows"], model.structure.flows, strict=True)
        if name not in (flow.source, flow.target) and flow.force not in emptied
    ]
    return restructured(model, table)


def with_flow(
    model: Model,
    index: int | None,
    source: str,
    target: str | None,
    rate: str,
    new: NameKind | None = None,
    name: str = "",
    infection: bool | None = None,
) -> Model:
    """Adds a flow, or changes one. A new name that only replaces another takes its value."""
    structure = model.structure
    table = custom.table_of(structure)
    values = dict(model.values)
    with naming(f"The flow {source} → {target or custom.DEATH}"):
        added = new_names(structure, rate)
    if new == "force" and added:
        table.setdefault("forces", {})[added[-1]] = {_first_infectious(structure, target): 1}
        new = None
    elif new and index is not None and len(added) == 1:
        replaced = _name_replaced(structure, structure.flows[index].rate, rate, by=added[0])
        if replaced:
            values |= _values_copied(model, replaced, added[0])
            if replaced in structure.controls:
                table["controls"].append(added[0])
    labels = {"from": source, "to": target, "name": name}
    entry: Table = {key: text for key, text in labels.items() if text}
    entry["rate"] = rate
    entry["infection"] = infection
    if index is None:
        table["flows"].append(entry)
    else:
        table["flows"][index] = entry
        values |= _outcomes_following(model, index, name)
    return restructured(model, table, values, new)


def _outcomes_following(model: Model, index: int, new: str) -> dict[str, Outcome]:
    """With a flow's new name, if that only replaces its old one as a count."""
    flows = model.structure.flows
    old = flows[index].name
    is_only_one = sum(flow.name == old for flow in flows) == 1 and old not in BASIC_COUNTS
    if not (old and new and is_only_one) or new in model.counts:
        return {}
    outcomes = {}
    for name, outcome in model.outcomes.items():
        terms = tuple(replace(term, count=new) if term.count == old else term for term in outcome.terms)
        outcomes[f"{OUTCOMES}.{name}"] = replace(outcome, terms=terms)
    return outcomes


def new_names(structure: Structure, rate: str) -> list[str]:
    """Those in a rate that mean nothing yet."""
    known = {*structure.keys, *formula.BUILT_IN, *formula.UNITS, *(force.name for force in structure.forces)}
    return [name for name in formula.names_in(rate) if name not in known]


def _name_replaced(structure: Structure, before: str, after: str, by: str) -> str | None:
    """The curve or parameter whose new name is all that has changed in a rate."""
    gone = [name for name in formula.names_in(before) if name in structure.keys and name not in formula.names_in(after)]
    is_renaming = len(gone) == 1 and re.sub(rf"\b{gone[0]}\b", by, before) == as_formula(after)
    return gone[0] if is_renaming else None


def _values_copied(model: Model, old: str, new: str) -> dict[str, Any]:
    """A curve or parameter under a new name, with its dated changes and its timeline."""
    key = model.structure.key_of(old)
    section = key.partition(".")[0]
    changes = [replace(change, name=new) for change in model.changes if change.name == old]
    values = {f"{section}.{new}": model.values[key], CHANGES: (*model.changes, *changes)}
    if timeline := dict(model.course.timelines).get(old):
        values[f"{TIMELINES}.{new}"] = timeline
    return values


def without_flow(model: Model, index: int) -> Model:
    flows = custom.table_of(model.structure)["flows"]
    return restructured(model, {"flows": flows[:index] + flows[index + 1 :]})


def with_forces(model: Model, weights: Mapping[str, Table], new: NameKind | None = None) -> Model:
    """A further force without any weight is removed."""
    further = {force: table for force, table in weights.items() if force != FORCE and table}
    for flow in model.structure.flows:
        if flow.force and flow.force != FORCE and flow.force not in further:
            raise InputError(f"The flow {flow.label} needs {flow.force}. Give it a weight, or change that flow first.")
    return restructured(model, {"infectious": weights[FORCE], "forces": further}, new=new)


def with_births(model: Model, children: Mapping[str, Table], new: NameKind | None = None) -> Model:
    """By the mother's compartment. One without children gives no birth."""
    rows = {mother: shares for mother, shares in children.items() if shares}
    if not rows:
        raise InputError("At least one compartment must give birth.")
    if _need_no_table(model.structure, rows):
        return restructured(model, {"mothers": list(rows)})
    usual = max(rows.values(), key=list(rows.values()).count)
    births = {OTHERS: usual} | {mother: shares for mother, shares in rows.items() if shares != usual}
    return restructured(model, {"mothers": list(rows), "births": births}, new=new)


def _need_no_table(structure: Structure, children: Mapping[str, Table]) -> bool:
    """Whether births go by q, and these are the children that q gives."""
    if structure.births:
        return False
    mothers = [replace(compartment, gives_birth=True) for compartment in structure.compartments]
    by_q = {mother.name: dict(structure.children_of(mother)) for mother in mothers}
    return all(shares == by_q[mother] for mother, shares in children.items())


def _first_infectious(structure: Structure, target: str | None) -> str:
    """Where someone who enters `target` is likely to be infectious."""
    onward = [flow.target for flow in structure.flows if flow.source == target and not flow.force]
    for name in (target, *onward):
        if name in structure.infectious:
            return name
    return target or structure.names[-1]


def _as_weights(infectious: list[str] | Table) -> Table:
    return infectious if isinstance(infectious, dict) else dict.fromkeys(infectious, 1)


def _without(entries: list[str] | Table, name: str) -> list[str] | Table:
    if isinstance(entries, dict):
        return {key: value for key, value in entries.items() if key != name}
    return [entry for entry in entries if entry != name]


def _with_name_changed(entries: Any, old: str, new: str) -> Any:
    """In a list of names, or among a table's keys."""
    names = [new if name == old else name for name in entries]
    return dict(zip(names, entries.values(), strict=True)) if isinstance(entries, Mapping) else names


def _renamed_in_table(table: Table, old: str, new: str) -> Table:
    table = dict(table)
    for key in table.keys() - _NOT_BY_COMPARTMENT:
        table[key] = _with_name_changed(table[key], old, new)
    for key in table.keys() & {"forces", "births"}:
        table[key] = {owner: _with_name_changed(weights, old, new) for owner, weights in table[key].items()}
    table["flows"] = [flow | {end: new for end in ("from", "to") if flow.get(end) == old} for flow in table["flows"]]
    return table


def _renamed_in_values(model: Model, old: str, new: str) -> dict[str, Any]:
    def with_ends_renamed(event: Any) -> Any:
        source, target = _with_name_changed([event.source, event.target], old, new)
        return replace(event, source=source, target=target)

    values = _with_name_changed(model.values, f"initial.{old}", f"initial.{new}")
    for key in values.keys() & {CAMPAIGNS, ROUTINE}:
        values[key] = list(map(with_ends_renamed, values[key]))
    for name, outcome in model.outcomes.items():
        terms = [replace(term, time_in=tuple(_with_name_changed(term.time_in, old, new))) for term in outcome.terms]
        values[f"{OUTCOMES}.{name}"] = replace(outcome, terms=tuple(terms))
    values[LAYOUT] = _with_name_changed(model.layout, old, new)
    return values


def _remainder(model: Model) -> float:
    """The least share that the first compartment starts with at any age."""
    taken = sum(model.peak(f"initial.{name}") for name in model.structure.names[1:])
    return max(1 - taken, 0.0)
