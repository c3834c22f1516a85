"""What happens in time: the season, dated changes, timelines and campaigns."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from epigui.model.curves.curve import Points, as_number
from epigui.model.structure import entries
from epigui.support.arrays import Array
from epigui.support.errors import InputError, quoted, suggestion

CHANGES, CAMPAIGNS, TIMELINES = "changes", "campaigns", "timelines"
MOST_BREAKS = 50_000
"""In a run: the points of its timelines, and its campaigns, with their repeats."""
_LARGEST_FACTOR, _LATEST, _SHORTEST_REPEAT = 1e9, 1e5, 1e-3
_SAME_MOMENT = 1e-9


@dataclass(frozen=True)
class Season:
    """Once a year, transmission swings by the share `amplitude` above and below its mean."""

    amplitude: float
    peak: float
    """The time of year at which it is highest."""


@dataclass(frozen=True)
class Change:
    """From `year` on, a curve or parameter is `factor` times its value in the model, until its next change."""

    year: float
    name: str
    factor: float

    def to_data(self) -> dict[str, Any]:
        return {"year": self.year, "vary": self.name, "factor": self.factor}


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
        data |= {"repeat": self.repeat} if self.repeat else {}
        return data | ({"until": self.until} if self.until < math.inf else {})

    @property
    def is_endless(self) -> bool:
        return bool(self.repeat) and self.until == math.inf

    def years(self, start: float, end: float) -> Array:
        """Those in which it is held, from `start` to `end`."""
        return _repeated(
            np.array([self.year]), self.repeat, max(start, self.year), min(end, max(self.until, self.year))
        )


@dataclass(frozen=True)
class Timeline:
    """A factor over time. Its points have years in place of ages."""

    points: Points
    repeat: float = 0.0

    def __call__(self, years: Array) -> Array:
        return self.points(np.mod(years, self.repeat) if self.repeat else years)

    def to_data(self) -> dict[str, Any]:
        points = self.points
        data = {"years": points.ages, "values": tuple(points.scale * each for each in points.values)}
        extras = {"interpolation": (points.interpolation, "linear"), "repeat": (self.repeat, 0)}
        return data | {key: each for key, (each, default) in extras.items() if each != default}

    def breaks(self, start: float, end: float) -> Array:
        """The years at which it may jump or bend."""
        return _repeated(self._corners, self.repeat, start, end)

    @cached_property
    def _corners(self) -> Array:
        years = np.array(self.points.ages)
        return np.union1d(years[years < self.repeat], [0.0]) if self.repeat else years


@dataclass(frozen=True)
class Course:
    """Everything that changes a model's values in time."""

    changes: tuple[Change, ...]
    timelines: tuple[tuple[str, Timeline], ...]

    def __bool__(self) -> bool:
        return bool(self.changes or self.timelines)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*(each.name for each in self.changes), *dict(self.timelines)]))

    @property
    def repeats(self) -> bool:
        return any(each.repeat for _, each in self.timelines)

    @cached_property
    def settles_in(self) -> float | None:
        """The year from which only what repeats still changes. None if nothing else ever does."""
        last = [each.points.ages[-1] for _, each in self.timelines if not each.repeat]
        return max([*last, *(each.year for each in self.changes)], default=None)

    def only(self, names: Sequence[str] | set[str]) -> "Course":
        kept = tuple(each for each in self.timelines if each[0] in names)
        return Course(tuple(each for each in self.changes if each.name in names), kept)

    def factor(self, name: str, years: Array) -> Array:
        dated = [each for each in self.changes if each.name == name]
        factors = np.array([1.0, *(each.factor for each in dated)])
        found = factors[np.searchsorted([each.year for each in dated], years, "right")]
        return found * timeline(years) if (timeline := dict(self.timelines).get(name)) else found

    def at(self, year: float) -> dict[str, float]:
        """The factors that are not 1."""
        factors = {name: float(self.factor(name, np.array([year]))[0]) for name in self.names}
        return {name: factor for name, factor in factors.items() if factor != 1}

    def breaks(self, start: float, end: float) -> Array:
        dated = [each.year for each in self.changes if start <= each.year <= end]
        return np.unique(np.concatenate([dated, *(each.breaks(start, end) for _, each in self.timelines)]))

    def next_break(self, after: float) -> float:
        horizon = after + 2 * max([0.0, *(each.repeat for _, each in self.timelines)])
        later = [each.year for each in self.changes]
        later += [
            year for _, each in self.timelines for year in each.breaks(after, horizon if each.repeat else math.inf)[:3]
        ]
        return float(min((year for year in later if year > after + _SAME_MOMENT), default=math.inf))

    @cached_property
    def telling_years(self) -> list[float]:
        """Those of the changes, and those at which each timeline is lowest and highest."""
        points = [each.points for _, each in self.timelines]
        extremes = [each.ages[int(find(each.values))] for each in points for find in (np.argmin, np.argmax)]
        return sorted({*(each.year for each in self.changes), *extremes})


def as_changes(given: object, names: Sequence[str]) -> tuple[Change, ...]:
    changes: list[Change] = []
    for entry in entries.tables(given, ("year", "vary", "factor")):
        year, factor = entries.within(entry, "year", _LATEST), entries.within(entry, "factor", _LARGEST_FACTOR)
        change = Change(year, variable(entry["vary"], names), factor)
        if any((each.year, each.name) == (change.year, change.name) for each in changes):
            raise InputError(f"{change.name} changes twice in year {change.year:g}.")
        changes.append(change)
    return tuple(sorted(changes, key=lambda each: each.year))


def as_campaigns(given: object, names: Sequence[str]) -> tuple[Campaign, ...]:
    campaigns = []
    for entry in entries.tables(given, ("year", "from", "to", "share", "ages"), ("repeat", "until")):
        ends = entries.ends(entry, names, "campaign")
        ages = tuple(map(as_number, entry["ages"])) if isinstance(entry["ages"], list | tuple) else ()
        if len(ages) != 2 or not 0 <= ages[0] < ages[1]:
            raise InputError("ages must be a rising pair, such as [1, 15].")
        year, share = entries.within(entry, "year", _LATEST), entries.within(entry, "share", 1)
        until = entries.within(entry, "until", _LATEST, year) if "until" in entry and _repeat(entry) else math.inf
        campaigns.append(Campaign(year, *ends, share, (ages[0], ages[1]), _repeat(entry), until))
    return tuple(sorted(campaigns, key=lambda each: each.year))


def as_timeline(given: object) -> Timeline:
    entry = entries.table(given, ("years", "values"), ("interpolation", "repeat"))
    if not all(isinstance(entry[key], list | tuple | np.ndarray) for key in ("years", "values")):
        raise InputError("years and values must be lists of numbers.")
    years, values = (tuple(map(as_number, entry[key])) for key in ("years", "values"))
    try:
        points = Points(years, values, str(entry.get("interpolation", "linear")))
    except InputError as error:
        raise InputError(re.sub(r"\bage(s?)\b(?!\")", r"year\1", str(error).replace("at age", "in year"))) from None
    if years[-1] > _LATEST or max(values) > _LARGEST_FACTOR:
        raise InputError(f"its years can reach {_LATEST:g}, and its values {_LARGEST_FACTOR:g}.")
    return Timeline(points, _repeat(entry))


def variable(name: Any, names: Sequence[str]) -> str:
    if name not in names:
        raise InputError(f"{quoted(name)} is not a curve or parameter. {suggestion(str(name), names)}")
    return str(name)


def count_breaks(course: Course, campaigns: Sequence[Campaign], years: float) -> float:
    """About how many a run of this length meets."""
    timed = sum(len(each.points.ages) * (years / each.repeat if each.repeat else 1) for _, each in course.timelines)
    # The long run follows a campaign to its end.
    spans = [(years if each.is_endless else each.until - each.year, each.repeat) for each in campaigns]
    return timed + sum(span / repeat for span, repeat in spans if repeat)


def _repeat(entry: entries.Entry) -> float:
    return entries.within(entry, "repeat", _LATEST, _SHORTEST_REPEAT) if entry.get("repeat", 0) != 0 else 0.0


def _repeated(years: Array, repeat: float, start: float, end: float) -> Array:
    if repeat:
        turns = np.arange(math.floor((start - years[-1]) / repeat), math.floor((end - years[0]) / repeat) + 2)
        years = (repeat * turns[:, None] + years).ravel()
    return years[(years >= start - _SAME_MOMENT) & (years <= end + _SAME_MOMENT)]
