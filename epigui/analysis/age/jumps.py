"""The jumps of a lowered model: moves of a share of some states, all at once. Doses and campaigns end here."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from epigui.analysis.age.dose_shares import SharesInTime
from epigui.analysis.age.formulas_in_time import ValueInTime
from epigui.analysis.age.lowered import states_by_name
from epigui.model.model import Model
from epigui.model.programme.campaigns import AgeRange, Campaign
from epigui.model.programme.doses import Dose, series_of
from epigui.model.programme.repeats import SAME_MOMENT
from epigui.support.arrays import Array


@dataclass(frozen=True, eq=False)
class AgeJump:
    """Everyone meets it on reaching an age."""

    age: float
    sources: range
    target: int
    shares: SharesInTime
    uses_doses: bool


@dataclass(frozen=True, eq=False)
class TimeJump:
    """Everyone within some ages meets it at a moment."""

    ages: AgeRange
    sources: range
    target: int
    coverage: ValueInTime
    efficacy: ValueInTime
    uses_doses: bool
    first_year: float
    repeat: float
    years: Callable[[float, float], Array]
    """Those in which it happens, from a start to an end."""

    def share(self, year: float) -> float:
        """Of its sources, that it moves."""
        return self.coverage.at(year) * self.efficacy.at(year)

    def within(self, ages: Array) -> Array:
        """[cell, node]: 1 in the cells of a mesh that it reaches, and 0 in the others. The mesh must know its ages."""
        youngest, oldest = self.ages
        middles = ages[:, 1:2]
        return np.ones_like(ages) * ((youngest <= middles) & (middles < oldest))

    def next_year(self, after: float) -> float:
        """It is infinite if there is none."""
        years = self.years(after, max(after, self.first_year) + 2 * self.repeat)
        return float(years[years > after + SAME_MOMENT].min(initial=math.inf))


@dataclass(frozen=True, eq=False)
class Jumps:
    by_age: tuple[AgeJump, ...]
    """In the order in which people meet them."""
    by_time: tuple[TimeJump, ...]

    def next_moment(self, after: float) -> float:
        """The first later year with a jump. It is infinite if there is none."""
        return min((jump.next_year(after) for jump in self.by_time), default=math.inf)

    def due(self, year: float) -> list[TimeJump]:
        return [jump for jump in self.by_time if len(jump.years(year, year))]


def jumps_of(model: Model) -> Jumps:
    """People leave every stage of a compartment, and enter the first stage of the other. Roll-outs are no jumps."""
    states = states_by_name(model.structure)
    by_age = tuple(
        AgeJump(
            age=dose.age,
            sources=states[dose.source],
            target=states[dose.target][0],
            shares=SharesInTime(model, series_of(model.doses, index)),
            uses_doses=_uses_doses(model, dose, model.doses),
        )
        for index, dose in enumerate(model.doses)
    )
    at_once = [campaign for campaign in model.campaigns if not campaign.pace]
    return Jumps(by_age, tuple(time_jump(model, campaign, campaign.ranges[0]) for campaign in at_once))


def time_jump(model: Model, campaign: Campaign, ages: AgeRange) -> TimeJump:
    states = states_by_name(model.structure)
    name = campaign.name(model.clock)
    return TimeJump(
        ages=ages,
        sources=states[campaign.source],
        target=states[campaign.target][0],
        coverage=ValueInTime(model, campaign.coverage, f"the coverage of {name}"),
        efficacy=ValueInTime(model, campaign.efficacy, f"the efficacy of {name}"),
        uses_doses=_uses_doses(model, campaign, model.campaigns),
        first_year=campaign.year,
        repeat=campaign.repeat,
        years=campaign.years,
    )


def _uses_doses(model: Model, entry: Dose | Campaign, listed: Sequence[Dose | Campaign]) -> bool:
    """A move into an infected compartment is no dose. An injection that is listed for several sources counts once."""
    infected = {compartment.name for compartment in model.structure.compartments if compartment.infected}
    alike = [other for other in listed if other.injection == entry.injection and other.target not in infected]
    return entry in alike and entry.source == alike[0].source
