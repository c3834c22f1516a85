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


@helper
def add_stages(result: Array, start: Array, kept: float, k: Array, weights: Array, step: float, rows: Array) -> None:
    """kept·start + step·Σ weights·k, in these rows. The work is in reading memory, so it is all done in one loop.

    A stage with no weight is not read, since it may have overflowed in a failed attempt. The first stands in for it.
    """
    a, b, c = step * weights[0], step * weights[1], step * weights[2]
    d, e, f = step * weights[3], step * weights[4], step * weights[5]
    for p in rows:
        made, y, k0 = result[p], start[p], k[0, p]
        k1, k2, k3, k4, k5 = (
            k[1 if b else 0, p],
            k[2 if c else 0, p],
            k[3 if d else 0, p],
            k[4 if e else 0, p],
            k[5 if f else 0, p],
        )
        if d:
            for j in range(len(made)):
                made[j] = kept * y[j] + a * k0[j] + b * k1[j] + c * k2[j] + d * k3[j] + e * k4[j] + f * k5[j]
        else:
            for j in range(len(made)):
                made[j] = kept * y[j] + a * k0[j] + b * k1[j] + c * k2[j]


@helper
def dot(first: Array, second: Array) -> float:
    total = 0.0
    for j in range(len(first)):
        total += first[j] * second[j]
    return total
