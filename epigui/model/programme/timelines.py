"""What happens in time: the season, dated changes, timelines, and values that are given over the years."""

import math
import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from epigui.model.curves.curve import OverYears, Points, as_number
from epigui.model.programme.repeats import LATEST, SAME_MOMENT, repeat_of, repeated
from epigui.model.projection import BirthsOverYears
from epigui.model.structure import entries
from epigui.support.arrays import Array
from epigui.support.errors import InputError, quoted, suggestion

CHANGES = "changes"
TIMELINES = "timelines"
MOST_BREAKS = 50_000
"""In a run: the points of its timelines, and its campaigns, with their repeats."""
_LARGEST_FACTOR = 1e9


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
class Timeline:
    """A factor over time. Its points have years in place of ages."""

    points: Points
    repeat: float = 0.0

    def __call__(self, years: Array) -> Array:
        return self.points(np.mod(years, self.repeat) if self.repeat else years)

    def to_data(self) -> dict[str, Any]:
        points = self.points
        data: dict[str, Any] = {"years": points.ages, "values": tuple(points.scale * value for value in points.values)}
        if points.interpolation != "linear":
            data["interpolation"] = points.interpolation
        if self.repeat:
            data["repeat"] = self.repeat
        return data

    def breaks(self, start: float, end: float) -> Array:
        """The years at which it may jump or bend."""
        return repeated(self._corners, self.repeat, start, end)

    @cached_property
    def _corners(self) -> Array:
        years = np.array(self.points.ages)
        return np.union1d(years[years < self.repeat], [0.0]) if self.repeat else years


@dataclass(frozen=True)
class Course:
    """Everything that changes a model's values in time."""

    changes: tuple[Change, ...]
    timelines: tuple[tuple[str, Timeline], ...]
    over_years: tuple[tuple[str, OverYears | BirthsOverYears], ...] = ()
    """Curves by name. A projection also has its births, by their key, so its course is never empty."""

    def __bool__(self) -> bool:
        return bool(self.changes or self.timelines or self.over_years)

    @cached_property
    def all_names(self) -> tuple[str, ...]:
        """Of all that changes, by a factor or over the years."""
        return tuple(dict.fromkeys([*self.names, *dict(self.over_years)]))

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Of all that has a factor in time."""
        changed = [change.name for change in self.changes]
        timed = [name for name, _ in self.timelines]
        return tuple(dict.fromkeys(changed + timed))

    @property
    def repeats(self) -> bool:
        return any(timeline.repeat for _, timeline in self.timelines)

    @cached_property
    def settles_in(self) -> float | None:
        """The year from which only what repeats still changes. None if nothing else ever does."""
        years = [timeline.points.ages[-1] for _, timeline in self.timelines if not timeline.repeat]
        years += [change.year for change in self.changes]
        years += [max(value.years[-1], 0.0) for _, value in self.over_years]
        return max(years, default=None)

    @cached_property
    def listed_years(self) -> Array:
        """Those for which any of its values over the years is given."""
        return np.unique([year for _, value in self.over_years for year in value.years])

    def only(self, names: Sequence[str] | set[str]) -> "Course":
        return Course(
            changes=tuple(change for change in self.changes if change.name in names),
            timelines=tuple((name, timeline) for name, timeline in self.timelines if name in names),
            over_years=tuple((name, value) for name, value in self.over_years if name in names),
        )

    def factor(self, name: str, years: Array) -> Array:
        changes = [change for change in self.changes if change.name == name]
        levels = np.array([1.0, *(change.factor for change in changes)])
        changes_so_far = np.searchsorted([change.year for change in changes], years, "right")
        factors = levels[changes_so_far]
        timeline = dict(self.timelines).get(name)
        return factors * timeline(years) if timeline else factors

    def at(self, year: float) -> dict[str, float]:
        """The factors that are not 1."""
        factors = dict.fromkeys(self.names, 1.0)
        factors |= {change.name: change.factor for change in self.changes if change.year <= year}
        years = np.array([year])
        for name, timeline in self.timelines:
            factors[name] *= float(timeline(years)[0])
        return {name: factor for name, factor in factors.items() if factor != 1}

    def in_force(self, year: float) -> tuple[Hashable, ...]:
        """It is equal for two years if the same values hold in both, and empty if those are the constant model's."""
        factors = tuple(self.at(year).items())
        if not self.over_years:
            return factors
        held, at_the_start = (min(max(when, self.listed_years[0]), self.listed_years[-1]) for when in (year, 0.0))
        return factors if held == at_the_start else (*factors, held)

    def breaks(self, start: float, end: float) -> Array:
        dated = [change.year for change in self.changes if start <= change.year <= end]
        timed = [timeline.breaks(start, end) for _, timeline in self.timelines]
        listed = self.listed_years[(self.listed_years >= start) & (self.listed_years <= end)]
        return np.unique(np.concatenate([dated, listed, *timed]))

    def next_break(self, after: float) -> float:
        longest_repeat = max((timeline.repeat for _, timeline in self.timelines), default=0.0)
        years = [change.year for change in self.changes] + self.listed_years.tolist()
        for _, timeline in self.timelines:
            horizon = after + 2 * longest_repeat if timeline.repeat else math.inf
            years.extend(timeline.breaks(after, horizon)[:3])
        return float(min((year for year in years if year > after + SAME_MOMENT), default=math.inf))

    @cached_property
    def telling_years(self) -> list[float]:
        """Those of the changes, and those at which each timeline and curve over the years is lowest and highest."""
        years = {change.year for change in self.changes}
        for _, value in self.over_years:
            if isinstance(value, OverYears):
                years.update(_extreme_years(value))
        for _, timeline in self.timelines:
            points = timeline.points
            years.add(points.ages[np.argmin(points.values)])
            years.add(points.ages[np.argmax(points.values)])
        return sorted(years)


@lru_cache(maxsize=16)
def _extreme_years(curve: OverYears) -> tuple[float, float]:
    """Those in which it is lowest and highest, from the start of the run on."""
    years = sorted({max(year, 0.0) for year in curve.years})
    rows = [curve.at(year).values for year in years]
    return years[np.argmin([min(row) for row in rows])], years[np.argmax([max(row) for row in rows])]


def as_changes(given: object, names: Sequence[str]) -> tuple[Change, ...]:
    changes: list[Change] = []
    for entry in entries.tables(given, ("year", "vary", "factor")):
        year = entries.within(entry, "year", LATEST)
        factor = entries.within(entry, "factor", _LARGEST_FACTOR)
        name = variable(entry["vary"], names)
        if any(change.year == year and change.name == name for change in changes):
            raise InputError(f"{name} changes twice in year {year:g}.")
        changes.append(Change(year, name, factor))
    return tuple(sorted(changes, key=lambda change: change.year))


def as_timeline(given: object) -> Timeline:
    entry = entries.table(given, ("years", "values"), optional=("interpolation", "repeat"))
    if not all(isinstance(entry[key], list | tuple | np.ndarray) for key in ("years", "values")):
        raise InputError("years and values must be lists of numbers.")
    years = tuple(map(as_number, entry["years"]))
    values = tuple(map(as_number, entry["values"]))
    try:
        points = Points(years, values, str(entry.get("interpolation", "linear")))
    except InputError as error:
        raise InputError(_in_terms_of_years(str(error))) from None
    if years[-1] > LATEST or max(values) > _LARGEST_FACTOR:
        raise InputError(f"its years can reach {LATEST:g}, and its values {_LARGEST_FACTOR:g}.")
    return Timeline(points, repeat_of(entry))


def variable(name: Any, names: Sequence[str]) -> str:
    if name not in names:
        raise InputError(f"{quoted(name)} is not a curve or parameter. {suggestion(str(name), names)}")
    return str(name)


def _in_terms_of_years(complaint: str) -> str:
    """Points complain of their ages. A word that the user typed is in quotes, and stays."""
    return re.sub(r"\bage(s?)\b(?!\")", r"year\1", complaint.replace("at age", "in year"))
