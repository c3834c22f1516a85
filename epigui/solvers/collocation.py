"""The Radau IIA equations of one cell in age, for eight problems at once.

A `system` holds them as columns of three nodes. Each compartment has three columns for each compartment that
flows into it, then one for each input. So a column takes 3 slots and the block of a pair of compartments takes 9, of
which every fourth is on its diagonal. Only `linked` pairs of compartments are touched.

A negative width marks an open cell, which people leave at random after that long on average. Its mean state solves
(1/stay − A)·Y = source + Y₀/stay, and all three nodes hold that.

Here and in the kernels that use it, p and q count compartments, m inputs and k outputs.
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
_DERIVATIVE = np.linalg.inv(PARTIAL_WEIGHTS)
_DERIVATIVES = np.array([_DERIVATIVE, np.eye(3)])
"""In an ordinary cell, and in an open one."""
FROM_START = _DERIVATIVES.sum(axis=2)
"""Likewise. Divided by the width, what the state entering a cell adds to each node's input."""


def workspace(size: int, inputs: int, dtype: np.dtype) -> tuple[Array, Array]:
    """A system, and room for its links."""
    system = zeroed_slots(3 * size * (3 * size + inputs), dtype)
    linked = np.zeros((size, size), bool)
    return system, linked


@helper
def input_at(size: int, inputs: int, p: int, m: int) -> int:
    """The slot where the column of input m begins, for compartment p."""
    stride = 3 * (3 * size + inputs)
    return p * stride + 9 * size + 3 * m


@helper
def set_flows(system: Array, linked: Array, inputs: int, width: float, base: Array, cell: int) -> None:
    """The left side of (D/width − A)·Y = source + FROM_START·Y₀/width, where D differentiates through the nodes."""
    is_open = int(width < 0)
    size = len(linked)
    stride = 3 * (3 * size + inputs)
    for p in range(size):
        for q in range(size):
            if linked[p, q]:
                block = p * stride + 9 * q
                scale = 1.0 / abs(width) if p == q else 0.0
                for i in range(3):
                    for j in range(3):
                        store(system, block + 3 * j + i, scale * _DERIVATIVES[is_open, i, j])
                    store(system, block + 4 * i, scale * _DERIVATIVES[is_open, i, i] - base[cell, i, p, q])


@helper
def add_flows(system: Array, linked: Array, inputs: int, slope: Array, term: int, cell: int, shift: Array) -> None:
    """Adds shift·slope to A."""
    size = len(linked)
    stride = 3 * (3 * size + inputs)
    for p in range(size):
        for q in range(size):
            if linked[p, q]:
                block = p * stride + 9 * q
                for i in range(3):
                    at = block + 4 * i
                    store(system, at, load(system, at) - slope[term, cell, i, p, q] * shift)


@helper
def column_at(system: Array, at: int) -> tuple[Array, Array, Array]:
    return load(system, at), load(system, at + 1), load(system, at + 2)


@helper
def _subtract_product(system: Array, result: int, block: int, column: int) -> None:
    """result −= block·column, each given by the slot where it begins."""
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
            if linked[p, q] or p == q:
                continue
            for cell in range(len(matrix)):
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
        # The diagonal block is factored as L·U, where U has ones on its diagonal.
        diagonal = p * stride + 9 * p
        l00, l10, l20 = column_at(system, diagonal)
        a01, a11, a21 = column_at(system, diagonal + 3)
        a02, a12, a22 = column_at(system, diagonal + 6)
        per_l00 = 1.0 / l00
        u01 = a01 * per_l00
        u02 = a02 * per_l00
        per_l11 = 1.0 / (a11 - l10 * u01)
        l21 = a21 - l20 * u01
        u12 = (a12 - l10 * u02) * per_l11
        per_l22 = 1.0 / (a22 - l20 * u02 - l21 * u12)
        # Each column to its right is divided by it, and then eliminated from the compartments below.
        for column in range(3 * p + 3, 3 * size + inputs):
            if column >= 3 * size or linked[p, column // 3]:
                at = p * stride + 3 * column
                x = load(system, at) * per_l00
                y = (load(system, at + 1) - l10 * x) * per_l11
                z = (load(system, at + 2) - l20 * x - l21 * y) * per_l22
                y = y - u12 * z
                store(system, at, x - u01 * y - u02 * z)
                store(system, at + 1, y)
                store(system, at + 2, z)
                for row in range(p + 1, size):
                    if linked[row, p]:
                        _subtract_product(system, row * stride + 3 * column, row * stride + 9 * p, at)
    # Back substitution, in the inputs' columns.
    for p in range(size - 2, -1, -1):
        for q in range(p + 1, size):
            if linked[p, q]:
                for at in range(9 * size, stride, 3):
                    _subtract_product(system, p * stride + at, p * stride + 9 * q, q * stride + at)
