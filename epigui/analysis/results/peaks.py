"""The peaks and troughs of a curve that an eye would pick out."""

from itertools import pairwise

import numpy as np

from epigui.support.arrays import Array


def prominent_peaks(values: Array, prominence: float) -> list[int]:
    """The places of those that the curve rises to, and then falls from, by more than `prominence`."""
    levels = values.tolist()
    peaks = []
    is_rising = False
    turn = 0
    for place, level in enumerate(levels):
        onward = level - levels[turn] if is_rising else levels[turn] - level
        if onward > 0:
            turn = place
        elif -onward > prominence:
            if is_rising:
                peaks.append(turn)
            is_rising = not is_rising
            turn = place
    return peaks


def peak_spacing(times: Array, values: Array, prominence: float) -> float | None:
    """The median gap between peaks, in which those between the plainest count most. None without two peaks."""
    peaks = prominent_peaks(values, prominence)
    if len(peaks) < 2:
        return None
    depths = [min(values[left], values[right]) - values[left:right].min() for left, right in pairwise(peaks)]
    gaps = np.diff(times[peaks])
    order = gaps.argsort()
    weight_so_far = np.cumsum(np.array(depths)[order])
    return float(gaps[order][weight_so_far.searchsorted(weight_so_far[-1] / 2)])


def troughs_below_one(people: Array) -> Array:
    """The places at which there is less than one person, with more both before and after."""
    present = np.flatnonzero(people >= 1)
    if not len(present):
        return present
    return present[0] + np.flatnonzero(people[present[0] : present[-1]] < 1)
