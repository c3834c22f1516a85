"""Recognises a cycle in the logarithm of prevalence."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from epigui.support.arrays import Array

_MOST_WAVES = 16
"""In one period."""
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


def seasonal_cycle(times: Array, logs: Array, span: float, tolerance: float) -> Cycle | None:
    """Compares each quarter of a year with the same quarter some years before."""
    years = int(times[-1] + 1e-9) - math.ceil(times[0])
    quarters = int(times[-1] + 1e-9) - np.arange(4 * max(years, 0))[::-1] / 4
    rows = np.interp(quarters, times, logs).reshape(-1, 4)
    count = _waves_in_a_period(rows / _depth_scale(_range_of_last(times, logs, span)), math.ceil(span), 1.0, tolerance)
    return Cycle(count, *_extremes(times, logs, times[-1] - count - 0.1, times[-1])) if count else None


def free_cycle(times: Array, logs: Array, span: float, tolerance: float) -> Cycle | None:
    """Cuts the run into waves where it rises through its middle, and compares their lengths, troughs and peaks."""
    recent = logs[times >= (times[0] + times[-1]) / 2]
    middle, height = (recent.max() + recent.min()) / 2, float(np.ptp(recent))
    decided = np.flatnonzero((logs > middle) | (logs < middle - _HYSTERESIS * height))
    risen = decided[1:][np.diff((logs[decided] > middle).astype(int)) > 0]
    if height < tolerance or len(risen) < 5:
        return None
    part = (logs[risen] - middle) / (logs[risen] - logs[risen - 1])
    starts = times[risen] - part * (times[risen] - times[risen - 1])
    needed = max(int(np.sum(starts > starts[-1] - span)), 2)
    starts = starts[-2 * (needed + _MOST_WAVES) - 1 :]
    lowest, highest = np.transpose([_extremes(times, logs, *each) for each in pairwise(starts)])
    rows = np.stack([4 * np.log(np.diff(starts)), lowest / _depth_scale(height), highest], axis=1)
    count = _waves_in_a_period(rows, needed, height, tolerance)
    if not count or times[-1] - starts[-1] > 1.1 * np.diff(starts)[-count:].max():
        return None
    return Cycle(float(starts[-1] - starts[-1 - count]), lowest[-count:].min(), highest[-count:].max())


def _waves_in_a_period(rows: Array, needed: int, height: float, tolerance: float) -> int:
    """The fewest rows after which they repeat, over `needed` rows; or 0.

    What is left of the change must also be small beside the cycle's `height`, and beside what tells it from a
    shorter one. Otherwise slowly fading waves would pass for a cycle.
    """

    def change(lag: int) -> float:
        return float(np.abs(rows[-length:] - rows[-length - lag : -lag]).max())

    for count in range(1, _MOST_WAVES + 1):
        length = count * math.ceil(needed / count)
        if 2 * length <= len(rows):
            distinct = min(1.0, height, *(change(shorter) for shorter in range(1, count) if count % shorter == 0))
            if max(change(count), change(length)) <= _REPEATS * tolerance * distinct:
                return count
    return 0


def _depth_scale(height: float) -> float:
    return max(height / _DEEP, 1.0)


def _range_of_last(times: Array, logs: Array, span: float) -> float:
    return float(np.ptp(logs[times >= times[-1] - span]))


def _extremes(times: Array, logs: Array, start: float, end: float) -> tuple[float, float]:
    first, last = max(int(times.searchsorted(start)), 1), min(int(times.searchsorted(end)), len(times) - 1)
    lowest, highest = (first + int(find(logs[first:last])) for find in (np.argmin, np.argmax))
    return _vertex(times, logs, lowest), _vertex(times, logs, highest)


def _vertex(times: Array, logs: Array, index: int) -> float:
    """Of the parabola through a turning point and its neighbours."""
    (before, after), (left, right) = np.diff(times[index - 1 : index + 2]), np.diff(logs[index - 1 : index + 2])
    if not left * right < 0:
        return float(logs[index])
    bend = (right / after - left / before) / (before + after)
    return float(logs[index] - (left / before + bend * before) ** 2 / (4 * bend))
