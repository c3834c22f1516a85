"""Campaigns: doses for the people of some ages, all at once or at the pace that the supply allows."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from epigui.model.curves.curve import as_number
from epigui.model.programme.clock import Clock
from epigui.model.programme.repeats import LATEST, repeat_of, repeated
from epigui.model.programme.timelines import Course
from epigui.model.programme.vaccines import (
    COVERAGE,
    EFFICACY,
    PERFECT,
    SHARE,
    VACCINE_KEYS,
    coverage_and_efficacy,
    number_or_text,
)
from epigui.model.structure import entries
from epigui.model.structure.custom import as_formula
from epigui.model.structure.published import PAST_EVERY_AGE
from epigui.support.arrays import Array
from epigui.support.errors import InputError, naming

CAMPAIGNS = "campaigns"
MOST_RANGES = 20
AgeRange = tuple[float, float]
"""From the first age to under the second."""


@dataclass(frozen=True)
class Campaign:
    year: float
    source: str
    target: str
    ranges: tuple[AgeRange, ...]
    """In the order in which they are served. Without a pace there is one."""
    coverage: str
    """This and the next two are formulas in parameters."""
    efficacy: str = PERFECT
    pace: str = ""
    """In doses a year. With one, the campaign is a *roll-out*."""
    repeat: float = 0.0
    """The years until it is held again, if it is."""
    until: float = math.inf

    def to_data(self) -> dict[str, Any]:
        data: dict[str, Any] = {"year": self.year, "from": self.source, "to": self.target}
        if self.is_plain_share:
            data[SHARE] = number_or_text(self.coverage)
        else:
            data |= {COVERAGE: number_or_text(self.coverage), EFFICACY: number_or_text(self.efficacy)}
        ranges = [list(ages) for ages in self.ranges]
        data["ages"] = ranges if len(ranges) > 1 else ranges[0]
        if self.pace:
            data["pace"] = number_or_text(self.pace)
        if self.repeat:
            data["repeat"] = self.repeat
        if self.until < math.inf:
            data["until"] = self.until
        return data

    @property
    def is_plain_share(self) -> bool:
        """Whether formats 1 and 2 can say whom it moves."""
        return self.efficacy == PERFECT and not self.pace and isinstance(number_or_text(self.coverage), float)

    @property
    def injection(self) -> Hashable:
        """It is equal for campaigns that are one, listed once for each compartment that it helps."""
        return self.year, self.ranges, number_or_text(self.coverage), number_or_text(self.pace), self.repeat, self.until

    @property
    def is_endless(self) -> bool:
        return bool(self.repeat) and self.until == math.inf

    def name(self, clock: Clock) -> str:
        return _name(self.year, clock)

    def years(self, start: float, end: float) -> Array:
        """Those in which it is held, or begins if it is a roll-out, from `start` to `end`."""
        last = max(self.until, self.year)
        return repeated(np.array([self.year]), self.repeat, start=max(start, self.year), end=min(end, last))


def range_label(ages: AgeRange) -> str:
    youngest, oldest = ages
    return f"{youngest:g}+" if oldest >= PAST_EVERY_AGE else f"{youngest:g} to under {oldest:g}"


def as_campaigns(given: object, names: Sequence[str], clock: Clock) -> tuple[Campaign, ...]:
    optional = (*VACCINE_KEYS, "pace", "repeat", "until")
    campaigns = []
    for entry in entries.tables(given, ("year", "from", "to", "ages"), optional):
        year = entries.within(entry, "year", LATEST)
        with naming(_name(year, clock)):
            campaigns.append(_campaign(entry, year, names))
    return tuple(sorted(campaigns, key=lambda campaign: campaign.year))


def _name(year: float, clock: Clock) -> str:
    return f"the campaign {clock.when(year)}"


def _campaign(entry: entries.Entry, year: float, names: Sequence[str]) -> Campaign:
    source, target = entries.ends(entry, names, "campaign")
    coverage, efficacy = coverage_and_efficacy(entry)
    ranges = _ranges(entry["ages"])
    pace = as_formula(entry["pace"]) if "pace" in entry else ""
    if len(ranges) > 1 and not pace:
        raise InputError("several ranges of ages are served in turn, so they need a pace. Give one, or one range.")
    repeat = repeat_of(entry)
    until = entries.within(entry, "until", LATEST, lowest=year) if repeat and "until" in entry else math.inf
    return Campaign(
        year=year,
        source=source,
        target=target,
        ranges=ranges,
        coverage=coverage,
        efficacy=efficacy,
        pace=pace,
        repeat=repeat,
        until=until,
    )


def _ranges(given: Any) -> tuple[AgeRange, ...]:
    is_list_of_ranges = _is_list(given) and len(given) > 0 and all(map(_is_list, given))
    if is_list_of_ranges and len(given) > MOST_RANGES:
        raise InputError(f"there can be at most {MOST_RANGES} ranges of ages.")
    ranges = tuple(map(_range, given)) if is_list_of_ranges else (_range(given),)
    for younger, older in pairwise(sorted(ranges)):
        if younger[1] > older[0]:
            raise InputError(f"the ages {range_label(younger)} and {range_label(older)} overlap.")
    return ranges


def _range(given: Any) -> AgeRange:
    ages = tuple(map(as_number, given)) if _is_list(given) and not any(map(_is_list, given)) else ()
    if len(ages) != 2 or not 0 <= ages[0] < ages[1]:
        raise InputError("ages must be a rising pair, such as [1, 15].")
    return ages[0], ages[1]


def _is_list(given: object) -> bool:
    return isinstance(given, list | tuple)


def count_breaks(course: Course, campaigns: Sequence[Campaign], years: float) -> float:
    """About how many a run of this length meets."""
    count = float(len(course.listed_years))
    for _, timeline in course.timelines:
        turns = years / timeline.repeat if timeline.repeat else 1
        count += len(timeline.points.ages) * turns
    for campaign in campaigns:
        if campaign.repeat:
            # The long run follows a campaign to its end.
            span = years if campaign.is_endless else campaign.until - campaign.year
            count += len(campaign.ranges) * span / campaign.repeat
    return count
