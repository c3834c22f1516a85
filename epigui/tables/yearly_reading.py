"""Mortality or fertility that was read for several years, and how it meets a model's run."""

import math
from bisect import bisect_right
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from epigui.model.curves.curve import Points, as_number
from epigui.model.model import Model
from epigui.model.programme.clock import START_YEAR
from epigui.model.structure.published import MAX_AGE
from epigui.support.arrays import Array
from epigui.support.errors import InputError, naming
from epigui.support.numbers import rounded
from epigui.support.tabular import Columns
from epigui.tables.applying import USUAL_FEMALE_SHARE, changes, over_years
from epigui.tables.reading import Reading
from epigui.tables.times.year_spans import Period


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class YearlyReading(Reading):
    """Its values have a row for each year, on the ages of all the years together."""

    periods: tuple[Period, ...]
    each_year: tuple[Reading, ...] = field(repr=False)

    @classmethod
    def joining(cls, readings: dict[Period, Reading], **more: Any) -> "YearlyReading":
        each_year = tuple(readings.values())
        ends = [_end_of(reading) for reading in each_year]
        ages = np.unique(np.concatenate([ends, *(reading.ages for reading in each_year)]))[:-1]
        values = np.array([_on_ages(reading, ages) for reading in each_year])
        return cls(each_year[0].kind, ages, values, max(ends), periods=tuple(readings), each_year=each_year, **more)

    @property
    def years(self) -> Array:
        """Calendar years, rising. A period stands at its middle."""
        return np.array([period.middle for period in self.periods])

    @property
    def implied(self) -> dict[str, float]:
        ((name, first),) = self.each_year[0].implied.items()
        return {f"first_{name}": first, f"last_{name}": self.each_year[-1].implied[name]}

    def to_dict(self) -> dict[str, Any]:
        return {"years": self.years.tolist(), **super().to_dict()}

    def start_for(self, model: Model, start_year: float | None = None) -> float:
        """The calendar year in which the run starts, once it has this table."""
        if start_year is None:
            return model.start_year or float(self.periods[0].first)
        with naming("The start year"):
            if not 1 <= as_number(start_year) <= 9999:
                raise InputError(f"it must be a calendar year, such as {self.periods[0].first}.")
            if model.start_year not in (0, start_year):
                raise InputError(f"the model already starts in {model.start_year:g}. Change {START_YEAR} first.")
        return float(start_year)

    def applied_to(
        self, model: Model, start_year: float | None = None, female_share: float = USUAL_FEMALE_SHARE
    ) -> Model:
        """The model with these years as its mortality or fertility, in steps along age.

        Years that are over before the run starts are left out. Those after its end cost the run nothing, and are kept
        so that it can be made longer.

        Args:
            model: A model with ages.
            start_year: For a model with no calendar. By default it is the table's first year.
            female_share: Of births. Fertility is per woman, and is multiplied by this.

        Example:
            >>> epigui.read_table("rates.csv", "mortality", all_years=True).applied_to(model)
        """
        if not isinstance(model, Model) or MAX_AGE.key not in model.values:
            raise InputError("This table is by age, and needs a model with ages.")
        start = self.start_for(model, start_year)
        first = max(bisect_right(self.years.tolist(), start) - 1, 0)
        edits = [changes(model, reading, female_share) for reading in self.each_year[first:]]
        key = f"curves.{self.kind}"
        curves = [curve for edit in edits if isinstance(curve := edit[key], Points)]
        years = [rounded(year - start, 12) for year in self.years[first:].tolist()]
        values = {key: over_years(years, curves) if len(curves) > 1 else curves[0], START_YEAR: start}
        if self.kind == "mortality":
            values[MAX_AGE.key] = max(as_number(edit[MAX_AGE.key]) for edit in edits)
        return model.replace(values)

    def __repr__(self) -> str:
        years = f"years {self.periods[0]} to {self.periods[-1]}"
        return f"<epigui table of {self.kind}: {self.values.size} values, {years}>"

    def _columns(self) -> Columns:
        years, ages = np.meshgrid(self.years, self.ages, indexing="ij")
        return {"year": years.ravel(), "age": ages.ravel(), "value": self.values.ravel()}


def _end_of(reading: Reading) -> float:
    return math.inf if reading.kind == "mortality" else float(reading.ages[-1] + reading.widths[-1])


def _on_ages(reading: Reading, ages: Array) -> Array:
    """Outside its own ages, mortality holds and fertility is zero."""
    values = reading.values[reading.ages[1:].searchsorted(ages, "right")]
    if reading.kind == "mortality":
        return values
    return np.where((ages >= reading.ages[0]) & (ages < _end_of(reading)), values, 0.0)
