"""What the drawing tools do to a curve. Each function returns a new one."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from epigui.model.curves.curve import MOST_POINTS, Curve, Points, constant_value, interpolant
from epigui.support.arrays import Array
from epigui.support.errors import InputError
from epigui.support.numbers import rounded

_FAITHFUL = 4e-3
_DIGITS = 5
_MOST_TO_PRUNE = 24
_REACH = 2
"""A point shapes the curve as far as this many points on either side."""


def as_points(curve: Curve, max_age: float) -> Points:
    """The curve as few points as keep it within about half a percent."""
    if isinstance(curve, Points):
        if curve.scale == 1:
            return curve
        scaled = [rounded(curve.scale * value, 12) for value in curve.values]
        return points(np.array(curve.ages), scaled, curve.interpolation, curve.is_signed)
    if (level := constant_value(curve)) is not None:
        return Points((0.0, max_age), (level, level), "smooth", is_signed=curve.is_signed)
    corners = np.concatenate([[0.0], curve.corners(max_age), [max_age]])
    ages = _dense_ages(curve, max_age)
    values = allowed_values(curve, ages)
    steps = _as_steps(curve, corners)
    if np.allclose(values, steps(ages), rtol=1e-12, atol=0):
        return steps
    return fitted(ages, values, _faithful(values), "smooth", np.isin(ages, (0.0, max_age)), curve.is_signed)


def allowed_values(curve: Curve, ages: Array) -> Array:
    """Rounding can take a formula a hair below zero."""
    return curve(ages) if curve.is_signed else np.maximum(curve(ages), 0.0)


def thinned(curve: Points, ages: Array, interpolation: str = "smooth") -> Points:
    """Through as few of these ages as keep it within about half a percent at them all."""
    values = curve(ages)
    return fitted(ages, values, _faithful(values), interpolation, np.isin(ages, ages[[0, -1]]), curve.is_signed)


def points(ages: Array, values: Array | list[float], interpolation: str, is_signed: bool = False) -> Points:
    places = tuple(np.asarray(ages, dtype=float).tolist())
    return Points(places, tuple(map(float, values)), interpolation, is_signed=is_signed)


def fitted(
    ages: Array, values: Array, allowed: Array, interpolation: str, kept: Array, is_signed: bool = False
) -> Points:
    """Through the `kept` samples, and as few others as bring every sample within its `allowed` error."""
    fit = _PointFit(ages, values, allowed, interpolation, kept)
    fit.add_points()
    fit.prune()
    return fit.curve(is_signed)


class _PointFit:
    """A choice of samples to be the points of a curve."""

    def __init__(self, ages: Array, values: Array, allowed: Array, interpolation: str, kept: Array) -> None:
        self._ages = ages
        self._values = values
        self._allowed = allowed
        self._interpolation = interpolation
        self._kept = kept
        self._chosen = kept.copy()
        self._stored = values.copy()

    def curve(self, is_signed: bool) -> Points:
        return points(self._ages[self._chosen], self._stored[self._chosen], self._interpolation, is_signed)

    def add_points(self) -> None:
        """One to each stretch between points that fits badly, until none does."""
        misfit = self._misfit()
        while misfit.max() > 1 and self._chosen.sum() < MOST_POINTS // 2:
            stretches = np.cumsum(self._chosen)
            for stretch in set(stretches[misfit > 1].tolist()):
                first, end = stretches.searchsorted([stretch, stretch + 1])
                here = misfit[first:end]
                # A step starts at the first bad sample; a line or a cubic bends at the worst.
                sample = first + (np.argmax(here > 1) if self._interpolation == "step" else here.argmax())
                self._chosen[sample] = True
                self._stored[sample] = rounded(self._values[sample], _DIGITS)
            misfit = self._misfit()

    def prune(self) -> None:
        """Later points often make earlier ones needless. Each is taken out, and put back if it is missed."""
        untried = self._chosen & ~self._kept
        while 0 < untried.sum() <= _MOST_TO_PRUNE:
            samples = np.flatnonzero(self._chosen)
            trial = _far_apart(np.flatnonzero(untried[self._chosen]).tolist())
            self._chosen[samples[trial]] = False
            untried[samples[trial]] = False
            misfit = self._misfit()
            for point in trial:
                first = samples[point - _REACH] if point >= _REACH else 0
                end = samples[point + _REACH] if point + _REACH < len(samples) else len(misfit)
                self._chosen[samples[point]] = misfit[first:end].max() > 1.5

    def _misfit(self) -> Array:
        """Each sample's error, as a multiple of what it is allowed."""
        through = interpolant(self._ages[self._chosen], self._stored[self._chosen], self._interpolation, is_signed=True)
        return np.where(self._chosen, 0.0, np.abs(through(self._ages) - self._values) / self._allowed)


def _far_apart(places: list[int]) -> list[int]:
    """Some whose reaches do not overlap, so that all can be tried at once."""
    apart = places[:1]
    for place in places:
        if place >= apart[-1] + 2 * _REACH:
            apart.append(place)
    return apart


def redrawn(curve: Points, max_age: float, ages: Array, values: Array, allowed: Array) -> Points:
    """Follows `values` over their `ages`, and is as it was elsewhere. The first and last are where the two meet.

    Steps need only the last to be on the old curve.
    """
    is_steps = curve.interpolation == "step"
    old_ages = np.union1d(curve.ages, _even_ages(max_age))
    old_ages = old_ages[(old_ages < ages[0]) | (old_ages > ages[-1])]
    old_values = curve(old_ages)
    is_old_point = np.isin(old_ages, curve.ages)
    is_stroke_end = ages == ages[0]
    if not is_steps or ages[-1] < max_age:
        is_stroke_end |= ages == ages[-1]
    if not is_steps and len(ages) > 2:
        # The top of a cliff needs a point, which the fit would be slow to find.
        beside_ends = [1, -2]
        is_stroke_end[beside_ends] = np.abs(values[beside_ends] - values[[0, -1]]) > 3 * allowed[beside_ends]
    order = np.argsort(np.concatenate([old_ages, ages]))

    def merged(old: Array, new: Array) -> Array:
        return np.concatenate([old, new])[order]

    drawn = fitted(
        ages=merged(old_ages, ages),
        values=merged(old_values, values),
        allowed=merged(_faithful(old_values), allowed),
        interpolation=curve.interpolation,
        kept=merged(is_old_point, is_stroke_end),
        is_signed=curve.is_signed,
    )
    return _levelled(drawn, ages[:-1], values[:-1]) if is_steps else drawn


def _levelled(drawn: Points, ages: Array, values: Array) -> Points:
    """Each step takes the level at which the hand stayed, not that at which it arrived."""
    levels = list(drawn.values)
    steps = np.searchsorted(drawn.ages, ages, side="right") - 1
    for step in np.unique(steps):
        levels[step] = rounded(float(np.median(values[steps == step])), _DIGITS)
    return points(np.array(drawn.ages), levels, "step", drawn.is_signed)


def with_point(curve: Points, age: float, value: float) -> Points:
    by_age = dict(zip(curve.ages, curve.values, strict=True))
    by_age[age] = value
    ages, values = zip(*sorted(by_age.items()), strict=True)
    return Points(ages, values, curve.interpolation, is_signed=curve.is_signed)


def without_point(curve: Points, index: int) -> Points:
    if len(curve.ages) == 1:
        raise InputError("A curve needs at least one point.")
    return points(np.delete(curve.ages, index), np.delete(curve.values, index), curve.interpolation, curve.is_signed)


def as_lines(steps: Points, max_age: float) -> Points:
    rise = min(1e-4 * max_age, np.diff(steps.ages).min(initial=max_age) / 2)
    ages = np.union1d(steps.ages, np.array(steps.ages[1:]) - rise)
    return points(ages, steps(ages), "linear", steps.is_signed)


def smoothed(curve: Callable[[Array], Array], ages: Array, max_age: float) -> Array:
    """Values over these even ages, blurred in the middle and unchanged at the two ends."""
    span = ages[-1] - ages[0]
    offsets = np.linspace(-3, 3, 121)
    weights = np.exp(-(offsets**2) / 2)
    reach = span / 7 * np.sin(np.pi * (ages - ages[0]) / span)
    return curve(np.clip(ages[:, None] + reach[:, None] * offsets, 0, max_age)) @ weights / weights.sum()


def stationary_start(births: float, mortality: Curve, max_age: float) -> Points:
    """c·π(a), as points to draw on."""
    ages = _even_ages(max_age)
    deaths = np.diff(ages) * mortality((ages[1:] + ages[:-1]) / 2)
    people = births * np.exp(-np.append(0, np.cumsum(deaths)))
    people = np.array([rounded(alive, _DIGITS) if alive > 1e-9 * births else 0.0 for alive in people])
    return fitted(ages, people, _faithful(people), "smooth", kept=np.isin(ages, ages[[0, -1]]))


def _as_steps(curve: Curve, corners: Array) -> Points:
    levels = allowed_values(curve, (corners[:-1] + corners[1:]) / 2)
    changes = np.diff(levels, prepend=np.inf) != 0
    return points(corners[:-1][changes], levels[changes], "step", curve.is_signed)


@lru_cache(maxsize=4)
def _even_ages(max_age: float) -> Array:
    return np.round(np.union1d(np.linspace(0, max_age, 401), np.linspace(0, max_age / 50, 41)), 10)


def _dense_ages(curve: Curve, max_age: float) -> Array:
    """Avoids the corners themselves, where a comparison may give either side's value."""
    corners = curve.corners(max_age)
    beside = np.concatenate([corners - 1e-5 * max_age, corners + 1e-5 * max_age])
    ages = np.union1d(_even_ages(max_age), np.round(np.clip(beside, 0, max_age), 10))
    to_nearest_corner = np.abs(ages[:, None] - corners).min(axis=1, initial=np.inf)
    return ages[to_nearest_corner > 1e-9 * max_age]


def _faithful(values: Array) -> Array:
    sizes = np.abs(values)
    return _FAITHFUL * (sizes + 0.01 * sizes.max(initial=0.0)) + 1e-300
