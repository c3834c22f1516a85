"""The Radau IIA equations of one cell in age, for eight problems at once.

A `system` holds them as columns of three nodes. Each compartment has three columns for each compartment that
flows into it, then one for each input. Only `linked` pairs of compartments are touched.
"""

import numpy as np

from epigui.solvers.compiler import helper
from epigui.solvers.lanes import load, store, zeroed_slots
from epigui.support.arrays import Array

NODES = np.array([(4 - 6**0.5) / 10, (4 + 6**0.5) / 10, 1.0])
_POWERS = np.arange(1, 4)
# Row i integrates the parabola through the nodes from 0 to node i.
PARTIAL_WEIGHTS = (NODES[:, None] ** _POWERS / _POWERS) @ np.linalg.inv(NODES[:, None] ** (_POWERS - 1))
WEIGHTS = PARTIAL_WEIGHTS[-1]
FROM_START = np.linalg.inv(PARTIAL_WEIGHTS).sum(axis=1)
"""Divided by the width, what the state entering a cell adds to each node's input."""
_DERIVATIVE = np.linalg.inv(PARTIAL_WEIGHTS)


def workspace(size: int, inputs: int, dtype: np.dtype) -> tuple[Array, Array]:
    """A system, and room for its links."""
    return zeroed_slots(3 * size * (3 * size + inputs), dtype), np.zeros((size, size), bool)


@helper
def input_at(size: int, inputs: int, p: int, m: int) -> int:
    return p * 3 * (3 * size + inputs) + 9 * size + 3 * m


@helper
def set_flows(system: Array, linked: Array, inputs: int, width: float, base: Array, cell: int) -> None:
    """The left side of (D/width − A)·Y = source + FROM_START·Y₀/width, where D differentiates through the nodes."""
    size = len(linked)
    for p in range(size):
        for q in range(size):
            if linked[p, q]:
                at, scale = p * 3 * (3 * size + inputs) + 9 * q, 1.0 / width if p == q else 0.0
                for i in range(3):
                    for j in range(3):
                        store(system, at + 3 * j + i, scale * _DERIVATIVE[i, j])
                    store(system, at + 4 * i, scale * _DERIVATIVE[i, i] - base[cell, i, p, q])


@helper
def add_flows(system: Array, linked: Array, inputs: int, slope: Array, term: int, cell: int, shift: Array) -> None:
    """Adds shift·slope to A."""
    size = len(linked)
    for p in range(size):
        for q in range(size):
            if linked[p, q]:
                at = p * 3 * (3 * size + inputs) + 9 * q
                for i in range(3):
                    store(system, at + 4 * i, load(system, at + 4 * i) - slope[term, cell, i, p, q] * shift)


@helper
def column_at(system: Array, at: int) -> tuple[Array, Array, Array]:
    return load(system, at), load(system, at + 1), load(system, at + 2)


@helper
def _subtract_product(system: Array, result: int, block: int, column: int) -> None:
    x, y, z = column_at(system, column)
    for node in range(3):
        at = block + node
        rest = load(system, result + node) - load(system, at) * x - load(system, at + 3) * y
        store(system, result + node, rest - load(system, at + 6) * z)


@helper
def mark_links(matrix: Array, linked: Array) -> None:
    """The pairs that have a flow at any node."""
    size = len(linked)
    for p in range(size):
        for q in range(size):
            for cell in range(0 if linked[p, q] or p == q else len(matrix)):
                if matrix[cell, 0, p, q] != 0.0 or matrix[cell, 1, p, q] != 0.0 or matrix[cell, 2, p, q] != 0.0:
                    linked[p, q] = True
                    break


@helper
def fill_links(linked: Array) -> None:
    """The diagonal, and the pairs that elimination will join."""
    size = len(linked)
    for p in range(size):
        linked[p, p] = True
        for q in range(size):
            for pivot in range(min(p, q)):
                linked[p, q] |= linked[p, pivot] & linked[pivot, q]


@helper
def solve(system: Array, linked: Array, inputs: int) -> None:
    """Leaves the solution in the inputs' columns. No pivoting: flows only ever strengthen the diagonal."""
    size = len(linked)
    stride = 3 * (3 * size + inputs)
    for p in range(size):
        a, d, g = column_at(system, p * stride + 9 * p)
        b, e, h = column_at(system, p * stride + 9 * p + 3)
        c, f, i = column_at(system, p * stride + 9 * p + 6)
        a = 1.0 / a
        b, c = b * a, c * a
        e, h = 1.0 / (e - d * b), h - g * b
        f = (f - d * c) * e
        i = 1.0 / (i - g * c - h * f)
        for column in range(3 * p + 3, 3 * size + inputs):
            if column >= 3 * size or linked[p, column // 3]:
                at = p * stride + 3 * column
                x = load(system, at) * a
                y = (load(system, at + 1) - d * x) * e
                z = (load(system, at + 2) - g * x - h * y) * i
                y = y - f * z
                store(system, at, x - b * y - c * z)
                store(system, at + 1, y)
                store(system, at + 2, z)
                for row in range(p + 1, size):
                    if linked[row, p]:
                        _subtract_product(system, row * stride + 3 * column, row * stride + 9 * p, at)
    for p in range(size - 2, -1, -1):
        for q in range(p + 1, size):
            for at in range(9 * size, stride if linked[p, q] else 0, 3):
                _subtract_product(system, p * stride + at, p * stride + 9 * q, q * stride + at)
