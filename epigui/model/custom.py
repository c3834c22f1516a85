"""The user's own structures: read from a file, checked, and written back."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from epigui.model import catalogue
from epigui.model.structure import FORCE, PER_YEAR, Compartment, Flow, Quantity, Structure
from epigui.support.errors import InputError, only_known, quoted, suggestion

CUSTOM = "custom"
LABEL = "Custom: your own flows"
MOST_COMPARTMENTS, MOST_FLOWS, MOST_FACTORS = 12, 60, 6
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,29}")
_KNOWN = {
    quantity.key: quantity
    for structure in catalogue.STRUCTURES.values()
    if structure.has_ages
    for quantity in (*structure.curves, *structure.parameters)
}
_ALWAYS = (*(each.key for each in catalogue.SHARED_CURVES), "parameters.vertical_transmission")
_TAKEN_LABELS = {each.label for each in (catalogue.BIRTHS, catalogue.TOLERANCE, *catalogue.SHARED_CURVES)}
_USUAL_LABELS = {
    "S": "Susceptible",
    "I": "Infected",
    "R": "Immune",
    "E": "Exposed",
    "V": "Vaccinated",
    "M": "Maternally immune",
    "C": "Carrier",
}


def structure_from(table: object, keys: Sequence[str]) -> Structure:
    """`keys` are those of the model's values, which say whether each name in a rate is a curve or a parameter."""
    if not isinstance(table, Mapping):
        raise InputError("A custom model needs a [structure] section, with compartments, infected and flows.")
    only_known("structure: the key", table, ("compartments", "infected", "infectious", "flows"))
    names = _names(table, "compartments", None)
    if not 2 <= len(names) <= MOST_COMPARTMENTS or len({name.lower() for name in names}) < len(names):
        raise InputError(f"structure.compartments: give 2 to {MOST_COMPARTMENTS} names that differ by more than case.")
    infected = _names(table, "infected", names)
    infectious = _names(table, "infectious", infected) if "infectious" in table else infected
    if not infected or not infectious:
        raise InputError("structure: at least one compartment must be infected and infectious.")
    if names[0] in infected:
        raise InputError(f"structure: newborns enter the first compartment, {names[0]}, so it cannot be infected.")
    listed = table.get("flows")
    if not isinstance(listed, list | tuple) or len(listed) > MOST_FLOWS:
        raise InputError(f"structure.flows: give a list of at most {MOST_FLOWS} flows.")
    flows = tuple(_flow(entry, number, names, keys) for number, entry in enumerate(listed, 1))
    for flow in flows:
        if flows.count(flow) > 1:
            raise InputError(f"{flow_name(flow)} is listed twice.")
    used = dict.fromkeys([*_ALWAYS, *(_key_of(name, keys) for flow in flows for name in flow.factors if name != FORCE)])
    quantities = [_quantity(key) for key in used if key]
    return Structure(
        CUSTOM,
        LABEL,
        "not from a paper",
        "The structure of this model is the user's own.",
        tuple(Compartment(name, _USUAL_LABELS.get(name, name), name in infected, name in infectious) for name in names),
        tuple(each for each in quantities if not each.is_curve),
        tuple(each for each in quantities if each.is_curve),
        flows,
        thresholds=("R0", "R_alpha", "vertical") if any(flow.target is None for flow in flows) else ("R0", "vertical"),
        infected_at_birth=infected[0],
    )


def table_of(structure: Structure) -> dict[str, list[object]]:
    infected = sorted(
        (each for each in structure.compartments if each.infected),
        key=lambda each: each.name != structure.infected_at_birth,
    )
    return {
        "compartments": list(structure.names),
        "infected": [each.name for each in infected],
        "infectious": [each.name for each in infected if each.infectious],
        "flows": [
            {"from": flow.source, **({"to": flow.target} if flow.target else {}), "rate": " * ".join(flow.factors)}
            for flow in structure.flows
        ],
    }


def flow_name(flow: Flow) -> str:
    return f"The flow {flow.source} → {flow.target or 'death'}"


def factors_of(rate: str) -> tuple[str, ...]:
    return tuple(part.strip() for part in re.split("[*×·]", rate))


def is_name(text: str) -> bool:
    return bool(_NAME.fullmatch(text))


def _names(table: Mapping[str, object], key: str, among: list[str] | None) -> list[str]:
    names = table.get(key)
    if not isinstance(names, list | tuple):
        raise InputError(f"structure.{key}: give a list of names.")
    for name in names:
        if not (isinstance(name, str) and is_name(name)):
            raise InputError(f"structure.{key}: {quoted(name)} is not a name. Use up to 30 letters, digits and _.")
        if among is not None and name not in among:
            raise InputError(f"structure.{key}: {name} is not one of {', '.join(among)}.")
    return list(names)


def _flow(entry: object, number: int, names: list[str], keys: Sequence[str]) -> Flow:
    if not isinstance(entry, Mapping) or not all(isinstance(entry.get(key), str) for key in ("from", "rate")):
        raise InputError(f'Flow {number} needs the form {{ from = "S", to = "I", rate = "force" }}.')
    flow = Flow(entry["from"], entry.get("to"), factors_of(entry["rate"]))
    where = flow_name(flow)[:80]
    only_known(f"{where}: the key", entry, ("from", "to", "rate"))
    for end in (flow.source, *([] if flow.target is None else [flow.target])):
        if end not in names:
            raise InputError(f"{where}: there is no compartment {quoted(end)}. {suggestion(str(end), names)}")
    if flow.source == flow.target:
        raise InputError(f"{where} leads nowhere.")
    if flow.factors.count(FORCE) > (flow.target is not None):
        raise InputError(f"{where}: the force can be in a rate only once, and only on the way to a compartment.")
    if len(flow.factors) > MOST_FACTORS or not all(map(is_name, flow.factors)):
        raise InputError(
            f"{where}: a rate is up to {MOST_FACTORS} names joined by *. Give each number a name, as a parameter."
        )
    for name in flow.factors:
        if name != FORCE and not _key_of(name, keys):
            known = [FORCE, *(key.partition(".")[2] for key in keys if key.startswith(("curves.", "parameters.")))]
            raise InputError(f"{where}: {name} is in neither [curves] nor [parameters]. {suggestion(name, known)}")
        if f"curves.{name}" in keys and f"parameters.{name}" in keys:
            raise InputError(f"{where}: {name} is both a curve and a parameter.")
    return flow


def _key_of(name: str, keys: Sequence[str]) -> str:
    return next((key for key in (f"curves.{name}", f"parameters.{name}") if key in keys or key in _ALWAYS), "")


def _quantity(key: str) -> Quantity:
    if key in _KNOWN:
        return _KNOWN[key] if key in _ALWAYS else replace(_KNOWN[key], default=None)
    name, is_curve = key.partition(".")[2], key.startswith("curves.")
    label = name[0].upper() + name[1:].replace("_", " ")
    label += " (yours)" * (label in _TAKEN_LABELS)
    return Quantity(
        key,
        label,
        "",
        PER_YEAR * is_curve,
        "A factor in the rate of one of your flows.",
        usual=(0, 1) if is_curve else (1e-3, 100),
        is_curve=is_curve,
    )
