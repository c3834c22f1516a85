"""The jumps of a lowered model: moves of a share of some states, all at once. Doses and campaigns end here."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epigui.analysis.age.formulas_in_time import formula_in
from epigui.analysis.age.lowered import states_by_name
from epigui.model.curves import formula
from epigui.model.model import Model
from epigui.model.programme.doses import Dose
from epigui.model.programme.timelines import Course
from epigui.support.arrays import Array
from epigui.support.errors import InputError

_SAME_MOMENT = 1e-9


@dataclass(frozen=True, eq=False)
class ShareInTime:
    """The share of a routine dose, over the years."""

    _model: Model
    _dose: Dose

    @property
    def constant(self) -> float:
        """While every factor in time is 1."""
        return self._model.share(self._dose.share)

    def __call__(self, years: Array) -> Array:
        """Nobody is dosed before the run starts."""
        shares = np.where(years > 0, formula_in(self._model, self._dose.share, np.maximum(years, 0.0)), 0.0)
        is_wrong = ~((shares >= 0) & (shares <= 1 + 1e-9))
        if is_wrong.any():
            when = self._model.clock.moment(years[is_wrong][0])
            share = shares[is_wrong][0]
            raise InputError(f"In {when} the share of the dose at {self._dose.when} is {share:.3g}, not from 0 to 1.")
        return np.minimum(shares, 1.0)

    def breaks(self, start: float, end: float) -> Array:
        """The years at which it may jump or bend, of which the start of the run is one."""
        return np.clip([0.0, *self._course.breaks(start, end)], start, end)

    @cached_property
    def _course(self) -> Course:
        return self._model.course.only(formula.names(formula.parse(self._dose.share)))


@dataclass(frozen=True, eq=False)
class AgeJump:
    """Everyone meets it on reaching an age."""

    age: float
    sources: range
    target: int
    share: ShareInTime


@dataclass(frozen=True, eq=False)
class TimeJump:
    """Everyone within some ages meets it at a moment."""

    ages: tuple[float, float]
    sources: range
    target: int
    share: float
    first_year: float
    repeat: float
    years: Callable[[float, float], Array]
    """Those in which it happens, from a start to an end."""


@dataclass(frozen=True, eq=False)
class Jumps:
    by_age: tuple[AgeJump, ...]
    """In the order in which people meet them."""
    by_time: tuple[TimeJump, ...]

    def next_moment(self, after: float) -> float:
        """The first later year with a jump. It is infinite if there is none."""
        soonest = math.inf
        for jump in self.by_time:
            years = jump.years(after, max(after, jump.first_year) + 2 * jump.repeat)
            soonest = min(soonest, years[years > after + _SAME_MOMENT].min(initial=math.inf))
        return float(soonest)

    def due(self, year: float) -> list[TimeJump]:
        return [jump for jump in self.by_time if len(jump.years(year, year))]


def jumps_of(model: Model) -> Jumps:
    """People leave every stage of a compartment, and enter the first stage of the other."""
    states = states_by_name(model.structure)
    by_age = tuple(
        AgeJump(dose.age, states[dose.source], states[dose.target][0], ShareInTime(model, dose)) for dose in model.doses
    )
    by_time = tuple(
        TimeJump(
            ages=campaign.ages,
            sources=states[campaign.source],
            target=states[campaign.target][0],
            share=campaign.share,
            first_year=campaign.year,
            repeat=campaign.repeat,
            years=campaign.years,
        )
        for campaign in model.campaigns
    )
    return Jumps(by_age, by_time)
