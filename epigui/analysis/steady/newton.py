"""Zeros of a function G of several variables: Newton's method from many starts at once, and continuation.

The variables are logarithms of forces, so a step has the same meaning in all of them. G takes and returns a row for
each case, since the kernels solve eight cases for the price of one.
"""

import math
from collections.abc import Callable

import numpy as np

from epigui.support.arrays import Array

Function = Callable[[Array], Array]

_DIFFERENCE = 1e-6
_LONGEST_STEP = 2.0
"""A factor of about 7 in any force."""
SOLVED = 1e-10
"""The size of G at a zero."""
_LAST_STEP = 1e-5
"""The longest that may still be taken from there. Convergence is quadratic, so the error is its square."""
_MOST_ITERATIONS = 40
_MOST_SETBACKS = 8
_ON_THE_CURVE = 1e-4
_MOST_POINTS = 200
_MOST_CORRECTIONS = 4
_LONGEST_ARC = 1.0
_SHORTEST_ARC = 2e-3
_LEAST_ALIGNMENT = 0.9
"""The cosine between two tangents in a row. A sharper bend could have hidden a fold, or jumped to another branch."""


def with_jacobian(function: Function, points: Array) -> tuple[Array, Array]:
    """G and ∂G/∂x at each point, as [case, i] and [case, i, j]."""
    count, size = points.shape
    beside = points[:, None] + _DIFFERENCE * np.eye(size + 1, size, -1)
    values = function(beside.reshape(-1, size)).reshape(count, size + 1, size)
    jacobians = (values[:, 1:] - values[:, :1]).swapaxes(1, 2) / _DIFFERENCE
    return values[:, 0], jacobians


def zeros(function: Function, starts: Array, lowest: float, deflated: Array | None = None) -> Array:
    """Where each start converges to, or a row of nan. A start is given up if all of it falls below `lowest`.

    The `deflated` zeros repel the iteration, as if G were multiplied by 1 + 1/|x − x₀|² for each of them (Farrell,
    Birkisson and Funke 2015).
    """
    points = starts.copy()
    solutions = np.full_like(starts, np.nan)
    active = np.arange(len(starts))
    last_steps = np.zeros_like(starts)
    last_sizes = np.full(len(starts), np.inf)
    setbacks = np.zeros(len(starts))
    for _ in range(_MOST_ITERATIONS):
        if not len(active):
            break
        values, jacobians = with_jacobian(function, points[active])
        size = np.linalg.norm(values, axis=1)
        step = -_solved(jacobians, values)
        is_done = (size <= SOLVED) & (np.abs(step).max(axis=1) <= _LAST_STEP)
        solutions[active[is_done]] = (points[active] + step)[is_done]
        if deflated is not None and len(deflated):
            size, step = _repelled(size, step, offsets=points[active, None] - deflated)
        step *= _LONGEST_STEP / np.maximum(np.abs(step).max(axis=1, keepdims=True), _LONGEST_STEP)
        # A step that made things worse is taken back by half.
        is_worse = size > last_sizes[active] + SOLVED
        last_steps[active] = np.where(is_worse[:, None], last_steps[active] / 2, step)
        points[active] += np.where(is_worse[:, None], -last_steps[active], step)
        last_sizes[active] = np.where(is_worse, last_sizes[active], size)
        setbacks[active] += is_worse
        is_in_range = points[active].max(axis=1) > lowest
        is_lost = ~is_in_range | (setbacks[active] > _MOST_SETBACKS)
        active = active[~is_done & ~is_lost]
    return solutions


def _repelled(size: Array, step: Array, offsets: Array) -> tuple[Array, Array]:
    """|G| and Newton's step, once G is deflated. `offsets` is [case, zero, variable], from each zero."""
    squares = np.sum(offsets**2, axis=2) + 1e-30
    factor = np.prod(1 + 1 / squares, axis=1)
    slope_of_its_log = np.sum(-2 * offsets / (squares * (1 + squares))[..., None], axis=1)
    return size * factor, step / (1 - np.sum(slope_of_its_log * step, axis=1, keepdims=True))


def continued(function: Function, start: Array, has_ended: Callable[[Array, float], bool]) -> Array:
    """Points (x, g) along the curve on which every entry of G(x) equals g, from `start` towards larger x.

    This is pseudo-arclength continuation: a step along the tangent, then Newton's method across it. So it goes
    round folds. It stops early if it loses the curve.
    """
    size = len(start)
    # Lengths take the mean over x, so that the number of steps does not grow with the number of variables.
    metric = np.append(np.full(size, 1 / size), 1.0)
    tangent = np.append(np.ones(size), 0.0)
    arc = _LONGEST_ARC
    corrected = _corrected(function, np.append(start, 0.0), metric * tangent, _MOST_ITERATIONS)
    curve: list[Array] = []
    while len(curve) < _MOST_POINTS:
        is_accepted = False
        if corrected is not None:
            point, direction = corrected
            direction /= math.sqrt(metric @ direction**2)
            is_accepted = not curve or metric @ (direction * tangent) >= _LEAST_ALIGNMENT
        if is_accepted:
            curve.append(point)
            if has_ended(point[:-1], float(point[-1])):
                break
            tangent = direction
            arc = min(1.5 * arc, _LONGEST_ARC)
        else:
            arc /= 3
            if not curve or arc < _SHORTEST_ARC:
                break
        corrected = _corrected(function, curve[-1] + arc * tangent, metric * tangent, _MOST_CORRECTIONS)
    return np.reshape(curve, (-1, size + 1))


def _corrected(function: Function, point: Array, normal: Array, most_steps: int) -> tuple[Array, Array] | None:
    """The curve's point in the plane through `point`, and its direction there."""
    size = len(point) - 1
    for _ in range(most_steps):
        values, jacobians = with_jacobian(function, point[None, :-1])
        bordered = np.vstack([np.column_stack([jacobians[0], -np.ones(size)]), normal])
        sides = np.array([np.append(point[-1] - values[0], 0.0), np.eye(size + 1)[-1]])
        step, direction = _solved(np.array([bordered, bordered]), sides)
        if not np.isfinite(step + direction).all():
            return None
        point = point + step * _LONGEST_STEP / max(np.abs(step).max(), _LONGEST_STEP)
        if np.abs(step).max() ** 2 <= _ON_THE_CURVE:
            return point, direction
    return None


def _solved(matrices: Array, sides: Array) -> Array:
    """A singular matrix gives a very long step, which is then cut short, and not an error."""
    try:
        return np.linalg.solve(matrices, sides[..., None])[..., 0]
    except np.linalg.LinAlgError:
        return np.linalg.solve(matrices - 1e-9 * np.eye(sides.shape[1]), sides[..., None])[..., 0]
