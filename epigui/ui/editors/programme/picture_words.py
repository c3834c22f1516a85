"""What the picture of a programme says: its labels, and what is under the hand."""

import math

import numpy as np

from epigui.model.programme.campaigns import AgeRange, Campaign
from epigui.model.programme.clock import Clock
from epigui.model.programme.doses import spoken_age
from epigui.model.structure.published import PAST_EVERY_AGE
from epigui.support.numbers import brief, percent
from epigui.ui.editors.programme.picture_grips import Grip, Hold
from epigui.ui.editors.programme.picture_parts import CampaignVisits, DoseBand, Visit

_HINTS = {
    Hold.AGE: "Drag up or down to change its age",
    Hold.FIRST_YEAR: "Drag to change its first year",
    Hold.PHASE_IN: "Drag to change the years to phase in",
    Hold.YEAR: "Drag to move it in time",
    Hold.INTERVAL: "Drag to change the interval",
    Hold.YOUNGEST: "Drag to change the youngest age",
    Hold.OLDEST: "Drag to change the oldest age",
}


def band_label(band: DoseBand) -> str:
    """It stands at the band's end, so it has the share reached there."""
    return f"{band.entry.when}, {percent(band.reached[-1])}"


def campaign_label(part: CampaignVisits) -> str:
    return f"{_kind(part.entry)}, {percent(part.coverage)}"


def hover_words(grip: Grip, clock: Clock, year: float) -> str:
    """What it is, and on a second line what a drag will do."""
    part = grip.part
    if not isinstance(part, DoseBand):
        assert grip.visit is not None
        what = _visit_words(part.entry, grip.visit, clock)
    elif grip.hold is Hold.AGE:
        year = math.floor(year) if clock.unit == "years" and part.years[-1] >= 10 else year
        just_after = int(np.searchsorted(part.years, year, "right"))
        reached = part.reached[min(just_after, len(part.years) - 1)]
        what = f"Dose at {part.entry.when}: reaches {100 * reached:.0f}% {clock.when(year)}"
    else:
        what = f"Dose at {part.entry.when}: {_timing_words(part, clock)}"
    return f"{what}\n{_HINTS[grip.hold]}"


def drag_words(part: DoseBand | CampaignVisits, hold: Hold, clock: Clock) -> str:
    """The value that the hand has reached."""
    if isinstance(part, DoseBand):
        return f"at {part.entry.when}" if hold is Hold.AGE else _timing_words(part, clock)
    campaign = part.entry
    if hold.is_upward:
        return _ages_words(campaign.ranges[0])
    return f"every {_length(campaign.repeat, clock)}" if hold is Hold.INTERVAL else clock.when(campaign.year)


def _kind(campaign: Campaign) -> str:
    return "Roll-out" if campaign.pace else "Campaign"


def _timing_words(band: DoseBand, clock: Clock) -> str:
    words = f"from {clock.moment(band.start)}"
    if band.timing and band.timing.phase_in:
        return f"{words}, phased in over {_length(band.timing.phase_in, clock)}"
    return words


def _visit_words(campaign: Campaign, visit: Visit, clock: Clock) -> str:
    if visit.end == visit.start:
        when = clock.when(visit.start)
    elif math.isinf(visit.end):
        when = f"from {clock.moment(visit.start)} on"
    else:
        when = f"from {clock.moment(visit.start)} to {clock.moment(visit.end)}"
    return f"{_kind(campaign)} {when}: {_ages_words(visit.ages)}"


def _ages_words(ages: AgeRange) -> str:
    youngest, oldest = ages
    if oldest >= PAST_EVERY_AGE:
        return f"{spoken_age(youngest)} and over" if youngest else "all ages"
    return f"{spoken_age(youngest)} to under {spoken_age(oldest)}"


def _length(years: float, clock: Clock) -> str:
    amount = brief(clock.per_year * years)
    return f"{amount} {clock.one if amount == '1' else clock.unit}"
