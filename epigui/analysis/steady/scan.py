"""All the roots of a smooth function of one variable, from a scan of its values."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from epigui.support.arrays import Array

# A straight line across a bracket this narrow is good to about its square.
_NARROW = 3e-7
# Chebyshev points of a bracket, and then places close about the root of the polynomial through them.
_EVEN = (1 - np.cos(np.pi * np.arange(1, 9) / 9)) / 2
_TO_CHEBYSHEV = np.linalg.inv(np.polynomial.chebyshev.chebvander(2 * np.array([0, *_EVEN, 1]) - 1, 9))
_CLUSTER = np.array([-1e-2, -1e-4, -2e-6, -1e-7, 1e-7, 2e-6, 1e-4, 1e-2])
_MOST_ROUNDS = 200
_MOST_ROUNDS_AT_A_TURN = 12

Scanned = Callable[[Array], Array]
"""The values at many points at once."""


class _Bracket(NamedTuple):
    """Two points between which the function changes sign."""

    ends: Array
    values: Array


def all_roots(function: Scanned, points: Array, values: Array) -> list[float]:
    """Roots between rising `points`, including pairs so close that no sign change shows between two points."""
    positive = values > 0
    changes = np.flatnonzero(positive[:-1] != positive[1:])
    brackets = [_Bracket(points[left : left + 2], values[left : left + 2]) for left in changes]
    for turn in _near_misses(values):
        around = slice(turn - 1, turn + 2)
        brackets += _hidden_pair(function, points[around], values[around])
    return sorted(_closed_in(function, bracket) for bracket in brackets)


def _closed_in(function: Scanned, bracket: _Bracket) -> float:
    """Eight values cost the kernels little more than one, so each round takes eight: evenly, then near the root."""
    ends, values = bracket
    places = _EVEN
    for _ in range(_MOST_ROUNDS):
        width = ends[1] - ends[0]
        if width <= _NARROW * abs(ends[1]) or not values.all():
            break
        all_places = np.concatenate([[0.0], places, [1.0]])
        sampled = np.concatenate([values[:1], function(ends[0] + width * places), values[1:]])
        right = int(np.argmax((sampled > 0) != (sampled[0] > 0)))
        kept = slice(right - 1, right + 1)
        ends = ends[0] + width * all_places[kept]
        values = sampled[kept]
        places = _about_the_root(sampled, all_places[kept]) if places is _EVEN else _EVEN
    return float(ends[0] + (ends[1] - ends[0]) * values[0] / (values[0] - values[1]))


def _about_the_root(sampled: Array, kept: Array) -> Array:
    """Places in the `kept` part of a bracket, near the root of the polynomial through its Chebyshev points."""
    roots = np.polynomial.chebyshev.chebroots(_TO_CHEBYSHEV @ sampled)
    real_roots = roots.real[np.abs(roots.imag) < 1e-9]
    if not len(real_roots):
        return _EVEN
    low, high = kept
    places = ((real_roots + 1) / 2 - low) / (high - low)
    most_central = places[np.abs(places - 0.5).argmin()]
    return np.clip(most_central + _CLUSTER, 1e-12, 1 - 1e-12)


def _hidden_pair(function: Scanned, points: Array, values: Array) -> list[_Bracket]:
    """Closes in on the turning point between the outer two, and brackets both roots if it crosses zero."""
    sign = np.sign(values[1])
    low, _, high = points
    for _ in range(_MOST_ROUNDS_AT_A_TURN):
        trials = low + (high - low) * _EVEN
        heights = sign * function(trials)
        nearest = int(heights.argmin())
        least = heights[nearest]
        if least < 0:
            return [
                _Bracket(np.array([points[0], trials[nearest]]), np.array([values[0], sign * least])),
                _Bracket(np.array([trials[nearest], points[2]]), np.array([sign * least, values[2]])),
            ]
        if least > heights.max() - least:  # too flat to reach zero
            break
        if nearest > 0:
            low = trials[nearest - 1]
        if nearest < len(trials) - 1:
            high = trials[nearest + 1]
    return []


def _near_misses(values: Array) -> Array:
    """Where the function turns back so near to zero that it may have crossed and returned unseen."""
    size = np.abs(values)
    before = size[:-2]
    here = size[1:-1]
    after = size[2:]
    same_sign = (values[:-2] * values[1:-1] > 0) & (values[1:-1] * values[2:] > 0)
    turns_back = (here < before) & (here <= after)
    is_near = here < 2 * (before + after - 2 * here)
    is_above_rounding = before + after > 1e-9
    return np.flatnonzero(same_sign & turns_back & is_near & is_above_rounding) + 1
