"""What the drawing tools do to a curve over the years. Its years share their ages, and the joins between them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from epigui.model.curves import editing
from epigui.model.curves.curve import Curve, OverYears, Points, constant_value, interpolant, probe_ages
from epigui.support.arrays import Array
from epigui.support.numbers import nice_step, rounded

_Profile = Callable[[Array], Array]
_DIGITS = 12
_SAME_YEAR = 1e-9
_ROUNDING = 1e-10
_UNTOUCHED = 1e-4
"""A stroke rounds the points that it adds beside itself by less than this."""
_SPLINE_ERROR = 1e-3
_MOST_HALVINGS = 10
_FEW_POINTS = 12


@dataclass(frozen=True)
class Reach:
    """The years that an edit changes."""

    year: float
    is_onward: bool = False
    """Whether all the later years change too."""
    step: float = 1.0
    """The change fades in, and out, over this many years. Any year that is further away stays as it was."""

    def covers(self, year: float) -> bool:
        return abs(year - self.year) < _SAME_YEAR or (self.is_onward and year > self.year)


def as_over_years(curve: Curve, max_age: float) -> OverYears:
    """The same in every year, until one is drawn."""
    points = editing.as_points(curve, max_age)
    return OverYears((0.0,), points.ages, (points.values,), points.interpolation, is_signed=curve.is_signed)


@lru_cache(maxsize=8)
def one_year(curve: OverYears, year: float) -> Points:
    """Without the points that only other years need."""
    profile = curve.at(year)
    ages = np.array(profile.ages)
    if curve.interpolation != "smooth":
        ages = ages[_is_needed(ages, profile(ages)[None], curve.interpolation)]
    elif len(ages) > _FEW_POINTS and len(curve.years) > 1:
        fewer = editing.thinned(profile, np.union1d(ages, np.linspace(ages[0], ages[-1], 401).round(8))).ages
        ages = np.array(min(profile.ages, fewer, key=len))
    return editing.points(ages, list(_tidied(profile(ages))), curve.interpolation, curve.is_signed)


def with_stretch_redrawn(curve: OverYears, reach: Reach, before: Points, after: Points) -> OverYears:
    """The chosen year was `before`. Later years take its new values where it changed, and keep their own elsewhere."""
    ages = np.union1d(before.ages, after.ages)
    is_changed = ~np.isclose(after(ages), before(ages), rtol=_UNTOUCHED, atol=0)
    if not is_changed.any():
        is_changed = ~np.isclose(after(ages), before(ages), rtol=_ROUNDING, atol=0)
    if not is_changed.any():
        return curve
    first, last = ages[is_changed][[0, -1]]
    is_inside = (ages >= first) & (ages <= last)
    weight = interpolant(ages, is_inside.astype(float), "step" if curve.interpolation == "step" else "linear")

    def redrawn(year: float) -> _Profile:
        if abs(year - reach.year) < _SAME_YEAR:
            return after
        own = curve.at(year)
        return lambda at: weight(at) * after(at) + (1 - weight(at)) * own(at)

    return _rebuilt(curve, reach, redrawn, after.ages)


def with_years_replaced(curve: OverYears, reach: Reach, new: Curve, max_age: float) -> OverYears:
    """At every age."""
    points = _joined_as(new, curve.interpolation, max_age)
    return _rebuilt(curve, reach, lambda year: points, points.ages)


def with_years_scaled(curve: OverYears, reach: Reach, factor: float) -> OverYears:
    """Each keeps its own shape."""
    if factor == 1:
        return curve
    return _rebuilt(curve, reach, lambda year: curve.at(year).scaled(factor), ())


def in_steps(curve: Curve, corners: Array, max_age: float) -> Points:
    """About a hundred of them stand for its slopes. One starts at each of the `corners`."""
    edges = np.concatenate([np.arange(0, max_age, nice_step(max_age / 120)), corners, [max_age]])
    edges = np.unique(edges.round(8))
    return editing.points(edges[:-1], curve((edges[:-1] + edges[1:]) / 2), "step", curve.is_signed)


def first_change(before: OverYears, after: OverYears) -> float | None:
    """The first listed year, from the start of the run on, in which the two can be seen to differ."""
    years = np.union1d(before.years, after.years).clip(min=0.0)
    return next((year for year in years.tolist() if differ_in(year, before, after)), None)


def differ_in(year: float, before: OverYears, after: OverYears) -> bool:
    ages = np.union1d(before.ages, after.ages)
    old = before.at(year)(ages)
    error = 3 * _SPLINE_ERROR if after.interpolation == "smooth" else _ROUNDING
    return not np.allclose(after.at(year)(ages), old, rtol=0, atol=error * np.abs(old).max())


def _rebuilt(
    curve: OverYears, reach: Reach, changed: Callable[[float], _Profile], new_ages: Sequence[float]
) -> OverYears:
    years = _years_with(curve.years, reach)
    profiles = [changed(year) if reach.covers(year) else curve.at(year) for year in years]
    ages = np.union1d(curve.ages, new_ages)
    if curve.interpolation == "smooth":
        ages = _refined(ages, profiles)
    rows = np.array([profile(ages) for profile in profiles])
    if curve.interpolation != "smooth":
        is_needed = _is_needed(ages, rows, curve.interpolation)
        ages = ages[is_needed]
        rows = rows[:, is_needed]
    return replace(curve, years=years, ages=tuple(ages.tolist()), rows=tuple(map(_tidied, rows)), scale=1.0)


def _years_with(listed: tuple[float, ...], reach: Reach) -> tuple[float, ...]:
    """The chosen year, and one on each side of it that holds the old course in place."""
    wanted = [reach.year]
    if reach.year > 0:
        wanted.append(reach.year - reach.step)
    if not reach.is_onward:
        wanted.append(reach.year + reach.step)
    new = [year for year in wanted if np.abs(np.subtract(listed, year)).min() >= _SAME_YEAR]
    return tuple(sorted([*listed, *(rounded(year, _DIGITS) for year in new)]))


def _refined(ages: Array, profiles: Sequence[_Profile]) -> Array:
    """A spline through more of its own points is not the same spline, so it takes more still where it strays."""
    for _ in range(_MOST_HALVINGS if len(ages) > 1 else 0):
        probes = ages[:-1] + np.diff(ages) * np.array([[0.25], [0.5], [0.75]])
        strays = np.zeros(len(ages) - 1, dtype=bool)
        for profile in profiles:
            values = profile(ages)
            wanted = profile(probes.ravel())
            error = np.abs(interpolant(ages, values, "smooth", is_signed=True)(probes.ravel()) - wanted)
            allowed = _SPLINE_ERROR * (np.abs(wanted) + 0.1 * np.abs(values).max())
            strays |= (error > allowed).reshape(probes.shape).any(axis=0)
        if not strays.any():
            break
        ages = np.union1d(ages, probes[1, strays].round(8))
    return ages


def _is_needed(ages: Array, rows: Array, interpolation: str) -> Array:
    """For each age, whether any row steps or bends there."""
    is_needed = np.ones(len(ages), dtype=bool)
    if interpolation == "step":
        is_needed[1:] = (rows[:, 1:] != rows[:, :-1]).any(axis=0)
    else:
        share = (ages[1:-1] - ages[:-2]) / (ages[2:] - ages[:-2])
        straight = (1 - share) * rows[:, :-2] + share * rows[:, 2:]
        is_needed[1:-1] = ~np.isclose(rows[:, 1:-1], straight, rtol=_ROUNDING, atol=0).all(axis=0)
    return is_needed


def _joined_as(curve: Curve, interpolation: str, max_age: float) -> Points:
    if (level := constant_value(curve)) is not None:
        return Points((0.0,), (level,), interpolation, is_signed=curve.is_signed)
    points = editing.as_points(curve, max_age)
    if points.interpolation == interpolation:
        return points
    if interpolation == "step":
        return in_steps(curve, curve.corners(max_age), max_age)
    if points.interpolation == "step":
        points = editing.as_lines(points, max_age)
    ages = np.union1d(points.ages, probe_ages((), max_age, 401).round(8))
    return editing.thinned(points, ages, interpolation)


def _tidied(values: Array) -> tuple[float, ...]:
    return tuple(rounded(value, _DIGITS) for value in values.tolist())
