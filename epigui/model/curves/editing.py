"""What the drawing tools do to a curve. Each function returns a new one."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from epigui.model.curves.curve import MOST_POINTS, Constant, Curve, Points, interpolant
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
        return points(
            np.array(curve.ages), [rounded(curve.scale * each, 12) for each in curve.values], curve.interpolation
        )
    if isinstance(curve, Constant):
        return Points((0.0, max_age), (curve.value, curve.value), "smooth")
    corners = np.concatenate([[0.0], curve.corners(max_age), [max_age]])
    ages = _dense_ages(curve, max_age)
    values, steps = np.maximum(curve(ages), 0.0), _as_steps(curve, corners)
    if np.allclose(values, steps(ages), rtol=1e-12, atol=0):
        return steps
    return fitted(ages, values, _faithful(values), "smooth", np.isin(ages, (0.0, max_age)))


def points(ages: Array, values: Array | list[float], interpolation: str) -> Points:
    return Points(tuple(np.asarray(ages, dtype=float).tolist()), tuple(map(float, values)), interpolation)


def fitted(ages: Array, values: Array, allowed: Array, interpolation: str, kept: Array) -> Points:
    """Through the `kept` samples, and as few others as bring every sample within its `allowed` error."""
    chosen, stored = kept.copy(), values.copy()

    def misfits() -> Array:
        through = interpolant(ages[chosen], stored[chosen], interpolation)
        return np.where(chosen, 0.0, np.abs(through(ages) - values) / allowed)

    while (misfit := misfits()).max() > 1 and chosen.sum() < MOST_POINTS // 2:
        stretch = np.cumsum(chosen)
        for index in set(stretch[misfit > 1].tolist()):
            first, end = stretch.searchsorted([index, index + 1])
            here = misfit[first:end]
            worst = first + (np.argmax(here > 1) if interpolation == "step" else here.argmax())
            chosen[worst], stored[worst] = True, rounded(values[worst], _DIGITS)
    # Later points often make earlier ones needless.
    untried = chosen & ~kept
    while 0 < untried.sum() <= _MOST_TO_PRUNE:
        knots, trial = np.flatnonzero(chosen), _far_apart(np.flatnonzero(untried[chosen]).tolist())
        chosen[knots[trial]] = untried[knots[trial]] = False
        misfit, ends = misfits(), [0] * _REACH + knots.tolist() + [len(ages)] * _REACH
        for k in trial:
            chosen[knots[k]] = misfit[ends[k] : ends[k + 2 * _REACH]].max() > 1.5
    return points(ages[chosen], stored[chosen], interpolation)


def _far_apart(places: list[int]) -> list[int]:
    """Some whose reaches do not overlap, so that all can be tried at once."""
    found = places[:1]
    for place in places:
        found += [place] * (place >= found[-1] + 2 * _REACH)
    return found


def redrawn(curve: Points, max_age: float, ages: Array, values: Array, allowed: Array, gap: float) -> Points:
    """Follows `values` over their `ages`, and is as it was from a `gap` beyond either end."""
    first, last = ages[0] - (0.0 if curve.interpolation == "step" else gap), ages[-1] + gap
    joins = [rounded(age, 10) for age in (first, last) if 0 <= age <= max_age and age not in ages]
    old = np.union1d(curve.ages, _even_ages(max_age))
    old = np.union1d(old[(old < first - gap / 4) | (old > last + gap / 4)], joins)
    old_values = curve(old) if len(old) else old
    held = np.isin(old, [*curve.ages, *joins])
    ends = (ages == ages[0]) | ((ages == ages[-1]) & (curve.interpolation != "step"))
    order = np.argsort(np.concatenate([old, ages]))
    columns = ((old, ages), (old_values, values), (_faithful(old_values), allowed), (held, ends))
    merged_ages, merged_values, merged_allowed, kept = (np.concatenate(column)[order] for column in columns)
    drawn = fitted(merged_ages, merged_values, merged_allowed, curve.interpolation, kept)
    if curve.interpolation != "step":
        return drawn
    # Each step takes the level at which the hand stayed, not that at which it arrived.
    levels, steps = list(drawn.values), np.searchsorted(drawn.ages, ages, side="right") - 1
    for step in np.unique(steps):
        levels[step] = rounded(float(np.median(values[steps == step])), _DIGITS)
    return points(np.array(drawn.ages), levels, "step")


def with_point(curve: Points, age: float, value: float) -> Points:
    pairs = sorted({**dict(zip(curve.ages, curve.values, strict=True)), age: value}.items())
    return Points(tuple(age for age, _ in pairs), tuple(value for _, value in pairs), curve.interpolation)


def without_point(curve: Points, index: int) -> Points:
    if len(curve.ages) == 1:
        raise InputError("A curve needs at least one point.")
    return points(np.delete(curve.ages, index), np.delete(curve.values, index), curve.interpolation)


def as_lines(steps: Points, max_age: float) -> Points:
    rise = min(1e-4 * max_age, np.diff(steps.ages).min(initial=max_age) / 2)
    ages = np.union1d(steps.ages, np.array(steps.ages[1:]) - rise)
    return points(ages, steps(ages), "linear")


def smoothed(curve: Curve, ages: Array, max_age: float) -> Array:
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
    people = np.array([rounded(each, _DIGITS) if each > 1e-9 * births else 0.0 for each in people])
    return fitted(ages, people, _faithful(people), "smooth", np.isin(ages, ages[[0, -1]]))


def _as_steps(curve: Callable[[Array], Array], corners: Array) -> Points:
    levels = np.maximum(curve((corners[:-1] + corners[1:]) / 2), 0.0)
    changes = np.diff(levels, prepend=-1.0) != 0
    return points(corners[:-1][changes], levels[changes], "step")


@lru_cache(maxsize=4)
def _even_ages(max_age: float) -> Array:
    return np.round(np.union1d(np.linspace(0, max_age, 401), np.linspace(0, max_age / 50, 41)), 10)


def _dense_ages(curve: Curve, max_age: float) -> Array:
    """Avoids the corners themselves, where a comparison may give either side's value."""
    corners = curve.corners(max_age)
    beside = np.concatenate([corners - 1e-5 * max_age, corners + 1e-5 * max_age])
    ages = np.union1d(_even_ages(max_age), np.round(np.clip(beside, 0, max_age), 10))
    return ages[np.abs(ages[:, None] - np.append(corners, np.inf)).min(axis=1) > 1e-9 * max_age]


def _faithful(values: Array) -> Array:
    return _FAITHFUL * (values + 0.01 * values.max(initial=0.0)) + 1e-300
