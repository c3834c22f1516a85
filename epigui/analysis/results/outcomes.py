"""What a run adds up to: infections, deaths, doses and the user's own counts."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from epigui.support.arrays import Array

PER = 1e5


@dataclass(frozen=True, eq=False)
class Outcomes:
    ages: Array
    """Where each band starts. The last goes on to the oldest age."""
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

    @property
    def totals(self) -> dict[str, Array]:
        """Over the whole run, by band."""
        return {name: each.sum(axis=0) for name, each in self.counts.items()}

    @property
    def per_100k(self) -> dict[str, Array]:
        """The totals for each 100,000 person-years or, in a single outbreak, 100,000 people."""
        return {name: per_100k(each, self.denominators) for name, each in self.totals.items()}

    @property
    def denominators(self) -> Array:
        return self.person_years.sum(axis=0) if self.people is None else self.people

    @property
    def averted(self) -> dict[str, Array]:
        """The baseline's totals less these, by band. Negative where there is harm; empty without a baseline."""
        theirs = self.baseline.totals if self.baseline else {}
        return {name: theirs[name] - each for name, each in self.totals.items() if name in theirs}

    def in_bands(self, starts: Array) -> "Outcomes":
        """With its bands joined into wider ones. Each start is moved to the nearest of its own."""
        kept = np.unique(np.abs(self.ages[:, None] - starts).argmin(axis=0))

        def joined(values: Array) -> Array:
            return np.add.reduceat(values, kept, axis=-1)

        counts = {name: joined(each) for name, each in self.counts.items()}
        people = None if self.people is None else joined(self.people)
        return Outcomes(self.ages[kept], self.times, counts, joined(self.person_years), self.error, people)

    def to_dict(self) -> dict[str, Any]:
        tables = {"totals": self.totals, "per_100k": self.per_100k, "averted": self.averted, "counts": self.counts}
        listed = {key: {name: each.tolist() for name, each in table.items()} for key, table in tables.items() if table}
        return {"ages": self.ages.tolist(), "times": self.times.tolist(), **listed, "error": self.error}


def per_100k(counts: Array, among: Array) -> Array:
    return PER * counts / np.where(among > 0, among, np.inf)


@dataclass(frozen=True, eq=False)
class Outbreak:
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
    """Likewise, by band."""

    def to_dict(self) -> dict[str, Any]:
        return {name: each.tolist() if isinstance(each, np.ndarray) else each for name, each in vars(self).items()}
