"""Chooses the limits of an axis that show given values."""

import numpy as np

from epigui.support.arrays import Array

LOG_DECADES = 14


def span_of(
    arrays: list[Array],
    log: bool = False,
    margin: float = 0.05,
    below_zero: bool = False,
    covers: tuple[float, float] = (0.0, 0.0),
) -> tuple[float, float]:
    """Limits that show these values and `covers`. One that starts at zero has no margin there, unless `below_zero`."""
    values = np.concatenate([np.empty(0), *map(np.ravel, arrays)])
    values = values[np.isfinite(values)]
    if log:
        return _log_span(values[values > 0], margin)
    if not len(values):
        return 0.0, 1.0
    low = min(float(values.min()), covers[0])
    high = max(float(values.max()), covers[1])
    if high - low <= 1e-290:
        return 0.0, 1.0
    room = margin * (high - low)
    bottom = low - room if low < 0 or below_zero else max(low - room, 0.0)
    return bottom, high + room


def _log_span(values: Array, margin: float) -> tuple[float, float]:
    """At least one decade, and at most LOG_DECADES."""
    if not len(values):
        return 0.1, 1.0
    high = float(values.max())
    low = min(max(float(values.min()), high / 10**LOG_DECADES), high / 10)
    room = (high / low) ** margin
    return low / room, high * room
