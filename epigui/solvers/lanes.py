"""Eight real or complex numbers that a kernel treats as one, so that each operation is a vector instruction.

The loops over them are too short for the compiler to vectorise well. These definitions say what the operations
mean; `lanes_code` tells numba how to compile them, with +, −, × and a number divided by lanes.
"""

import math

import numpy as np

from epigui.support.arrays import Array

LANES = 8
_CACHE_LINE = 64


def load(slots: Array, index: int) -> Array:
    """`slots` is contiguous, with lanes on its last axis; `index` counts through all the other axes."""
    return slots.reshape(-1, LANES)[index].copy()


def store(slots: Array, index: int, value: Array | float) -> None:
    slots.reshape(-1, LANES)[index] = value


def magnitude(values: Array) -> Array:
    return np.abs(values)


def larger(first: Array, second: Array) -> Array:
    return np.maximum(first, second)


def zeroed_slots(count: int, dtype: np.dtype) -> Array:
    """[slot, lane], placed so that no vector straddles two cache lines."""
    room = np.zeros(count * LANES + _CACHE_LINE // dtype.itemsize, dtype)
    address = room.__array_interface__["data"][0]
    first = (-address % _CACHE_LINE) // dtype.itemsize
    return room[first : first + count * LANES].reshape(count, LANES)


def zeroed_packs(packs: int, rows: int, columns: int, dtype: np.dtype) -> Array:
    """[pack, row, column, lane], for a kernel to fill and `unpacked` to read."""
    return zeroed_slots(packs * rows * columns, dtype).reshape(packs, rows, columns, LANES)


def packed(values: Array) -> Array:
    """[case] or [case, entry] as [pack, entry, lane]. The last case fills any spare lanes."""
    packs = math.ceil(len(values) / LANES)
    cases = np.arange(packs * LANES).reshape(-1, LANES)
    by_lane = values.reshape(len(values), -1).take(cases, axis=0, mode="clip")
    return by_lane.transpose(0, 2, 1).copy()


def unpacked(packs: Array, count: int) -> Array:
    """[pack, row, column, lane] as [case, row, column]."""
    rows, columns = packs.shape[1:3]
    return packs.transpose(0, 3, 1, 2).reshape(len(packs) * LANES, rows, columns)[:count]
