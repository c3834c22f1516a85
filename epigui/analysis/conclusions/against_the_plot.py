"""Decides how far the run that is plotted bears out the end that a longer one found."""

import numpy as np

from epigui.analysis.engine.ending import Ending
from epigui.analysis.results.long_run import LongRun

_FAR = 0.25
"""Of the highest prevalence in the end."""
_STILL_THERE = 0.05
"""Of the height of the plot."""
_SAME_SPACING = 0.25
"""Large waves come further apart than the small ones whose period is known."""
_GROWN = 1.1
"""Times the lowest prevalence so far."""


def ends_after_the_plot(end: LongRun) -> bool:
    """Whether the plot stops far from the steady state or the cycle, or with the dying disease in plain sight."""
    if end.approach is None or end.kind not in ("steady", "cycle"):
        return False
    if plotted_wave_period(end):  # the waves that are named are the plot's own
        return False
    plot = end.approach.plotted
    if not end.highest:
        return plot.late_highest > _STILL_THERE * plot.peak
    distance = max(abs(plot.late_highest - end.highest), abs(plot.late_lowest - (end.lowest or 0.0)))
    return distance > _FAR * end.highest


def plotted_wave_period(end: LongRun) -> float | None:
    """That of the steady state, if the last peaks of the plot are about so far apart."""
    period = end.state.wave_period if end.state else None
    if period is None or end.approach is None or not end.approach.plotted.wave_gaps:
        return None
    last_gap = end.approach.plotted.wave_gaps[-1]
    return period if abs(last_gap - period) <= _SAME_SPACING * period else None


def outbreak_grows(ending: Ending) -> bool:
    """At the start, or at any time after it."""
    outbreak = ending.outbreak
    prevalence = ending.outbreak_prevalence
    if outbreak is None or prevalence is None or not outbreak.peak:
        return False
    has_risen = prevalence > _GROWN * np.minimum.accumulate(prevalence)
    is_in_sight = prevalence > _STILL_THERE * outbreak.peak
    return (outbreak.growth_rate or 0.0) > 0 or bool((has_risen & is_in_sight).any())
