"""Campaigns: doses for everyone within some ages."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from epigui.model.curves.curve import as_number
from epigui.model.programme.repeats import LATEST, repeat_of, repeated
from epigui.model.programme.timelines import Course
from epigui.model.structure import entries
from epigui.support.arrays import Array
from epigui.support.errors import InputError

CAMPAIGNS = "campaigns"


@dataclass(frozen=True)
class Campaign:
    year: float
    source: str
    target: str
    share: float
    ages: tuple[float, float]
    repeat: float = 0.0
    """The years until it is held again, if it is."""
    until: float = math.inf

    def to_data(self) -> dict[str, Any]:
        data = {"year": self.year, "from": self.source, "to": self.target, "share": self.share, "ages": list(self.ages)}
        if self.repeat:
            data["repeat"] = self.repeat
        if self.until < math.inf:
            data["until"] = self.until
        return data

    @property
    def is_endless(self) -> bool:
        return bool(self.repeat) and self.until == math.inf

    def years(self, start: float, end: float) -> Array:
        """Those in which it is held, from `start` to `end`."""
        last = max(self.until, self.year)
        return repeated(np.array([self.year]), self.repeat, start=max(start, self.year), end=min(end, last))


def as_campaigns(given: object, names: Sequence[str]) -> tuple[Campaign, ...]:
    listed = entries.tables(given, ("year", "from", "to", "share", "ages"), optional=("repeat", "until"))
    campaigns = [_campaign(entry, names) for entry in listed]
    return tuple(sorted(campaigns, key=lambda campaign: campaign.year))


def _campaign(entry: entries.Entry, names: Sequence[str]) -> Campaign:
    source, target = entries.ends(entry, names, "campaign")
    ages = tuple(map(as_number, entry["ages"])) if isinstance(entry["ages"], list | tuple) else ()
    if len(ages) != 2 or not 0 <= ages[0] < ages[1]:
        raise InputError("ages must be a rising pair, such as [1, 15].")
    year = entries.within(entry, "year", LATEST)
    share = entries.within(entry, "share", 1)
    repeat = repeat_of(entry)
    until = entries.within(entry, "until", LATEST, lowest=year) if repeat and "until" in entry else math.inf
    return Campaign(year, source, target, share, ages=(ages[0], ages[1]), repeat=repeat, until=until)


def count_breaks(course: Course, campaigns: Sequence[Campaign], years: float) -> float:
    """About how many a run of this length meets."""
    count = 0.0
    for _, timeline in course.timelines:
        turns = years / timeline.repeat if timeline.repeat else 1
        count += len(timeline.points.ages) * turns
    for campaign in campaigns:
        if campaign.repeat:
            # The long run follows a campaign to its end.
            span = years if campaign.is_endless else campaign.until - campaign.year
            count += span / campaign.repeat
    return count
