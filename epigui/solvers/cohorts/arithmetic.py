"""Loops over a state, [state, cohort]. Throughout the solver, p and q are states and j is a cohort."""

from epigui.solvers.compiler import helper
from epigui.support.arrays import Array


@helper
def combine(result: Array, a: float, w: Array, b: float, x: Array, c: float, y: Array, d: float, z: Array) -> None:
    """a·w + b·x + c·y + d·z. `result` must not be one of the others, or the loop cannot use vector instructions."""
    for p in range(result.shape[0]):
        for j in range(result.shape[1]):
            result[p, j] = a * w[p, j] + b * x[p, j] + c * y[p, j] + d * z[p, j]


@helper
def copy_into(result: Array, values: Array) -> None:
    for p in range(result.shape[0]):
        for j in range(result.shape[1]):
            result[p, j] = values[p, j]


@helper
def multiply(values: Array, is_chosen: Array, factor: float) -> None:
    """Only the chosen states."""
    for p in range(len(is_chosen)):
        if is_chosen[p]:
            for j in range(values.shape[1]):
                values[p, j] *= factor


@helper
def weighted_total(values: Array, weights: Array, phase: float) -> tuple[float, float]:
    """The weighted sum, and its derivative in the phase."""
    before = 0.0
    after = 0.0
    for j in range(len(values) - 1):
        before += values[j + 1] * weights[j + 1]
        after += values[j + 1] * weights[j + 2]
    return (1.0 - phase) * before + phase * after + values[0] * weights[1], after - before


@helper
def add_slopes(
    result: Array, start: Array, kept: float, slopes: Array, weights: Array, step: float, states: Array
) -> None:
    """kept·start + step·Σ weights·slopes, for these states. The work is in reading memory, so it is one loop.

    A slope with no weight is not read, since it may have overflowed in a failed attempt. The first stands in for it.
    """
    w0, w1, w2 = step * weights[0], step * weights[1], step * weights[2]
    w3, w4, w5 = step * weights[3], step * weights[4], step * weights[5]
    for p in states:
        made = result[p]
        y = start[p]
        k0 = slopes[0, p]
        k1 = slopes[1 if w1 else 0, p]
        k2 = slopes[2 if w2 else 0, p]
        k3 = slopes[3 if w3 else 0, p]
        k4 = slopes[4 if w4 else 0, p]
        k5 = slopes[5 if w5 else 0, p]
        if w3:
            for j in range(len(made)):
                made[j] = kept * y[j] + w0 * k0[j] + w1 * k1[j] + w2 * k2[j] + w3 * k3[j] + w4 * k4[j] + w5 * k5[j]
        else:
            for j in range(len(made)):
                made[j] = kept * y[j] + w0 * k0[j] + w1 * k1[j] + w2 * k2[j]


@helper
def dot(first: Array, second: Array) -> float:
    total = 0.0
    for j in range(len(first)):
        total += first[j] * second[j]
    return total
