"""When a roll-out served each range of ages."""

from typing import NamedTuple

from epigui.model.programme.campaigns import AgeRange, Campaign


class ServedRange(NamedTuple):
    campaign: Campaign
    ages: AgeRange
    start: float
    end: float
    """It may be after the run's, and is infinite if the supply runs out."""
    people: float
    """In the range, at the start."""
