"""Routine doses."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from epigui.model.programme.vaccines import (
    COVERAGE,
    EFFICACY,
    PERFECT,
    SHARE,
    VACCINE_KEYS,
    coverage_and_efficacy,
    number_or_text,
)
from epigui.model.structure import entries
from epigui.model.structure.published import MAX_AGE
from epigui.support.errors import InputError, naming, quoted
from epigui.support.numbers import brief
from epigui.support.units import PER_YEAR

ROUTINE = "routine"
MOST_DOSES = 20


@dataclass(frozen=True)
class Dose:
    """On reaching this age, some people get a dose. Of those who are in one compartment, some move to another."""

    age: float
    source: str
    target: str
    coverage: str
    """The share of everyone that gets it. This and the next are formulas in parameters."""
    efficacy: str = PERFECT
    follows: bool = False
    """Whether it goes only to those who had the dose before it."""

    def to_data(self) -> dict[str, Any]:
        data: dict[str, Any] = {"age": self.age, "from": self.source, "to": self.target}
        if self.is_plain_share:
            return data | {SHARE: self.coverage}
        data |= {COVERAGE: number_or_text(self.coverage), EFFICACY: number_or_text(self.efficacy)}
        if self.follows:
            data["follows"] = True
        return data

    @property
    def is_plain_share(self) -> bool:
        """Whether format 2 can hold it."""
        return self.efficacy == PERFECT and not self.follows

    @property
    def injection(self) -> Hashable:
        """It is equal for doses that are one injection, listed once for each compartment that it helps."""
        return self.age, number_or_text(self.coverage), self.follows

    @property
    def name(self) -> str:
        return f"the dose at {self.when}"

    @property
    def when(self) -> str:
        return spoken_age(self.age)

    @property
    def unit(self) -> str:
        return _unit_of(self.age)


def spoken_age(age: float) -> str:
    """As health services say it."""
    if not age:
        return "birth"
    unit = _unit_of(age)
    amount = brief(PER_YEAR[unit] * age, digits=2 if unit == "weeks" else 3)
    return f"{amount} {unit.removesuffix('s') if amount == '1' else unit}"


def _unit_of(age: float) -> str:
    """The one in which people would give it."""
    if 0 < age < 0.24:
        return "weeks"
    return "months" if age < 2 else "years"


def as_routine(given: object, names: Sequence[str]) -> tuple[Dose, ...]:
    """In the order of age. Doses at one age are given in the order listed."""
    listed = entries.tables(given, ("age", "from", "to"), optional=(*VACCINE_KEYS, "follows"), most=MOST_DOSES)
    doses = sorted((_dose(entry, names) for entry in listed), key=lambda dose: dose.age)
    if doses and doses[0].follows:
        raise InputError(f"{doses[0].name} is to follow another, but no dose comes before it.")
    return tuple(doses)


def _dose(entry: entries.Entry, names: Sequence[str]) -> Dose:
    age = entries.within(entry, "age", MAX_AGE.highest)
    with naming(f"the dose at {spoken_age(age)}"):
        source, target = entries.ends(entry, names, "dose")
        coverage, efficacy = coverage_and_efficacy(entry)
        follows = entry.get("follows", False)
        if not isinstance(follows, bool):
            raise InputError(f"follows is true or false, not {quoted(follows)}.")
    return Dose(age, source, target, coverage, efficacy, follows)


def series_of(routine: Sequence[Dose], index: int) -> list[Dose]:
    """The doses that one must have had to get this one, in order, and then itself."""
    series = [routine[index]]
    while routine[index].follows:
        index = _followed(routine, index)
        series.insert(0, routine[index])
    return series


def _followed(routine: Sequence[Dose], index: int) -> int:
    """The last one before it. Where girls and boys, say, have doses of their own, each keeps to its own."""
    dose = routine[index]
    of_same_people = [earlier for earlier in range(index) if routine[earlier].source == dose.source]
    other_injections = [earlier for earlier in range(index) if routine[earlier].injection != dose.injection]
    return max(of_same_people or other_injections)


def with_a_first_dose(routine: Sequence[Dose]) -> list[Dose]:
    """For an edit that has removed the first dose, or put another before it."""
    doses = sorted(routine, key=lambda dose: dose.age)
    return [replace(doses[0], follows=False), *doses[1:]] if doses else []
