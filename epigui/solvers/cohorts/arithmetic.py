"""Loops over a state, [state, cohort]."""

from epigui.solvers.compiler import helper
from epigui.support.arrays import Array


@helper
def combine(result: Array, a: float, w: Array, b: float, x: Array, c: float, y: Array, d: float, z: Array) -> None:
    """`result` must not be one of the others, or the loop cannot use vector instructions."""
    for p in range(result.shape[0]):
        for j in range(result.shape[1]):
            result[p, j] = a * w[p, j] + b * x[p, j] + c * y[p, j] + d * z[p, j]


@helper
def copy_into(result: Array, values: Array) -> None:
    for p in range(result.shape[0]):
        for j in range(result.shape[1]):
            result[p, j] = values[p, j]


@helper
def multiply(values: Array, rows: Array, factor: float) -> None:
    for p in range(len(rows)):
        for j in range(values.shape[1] if rows[p] else 0):
            values[p, j] *= factor


@helper
def weighted_total(values: Array, weights: Array, phase: float) -> tuple[float, float]:
    """The weighted sum, and its derivative in the phase."""
    before = after = 0.0
    for j in range(len(values) - 1):
        before += values[j + 1] * weights[j + 1]
        after += values[j + 1] * weights[j + 2]
    return (1.0 - phase) * before + phase * after + values[0] * weights[1], after - before
