"""Routine doses, and the outcomes that a programme is judged by."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from epigui.model.structure import entries
from epigui.model.structure.custom import as_formula, is_name
from epigui.model.structure.own import Use
from epigui.model.structure.published import MAX_AGE
from epigui.model.structure.schema import Structure
from epigui.support.errors import InputError, naming, only_known, quoted
from epigui.support.numbers import brief
from epigui.support.units import PER_YEAR

ROUTINE = "routine"
OUTCOMES = "outcomes"
INFECTIONS = "infections"
DEATHS = "deaths"
DOSES = "doses"
BASIC_COUNTS = (INFECTIONS, DEATHS, DOSES)
MOST_DOSES = 20
MOST_OUTCOMES = 40


@dataclass(frozen=True)
class Dose:
    """On reaching this age, a share of one compartment moves to another."""

    age: float
    source: str
    target: str
    share: str
    """A formula in parameters."""

    def to_data(self) -> dict[str, Any]:
        return {"age": self.age, "from": self.source, "to": self.target, "share": self.share}

    @property
    def when(self) -> str:
        """As health services say it."""
        if not self.age:
            return "birth"
        amount = brief(PER_YEAR[self.unit] * self.age, digits=2 if self.unit == "weeks" else 3)
        unit = self.unit.removesuffix("s") if amount == "1" else self.unit
        return f"{amount} {unit}"

    @property
    def unit(self) -> str:
        """The one in which people would give its age."""
        if 0 < self.age < 0.24:
            return "weeks"
        return "months" if self.age < 2 else "years"


@dataclass(frozen=True)
class Outcome:
    count: str
    weight: str
    """A formula, at the age of the event."""

    def to_data(self) -> dict[str, Any]:
        return {"count": self.count, "weight": self.weight}


def as_routine(given: object, names: Sequence[str]) -> tuple[Dose, ...]:
    """In the order of age. Doses at one age are given in the order listed."""
    doses = []
    for entry in entries.tables(given, ("age", "from", "to", "share"), most=MOST_DOSES):
        age = entries.within(entry, "age", MAX_AGE.highest)
        source, target = entries.ends(entry, names, "dose")
        doses.append(Dose(age, source, target, as_formula(entry["share"])))
    return tuple(sorted(doses, key=lambda dose: dose.age))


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


def programme_uses(routine: Sequence[Dose], outcomes: Mapping[str, Outcome]) -> Iterator[Use]:
    for dose in routine:
        yield Use(f"The share of the dose at {dose.when}", dose.share, by_age=False, is_share=True)
    for name, outcome in outcomes.items():
        yield Use(f"The weight of {name}", outcome.weight, by_age=True, is_outcome=True)
