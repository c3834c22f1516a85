"""What was read from a table."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from epigui.support.arrays import Array
from epigui.support.numbers import brief
from epigui.support.tabular import Columns, Tabular
from epigui.tables.layout.series import Series
from epigui.tables.sources.cell_ranges import Spot


class Source(NamedTuple):
    """The cells that were read."""

    sheet: str
    ages: Sequence[Spot]
    values: Sequence[Spot]
    tested: Sequence[Spot] = ()

    @classmethod
    def of(cls, values: Sequence[Series], tested: Sequence[Series] = ()) -> "Source":
        def spots(some: Sequence[Series], of_ages: bool = False) -> list[Spot]:
            return [spot for each in some for strip in each.strips for spot in strip.spots(of_ages)]

        return cls(values[0].sheet.name, spots(values, of_ages=True), spots(values), spots(tested))


@dataclass(frozen=True, eq=False)
class Reading(Tabular):
    kind: str
    ages: Array
    """Lower bounds of the bands; for serology, the ages tested."""
    values: Array
    """Deaths per person-year, births per woman-year, people, contacts a day, or the share positive."""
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

    @property
    def widths(self) -> Array:
        """An open last band counts as wide as the one before."""
        inner = np.diff(self.ages)
        return np.append(
            inner, self.end - self.ages[-1] if math.isfinite(self.end) else inner[-1] if len(inner) else 1.0
        )

    @property
    def implied(self) -> dict[str, float]:
        """Figures to hold against the published ones."""
        if self.age_ends is not None:
            return {
                "total_cases" if self.kind == "cases" else "highest_number": float(
                    (np.sum if self.kind == "cases" else np.max)(self.values)
                )
            }
        if self.kind == "mortality":
            widths, rates = np.append(np.diff(np.append(0, self.ages[1:])), 200.0), np.maximum(self.values, 1e-12)
            alive = np.exp(-np.append(0, np.cumsum(rates * widths)[:-1]))
            return {"life_expectancy": float(alive @ (-np.expm1(-rates * widths) / rates))}
        if self.kind == "fertility":
            return {"total_fertility": float(self.values @ self.widths)}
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
            data |= {"positive": np.round(self.values * self.tested, 6).tolist(), "tested": self.tested.tolist()}
        if self.times is not None:
            data |= {"times": self.times[:, 0].tolist()} | (
                {"ends": self.times[:, 1].tolist()} if self.kind == "cases" else {}
            )
        return {**data, "series": self.series, "notes": list(self.notes), **self.implied}

    def __repr__(self) -> str:
        ages = f"ages {brief(self.ages.min())} to {brief(self.ages.max())}"
        return f"<epigui table of {self.kind}: {self.values.size} values, {ages}>"

    def _columns(self) -> Columns:
        if self.kind == "contacts":
            own, met = np.meshgrid(self.ages, self.ages, indexing="ij")
            return {"age": own.ravel(), "age_met": met.ravel(), "value": self.values.ravel()}
        times = {} if self.times is None else {"start": self.times[:, 0], "end": self.times[:, 1]}
        return {**times, "age": self.ages, "value": self.values} | (
            {} if self.tested is None else {"tested": self.tested}
        )
