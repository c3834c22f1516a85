"""Edits of a model's structure. Each gives a new, valid custom model, or raises InputError."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

from epigui.model.curves import formula
from epigui.model.model import Model, build, require_model
from epigui.model.programme.doses import ROUTINE, flow_counts
from epigui.model.programme.timelines import CAMPAIGNS, CHANGES, TIMELINES
from epigui.model.structure import custom
from epigui.model.structure.box_places import LAYOUT
from epigui.model.structure.custom import Table, as_formula
from epigui.model.structure.own import UnknownName
from epigui.model.structure.schema import FORCE, OTHERS, Structure
from epigui.support.errors import InputError, naming

NameKind = Literal["parameter", "curve", "force"]
_FIRST_VALUES = (0.1, 1.0, 0.0)
"""A new name takes the first of these that makes the model valid."""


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
    table = {key: entry for key, entry in (custom.table_of(model.structure) | keys).items() if entry is not None}
    structure = custom.structure_from(table)
    names = structure.names
    given: dict[str, Any] = {
        key: each
        for key, each in (model.values if values is None else values).items()
        if not key.startswith("initial.") or key.removeprefix("initial.") in names[1:]
    }
    for key in (CAMPAIGNS, ROUTINE):
        given[key] = [each for each in given.get(key, ()) if {each.source, each.target} <= set(names)]
    for name, outcome in model.outcomes.items():
        if outcome.count not in (*flow_counts(structure), *model.outcomes):
            raise InputError(f"The outcome {name} counts {outcome.count}. Change or remove that outcome first.")
    given[LAYOUT] = {name: place for name, place in given.get(LAYOUT, {}).items() if name in names}

    def built(added: Mapping[str, object]) -> Model:
        free = build(replace(structure, controls=()), {**given, **added}, spare=given.keys())
        kept = [name for name in structure.controls if name in free.structure.keys]
        return build(custom.structure_from(table | {"controls": kept}), free.values)

    return _adding_unknown_names(built, new)


def by_age(model: Model, name: str) -> Model:
    """With a parameter of the user's own made a curve of the same value."""
    if (key := f"parameters.{name}") not in model.values:
        return model
    values = {f"curves.{name}" if each == key else each: value for each, value in model.values.items()}
    return restructured(model, {}, values)


def with_new_names(model: Model, changes: Mapping[str, object], new: NameKind | None = "parameter") -> Model:
    """As `replace`, but any names that the model lacks are added."""
    return _adding_unknown_names(lambda added: model.replace({**changes, **added}), new, (1.0, 0.1, 0.0))


def _adding_unknown_names(
    built: Callable[[Mapping[str, object]], Model], new: NameKind | None, trials: Sequence[float] = _FIRST_VALUES
) -> Model:
    keys: list[str] = []
    failures: list[InputError] = []
    while len(failures) < len(trials):
        try:
            return built(dict.fromkeys(keys, trials[len(failures)]))
        except UnknownName as unknown:
            if new is None:
                raise
            keys.append(f"{'curves' if new == 'curve' and unknown.may_be_curve else 'parameters'}.{unknown.name}")
        except InputError as error:
            failures += [error] * (1 if keys else len(trials))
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
    table, values = _renamed(model, old, name)
    if old is None:
        table["compartments"].append(name)
        table |= {"mothers": [*table["mothers"], name]} if "mothers" in table else {}
    table["infected"] = [each for each in dict.fromkeys([*table["infected"], name]) if infected or each != name]
    weights = {name: 1} | _as_weights(table["infectious"])
    table["infectious"] = {each: weight for each, weight in weights.items() if infectious or each != name}
    table["stages"] = table.get("stages", {}) | {name: stages}
    if takes_newborns and (first := table["compartments"][0]) != name:
        table["compartments"].insert(0, table["compartments"].pop(table["compartments"].index(name)))
        values[f"initial.{first}"] = _remainder(model)
    return restructured(model, table, values)


def without_compartment(model: Model, name: str) -> Model:
    """Its flows go too, and so do any force that it alone made and the flows under that force."""
    table = custom.table_of(model.structure)
    if any(child == name for mother, shares in model.structure.births for child, _ in shares if mother != name):
        raise InputError(f"Children are born into {name}. Change that under Births first.")
    forces = {force: _without(weights, name) for force, weights in table.get("forces", {}).items()}
    emptied = {force for force, weights in forces.items() if not weights}
    flows = [
        entry
        for entry, flow in zip(table["flows"], model.structure.flows, strict=True)
        if name not in (flow.source, flow.target) and flow.force not in emptied
    ]
    rest = {key: _without(table[key], name) for key in table.keys() - {"flows", "forces", "controls"}}
    return restructured(model, rest | {"flows": flows, "forces": {key: each for key, each in forces.items() if each}})


def with_flow(
    model: Model,
    index: int | None,
    source: str,
    target: str | None,
    rate: str,
    new: NameKind | None = None,
    name: str = "",
) -> Model:
    """Adds a flow, or changes one. A new name that only replaces another takes its value."""
    structure, table, values = model.structure, custom.table_of(model.structure), dict(model.values)
    with naming(f"The flow {source} → {target or custom.DEATH}"):
        names = formula.names(formula.parse(rate))
    known = {*structure.keys, *formula.BUILT_IN, *(force.name for force in structure.forces)}
    added = [each for each in names if each not in known]
    before = structure.flows[index].rate if index is not None else "0"
    gone = [each for each in formula.names(formula.parse(before)) if each in structure.keys and each not in names]
    if new == "force" and added:
        table["forces"] = table.get("forces", {}) | {added[-1]: {_first_infectious(structure, target): 1}}
        new = None
    elif new and len(added) == len(gone) == 1 and re.sub(rf"\b{gone[0]}\b", added[0], before) == as_formula(rate):
        old_key = structure.key_of(gone[0])
        values[f"{old_key.partition('.')[0]}.{added[0]}"] = values[old_key]
        renamed = [replace(each, name=added[0]) for each in model.changes if each.name == gone[0]]
        values[CHANGES] = (*model.changes, *renamed)
        values |= {f"{TIMELINES}.{added[0]}": each for name, each in model.course.timelines if name == gone[0]}
        table["controls"] = [*structure.controls, *added * (gone[0] in structure.controls)]
    place, entry = len(structure.flows) if index is None else index, {"from": source, "to": target, "name": name}
    table["flows"][place : place + 1] = [{key: each for key, each in entry.items() if each} | {"rate": rate}]
    return restructured(model, table, values, new)


def without_flow(model: Model, index: int) -> Model:
    flows = custom.table_of(model.structure)["flows"]
    return restructured(model, {"flows": flows[:index] + flows[index + 1 :]})


def with_forces(model: Model, weights: Mapping[str, Table], new: NameKind | None = None) -> Model:
    """A further force without any weight is removed."""
    further = {name: each for name, each in weights.items() if name != FORCE and each}
    for flow in model.structure.flows:
        if flow.force and flow.force != FORCE and flow.force not in further:
            raise InputError(f"The flow {flow.label} needs {flow.force}. Give it a weight, or change that flow first.")
    return restructured(model, {"infectious": weights[FORCE], "forces": further}, new=new)


def with_births(model: Model, children: Mapping[str, Table], new: NameKind | None = None) -> Model:
    """By the mother's compartment. One without children gives no birth."""
    structure, rows = model.structure, {mother: shares for mother, shares in children.items() if shares}
    if not rows:
        raise InputError("At least one compartment must give birth.")
    by_q = {each.name: dict(structure.children_of(replace(each, gives_birth=True))) for each in structure.compartments}
    if not structure.births and all(shares == by_q[mother] for mother, shares in rows.items()):
        return restructured(model, {"mothers": list(rows)})
    usual = max(rows.values(), key=list(rows.values()).count)
    births = {OTHERS: usual} | {mother: shares for mother, shares in rows.items() if shares != usual}
    return restructured(model, {"mothers": list(rows), "births": births}, new=new)


def _first_infectious(structure: Structure, target: str | None) -> str:
    """Where someone who enters `target` is likely to be infectious."""
    onward = [flow.target for flow in structure.flows if flow.source == target and not flow.force]
    return next((each for each in (target, *onward) if each in structure.infectious), target) or structure.names[-1]


def _as_weights(infectious: list[str] | Table) -> Table:
    return infectious if isinstance(infectious, dict) else dict.fromkeys(infectious, 1)


def _without(entries: list[str] | Table, name: str) -> list[str] | Table:
    if isinstance(entries, dict):
        return {key: each for key, each in entries.items() if key != name}
    return [each for each in entries if each != name]


def _renamed(model: Model, old: str | None, new: str) -> tuple[Table, dict[str, Any]]:
    def name(each: Any) -> Any:
        return new if old is not None and each == old else each

    def keys(entries: Any) -> Any:
        return (
            {name(key): each for key, each in entries.items()}
            if isinstance(entries, Mapping)
            else [*map(name, entries)]
        )

    table = custom.table_of(model.structure)
    table |= {key: keys(table[key]) for key in table.keys() - {"flows", "forces", "controls"}}
    table |= {key: {at: keys(each) for at, each in table[key].items()} for key in table.keys() & {"forces", "births"}}
    table["flows"] = [flow | {end: name(flow[end]) for end in flow.keys() & {"from", "to"}} for flow in table["flows"]]
    values: dict[str, Any] = {
        f"initial.{new}" if key == f"initial.{old}" else key: value for key, value in model.values.items()
    }
    for key in values.keys() & {CAMPAIGNS, ROUTINE}:
        values[key] = [replace(each, source=name(each.source), target=name(each.target)) for each in values[key]]
    return table, values | {LAYOUT: keys(model.layout)}


def _remainder(model: Model) -> object:
    """The least share that the first compartment starts with at any age."""
    taken = sum(model.peak(f"initial.{name}") for name in model.structure.names[1:])
    return max(1 - taken, 0.0)
