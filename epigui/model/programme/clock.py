"""How time is labelled: in years, weeks or days, and from a calendar year. Solvers and files always use years."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from epigui.support.arrays import Array
from epigui.support.numbers import brief
from epigui.support.units import PER_YEAR

UNIT = "run.unit"
START_YEAR = "run.start_year"
UNITS = {unit: PER_YEAR[unit] for unit in ("years", "weeks", "days")}
Times = TypeVar("Times", float, Array)


@dataclass(frozen=True)
class Clock:
    unit: str = "years"
    origin: float = 0.0
    """The calendar year at time 0. Only years have one."""

    @classmethod
    def of(cls, values: Mapping[str, Any], is_closed: bool) -> "Clock":
        """From a model's values, once they have been read."""
        unit = str(values.get(UNIT, "days" if is_closed else "years"))
        return cls(unit, values.get(START_YEAR, 0.0) if unit == "years" else 0.0)

    @property
    def per_year(self) -> float:
        return UNITS[self.unit]

    @property
    def one(self) -> str:
        return self.unit.removesuffix("s")

    def shown(self, years: Times) -> Times:
        return self.origin + self.per_year * years

    def years(self, shown: Times) -> Times:
        return (shown - self.origin) / self.per_year

    def moment(self, years: float, span: float | None = None) -> str:
        """Such as "year 20" or "day 45". With the `span` of a run, it has the decimals of a thousandth of that."""
        if span is None:
            return f"{self.one} {brief(self.shown(years), 5 if self.origin else 3)}"
        return f"{self.one} {self.shown(years):.{self.decimals(span)}f}"

    def when(self, years: float, span: float | None = None) -> str:
        return f"{'on' if self.unit == 'days' else 'in'} {self.moment(years, span)}"

    def decimals(self, span: float) -> int:
        return max(0, 3 - math.floor(math.log10(self.per_year * span) + 0.7))
