"""What a run adds up to: infections, deaths, doses and the user's own counts."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from epigui.support.arrays import Array
from epigui.support.numbers import brief
from epigui.support.tabular import Columns, Tabular

PER = 1e5


@dataclass(frozen=True, eq=False)
class Outcomes(Tabular):
    ages: Array
    """Where each band starts. The last goes on to the oldest age, and takes in any open group. Empty if `born`."""
    times: Array
    """The edges of the periods, in years."""
    counts: dict[str, Array] = field(repr=False)
    """As [period, band], by the age at the event."""
    person_years: Array = field(repr=False)
    """Likewise."""
    error: float
    """Estimated, relative to each count's total."""
    people: Array | None = field(default=None, repr=False)
    """Of a single outbreak: those in each band at the start."""
    baseline: "Outcomes | None" = field(default=None, repr=False)
    born: Array | None = field(default=None, kw_only=True)
    """If the bands are of the year of birth: where each starts, from the start of the run. The last has no end."""

    @property
    def starts(self) -> Array:
        """Of the bands, of whichever kind."""
        return self.ages if self.born is None else self.born

    @property
    def totals(self) -> dict[str, Array]:
        """Over the whole run, by band."""
        return {name: totals.copy() for name, totals in self._totals.items()}

    @cached_property
    def _totals(self) -> dict[str, Array]:
        return {name: counts.sum(axis=0) for name, counts in self.counts.items()}

    @property
    def per_100k(self) -> dict[str, Array]:
        """The totals for each 100,000 person-years or, in a single outbreak, 100,000 people."""
        return {name: per_100k(totals, self.denominators) for name, totals in self.totals.items()}

    @property
    def denominators(self) -> Array:
        return self.person_years.sum(axis=0) if self.people is None else self.people

    @property
    def averted(self) -> dict[str, Array]:
        """The baseline's totals less these, by band. Negative where there is harm; empty without a baseline."""
        theirs = self.baseline.totals if self.baseline else {}
        return {name: theirs[name] - ours for name, ours in self.totals.items() if name in theirs}

    def running_total(self, name: str) -> Array:
        """Of all bands together, at each of the `times`."""
        return np.append(0.0, self.counts[name].sum(axis=1).cumsum())

    def in_bands(self, starts: Array) -> "Outcomes":
        """With its bands joined into wider ones. Each start is moved to the nearest of its own."""
        kept = np.unique(np.abs(self.starts[:, None] - starts).argmin(axis=0))

        def joined(values: Array) -> Array:
            return np.add.reduceat(values, kept, axis=-1)

        counts = {name: joined(values) for name, values in self.counts.items()}
        people = None if self.people is None else joined(self.people)
        wider = replace(self, counts=counts, person_years=joined(self.person_years), people=people, baseline=None)
        return replace(wider, ages=self.ages[kept]) if self.born is None else replace(wider, born=self.born[kept])

    def to_dict(self) -> dict[str, Any]:
        tables = {"totals": self.totals, "per_100k": self.per_100k, "averted": self.averted, "counts": self.counts}
        listed = {}
        for key, table in tables.items():
            if table:
                listed[key] = {name: values.tolist() for name, values in table.items()}
        bands = "ages" if self.born is None else "born"
        return {bands: self.starts.tolist(), "times": self.times.tolist(), **listed, "error": self.error}

    def __repr__(self) -> str:
        totals = ", ".join(f"{name} {brief(by_band.sum())}" for name, by_band in list(self.totals.items())[:4])
        bands = f"{len(self.starts)} {'age bands' if self.born is None else 'birth cohorts'}"
        return f"<epigui outcomes in {len(self.times) - 1} periods and {bands}: {totals}>"

    def _columns(self) -> Columns:
        count, period, band = np.indices((len(self.counts), *self.person_years.shape)).reshape(3, -1)
        numbers = np.array(list(self.counts.values()))
        columns = {
            "count": np.array(list(self.counts))[count],
            "start": self.times[period],
            "end": self.times[period + 1],
        }
        rates = per_100k(numbers, self.person_years if self.people is None else self.people)
        columns["age" if self.born is None else "born"] = self.starts[band]
        columns |= {"number": numbers.ravel(), "per_100k": rates.ravel()}
        if self.baseline:
            theirs = np.ravel([self.baseline.counts.get(name, np.nan * ours) for name, ours in self.counts.items()])
            columns |= {"baseline": theirs, "averted": theirs - numbers.ravel()}
        return columns


def per_100k(counts: Array, among: Array) -> Array:
    return PER * counts / np.where(among > 0, among, np.inf)


@dataclass(frozen=True, eq=False)
class Outbreak(Tabular):
    """A single outbreak, as far as the end of its run."""

    growth_rate: float | None
    """Per year, at the start."""
    peak: float
    """Of prevalence."""
    peak_time: float
    is_over: bool
    final_size: float
    """Infections for each person."""
    ages: Array
    attack_rates: Array
    """Infections for each person, by age band."""

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"ages": self.ages.tolist(), "attack_rates": self.attack_rates.tolist()}

    def __repr__(self) -> str:
        return f"<epigui outbreak: final size {brief(self.final_size)}{'' if self.is_over else ' so far'}>"

    def _columns(self) -> Columns:
        return {"age": self.ages, "attack_rate": self.attack_rates}
