"""What was read from a table."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from epigui.support.arrays import Array
from epigui.support.numbers import brief
from epigui.support.tabular import Columns, Tabular
from epigui.tables.layout.series import FoundSeries
from epigui.tables.sources.cell_ranges import Spot


class Source(NamedTuple):
    """The cells that were read."""

    sheet: str
    ages: Sequence[Spot]
    values: Sequence[Spot]
    tested: Sequence[Spot] = ()

    @classmethod
    def of(cls, values: Sequence[FoundSeries], tested: Sequence[FoundSeries] = ()) -> "Source":
        return cls(
            sheet=values[0].sheet.name,
            ages=[spot for series in values for spot in series.age_spots],
            values=[spot for series in values for spot in series.value_spots],
            tested=[spot for series in tested for spot in series.value_spots],
        )


@dataclass(frozen=True, eq=False)
class Reading(Tabular):
    kind: str
    ages: Array
    """Lower bounds of the bands; for serology, the ages tested."""
    values: Array
    """Deaths per person-year, births per woman-year, people, contacts a day, yearly WAIFW or the share positive."""
    end: float = math.inf
    """Where the last band ends."""
    series: str = ""
    notes: tuple[str, ...] = ()
    """What the reader understood."""
    tested: Array | None = field(default=None, repr=False)
    source: Source | None = field(default=None, repr=False)
    age_ends: Array | None = field(default=None, repr=False)
    """Of cases and prevalence, which have an entry in `ages` and `values` for each number in the table."""
    times: Array | None = field(default=None, repr=False)
    """Likewise, in years: where each period starts and ends. None for cases by age alone."""
    is_calendar: bool = False
    """Whether those are calendar years, and not years since the start."""
    time_unit: str = "years"
    roles: Mapping[str, str] = field(default_factory=dict, repr=False)
    """Of cases and prevalence: what each column was taken to be, by its heading."""

    @property
    def widths(self) -> Array:
        """An open last band counts as wide as the one before."""
        inner = np.diff(self.ages)
        if math.isfinite(self.end):
            return np.append(inner, self.end - self.ages[-1])
        return np.append(inner, inner[-1] if len(inner) else 1.0)

    @property
    def implied(self) -> dict[str, float]:
        """Figures to hold against the published ones."""
        if self.age_ends is not None:
            if self.kind == "cases":
                return {"total_cases": float(self.values.sum())}
            return {"highest_number": float(self.values.max())}
        if self.kind == "mortality":
            return {"life_expectancy": _life_expectancy(self.ages, self.values)}
        if self.kind == "fertility":
            return {"total_fertility": float(self.values @ self.widths)}
        if self.kind == "waifw":
            return {"highest_rate": float(self.values.max())}
        if self.kind == "contacts":
            return {"largest_eigenvalue": float(np.abs(np.linalg.eigvals(self.values)).max())}
        if self.tested is not None:
            return {
                "people_positive": round(float(self.values @ self.tested), 6),
                "people_tested": float(self.tested.sum()),
            }
        return {"total_population": float(self.values.sum())}

    def to_dict(self) -> dict[str, Any]:
        data = {"ages": self.ages.tolist(), "values": self.values.tolist()}
        if self.tested is not None:
            data["positive"] = np.round(self.values * self.tested, 6).tolist()
            data["tested"] = self.tested.tolist()
        if self.times is not None:
            data["times"] = self.times[:, 0].tolist()
            if self.kind == "cases":
                data["ends"] = self.times[:, 1].tolist()
        roles = {"roles": dict(self.roles)} if self.roles else {}
        return {**data, "series": self.series, "notes": list(self.notes), **roles, **self.implied}

    def __repr__(self) -> str:
        ages = f"ages {brief(self.ages.min())} to {brief(self.ages.max())}"
        return f"<epigui table of {self.kind}: {self.values.size} values, {ages}>"

    def _columns(self) -> Columns:
        if self.kind in ("contacts", "waifw"):
            own, met = np.meshgrid(self.ages, self.ages, indexing="ij")
            return {"age": own.ravel(), "age_met": met.ravel(), "value": self.values.ravel()}
        columns = {}
        if self.times is not None:
            columns["start"] = self.times[:, 0]
            columns["end"] = self.times[:, 1]
        columns["age"] = self.ages
        columns["value"] = self.values
        if self.tested is not None:
            columns["tested"] = self.tested
        return columns


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CoverageReading(Reading):
    """Its values are shares from 0 to 1, one for each of its years. It has no ages."""

    years: Array
    """Whole calendar years, rising. One that the table has no number for is left out."""
    were_percentages: bool

    @property
    def implied(self) -> dict[str, float]:
        return {"lowest_coverage": float(self.values.min()), "highest_coverage": float(self.values.max())}

    def to_dict(self) -> dict[str, Any]:
        data = {"years": self.years.tolist(), "values": self.values.tolist(), "were_percentages": self.were_percentages}
        return {**data, "series": self.series, "notes": list(self.notes), **self.implied}

    def __repr__(self) -> str:
        return f"<epigui table of coverage: {self.values.size} values, years {self.years[0]} to {self.years[-1]}>"

    def _columns(self) -> Columns:
        return {"year": self.years, "value": self.values}


def _life_expectancy(ages: Array, death_rates: Array) -> float:
    """The first rate holds from birth, and the last for 200 years."""
    starts = np.append(0, ages[1:])
    widths = np.append(np.diff(starts), 200.0)
    rates = np.maximum(death_rates, 1e-12)
    alive_at_start = np.exp(-np.append(0, np.cumsum(rates * widths)[:-1]))
    years_in_band = -np.expm1(-rates * widths) / rates
    return float(alive_at_start @ years_in_band)
