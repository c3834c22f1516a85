"""The part of a linear system's response that does not oscillate at high frequency, and a bound on the rest.

For Y' = (A − z)·Y + b and the output K = ∫c·Y, the local part is K₀ = ∫c(z − A)⁻¹b. With the response
ρ = (z − A)⁻¹b and the sensitivity σ = c(z − A)⁻¹, two integrations by parts give

    |K − K₀| ≤ |σ(0)|·|Y(0) − ρ(0)| + |σ(L)|·W(L) + ∫|σ||dρ| + ∫|dσ|·W,

where W bounds |Y − ρ| and solves dW = majorant·W da + |dρ|. docs/mathematics.md derives it.
"""

from typing import NamedTuple

import numpy as np

from epigui.solvers.collocation import (
    FROM_START,
    WEIGHTS,
    fill_links,
    input_at,
    mark_links,
    set_flows,
    solve,
    workspace,
)
from epigui.solvers.compiler import helper, kernel
from epigui.solvers.lanes import larger, load, magnitude, packed, store, unpacked, zeroed_packs, zeroed_slots
from epigui.solvers.radau import of_one_type
from epigui.support.arrays import Array
from epigui.support.cancellation import checkpoint

_REAL = np.dtype(float)
_INSTANT = 1e-12


class _Room(NamedTuple):
    resolvent: Array
    """[p, q]: (z − A)⁻¹."""
    response: Array
    """[p, input], at the node last visited."""
    sensitivity: Array
    """[output, p], likewise."""
    remainder: Array
    """[p, input]: W, the bound on what the response leaves out of Y."""
    larger_remainder: Array
    """The larger of it and the one before."""
    jumps: Array
    """[node, p, input]: the change of the response since the node before."""
    larger_sensitivity: Array
    """[node, output, p]: of this node and the one before."""
    sensitivity_jumps: Array
    system: Array
    linked: Array
    filled: Array
    """The entries of the resolvent that are not known to be zero."""


def _empty_room(size: int, inputs: int, outputs: int, dtype: np.dtype) -> _Room:
    system, linked = workspace(size, inputs, _REAL)
    return _Room(
        resolvent=zeroed_slots(size * size, dtype),
        response=zeroed_slots(size * inputs, dtype),
        sensitivity=zeroed_slots(outputs * size, dtype),
        remainder=zeroed_slots(size * inputs, _REAL),
        larger_remainder=zeroed_slots(size * inputs, _REAL),
        jumps=zeroed_slots(3 * size * inputs, _REAL),
        larger_sensitivity=zeroed_slots(3 * outputs * size, _REAL),
        sensitivity_jumps=zeroed_slots(3 * outputs * size, _REAL),
        system=system,
        linked=linked,
        filled=np.zeros((size, size), bool),
    )


def local_part(
    widths: Array, matrix: Array, majorant: Array, z: Array, start: Array, source: Array, readout: Array
) -> tuple[Array, Array]:
    """K₀ and the bound, each [z, output, input]. The arrays are as in `radau.responses`.

    The solution under `majorant` must bound the size of that under matrix − z.
    """
    size, inputs = start.shape
    outputs = readout.shape[2]
    packs = packed(z)
    problem = of_one_type(widths, matrix, majorant, start, source, readout)
    local = zeroed_packs(len(packs), outputs, inputs, z.dtype)
    bound = zeroed_packs(len(packs), outputs, inputs, _REAL)
    for pack in range(len(packs)):
        checkpoint()
        room = _empty_room(size, inputs, outputs, z.dtype)
        _integrate(packs[pack], room, local[pack], bound[pack], *problem)
    return unpacked(local, len(z)), unpacked(bound, len(z))


@helper
def _invert(matrix: Array, cell: int, node: int, z: Array, room: _Room) -> None:
    """(z − A)⁻¹, by Gauss-Jordan elimination. It passes over empty entries, so a chain of stages is cheap."""
    size = matrix.shape[2]
    result = room.resolvent
    filled = room.filled
    for p in range(size):
        for q in range(size):
            identity = 1.0 if p == q else 0.0
            store(result, p * size + q, -matrix[cell, node, p, q] + identity * z)
            filled[p, q] = room.linked[p, q]
    for pivot in range(size):
        scale = 1.0 / load(result, pivot * size + pivot)
        store(result, pivot * size + pivot, 1.0)
        for q in range(size):
            store(result, pivot * size + q, scale * load(result, pivot * size + q))
        for p in range(size):
            if p != pivot and filled[p, pivot]:
                factor = load(result, p * size + pivot)
                store(result, p * size + pivot, 0.0)
                for q in range(size):
                    store(result, p * size + q, load(result, p * size + q) - factor * load(result, pivot * size + q))
                    filled[p, q] |= filled[pivot, q]


@helper
def _is_read(readout: Array, cell: int, k: int) -> bool:
    """In this cell, or as it begins. With many age groups, few outputs are."""
    first_node = 3 * cell - 1 if cell else 0
    for p in range(readout.shape[3]):
        for node in range(first_node, 3 * cell + 3):
            if readout[node // 3, node % 3, k, p] != 0.0:
                return True
    return False


@helper
def _respond(source: Array, cell: int, node: int, room: _Room) -> None:
    """ρ at this node, and its jump since the last."""
    size, inputs = source.shape[2:]
    for p in range(size):
        for m in range(inputs):
            total = source[cell, node, 0, m] * load(room.resolvent, p * size)
            for q in range(1, size):
                total = total + source[cell, node, q, m] * load(room.resolvent, p * size + q)
            before = load(room.response, p * inputs + m)
            store(room.jumps, (node * size + p) * inputs + m, magnitude(total - before))
            store(room.response, p * inputs + m, total)


@helper
def _sense(readout: Array, cell: int, node: int, k: int, weight: float, room: _Room, local: Array) -> None:
    """σ of output k at this node, and its jump since the last. It also adds the node's term to K₀."""
    outputs, size = readout.shape[2:]
    inputs = local.shape[1]
    for p in range(size):
        total = readout[cell, node, k, 0] * load(room.resolvent, p)
        for q in range(1, size):
            total = total + readout[cell, node, k, q] * load(room.resolvent, q * size + p)
        total = 1.0 / weight * total
        before = load(room.sensitivity, k * size + p) if cell or node else total
        at = (node * outputs + k) * size + p
        store(room.larger_sensitivity, at, larger(magnitude(total), magnitude(before)))
        store(room.sensitivity_jumps, at, magnitude(total - before))
        store(room.sensitivity, k * size + p, total)
        for m in range(inputs):
            added = readout[cell, node, k, p] * load(room.response, p * inputs + m)
            store(local, k * inputs + m, load(local, k * inputs + m) + added)


@helper
def _drive_remainder(system: Array, jumps: Array, size: int, inputs: int, cell: int, width: float) -> None:
    """W is driven by the response's jumps. The first is from the state at birth, so it is a start and not a source."""
    entries = size * inputs
    for p in range(size):
        for m in range(inputs):
            entry = p * inputs + m
            at = input_at(size, inputs, p, m)
            entering = load(system, at + 2) if cell else load(jumps, entry)
            for node in range(3):
                per_weight = 1.0 / WEIGHTS[node] if cell or node else 0.0
                driving = per_weight * load(jumps, node * entries + entry)
                store(system, at + node, 1.0 / width * (driving + FROM_START[0, node] * entering))


@helper
def _read_remainder(room: _Room, size: int, inputs: int, cell: int, node: int) -> None:
    """W at this node, from the solved system."""
    jump_weight = 1.0 if cell or node else 0.0
    for p in range(size):
        for m in range(inputs):
            entry = p * inputs + m
            solved = load(room.system, input_at(size, inputs, p, m) + node)
            remainder = magnitude(solved) + jump_weight * load(room.jumps, node * size * inputs + entry)
            store(room.larger_remainder, entry, larger(remainder, load(room.remainder, entry)))
            store(room.remainder, entry, remainder)


@helper
def _bound_jumps(room: _Room, size: int, node: int, k: int, bound: Array) -> None:
    """Adds this node's term of ∫|σ||dρ| + ∫|dσ|·W to the bound on output k."""
    outputs, inputs, _ = bound.shape
    for p in range(size):
        at = (node * outputs + k) * size + p
        for m in range(inputs):
            added = load(room.larger_sensitivity, at) * load(room.jumps, (node * size + p) * inputs + m)
            added = added + load(room.sensitivity_jumps, at) * load(room.larger_remainder, p * inputs + m)
            store(bound, k * inputs + m, load(bound, k * inputs + m) + added)


@helper
def _bound_end(sensitivity: Array, remainder: Array, size: int, bound: Array) -> None:
    """Adds |σ(L)|·W(L)."""
    outputs, inputs, _ = bound.shape
    for k in range(outputs):
        for p in range(size):
            for m in range(inputs):
                added = magnitude(load(sensitivity, k * size + p)) * load(remainder, p * inputs + m)
                store(bound, k * inputs + m, load(bound, k * inputs + m) + added)


@kernel
def _integrate(
    z: Array,
    room: _Room,
    local: Array,
    bound: Array,
    widths: Array,
    matrix: Array,
    majorant: Array,
    start: Array,
    source: Array,
    readout: Array,
) -> None:
    size, inputs = start.shape
    outputs = len(bound)
    mark_links(majorant, room.linked)
    fill_links(room.linked)
    for entry in range(size * inputs):
        store(room.response, entry, start[entry // inputs, entry % inputs])
    for cell in range(len(widths)):
        for node in range(3):
            _invert(matrix, cell, node, load(z, 0), room)
            _respond(source, cell, node, room)
            for k in range(outputs):
                if _is_read(readout, cell, k):
                    _sense(readout, cell, node, k, abs(widths[cell]) * WEIGHTS[node], room, local)
        width = widths[cell] if widths[cell] > 0 else _INSTANT  # an open cell passes on the remainder that it meets
        set_flows(room.system, room.linked, inputs, width, majorant, cell)
        _drive_remainder(room.system, room.jumps, size, inputs, cell, width)
        solve(room.system, room.linked, inputs)
        for node in range(3):
            _read_remainder(room, size, inputs, cell, node)
            for k in range(outputs):
                if _is_read(readout, cell, k):
                    _bound_jumps(room, size, node, k, bound)
    _bound_end(room.sensitivity, room.remainder, size, bound)
