"""A paced campaign, lowered: a rate in time on one range of ages after another.

With c(t) the coverage so far and e the efficacy, a share 1 − e·c of the source is still there. So it leaves at the
rate e·c′/(1 − e·c).
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epigui.analysis.age.formulas_in_time import ValueInTime
from epigui.analysis.age.jumps import TimeJump, time_jump
from epigui.model.model import Model
from epigui.model.programme.campaigns import AgeRange, Campaign
from epigui.model.programme.timelines import MOST_BREAKS
from epigui.support.arrays import Array

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_FIRST_GUESS = 1 / 365
_LONGEST_TURN = 1000.0
"""In years. One that is not over by then is taken to go on for ever."""
_LONGEST_STRETCH = 10.0
_LEAST_LEFT = 1e-3
_LAST_MINUTES = 1e-5
"""The rate grows without bound as the last of the source are reached. Either of these ends it, and a jump follows."""


class Supply:
    """The doses of one roll-out, over time."""

    def __init__(self, pace: ValueInTime) -> None:
        self.pace = pace

    def given(self, start: float, years: Array) -> Array:
        """From `start` until each of these years."""
        if not self.pace.varies:
            return self.pace.constant * (years - start)
        knots = np.union1d(np.append(years, start), self.pace.breaks(start, years.max()))
        halves = np.diff(knots) / 2
        pieces = halves * (self.pace(knots[:-1, None] + halves[:, None] * (1 + _POINTS)) @ _WEIGHTS)
        return np.append(0.0, pieces.cumsum())[np.searchsorted(knots, years)] - pieces[knots[1:] <= start].sum()

    def when_given(self, start: float, doses: float) -> float:
        """The year by which so many have been given. It is infinite if the supply runs out first."""
        from scipy.optimize import brentq

        def surplus(year: float) -> float:
            return float(self.given(start, np.array([year]))[0]) - doses

        if doses <= 0:
            return start
        if not self.pace.varies:
            return start + doses / self.pace.constant if self.pace.constant else math.inf
        length = _FIRST_GUESS
        while surplus(start + length) < 0:
            length *= 2
            if length > _LONGEST_TURN or len(self.pace.breaks(start, start + length)) > MOST_BREAKS:
                return math.inf
        return float(brentq(surplus, start, start + length, xtol=1e-13))


@dataclass(frozen=True, eq=False)
class RollOut:
    campaign: Campaign
    jumps: tuple[TimeJump, ...]
    """For each range, in order: the campaign as it would be if it were held at once."""
    supply: Supply


@dataclass(frozen=True, eq=False)
class Turn:
    """The time in which a roll-out serves one of its ranges."""

    roll_out: RollOut
    place: int
    """Of the range, in the order of priority."""
    start: float
    people: float
    """In the range, at that time."""
    coverage: float
    efficacy: float
    next_round: float
    """When the campaign begins again, whether or not this round is over."""

    @property
    def jump(self) -> TimeJump:
        return self.roll_out.jumps[self.place]

    @property
    def ages(self) -> AgeRange:
        return self.jump.ages

    @cached_property
    def end(self) -> float:
        return min(self._when_covered(self.coverage), self.next_round)

    @cached_property
    def end_of_rate(self) -> float:
        """Where the rate would become too fast to follow, or else the end. A jump at the end makes up the rest."""
        if self.end - self.start <= _LAST_MINUTES:
            return self.start
        if self.efficacy * self.coverage <= 1 - _LEAST_LEFT:
            return self.end
        nearly_all = self._when_covered((1 - _LEAST_LEFT) / self.efficacy)
        return min(nearly_all, self.end - _LAST_MINUTES)

    @property
    def has_last_jump(self) -> bool:
        return self.end_of_rate < self.end or self.end == self.start

    def covered(self, years: Array) -> Array:
        """The share of its people that has had a dose by then."""
        given = self.roll_out.supply.given(self.start, np.clip(years, self.start, self.end))
        return np.minimum(given / max(self.people, 1e-300), self.coverage)

    @property
    def covered_in_all(self) -> float:
        """A very short turn is lost in the rounding of its year, so its length cannot say."""
        is_cut_short = self.end == self.next_round
        return float(self.covered(np.array([self.end]))[0]) if is_cut_short else self.coverage

    def rates(self, years: Array) -> tuple[Array, Array]:
        """For each person in the range: that at which doses are given, and that at which the source is left."""
        dosing = self.roll_out.supply.pace(years) / self.people
        return dosing, self.efficacy * dosing / (1 - self.efficacy * self.covered(years))

    def next_break(self, after: float) -> float:
        return min(self.roll_out.supply.pace.next_break(after), self.end_of_rate, after + _LONGEST_STRETCH)

    def _when_covered(self, share: float) -> float:
        return self.roll_out.supply.when_given(self.start, share * self.people)


def roll_outs_of(model: Model) -> tuple[RollOut, ...]:
    roll_outs = []
    for campaign in model.campaigns:
        if campaign.pace:
            pace = ValueInTime(model, campaign.pace, f"the pace of {campaign.name(model.clock)}", highest=math.inf)
            jumps = tuple(time_jump(model, campaign, ages) for ages in campaign.ranges)
            roll_outs.append(RollOut(campaign, jumps, Supply(pace)))
    return tuple(roll_outs)
