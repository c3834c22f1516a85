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
from epigui.solvers.compiler import kernel
from epigui.solvers.lanes import LANES, load, packed, store, unpacked, zeroed_slots
from epigui.support.arrays import Array
from epigui.support.cancellation import checkpoint

ORDER = 5
_WORK_PER_CALL = 3_000_000
_ABSENT = np.zeros((0, 0, 0, 0))
_NO_GROUPS = np.zeros(0, np.int64)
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
    segments: Array = _NO_GROUPS,
) -> Array:
    """Solves Y' = (base + Σ s·slope)·Y + source from Y(0) = start in each case, and sums readout·Y over the nodes.

    With n states, m inputs and k outputs: base is [cell, node, n, n], slope is a stack of such arrays, start is
    [n, m], source is [cell, node, n, m] and readout is [cell, node, k, n]. `shifts` has a row for each case, with an
    s for each slope; with `groups`, which assigns each cell to one, an s for each slope in each group.
    A slope with one cell holds in all of them. The result is [case, k, m], real or complex as `shifts`.

    With `segments`, which numbers each cell's from 0 upward, Y starts afresh in every segment. The result then has
    k + n rows for each: its own sums, and Y at its end.
    """
    rows = (segments[-1] + 1) * (readout.shape[2] + len(start)) if len(segments) else readout.shape[2]
    packs, shape = packed(shifts), (rows, start.shape[1])
    outputs = zeroed_slots(len(packs) * shape[0] * shape[1], shifts.dtype).reshape(len(packs), *shape, LANES)
    problem = plain(widths, base, slope, start, source, readout)
    room = workspace(len(start), start.shape[1], shifts.dtype)
    batch = max(_WORK_PER_CALL // (len(widths) * len(room[0])), 1)
    for first in range(0, len(packs), batch):
        checkpoint()
        some = slice(first, first + batch)
        _sweep(groups, segments, packs[some], outputs[some], _ABSENT, *room, *problem)
    return unpacked(outputs, len(shifts))


def profiles(widths: Array, matrix: Array, start: Array, source: Array | None = None) -> Array:
    """The solution of Y' = matrix·Y + source at every node, as [cell, node, n, m]."""
    checkpoint()
    states = np.empty((len(widths), 3, *start.shape))
    problem = plain(widths, matrix, NO_SLOPES, start, source, None)
    room = workspace(len(start), start.shape[1], states.dtype)
    _sweep(_NO_GROUPS, _NO_GROUPS, _NO_SHIFT, _ABSENT, states, *room, *problem)
    return states


def plain(*arrays: Array | None) -> list[Array]:
    """Of one type, so that the kernel is compiled once."""
    ready = [_ABSENT if each is None else np.ascontiguousarray(each, dtype=float) for each in arrays]
    return [each if each.flags.writeable else each.copy() for each in ready]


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
    size, inputs = start.shape
    group_count = shifts.shape[1] // max(len(slope), 1)
    mark_links(base, linked)
    for term in range(len(slope)):
        mark_links(slope[term], linked)
    fill_links(linked)
    for pack in range(len(shifts)):
        for cell in range(len(widths)):
            set_flows(system, linked, inputs, widths[cell], base, cell)
            for term in range(len(slope)):
                at = pack * shifts.shape[1] + term * group_count + (groups[cell] if len(groups) else 0)
                add_flows(system, linked, inputs, slope, term, min(cell, slope.shape[1] - 1), load(shifts, at))
            per_width, first_row, is_first = 1.0 / widths[cell], pack * outputs.shape[1], cell == 0
            if len(segments):
                first_row += segments[cell] * (readout.shape[2] + size)
                is_first = cell == 0 or segments[cell] != segments[cell - 1]
            for p in range(size):
                for m in range(inputs):
                    at = input_at(size, inputs, p, m)
                    if is_first:
                        store(system, at + 2, start[p, m])
                    entering = per_width * load(system, at + 2)
                    for i in range(3):
                        added = source[cell, i, p, m] if len(source) else 0.0
                        store(system, at + i, added + FROM_START[i] * entering)
            solve(system, linked, inputs)
            for p in range(size):
                at = input_at(size, inputs, p, 0)
                for k in range(readout.shape[2]):
                    u, v, w = readout[cell, 0, k, p], readout[cell, 1, k, p], readout[cell, 2, k, p]
                    for m in range(inputs if u != 0.0 or v != 0.0 or w != 0.0 else 0):
                        x, y, z = column_at(system, at + 3 * m)
                        output = (first_row + k) * inputs + m
                        store(outputs, output, u * x + v * y + w * z + load(outputs, output))
                for m in range(inputs if len(segments) else 0):
                    store(outputs, (first_row + readout.shape[2] + p) * inputs + m, load(system, at + 3 * m + 2))
                for m in range(inputs if len(states) else 0):
                    for i in range(3):
                        states[cell, i, p, m] = system[at + 3 * m + i, 0].real
