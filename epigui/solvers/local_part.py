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
    factors: Array
    """[p, q]: z − A as L·U, where L has ones on its diagonal. The diagonal holds the inverses of U's."""
    solved: Array
    """[p]: one solution with those factors."""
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


def _empty_room(size: int, inputs: int, outputs: int, dtype: np.dtype) -> _Room:
    system, linked = workspace(size, inputs, _REAL)
    return _Room(
        factors=zeroed_slots(size * size, dtype),
        solved=zeroed_slots(size, dtype),
        response=zeroed_slots(size * inputs, dtype),
        sensitivity=zeroed_slots(outputs * size, dtype),
        remainder=zeroed_slots(size * inputs, _REAL),
        larger_remainder=zeroed_slots(size * inputs, _REAL),
        jumps=zeroed_slots(3 * size * inputs, _REAL),
        larger_sensitivity=zeroed_slots(3 * outputs * size, _REAL),
        sensitivity_jumps=zeroed_slots(3 * outputs * size, _REAL),
        system=system,
        linked=linked,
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
def _factor(matrix: Array, cell: int, node: int, z: Array, factors: Array, linked: Array) -> None:
    """Of z − A. Only linked entries are touched, so a chain of stages is cheap."""
    size = len(linked)
    for p in range(size):
        for q in range(size):
            if linked[p, q]:
                identity = 1.0 if p == q else 0.0
                store(factors, p * size + q, -matrix[cell, node, p, q] + identity * z)
    for pivot in range(size):
        per_pivot = 1.0 / load(factors, pivot * size + pivot)
        store(factors, pivot * size + pivot, per_pivot)
        for p in range(pivot + 1, size):
            if linked[p, pivot]:
                multiple = per_pivot * load(factors, p * size + pivot)
                store(factors, p * size + pivot, multiple)
                for q in range(pivot + 1, size):
                    if linked[pivot, q]:
                        at = p * size + q
                        store(factors, at, load(factors, at) - multiple * load(factors, pivot * size + q))


@helper
def _solve_for_a_column(factors: Array, linked: Array, values: Array) -> None:
    """(z − A)⁻¹·values, in place."""
    size = len(linked)
    for p in range(size):
        rest = load(values, p)
        for q in range(p):
            if linked[p, q]:
                rest = rest - load(factors, p * size + q) * load(values, q)
        store(values, p, rest)
    for p in range(size - 1, -1, -1):
        rest = load(values, p)
        for q in range(p + 1, size):
            if linked[p, q]:
                rest = rest - load(factors, p * size + q) * load(values, q)
        store(values, p, rest * load(factors, p * size + p))


@helper
def _solve_for_a_row(factors: Array, linked: Array, values: Array) -> None:
    """values·(z − A)⁻¹, in place."""
    size = len(linked)
    for q in range(size):
        rest = load(values, q)
        for p in range(q):
            if linked[p, q]:
                rest = rest - load(values, p) * load(factors, p * size + q)
        store(values, q, rest * load(factors, q * size + q))
    for q in range(size - 1, -1, -1):
        rest = load(values, q)
        for p in range(q + 1, size):
            if linked[p, q]:
                rest = rest - load(values, p) * load(factors, p * size + q)
        store(values, q, rest)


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
    for m in range(inputs):
        for p in range(size):
            store(room.solved, p, source[cell, node, p, m])
        _solve_for_a_column(room.factors, room.linked, room.solved)
        for p in range(size):
            total = load(room.solved, p)
            before = load(room.response, p * inputs + m)
            store(room.jumps, (node * size + p) * inputs + m, magnitude(total - before))
            store(room.response, p * inputs + m, total)


@helper
def _sense(readout: Array, cell: int, node: int, k: int, weight: float, room: _Room, local: Array) -> None:
    """σ of output k at this node, and its jump since the last. It also adds the node's term to K₀."""
    outputs, size = readout.shape[2:]
    inputs = local.shape[1]
    for p in range(size):
        store(room.solved, p, readout[cell, node, k, p])
    _solve_for_a_row(room.factors, room.linked, room.solved)
    for p in range(size):
        total = 1.0 / weight * load(room.solved, p)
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
            _factor(matrix, cell, node, load(z, 0), room.factors, room.linked)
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
