"""What passes at halving widths say together: a better answer, and its error.

Gaps are how three passes differ: the first two, the last two, and the two extrapolations. They have a row for each of
those, and a column for each series or count.
"""

import math
from collections.abc import Sequence

import numpy as np

from epigui.analysis.simulation.cohort_pass import Pass
from epigui.model.model import Model
from epigui.solvers.cohorts.kernel_data import AGE_ORDER
from epigui.support.arrays import Array, Numbers

_GAIN = 2**AGE_ORDER
_SAFETY = 1.5
# The error is held within these multiples of the last change: of the passes, and of their extrapolations.
# The lower ends keep a chance agreement from being believed; the upper ends apply when changes are not yet falling.
_OF_PASSES = (0.15, 1.5)
_OF_EXTRAPOLATIONS = (0.5, 1.25)
_IF_ERRATIC = 2.0
_MOST_TIMES = 200_000


def richardson(coarse: Numbers, fine: Numbers) -> Numbers:
    return fine + (fine - coarse) / (_GAIN - 1)


def extrapolated(coarse: Array, fine: Array, compartments: int) -> Array:
    """Richardson's extrapolation, fine + (fine − coarse)/3, wherever it is a modest correction to every reading."""
    correction = (fine - coarse) / (_GAIN - 1)
    fine_total = fine[:compartments].sum(axis=0)
    # One weight for all compartments keeps their sum; it backs off smoothly before any could turn negative.
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        room = np.where(correction < -1e-14 * fine_total, 0.5 * fine / -correction, 1.0)
    weight = np.minimum(room.min(axis=0), 1.0)
    result = np.maximum(fine + weight * correction, fine / 2)
    everyone = np.maximum((fine + correction)[:compartments].sum(axis=0), fine_total / 2)
    result[:compartments] *= everyone / np.maximum(result[:compartments].sum(axis=0), 1e-300)
    return result


def series(model: Model, readings: Array) -> Array:
    """Prevalence, population and force."""
    size = len(model.structure.names)
    population = readings[:size].sum(axis=0)
    infected = readings[model.structure.infected].sum(axis=0)
    prevalence = np.minimum(infected / np.maximum(population, 1e-300), 1.0)
    return np.array([prevalence, population, readings[size:].sum(axis=0)])


class ErrorEstimate:
    """Of one result, from one pass to the next."""

    def __init__(self) -> None:
        self.value = math.inf
        self._last_change = 0.0

    def update(self, gaps: Array, is_erratic: bool) -> None:
        """Passes are erratic if two of them can agree by chance."""
        change = float(gaps[-1].max())
        unsettled = float(np.clip(_SAFETY * _still_to_come(self._last_change, change), *_OF_EXTRAPOLATIONS))
        self.value = float(_erratic_error(gaps) if is_erratic else _error(gaps, unsettled))
        self._last_change = change


def run_gaps(passes: Sequence[Pass]) -> Array:
    """As shares of each series' peak."""
    _, gaps = _run_gaps_in_time(passes)
    return gaps.max(axis=2)


def holds_until(passes: Sequence[Pass], tolerance: float) -> float:
    """The last time up to which the error of the run is within the tolerance."""
    times, gaps = _run_gaps_in_time(passes)
    errors = _error(np.maximum.accumulate(gaps, axis=2), _IF_ERRATIC)
    first_beyond = int(np.argmax(np.append(errors, np.inf) > tolerance))
    return float(times[max(first_beyond - 1, 0)])


def holds_from(passes: Sequence[Pass], tolerance: float) -> tuple[float, float]:
    """The first time from which the error of the run stays within the tolerance, and that error."""
    times, gaps = _run_gaps_in_time(passes)
    errors = _erratic_error(np.maximum.accumulate(gaps[..., ::-1], axis=2))
    count = int(np.argmax(np.append(errors, np.inf) > tolerance))
    return (float(times[-count]), float(errors[count - 1])) if count else (math.inf, math.inf)


def count_gaps(passes: Sequence[Pass]) -> Array:
    """Bands, and running sums over time and age, against the count's total; and periods against the highest."""
    by_period = [one.counter.counts.sum(axis=2) for one in passes]
    by_band = [one.counter.counts.sum(axis=1) for one in passes]
    period_gaps = _differences(*by_period)
    band_gaps = _differences(*by_band)
    of_sums = np.concatenate([period_gaps.cumsum(axis=2), band_gaps.cumsum(axis=2), band_gaps], axis=2)
    totals = by_period[-1].sum(axis=1) + 1e-200
    peaks = by_period[-1].max(axis=1) + 1e-200
    return np.maximum(np.abs(of_sums).max(axis=2) / totals, np.abs(period_gaps).max(axis=2) / peaks)


def _differences(coarse: Array, middle: Array, fine: Array) -> Array:
    return np.array([coarse - middle, middle - fine, richardson(coarse, middle) - richardson(middle, fine)])


def _run_gaps_in_time(passes: Sequence[Pass]) -> tuple[Array, Array]:
    """Times, and the gaps with a further axis for them."""
    model = passes[-1].model
    size = len(model.structure.names)
    times = passes[-1].history.middles_and_ends
    times = np.append(0.0, times)[:: 1 + len(times) // _MOST_TIMES]
    readings = [one.readings(times) for one in passes]
    coarse, middle, fine = (series(model, reading) for reading in readings)
    older = series(model, extrapolated(readings[0], readings[1], size))
    newer = series(model, extrapolated(readings[1], readings[2], size))
    is_anyone_alive = np.minimum(coarse[1], fine[1]) > 1e-200  # prevalence means nothing once everyone has died
    weights = is_anyone_alive / np.maximum(newer.max(axis=1, keepdims=True), 1e-300)
    return times, np.abs([coarse - middle, middle - fine, older - newer]) * weights


def _error(gaps: Array, unsettled: float) -> Array:
    earlier, last, change = gaps
    # Extrapolation adds a third of the last change, which is right only if the changes fall fourfold.
    misjudged = np.clip(_SAFETY * (_still_to_come(earlier, last) - 1 / (_GAIN - 1)), *_OF_PASSES)
    return np.maximum(unsettled * change, misjudged * last).max(axis=0)


def _erratic_error(gaps: Array) -> Array:
    """The smaller of two cautious estimates.

    Extrapolation cannot cancel a ripple that each pass has at its own spacing, so the coarsest pass then spoils the
    change between extrapolations. The second estimate does without that: it is the last pass's own error and all that
    extrapolation adds. It believes no change that has fallen more than fourfold.
    """
    earlier, last, _ = gaps
    added = 1 / (_GAIN - 1)
    to_come = np.maximum(_still_to_come(earlier, last), added)
    without_trust = _IF_ERRATIC * (to_come + added) * np.maximum(last, earlier / _GAIN)
    return np.minimum(_error(gaps, _IF_ERRATIC), without_trust.max(axis=0))


def _still_to_come(earlier: Array | float, later: Array | float) -> Array:
    """The sum of all further changes, in units of the later one, if they go on falling in this ratio."""
    return later / np.maximum(earlier - later, 1e-3 * later + 1e-300)
