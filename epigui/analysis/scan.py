"""All the roots of a smooth function of one variable, from a scan of its values."""

from collections.abc import Callable

import numpy as np

from epigui.support.arrays import Array


def all_roots(function: Callable[[Array], Array], points: Array, values: Array) -> list[float]:
    """Roots between rising `points`, including pairs so close that no sign change shows between two points."""
    from scipy.optimize import brentq, minimize_scalar

    known = dict(zip(points.tolist(), values.tolist(), strict=True))

    def at(point: float) -> float:
        if point not in known:
            known[point] = float(function(np.array([point]))[0])
        return known[point]

    positive = values > 0
    brackets = [(points[k], points[k + 1]) for k in np.flatnonzero(positive[:-1] != positive[1:])]
    for k in _near_misses(values):
        low, high, sign = points[k - 1], points[k + 1], np.sign(values[k])
        options = {"xatol": 1e-9 * (high - low)}
        nearest = minimize_scalar(lambda x, s=sign: s * at(x), bounds=(low, high), method="bounded", options=options)
        if nearest.fun < 0:
            brackets += [(low, nearest.x), (nearest.x, high)]
    return sorted(float(brentq(at, low, high, xtol=1e-300, rtol=1e-13, maxiter=500)) for low, high in brackets)


def _near_misses(values: Array) -> Array:
    """Where the function turns back so near to zero that it may have crossed and returned unseen."""
    size = np.abs(values)
    before, here, after = size[:-2], size[1:-1], size[2:]
    same_sign = (values[:-2] * values[1:-1] > 0) & (values[1:-1] * values[2:] > 0)
    turns = (here < before) & (here <= after) & (here < 2 * (before + after - 2 * here)) & (before + after > 1e-9)
    return np.flatnonzero(same_sign & turns) + 1
