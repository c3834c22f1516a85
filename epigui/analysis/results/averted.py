"""What one scenario averts against another."""

import math
from typing import NamedTuple

from epigui.analysis.results.outcomes import Outcomes
from epigui.model.programme.counts import DOSES_GIVEN
from epigui.support.arrays import Array

_SAME_DOSES = 1e-6
"""One supply, given in another order, adds up to the same but for rounding."""


class Averted(NamedTuple):
    by_band: Array
    baseline: float
    further_doses: float
    noise: float
    """The two runs' errors together. A smaller difference means nothing."""

    @classmethod
    def of(cls, ours: Outcomes, theirs: Outcomes, name: str) -> "Averted":
        now = ours.totals
        before = theirs.totals
        doses = now[DOSES_GIVEN].sum()
        doses_before = before[DOSES_GIVEN].sum()
        are_same_doses = math.isclose(doses, doses_before, rel_tol=_SAME_DOSES)
        return cls(
            by_band=before[name] - now[name],
            baseline=before[name].sum(),
            further_doses=0.0 if are_same_doses else doses - doses_before,
            noise=(ours.error + 1e-9) * now[name].sum() + theirs.error * before[name].sum(),
        )

    @property
    def total(self) -> float:
        return float(self.by_band.sum())

    @property
    def is_harm(self) -> Array:
        return self.by_band < -self.noise

    @property
    def share(self) -> float | None:
        return self.total / self.baseline if self.baseline else None

    @property
    def doses_for_each(self) -> float | None:
        """None unless it gives more doses than the baseline, and averts some."""
        return self.further_doses / self.total if self.total > self.noise and self.further_doses > 0 else None
