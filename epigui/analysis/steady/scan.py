"""All the roots of a smooth function of one variable, from a scan of its values."""

from collections.abc import Callable

import numpy as np

from epigui.support.arrays import Array

# A straight line across a bracket this narrow is good to about its square.
_NARROW = 3e-7
# Chebyshev points of a bracket, and then places close about the root of the polynomial through them.
_EVEN = (1 - np.cos(np.pi * np.arange(1, 9) / 9)) / 2
_TO_CHEBYSHEV = np.linalg.inv(np.polynomial.chebyshev.chebvander(2 * np.array([0, *_EVEN, 1]) - 1, 9))
_CLUSTER = np.array([-1e-2, -1e-4, -2e-6, -1e-7, 1e-7, 2e-6, 1e-4, 1e-2])


def all_roots(function: Callable[[Array], Array], points: Array, values: Array) -> list[float]:
    """Roots between rising `points`, including pairs so close that no sign change shows between two points."""
    positive = values > 0
    brackets = [(points[k : k + 2], values[k : k + 2]) for k in np.flatnonzero(positive[:-1] != positive[1:])]
    for k in _near_misses(values):
        brackets += _hidden_pair(function, points[k - 1 : k + 2], values[k - 1 : k + 2])
    return sorted(_closed_in(function, *bracket) for bracket in brackets)


def _closed_in(function: Callable[[Array], Array], ends: Array, values: Array) -> float:
    """Eight values cost the kernels little more than one, so each round takes eight: evenly, then near the root."""
    places = _EVEN
    for _ in range(200):
        width = ends[1] - ends[0]
        if width <= _NARROW * abs(ends[1]) or not values.all():
            break
        all_places = np.concatenate([[0.0], places, [1.0]])
        found = np.concatenate([values[:1], function(ends[0] + width * places), values[1:]])
        k = int(np.argmax((found > 0) != (found[0] > 0))) - 1
        ends, values = ends[0] + width * all_places[k : k + 2], found[k : k + 2]
        if places is _EVEN:
            roots = np.polynomial.chebyshev.chebroots(_TO_CHEBYSHEV @ found)
            inside = ((roots.real[np.abs(roots.imag) < 1e-9] + 1) / 2 - all_places[k]) / (
                all_places[k + 1] - all_places[k]
            )
            places = (
                np.clip(inside[np.abs(inside - 0.5).argmin()] + _CLUSTER, 1e-12, 1 - 1e-12) if len(inside) else _EVEN
            )
        else:
            places = _EVEN
    return float(ends[0] + (ends[1] - ends[0]) * values[0] / (values[0] - values[1]))


def _hidden_pair(function: Callable[[Array], Array], points: Array, values: Array) -> list[tuple[Array, Array]]:
    """Closes in on the turning point between the outer two, and brackets both roots if it crosses zero."""
    sign, (low, high) = np.sign(values[1]), points[[0, 2]]
    for _ in range(12):
        trials = low + (high - low) * _EVEN
        found = sign * function(trials)
        k = int(found.argmin())
        if found[k] < 0:
            return [
                (np.array([points[0], trials[k]]), np.array([values[0], sign * found[k]])),
                (np.array([trials[k], points[2]]), np.array([sign * found[k], values[2]])),
            ]
        if found[k] > found.max() - found[k]:
            break
        low, high = trials[k - 1] if k else low, trials[k + 1] if k < len(trials) - 1 else high
    return []


def _near_misses(values: Array) -> Array:
    """Where the function turns back so near to zero that it may have crossed and returned unseen."""
    size = np.abs(values)
    before, here, after = size[:-2], size[1:-1], size[2:]
    same_sign = (values[:-2] * values[1:-1] > 0) & (values[1:-1] * values[2:] > 0)
    turns = (here < before) & (here <= after) & (here < 2 * (before + after - 2 * here)) & (before + after > 1e-9)
    return np.flatnonzero(same_sign & turns) + 1
