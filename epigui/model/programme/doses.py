"""Routine doses."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from epigui.model.structure import entries
from epigui.model.structure.custom import as_formula
from epigui.model.structure.published import MAX_AGE
from epigui.support.numbers import brief
from epigui.support.units import PER_YEAR

ROUTINE = "routine"
MOST_DOSES = 20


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


def as_routine(given: object, names: Sequence[str]) -> tuple[Dose, ...]:
    """In the order of age. Doses at one age are given in the order listed."""
    doses = []
    for entry in entries.tables(given, ("age", "from", "to", "share"), most=MOST_DOSES):
        age = entries.within(entry, "age", MAX_AGE.highest)
        source, target = entries.ends(entry, names, "dose")
        doses.append(Dose(age, source, target, as_formula(entry["share"])))
    return tuple(sorted(doses, key=lambda dose: dose.age))
