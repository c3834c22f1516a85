"""Edits of a model's compartments and flows. Each gives a new, valid custom model."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from epigui.model import custom, timeline
from epigui.model.curves import Constant
from epigui.model.model import MODE, Model, build
from epigui.model.structure import FORCE
from epigui.support.errors import InputError, quoted

NEW_RATE = 0.1
_Table = dict[str, list[Any]]


def editable_copy(model: Model) -> Model:
    """The same model as a custom one, whose compartments and flows can be changed."""
    if not model.structure.has_ages:
        raise InputError("Only a model with ages can be copied to edit.")
    return _rebuilt(model, custom.table_of(model.structure), dict(model.values))


def with_compartment(
    model: Model, old: str | None, name: str, infected: bool, infectious: bool, takes_newborns: bool
) -> Model:
    """Adds a compartment, or changes the one called `old`."""
    if not custom.is_name(name):
        raise InputError(f"{quoted(name)} is not a name. Start with a letter, and use up to 30 letters, digits and _.")
    table = _renamed(custom.table_of(model.structure), old, name)
    values: dict[str, Any] = {
        f"initial.{name}" if key == f"initial.{old}" else key: value for key, value in model.values.items()
    }
    values[timeline.CAMPAIGNS] = tuple(
        replace(
            each, source=name if each.source == old else each.source, target=name if each.target == old else each.target
        )
        for each in model.campaigns
    )
    if old is None:
        table["compartments"].append(name)
    for key, is_member in (("infected", infected), ("infectious", infected and infectious)):
        table[key] = [each for each in dict.fromkeys([*table[key], name]) if is_member or each != name]
    if takes_newborns and (first := table["compartments"][0]) != name:
        table["compartments"].insert(0, table["compartments"].pop(table["compartments"].index(name)))
        values[f"initial.{first}"] = _remainder(model)
    return _rebuilt(model, table, values)


def without_compartment(model: Model, name: str) -> Model:
    table: _Table = custom.table_of(model.structure)
    table["flows"] = [flow for flow in table["flows"] if name not in (flow["from"], flow.get("to"))]
    return _rebuilt(
        model, {key: [each for each in entries if each != name] for key, entries in table.items()}, dict(model.values)
    )


def with_flow(model: Model, index: int | None, source: str, target: str | None, rate: str, by_age: bool) -> Model:
    """Adds a flow, or changes one. New names become curves or parameters; one that replaces another takes its value."""
    table, values = custom.table_of(model.structure), dict(model.values)
    flows = model.structure.flows
    known = {FORCE, *(each.name for each in (*model.structure.curves, *model.structure.parameters))}
    new = [name for name in custom.factors_of(rate) if name not in known]
    gone = [
        name
        for name in (() if index is None else flows[index].factors)
        if name not in (FORCE, *custom.factors_of(rate))
    ]
    for name in new:
        if len(new) == len(gone) == 1:
            old_key = model.structure.key_of(gone[0])
            key = f"{old_key.partition('.')[0]}.{name}"
            values[key] = values[old_key]
            values[timeline.CHANGES] = (
                *model.changes,
                *(replace(each, name=name) for each in model.changes if each.name == gone[0]),
            )
        else:
            values[f"curves.{name}" if by_age else f"parameters.{name}"] = Constant(NEW_RATE) if by_age else NEW_RATE
    place = len(flows) if index is None else index
    table["flows"][place : place + 1] = [{"from": source, **({"to": target} if target else {}), "rate": rate}]
    return _rebuilt(model, table, values | ({MODE: "free"} if target is None else {}))


def without_flow(model: Model, index: int) -> Model:
    table = custom.table_of(model.structure)
    del table["flows"][index]
    return _rebuilt(model, table, dict(model.values))


def _rebuilt(model: Model, table: _Table, values: dict[str, Any]) -> Model:
    """Drops the values and dated events that the new structure has no place for."""
    structure = custom.structure_from(table, list(values))
    quantities = (*structure.curves, *structure.parameters)
    own = {*(each.key for each in quantities), *(f"initial.{name}" for name in structure.names[1:])}
    kept = {
        key: value
        for key, value in values.items()
        if key in own or not key.startswith(("curves.", "parameters.", "initial."))
    }
    fits: dict[str, Callable[[Any], bool]] = {
        timeline.CHANGES: lambda each: any(each.name == quantity.name for quantity in quantities),
        timeline.CAMPAIGNS: lambda each: {each.source, each.target} <= set(structure.names),
    }
    return build(structure, kept | {key: tuple(filter(test, values.get(key, ()))) for key, test in fits.items()})


def _renamed(table: _Table, old: str | None, new: str) -> _Table:
    def name(each: Any) -> Any:
        return new if each == old else each

    flows = [{key: value if key == "rate" else name(value) for key, value in flow.items()} for flow in table["flows"]]
    return {key: list(map(name, entries)) for key, entries in table.items()} | {"flows": flows}


def _remainder(model: Model) -> object:
    """Nearly the share that the first compartment starts with: short of it, so that the shares stay within 1."""
    taken = sum(model.peak(f"initial.{name}") for name in model.structure.names[1:])
    return max(1 - taken, 0.0)
