"""What a user should know of one dose or campaign, in a line."""

import math
from collections.abc import Sequence

import numpy as np

from epigui.analysis.edits.dose_timing import coverage_in, reached_in, timing_of
from epigui.analysis.edits.programmes import adds_nothing, twins_of
from epigui.model.changing.susceptible import susceptible_of
from epigui.model.model import Model
from epigui.model.programme.campaigns import Campaign
from epigui.model.programme.doses import Dose, series_of
from epigui.support.numbers import percent

_TIMES_TRIED = 121
_NOTICEABLE = 5e-4


def notice_of(model: Model, entry: Dose | Campaign) -> str:
    """The gravest, or nothing."""
    if isinstance(entry, Dose):
        return _of_dose(model, entry) or _of_injection(model, twins_of(model, entry))
    return _of_campaign(model, entry) or _of_injection(model, twins_of(model, entry))


def _of_injection(model: Model, twins: Sequence[Dose | Campaign]) -> str:
    return _of_groups_left_out(model, twins) or _of_twins(twins)


def _of_groups_left_out(model: Model, twins: Sequence[Dose | Campaign]) -> str:
    """A vaccine for girls alone is counted as if boys had it too."""
    groups = susceptible_of(model)
    left_out = [name for name in groups if all(twin.source != name for twin in twins)]
    if not 0 < len(left_out) < len(groups):
        return ""
    return f"Its doses given count everyone of its ages, even those in {' and '.join(left_out)}."


def _of_twins(twins: Sequence[Dose | Campaign]) -> str:
    if len(twins) == 1:
        return ""
    sources = " and ".join(sorted(twin.source for twin in twins))
    return f"It is one injection for {sources}, so its rows move together."


def _of_dose(model: Model, dose: Dose) -> str:
    if dose not in model.doses:
        return "Nobody reaches this age in this model, so the dose is never given."
    if dose.follows and adds_nothing(model, dose):
        return "It adds nothing: it follows a dose whose efficacy is 100%."
    timing = timing_of(model, dose)
    if timing and timing.first_year >= model.years:
        return f"It starts after the run ends, {model.clock.when(model.years)}."
    if dose.follows and (capped := _capped(model, dose)):
        return capped
    if _has_independent_doses(model):
        return "Doses that do not follow reach people independently, which flatters them."
    if model.starts_endemic and coverage_in(model, dose, np.zeros(1))[0] > 0:
        return "It is part of the endemic start, as if it had always been given."
    return ""


def _has_independent_doses(model: Model) -> bool:
    """Doses for different compartments are for different people."""
    return any(
        not later.follows and earlier.source == later.source
        for place, later in enumerate(model.doses)
        for earlier in model.doses[:place]
    )


def _capped(model: Model, dose: Dose) -> str:
    """Each cohort meets the later dose later, so two that rise together are capped for a while. That goes unsaid."""
    years = np.linspace(0, model.years, _TIMES_TRIED)
    stated = coverage_in(model, dose, years)
    reached = reached_in(model, dose, years)
    before = series_of(model.routine, model.routine.index(dose))[-2]
    is_short = stated - reached > _NOTICEABLE
    if is_short[-1]:
        return f"It reaches only the {percent(float(reached[-1]))} who had {before.name}."
    is_ahead = is_short & (stated - coverage_in(model, before, years) > _NOTICEABLE)
    if is_ahead.any():
        return f"In some {model.clock.unit} it reaches fewer, since fewer had {before.name}."
    return ""


def _of_campaign(model: Model, campaign: Campaign) -> str:
    if campaign.year >= model.years:
        return f"It is held after the run ends, {model.clock.when(model.years)}."
    if not any(model.has_people_from(youngest) for youngest, _ in campaign.ranges):
        return "Nobody is of these ages in this model."
    if model.is_open_ended and max(oldest for _, oldest in campaign.ranges) == model.max_age:
        return f"It leaves out ages {model.max_age:g}+. To reach them, leave the upper age empty."
    return ""


def yearly_remarks(model: Model, years: Sequence[int]) -> list[str]:
    """How a coverage that is given for these calendar years would meet this model's run."""
    first = years[0]
    last = years[-1]
    start = model.start_year or first
    remarks = []
    if not model.start_year:
        remarks.append(f"The run had no calendar, and takes {first} as its start.")
    elif first < math.floor(start):
        remarks.append(f"The run starts in {start:g}, so earlier years are left out.")
    elif first > start:
        remarks.append(f"Nobody gets the dose before {first}.")
    if len(years) <= last - first:
        remarks.append("A missing year keeps the year before.")
    if last + 1 < start + model.years:
        remarks.append(f"The coverage of {last} holds from then on.")
    return remarks
