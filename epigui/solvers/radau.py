"""Linear ODEs in age by three-stage Radau IIA collocation: fifth order, and safe however stiff."""

import numpy as np

from epigui.solvers.compiler import kernel
from epigui.support.arrays import Array
from epigui.support.cancellation import checkpoint

ORDER = 5
NODES = np.array([(4 - 6**0.5) / 10, (4 + 6**0.5) / 10, 1.0])
_POWERS = np.arange(1, 4)
# Row i integrates the parabola through the nodes from 0 to node i.
PARTIAL_WEIGHTS = (NODES[:, None] ** _POWERS / _POWERS) @ np.linalg.inv(NODES[:, None] ** (_POWERS - 1))
WEIGHTS = PARTIAL_WEIGHTS[-1]
_DERIVATIVE = np.linalg.inv(PARTIAL_WEIGHTS)
_CELL_SOLVES_PER_CALL = 30_000
_LANES = 32


def responses(
    widths: Array,
    base: Array,
    slope: Array,
    shifts: Array,
    start: Array,
    source: Array,
    readout: Array,
    groups: Array | None = None,
) -> Array:
    """Solves Y' = (base + s·slope)·Y + source from Y(0) = start for each s, and sums readout·Y over the nodes.

    With n states, m inputs and k outputs: base and slope are [cell, node, n, n], start is [n, m], source is
    [cell, node, n, m] and readout is [cell, node, k, n]. The result is [shift, k, m], real or complex as `shifts`.
    With `groups`, which assigns each cell to one, shifts are [shift, group].
    """
    arrays = [np.ascontiguousarray(each, dtype=float) for each in (widths, base, slope, start, source, readout)]
    batch = int(np.clip(_CELL_SOLVES_PER_CALL // len(widths), 8, _LANES))
    groups = np.zeros(len(widths), np.int64) if groups is None else groups
    results = []
    for first in range(0, len(shifts), batch):
        checkpoint()
        some = shifts.reshape(len(shifts), -1)[first : first + batch].T.copy()
        outputs = np.zeros((readout.shape[2], start.shape[1], some.shape[1]), shifts.dtype)
        arguments = [
            *arrays,
            groups,
            some,
            *_workspace(start, some),
            outputs,
            np.empty((0, 3, *start.shape), shifts.dtype),
        ]
        _sweep(*arguments)
        results.append(outputs)
    return np.concatenate(results, axis=2).transpose(2, 0, 1)


def profiles(widths: Array, matrix: Array, start: Array, source: Array | None = None) -> Array:
    """The solution of Y' = matrix·Y + source at every node, as [cell, node, n, m]."""
    checkpoint()
    states = np.empty((len(widths), 3, *start.shape))
    source = np.zeros_like(states) if source is None else source
    readout, shifts = np.empty((len(widths), 3, 0, len(start))), np.zeros((1, 1))
    arrays = [np.ascontiguousarray(each, dtype=float) for each in (widths, matrix, matrix, start, source, readout)]
    arguments = [
        *arrays,
        np.zeros(len(widths), np.int64),
        shifts,
        *_workspace(start, shifts),
        np.zeros((0, start.shape[1], 1)),
        states,
    ]
    _sweep(*arguments)
    return states


def _workspace(start: Array, shifts: Array) -> tuple[Array, Array]:
    size, inputs = start.shape
    system = np.empty((3 * size, 3 * size + inputs, shifts.shape[1]), shifts.dtype)
    return system, np.empty((size, inputs, shifts.shape[1]), shifts.dtype)


@kernel
def _sweep(
    widths: Array,
    base: Array,
    slope: Array,
    start: Array,
    source: Array,
    readout: Array,
    groups: Array,
    shifts: Array,
    system: Array,
    state: Array,
    outputs: Array,
    states: Array,
) -> None:
    # Every innermost loop runs over the shifts, which lets the compiler use vector instructions.
    size, inputs = start.shape
    rows, lanes = 3 * size, shifts.shape[1]
    for p in range(size):
        for m in range(inputs):
            for lane in range(lanes):
                state[p, m, lane] = start[p, m]
    for cell in range(len(widths)):
        for i in range(3):
            for p in range(size):
                row = i * size + p
                from_start = 0.0
                for j in range(3):
                    derivative = _DERIVATIVE[i, j] / widths[cell]
                    from_start += derivative
                    for q in range(size):
                        fixed = (derivative if p == q else 0.0) - (base[cell, i, p, q] if i == j else 0.0)
                        varying = slope[cell, i, p, q] if i == j else 0.0
                        for lane in range(lanes):
                            system[row, j * size + q, lane] = fixed - varying * shifts[groups[cell], lane]
                for m in range(inputs):
                    added = source[cell, i, p, m]
                    for lane in range(lanes):
                        system[row, rows + m, lane] = from_start * state[p, m, lane] + added
        # No pivoting: flows between compartments only ever strengthen the diagonal.
        for pivot in range(rows):
            for lane in range(lanes):
                system[pivot, pivot, lane] = 1.0 / system[pivot, pivot, lane]
            for column in range(pivot + 1, rows + inputs):
                for lane in range(lanes):
                    system[pivot, column, lane] *= system[pivot, pivot, lane]
                for row in range(pivot + 1, rows):
                    for lane in range(lanes):
                        system[row, column, lane] -= system[row, pivot, lane] * system[pivot, column, lane]
        for m in range(inputs):
            column = rows + m
            for pivot in range(rows - 1, -1, -1):
                for row in range(pivot):
                    for lane in range(lanes):
                        system[row, column, lane] -= system[row, pivot, lane] * system[pivot, column, lane]
                i, p = divmod(pivot, size)
                for k in range(len(outputs)):
                    weight = readout[cell, i, k, p]
                    for lane in range(lanes if weight != 0.0 else 0):
                        outputs[k, m, lane] += weight * system[pivot, column, lane]
                if len(states):
                    states[cell, i, p, m] = system[pivot, column, 0]
            for p in range(size):
                for lane in range(lanes):
                    state[p, m, lane] = system[2 * size + p, column, lane]
