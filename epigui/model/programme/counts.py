"""The counts that a programme is judged by, and the outcomes that weigh them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from epigui.model.structure import entries
from epigui.model.structure.custom import as_formula, is_name
from epigui.model.structure.schema import Structure
from epigui.support.errors import InputError, naming, only_known, quoted

OUTCOMES = "outcomes"
INFECTIONS = "infections"
DEATHS = "deaths"
DOSES = "doses"
BASIC_COUNTS = (INFECTIONS, DEATHS, DOSES)
MOST_OUTCOMES = 40


@dataclass(frozen=True)
class Outcome:
    count: str
    weight: str
    """A formula, at the age of the event."""

    def to_data(self) -> dict[str, Any]:
        return {"count": self.count, "weight": self.weight}


def as_outcomes(given: Mapping[str, object], structure: Structure) -> dict[str, Outcome]:
    """By name. One may weigh another that is listed before it."""
    if len(given) > MOST_OUTCOMES:
        raise InputError(f"{OUTCOMES}: there can be at most {MOST_OUTCOMES}.")
    outcomes: dict[str, Outcome] = {}
    for name, value in given.items():
        known = [*flow_counts(structure), *outcomes]
        if name in known:
            raise InputError(f"{OUTCOMES}: {quoted(name)} is already the name of a count.")
        if not is_name(name):
            raise InputError(f"{OUTCOMES}: {quoted(name)} is not a name of letters, digits and _.")
        with naming(f"{OUTCOMES}.{name}"):
            entry = entries.table(value, ("count", "weight"))
            only_known("the count", [entry["count"]], known)
            outcomes[name] = Outcome(entry["count"], as_formula(entry["weight"]))
    return outcomes


def flow_counts(structure: Structure) -> tuple[str, ...]:
    return tuple(dict.fromkeys([*BASIC_COUNTS, *(flow.name for flow in structure.flows if flow.name)]))


def count_label(name: str) -> str:
    if name == DEATHS:  # it leaves out those by the curve of mortality
        return "Excess deaths"
    return name[0].upper() + name[1:].replace("_", " ")
