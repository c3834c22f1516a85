"""Recognises a cycle in the logarithm of prevalence."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from epigui.support.arrays import Array

_MOST_WAVES = 16
"""In one period."""
_MOST_TURNS = 200
"""Of what repeats. If that is shorter than a year, a cycle may still last as many years as it may have waves."""
_HYSTERESIS = 0.1
"""Of the range. A wave must fall this far below the middle before the next one counts."""
_REPEATS = 0.3
"""Of the tolerance: how closely one stretch must repeat the one before, since more such changes are still to come."""
_DEEP = 8.0
"""In e-folds. The depth of a deeper trough is held to a share of itself, and not of the prevalence there."""


class Cycle(NamedTuple):
    period: float
    log_lowest: float
    log_highest: float

    def differs_from(self, other: "Cycle") -> float:
        """In the terms of the tolerance, which holds the period four times as tightly as the peak."""
        period, lowest, highest = np.abs(np.subtract(self, other))
        return float(max(4 * period / self.period, lowest / _depth_scale(self.log_highest - self.log_lowest), highest))


def forced_cycle(times: Array, logs: Array, span: float, tolerance: float, period: float) -> Cycle | None:
    """Compares each quarter of a year, or of a shorter period, with the same one some periods before."""
    moments = max(4, math.ceil(4 * period))
    turns = int((times[-1] - times[0]) / period)
    sampled = times[-1] - period * np.arange(moments * turns)[::-1] / moments
    rows = np.interp(sampled, times, logs).reshape(-1, moments)
    rows /= _depth_scale(_range_of_last(times, logs, span))
    most = min(max(_MOST_WAVES, int(_MOST_WAVES / period)), _MOST_TURNS)
    count = _waves_in_a_period(rows, math.ceil(span / period), 1.0, tolerance, most)
    if not count:
        return None
    length = round(count * period, 12)
    return Cycle(length, *_extremes(times, logs, times[-1] - length - 0.1, times[-1]))


def free_cycle(times: Array, logs: Array, span: float, tolerance: float) -> Cycle | None:
    """Cuts the run into waves where it rises through its middle, and compares their lengths, troughs and peaks."""
    recent = logs[times >= (times[0] + times[-1]) / 2]
    height = float(np.ptp(recent))
    if height < tolerance:
        return None
    starts = _rises_through(times, logs, (recent.max() + recent.min()) / 2, _HYSTERESIS * height)
    if len(starts) < 5:
        return None
    needed = max(int(np.sum(starts > starts[-1] - span)), 2)
    starts = starts[-2 * (needed + _MOST_WAVES) - 1 :]
    lengths = np.diff(starts)
    lowest, highest = np.transpose([_extremes(times, logs, start, end) for start, end in pairwise(starts)])
    rows = np.stack([4 * np.log(lengths), lowest / _depth_scale(height), highest], axis=1)
    count = _waves_in_a_period(rows, needed, height, tolerance, _MOST_WAVES)
    if not count:
        return None
    if times[-1] - starts[-1] > 1.1 * lengths[-count:].max():  # the next wave is overdue
        return None
    return Cycle(float(starts[-1] - starts[-1 - count]), lowest[-count:].min(), highest[-count:].max())


def _rises_through(times: Array, logs: Array, level: float, margin: float) -> Array:
    """The times at which the run crosses the level, having been more than the margin below it."""
    decided = np.flatnonzero((logs > level) | (logs < level - margin))
    is_above = logs[decided] > level
    risen = decided[1:][is_above[1:] & ~is_above[:-1]]
    part = (logs[risen] - level) / (logs[risen] - logs[risen - 1])
    return times[risen] - part * (times[risen] - times[risen - 1])


def _waves_in_a_period(rows: Array, needed: int, height: float, tolerance: float, most: int) -> int:
    """The fewest rows after which they repeat, over `needed` rows; or 0.

    What is left of the change must also be small beside the cycle's `height`, and beside what tells it from a
    shorter one. Otherwise slowly fading waves would pass for a cycle.
    """

    def change(lag: int, length: int) -> float:
        return float(np.abs(rows[-length:] - rows[-length - lag : -lag]).max())

    for count in range(1, most + 1):
        length = count * math.ceil(needed / count)
        if 2 * length > len(rows):
            continue
        from_shorter = [change(shorter, length) for shorter in range(1, count) if count % shorter == 0]
        distinct = min(1.0, height, *from_shorter)
        if max(change(count, length), change(length, length)) <= _REPEATS * tolerance * distinct:
            return count
    return 0


def _depth_scale(height: float) -> float:
    return max(height / _DEEP, 1.0)


def _range_of_last(times: Array, logs: Array, span: float) -> float:
    return float(np.ptp(logs[times >= times[-1] - span]))


def _extremes(times: Array, logs: Array, start: float, end: float) -> tuple[float, float]:
    first = max(int(times.searchsorted(start)), 1)
    last = min(int(times.searchsorted(end)), len(times) - 1)
    lowest = first + int(logs[first:last].argmin())
    highest = first + int(logs[first:last].argmax())
    return _vertex(times, logs, lowest), _vertex(times, logs, highest)


def _vertex(times: Array, logs: Array, index: int) -> float:
    """Of the parabola through a turning point and its neighbours."""
    before, after = np.diff(times[index - 1 : index + 2])
    left, right = np.diff(logs[index - 1 : index + 2])
    if not left * right < 0:
        return float(logs[index])
    bend = (right / after - left / before) / (before + after)
    return float(logs[index] - (left / before + bend * before) ** 2 / (4 * bend))
