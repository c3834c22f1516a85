"""The user's own structures: read from a file's table, checked, and written back."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from epigui.model.curves import formula
from epigui.model.curves.curve import as_number
from epigui.model.structure import published
from epigui.model.structure.entries import require_compartments
from epigui.model.structure.schema import FORCE, OTHERS, Compartment, Flow, Force, Structure, ThresholdName, Weights
from epigui.support.errors import InputError, naming, only_known, quoted
from epigui.support.numbers import exact

CUSTOM = "custom"
LABEL = "Custom: your own flows"
DEATH = "death"
MOST_COMPARTMENTS = 40
MOST_FLOWS = 200
MOST_FORCES = 12
Table = dict[str, Any]
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,29}")
_KEYS = (
    "compartments",
    "infected",
    "infectious",
    "naive",
    "forces",
    "stages",
    "mothers",
    "births",
    "controls",
    "flows",
)
_USUAL_LABELS = {
    "S": "Susceptible",
    "I": "Infected",
    "R": "Immune",
    "E": "Exposed",
    "V": "Vaccinated",
    "M": "Maternally immune",
    "C": "Carrier",
}


def structure_from(table: object) -> Structure:
    """Without the curves and parameters that its formulas name: those are added when the model is built."""
    if not isinstance(table, Mapping):
        raise InputError("A custom model needs a [structure] section, with compartments, infected and flows.")
    only_known("structure: the key", table, _KEYS)
    compartments = _compartments(table)
    names = [compartment.name for compartment in compartments]
    infected = _names(table, "infected")
    forces = _forces(table, names, infected)
    births = _births(table, compartments)
    flows = _flows(table.get("flows"), names, [force.name for force in forces])
    controls = tuple(dict.fromkeys(_names(table, "controls"))) if "controls" in table else ()
    return Structure(
        name=CUSTOM,
        label=LABEL,
        paper="not from a paper",
        citation="The structure of this model is the user's own.",
        compartments=compartments,
        parameters=() if births else (published.INHERITANCE,),
        curves=published.SHARED_CURVES,
        flows=flows,
        forces=forces,
        births=births,
        thresholds=_thresholds(flows, controls),
        controls=controls,
        naive=_naive(table, names, infected),
        infected_at_birth=infected[0],
    )


def table_of(structure: Structure) -> Table:
    """As in a file, without the keys that would say nothing."""
    compartments = structure.compartments
    infected = [compartment.name for compartment in compartments if compartment.infected]
    infected.sort(key=lambda name: name != structure.infected_at_birth)  # that one comes first
    mothers = [compartment.name for compartment in compartments if compartment.gives_birth]
    first, *further = structure.forces
    is_plain = all(weight == "1" for _, weight in first.weights)
    optional = {
        "naive": list(structure.naive),
        "forces": {force.name: _as_table(force.weights) for force in further},
        "stages": {compartment.name: compartment.stages for compartment in compartments if compartment.stages > 1},
        "mothers": mothers if len(mothers) < len(compartments) else [],
        "births": {mother: _as_table(shares) for mother, shares in structure.births},
        "controls": list(structure.controls),
    }
    return {
        "compartments": list(structure.names),
        "infected": infected,
        "infectious": [name for name, _ in first.weights] if is_plain else _as_table(first.weights),
        **_without_empty(optional),
        "flows": [_flow_table(flow) for flow in structure.flows],
    }


def is_name(text: object) -> bool:
    return isinstance(text, str) and bool(_NAME.fullmatch(text))


def as_formula(value: object) -> str:
    """A number or a formula, as text."""
    if not isinstance(value, str):
        return exact(as_number(value))
    tree = formula.parse(value)
    if formula.is_product(tree):
        return tree.name or " * ".join(factor.name for factor in tree.operands)
    return value.strip()


def _flow_table(flow: Flow) -> Table:
    table = _without_empty({"from": flow.source, "to": flow.target, "rate": flow.rate, "name": flow.name})
    if flow.infection is not None:
        table["infection"] = flow.infection
    return table


def _without_empty(table: Table) -> Table:
    return {key: value for key, value in table.items() if value}


def _as_table(weights: Weights) -> dict[str, object]:
    return {name: _number_or_text(text) for name, text in weights}


def _number_or_text(text: str) -> float | str:
    tree = formula.parse(text)
    return tree.number if tree.kind == "number" else text


def _thresholds(flows: Sequence[Flow], controls: Sequence[str]) -> tuple[ThresholdName, ...]:
    names: list[ThresholdName] = ["R0"]
    if controls:
        names.append("Rv")
    if any(flow.target is None for flow in flows):
        names.append("R_alpha")
    return (*names, "vertical")


def _checked_name(name: object, among: Collection[str] | None = None) -> str:
    if not is_name(name):
        raise InputError(f"{quoted(name)} is not a name. Start with a letter, and use up to 30 letters, digits and _.")
    if among is not None and name not in among:
        raise InputError(f"{name} is not one of {', '.join(among)}.")
    return str(name)


def _names(table: Mapping[str, object], key: str, among: list[str] | None = None) -> list[str]:
    names = table.get(key)
    with naming(f"structure.{key}"):
        if not isinstance(names, list | tuple):
            raise InputError("give a list of names.")
        return [_checked_name(name, among) for name in names]


def _entries(value: object, among: Collection[str] | None, example: str) -> dict[str, object]:
    if not isinstance(value, Mapping):
        raise InputError(f"give a table, such as {example}.")
    return {_checked_name(name, among): entry for name, entry in value.items()}


def _weights(value: object, names: list[str]) -> Weights:
    """In the order of the compartments."""
    entries = _entries(value, names, example='{ I = 1, C = "0.2" }')
    weights = []
    for name in names:
        if name in entries:
            with naming(name):
                weights.append((name, as_formula(entries[name])))
    return tuple(weights)


def _compartments(table: Mapping[str, object]) -> tuple[Compartment, ...]:
    names = _names(table, "compartments")
    if not 2 <= len(names) <= MOST_COMPARTMENTS or len({name.lower() for name in names}) < len(names):
        raise InputError(f"structure.compartments: give 2 to {MOST_COMPARTMENTS} names that differ by more than case.")
    infected = _names(table, "infected", among=names)
    if not infected:
        raise InputError("structure.infected: at least one compartment must be infected.")
    if names[0] in infected:
        raise InputError(f"structure: newborns enter the first compartment, {names[0]}, so it cannot be infected.")
    mothers = _names(table, "mothers", names) if "mothers" in table else names
    if not set(mothers) - set(infected):
        raise InputError("structure.mothers: at least one compartment that is not infected must give birth.")
    with naming("structure.stages"):
        stages = _stages(table.get("stages", {}), names)
    return tuple(
        Compartment(
            name,
            label=_USUAL_LABELS.get(name, name),
            infected=name in infected,
            stages=stages[name],
            gives_birth=name in mothers,
        )
        for name in names
    )


def _naive(table: Mapping[str, object], names: list[str], infected: list[str]) -> tuple[str, ...]:
    """In the order of the compartments."""
    if "naive" not in table:
        return ()
    naive = _names(table, "naive", among=names)
    if not naive:
        raise InputError("structure.naive: at least one compartment must be naive.")
    for name in naive:
        if name in infected:
            raise InputError(f"structure.naive: {name} is infected, so it cannot be naive.")
    return tuple(name for name in names if name in naive)


def _stages(given: object, names: list[str]) -> dict[str, int]:
    stages = dict.fromkeys(names, 1)
    for name, value in _entries(given, names, example="{ E = 4 }").items():
        count = as_number(value)
        if count < 1 or not count.is_integer():
            raise InputError(f"{name} needs a whole number of stages, 1 or more.")
        stages[name] = int(count)
    total = sum(stages.values())
    if total > MOST_COMPARTMENTS:
        raise InputError(f"with its stages the model has {total:g} compartments; the limit is {MOST_COMPARTMENTS}.")
    return stages


def _forces(table: Mapping[str, object], names: list[str], infected: list[str]) -> tuple[Force, ...]:
    given = table.get("infectious", infected)
    if isinstance(given, list | tuple):
        given = dict.fromkeys(_names({"infectious": given}, "infectious", names), 1)
    with naming("structure.infectious"):
        forces = [Force(FORCE, _weights(given, names))]
    with naming("structure.forces"):
        further = _entries(table.get("forces", {}), among=None, example="{ from_men = { Im = 1 } }")
        if len(further) > MOST_FORCES:
            raise InputError(f"there can be at most {MOST_FORCES} further forces.")
        for name, weights in further.items():
            with naming(name):
                if name in (FORCE, *formula.BUILT_IN):
                    raise InputError("that name is taken. Choose another.")
                force = Force(name, _weights(weights, names))
                if not force.weights:
                    raise InputError("give a weight to at least one compartment.")
                forces.append(force)
    if not forces[0].weights and not further:
        raise InputError("structure.infectious: at least one compartment must be infectious.")
    return tuple(forces)


def _births(table: Mapping[str, object], compartments: Sequence[Compartment]) -> tuple[tuple[str, Weights], ...]:
    names = [compartment.name for compartment in compartments]
    childless = {compartment.name for compartment in compartments if not compartment.gives_birth}
    births = []
    with naming("structure.births"):
        given = _entries(table.get("births", {}), [OTHERS, *names], "{ others = { S = 1 }, R = { M = 1 } }")
        for mother, shares in given.items():
            with naming(mother):
                if mother in childless:
                    raise InputError("it is not among structure.mothers, so it has no children.")
                births.append((mother, _weights(shares, names)))
    return tuple(births)


def _flows(listed: object, names: list[str], forces: list[str]) -> tuple[Flow, ...]:
    if not isinstance(listed, list | tuple) or len(listed) > MOST_FLOWS:
        raise InputError(f"structure.flows: give a list of at most {MOST_FLOWS} flows.")
    flows = tuple(_flow(entry, number, names, forces) for number, entry in enumerate(listed, 1))
    for flow, count in Counter(replace(flow, infection=None) for flow in flows).items():
        if count > 1:
            raise InputError(f"The flow {flow.label} is listed twice.")
    return flows


def _flow(entry: object, number: int, names: list[str], forces: list[str]) -> Flow:
    if not isinstance(entry, Mapping) or not isinstance(entry.get("from"), str) or "rate" not in entry:
        raise InputError(f'Flow {number} needs the form {{ from = "S", to = "I", rate = "force" }}.')
    source = entry["from"]
    target = entry.get("to")
    if target == DEATH and DEATH not in names:
        target = None
    where = f"The flow {source} → {target or DEATH}"[:80]
    only_known(f"{where}: the key", entry, ("from", "to", "rate", "name", "infection"))
    if source == target:
        raise InputError(f"{where} leads nowhere.")
    with naming(where):
        require_compartments([source] if target is None else [source, target], names)
        rate = as_formula(entry["rate"])
        force = _force_in(rate, forces)
        if force and target is None:
            raise InputError("a force can only lead to a compartment.")
        name = _checked_name(entry["name"]) if "name" in entry else ""
        infection = entry.get("infection")
        if not isinstance(infection, bool | None):
            raise InputError(f"infection must be true or false, not {quoted(infection)}.")
        if infection and target is None:
            raise InputError("a death cannot be an infection.")
    return Flow(source, target, rate, force, name, infection)


def _force_in(rate: str, forces: list[str]) -> str:
    """Empty if it has none."""
    named = [name for name in formula.names_in(rate) if name in forces]
    if not named:
        return ""
    force, *others = named
    if others:
        raise InputError(f"a rate can have only one force. Give {force} and {others[0]} a flow each.")
    if not formula.is_proportional(formula.parse(rate), force):
        raise InputError(
            f"the rate must be linear in {force}: have it only once, as a factor of the whole rate. "
            "Give anything that is added to it a flow of its own."
        )
    return force
