"""What a plot of the model's own years shows, on a linear axis."""

from dataclasses import dataclass

import numpy as np

from epigui.analysis.results.peaks import prominent_peaks
from epigui.support.arrays import Array

_SEEN = 0.02
"""Of the height of a plot."""
_LAST_PART = 0.1
"""Of the years."""


@dataclass(frozen=True)
class Plotted:
    peak: float
    late_lowest: float
    late_highest: float
    """Prevalence as the plot ends: over its last tenth, or its last wave or cycle if that is longer."""
    wave_gaps: tuple[float, ...]
    """The years from each peak to the next."""


def plotted(times: Array, prevalence: Array, years: float, cycle_period: float | None) -> Plotted:
    """Of a run that was followed beyond `years`, or else until it had settled."""
    count = int(times.searchsorted(years)) + 1
    times = times[:count]
    prevalence = prevalence[:count]
    peak = float(prevalence.max())
    gaps = np.diff(times[prominent_peaks(prevalence, _SEEN * peak)]).tolist()
    last_wave = min(gaps[-1], years / 4) if gaps else 0.0
    span = max(_LAST_PART * times[-1], cycle_period or last_wave)
    late = prevalence[times >= times[-1] - span]
    return Plotted(peak, float(late.min()), float(late.max()), tuple(gaps))
