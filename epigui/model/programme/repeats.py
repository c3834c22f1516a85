"""Moments that recur every so many years."""

import math

import numpy as np

from epigui.model.structure import entries
from epigui.support.arrays import Array

LATEST = 1e5
"""Of any year in a programme."""
SAME_MOMENT = 1e-9
_SHORTEST_REPEAT = 1e-3


def repeat_of(entry: entries.Entry) -> float:
    if entry.get("repeat", 0) == 0:
        return 0.0
    return entries.within(entry, "repeat", LATEST, lowest=_SHORTEST_REPEAT)


def repeated(years: Array, repeat: float, start: float, end: float) -> Array:
    if repeat:
        first_turn = math.floor((start - years[-1]) / repeat)
        last_turn = math.floor((end - years[0]) / repeat) + 1
        turns = np.arange(first_turn, last_turn + 1)
        years = (repeat * turns[:, None] + years).ravel()
    return years[(years >= start - SAME_MOMENT) & (years <= end + SAME_MOMENT)]
