"""What a solve is told: how fine to be, and what to keep."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from epigui.support.arrays import Array


@dataclass(frozen=True)
class Resolution:
    """How fine a solve is.

    checked: to the model's tolerance.
    quick:   the same by the shortest way, on the most cautious estimate of its error, for one draw of many.
    coarse:  one pass alone, for draws whose error is found from a few quick ones.
    fixed:   on a grid that only `halvings` decides, so that the result is smooth in the model's values, for a fit.
    sketch:  to about a twentieth of the peak, quickly enough to follow the hand.
    """

    kind: Literal["checked", "quick", "coarse", "fixed", "sketch"]
    halvings: int = 0
    """Of the cohorts' width, from the widest that this kind takes."""

    @classmethod
    def coarse(cls, halvings: int = 0) -> "Resolution":
        return cls("coarse", halvings)

    @classmethod
    def fixed(cls, halvings: int = 0) -> "Resolution":
        return cls("fixed", halvings)

    @classmethod
    def sketch(cls, halvings: int = 0) -> "Resolution":
        return cls("sketch", halvings)

    @property
    def meets_tolerance(self) -> bool:
        return self.kind in ("checked", "quick")


CHECKED = Resolution("checked")
QUICK = Resolution("quick")
NO_TIMES = np.empty(0)


@dataclass(frozen=True, eq=False)
class KeptRun:
    """The series over time, and the age profiles."""

    times: Array | None = None
    """By default, those that suit a plot."""
    profile_times: Array | None = None
    """By default the same, if `times` are given and few; and otherwise even ones."""
    until: float | None = None
    """By default run.years, or the last of `times` if that is later."""
    has_census: bool = False
    """Whether it is to know the people in any age band, at any time."""


SHOWN_RUN = KeptRun(has_census=True)
"""All that any view may want of a run."""


class CountGrid(NamedTuple):
    """Where counts are kept apart."""

    ages: tuple[float, ...]
    """Where each band starts."""
    times: tuple[float, ...]
    """The edges of the periods."""
    born: tuple[float, ...] = ()
    """If given, the bands are of the year of birth and start here, and there are no `ages`."""
    born_until: float = math.inf
    """Where the last of those ends."""
    discount: float = 0.0
    """A yearly rate, for every count that does not state its own."""


@dataclass(frozen=True, eq=False)
class Keep:
    run: KeptRun | None = None
    counts: CountGrid | None = None

    def __bool__(self) -> bool:
        return self.run is not None or self.counts is not None

    def until(self, years: float) -> float:
        """How far to solve a model that is set to run for these years."""
        ends = [1e-9]
        if self.counts:
            ends.append(self.counts.times[-1])
        if self.run:
            ends.append(years if self.run.until is None else self.run.until)
            if self.run.times is not None:
                ends.append(self.run.times.max())
        return float(max(ends))
