"""What the drawing tools do to a curve. Each function returns a new one."""

from collections.abc import Callable

import numpy as np

from epigui.model.curves import MOST_POINTS, Constant, Curve, Points
from epigui.support.arrays import Array
from epigui.support.numbers import rounded

_FAITHFUL = 4e-3
_DIGITS = 5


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
    chosen = kept.copy()
    while True:
        stored = np.where(kept, values, 0.0)
        stored[chosen & ~kept] = [rounded(value, _DIGITS) for value in values[chosen & ~kept]]
        curve = points(ages[chosen], stored[chosen], interpolation)
        misfit = np.where(chosen, 0.0, np.abs(curve(ages) - values) / allowed)
        if misfit.max() <= 1 or chosen.sum() > MOST_POINTS // 2:
            return curve
        stretch = np.cumsum(chosen)
        for index in np.unique(stretch[misfit > 1]):
            here = np.where(stretch == index, misfit, 0.0)
            chosen[np.argmax(here > 1) if interpolation == "step" else here.argmax()] = True


def redrawn(curve: Points, max_age: float, ages: Array, values: Array, allowed: Array, gap: float) -> Points:
    """Follows `values` over their `ages`, and is as it was from a `gap` beyond either end."""
    first, last = ages[0] - (0.0 if curve.interpolation == "step" else gap), ages[-1] + gap
    joins = [rounded(age, 10) for age in (first, last) if 0 <= age <= max_age and age not in ages]
    old = np.union1d(curve.ages, _even_ages(max_age))
    old = np.union1d(old[(old < first - gap / 4) | (old > last + gap / 4)], joins)
    old_values = curve(old) if len(old) else old
    held = np.isin(old, [*curve.ages, *joins])
    ends = np.isin(ages, ages[[0, -1] if curve.interpolation != "step" else [0]])
    order = np.argsort(np.concatenate([old, ages]))
    columns = ((old, ages), (old_values, values), (_faithful(old_values), allowed), (held, ends))
    merged_ages, merged_values, merged_allowed, kept = (np.concatenate(column)[order] for column in columns)
    return fitted(merged_ages, merged_values, merged_allowed, curve.interpolation, kept)


def _as_steps(curve: Callable[[Array], Array], corners: Array) -> Points:
    levels = np.maximum(curve((corners[:-1] + corners[1:]) / 2), 0.0)
    changes = np.diff(levels, prepend=-1.0) != 0
    return points(corners[:-1][changes], levels[changes], "step")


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
