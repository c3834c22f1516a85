"""Linear ODEs in age by three-stage Radau IIA collocation: fifth order, and safe however stiff.

See Hairer and Wanner (1999), Stiff differential equations solved by Radau methods.
"""

import numpy as np

from epigui.solvers.collocation import (
    FROM_START,
    add_flows,
    column_at,
    fill_links,
    input_at,
    mark_links,
    set_flows,
    solve,
    workspace,
)
from epigui.solvers.compiler import helper, kernel
from epigui.solvers.lanes import LANES, load, packed, store, unpacked, zeroed_packs
from epigui.support.arrays import Array
from epigui.support.cancellation import checkpoint

ORDER = 5
_WORK_PER_CALL = 3_000_000
_ABSENT = np.zeros((0, 0, 0, 0))
_NO_GROUPS = np.zeros(0, np.int64)
NO_SEGMENTS = np.zeros(0, np.int64)
NO_SLOPES = np.zeros((0, 0, 0, 0, 0))
_NO_SHIFT = np.zeros((1, 1, LANES))


def responses(
    widths: Array,
    base: Array,
    slope: Array,
    shifts: Array,
    start: Array,
    source: Array | None,
    readout: Array,
    groups: Array = _NO_GROUPS,
    segments: Array = NO_SEGMENTS,
) -> Array:
    """Solves Y' = (base + Σ s·slope)·Y + source from Y(0) = start in each case, and sums readout·Y over the nodes.

    With n states, m inputs and k outputs: base is [cell, node, n, n], slope is a stack of such arrays, start is
    [n, m], source is [cell, node, n, m] and readout is [cell, node, k, n]. `shifts` has a row for each case, with an
    s for each slope; with `groups`, which assigns each cell to one, an s for each slope in each group.
    A source with fewer than m columns is that of the last inputs.
    A slope with one cell holds in all of them. The result is [case, k, m], real or complex as `shifts`.

    A negative width marks an open cell, as `collocation` describes.

    With `segments`, which numbers each cell's from 0 upward, Y starts afresh in every segment. The result then has
    k + n rows for each: its own sums, and Y at its end.
    """
    size, inputs = start.shape
    rows = readout.shape[2]
    if len(segments):
        rows = (segments[-1] + 1) * (rows + size)
    packs = packed(shifts)
    outputs = zeroed_packs(len(packs), rows, inputs, shifts.dtype)
    problem = of_one_type(widths, base, slope, start, source, readout)
    system, linked = workspace(size, inputs, shifts.dtype)
    packs_per_call = max(_WORK_PER_CALL // (len(widths) * len(system)), 1)
    for first in range(0, len(packs), packs_per_call):
        checkpoint()
        batch = slice(first, first + packs_per_call)
        _sweep(groups, segments, packs[batch], outputs[batch], _ABSENT, system, linked, *problem)
    return unpacked(outputs, len(shifts))


def profiles(widths: Array, matrix: Array, start: Array, source: Array | None = None) -> Array:
    """The solution of Y' = matrix·Y + source at every node, as [cell, node, n, m]."""
    checkpoint()
    size, inputs = start.shape
    states = np.empty((len(widths), 3, size, inputs))
    problem = of_one_type(widths, matrix, NO_SLOPES, start, source, None)
    system, linked = workspace(size, inputs, states.dtype)
    _sweep(_NO_GROUPS, NO_SEGMENTS, _NO_SHIFT, _ABSENT, states, system, linked, *problem)
    return states


def of_one_type(*arrays: Array | None) -> list[Array]:
    """Contiguous, real and writeable, so that a kernel is compiled once. None becomes an empty array."""
    ready = [_ABSENT if array is None else np.ascontiguousarray(array, dtype=float) for array in arrays]
    return [array if array.flags.writeable else array.copy() for array in ready]


@helper
def _set_inputs(system: Array, start: Array, source: Array, cell: int, width: float, is_first: bool) -> None:
    """The right side. What enters the cell is `start`, or else the last node of the cell before."""
    size, inputs = start.shape
    per_width = 1.0 / abs(width)
    is_open = int(width < 0)
    without_source = inputs - source.shape[3]
    for p in range(size):
        for m in range(inputs):
            at = input_at(size, inputs, p, m)
            if is_first:
                store(system, at + 2, start[p, m])
            entering = per_width * load(system, at + 2)
            for node in range(3):
                added = source[cell, node, p, m - without_source] if m >= without_source else 0.0
                store(system, at + node, added + FROM_START[is_open, node] * entering)


@helper
def _add_readings(system: Array, size: int, readout: Array, cell: int, outputs: Array, first_row: int) -> None:
    """Adds readout·Y at the cell's nodes to the outputs."""
    inputs = outputs.shape[2]
    for p in range(size):
        for k in range(readout.shape[2]):
            u = readout[cell, 0, k, p]
            v = readout[cell, 1, k, p]
            w = readout[cell, 2, k, p]
            if u != 0.0 or v != 0.0 or w != 0.0:
                for m in range(inputs):
                    x, y, z = column_at(system, input_at(size, inputs, p, m))
                    output = (first_row + k) * inputs + m
                    store(outputs, output, u * x + v * y + w * z + load(outputs, output))


@helper
def _keep_last_node(system: Array, size: int, outputs: Array, first_row: int) -> None:
    inputs = outputs.shape[2]
    for p in range(size):
        for m in range(inputs):
            store(outputs, (first_row + p) * inputs + m, load(system, input_at(size, inputs, p, m) + 2))


@helper
def _keep_first_lane(system: Array, states: Array, cell: int) -> None:
    _, _, size, inputs = states.shape
    for p in range(size):
        for m in range(inputs):
            at = input_at(size, inputs, p, m)
            for node in range(3):
                states[cell, node, p, m] = system[at + node, 0].real


@kernel
def _sweep(
    groups: Array,
    segments: Array,
    shifts: Array,
    outputs: Array,
    states: Array,
    system: Array,
    linked: Array,
    widths: Array,
    base: Array,
    slope: Array,
    start: Array,
    source: Array,
    readout: Array,
) -> None:
    """Solves cell after cell, for each pack of shifts. It fills `outputs` and `states`, unless they are empty."""
    size, inputs = start.shape
    sums = readout.shape[2]
    group_count = shifts.shape[1] // max(len(slope), 1)
    mark_links(base, linked)
    for term in range(len(slope)):
        mark_links(slope[term], linked)
    fill_links(linked)
    for pack in range(len(shifts)):
        for cell in range(len(widths)):
            set_flows(system, linked, inputs, widths[cell], base, cell)
            for term in range(len(slope)):
                group = groups[cell] if len(groups) else 0
                shift = load(shifts, pack * shifts.shape[1] + term * group_count + group)
                add_flows(system, linked, inputs, slope, term, min(cell, slope.shape[1] - 1), shift)
            first_row = pack * outputs.shape[1]
            is_first = cell == 0
            if len(segments):
                first_row += segments[cell] * (sums + size)
                is_first = cell == 0 or segments[cell] != segments[cell - 1]
            _set_inputs(system, start, source, cell, widths[cell], is_first)
            solve(system, linked, inputs)
            _add_readings(system, size, readout, cell, outputs, first_row)
            if len(segments):
                _keep_last_node(system, size, outputs, first_row + sums)
            if len(states):
                _keep_first_lane(system, states, cell)
