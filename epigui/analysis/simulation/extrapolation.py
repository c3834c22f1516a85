"""What passes at halving widths say together: a better answer, and its error."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from epigui.analysis.simulation.cohort_pass import Pass
from epigui.model.model import Model
from epigui.solvers.cohorts.kernel_data import AGE_ORDER
from epigui.support.arrays import Array

Values = TypeVar("Values", float, Array)
_GAIN = 2**AGE_ORDER
_SAFETY = 1.5
# The error is held within these multiples of the last change: of the passes, and of their extrapolations.
# The lower ends keep a chance agreement from being believed; the upper ends apply when changes are not yet falling.
_OF_PASSES, _OF_EXTRAPOLATIONS, _IF_ERRATIC = (0.15, 1.5), (0.5, 1.25), 2.0


def series(model: Model, readings: Array) -> Array:
    """Prevalence, population and force."""
    size = len(model.structure.names)
    population, force = readings[:size].sum(axis=0), readings[size:].sum(axis=0)
    infected = readings[model.structure.infected].sum(axis=0)
    return np.array([np.minimum(infected / np.maximum(population, 1e-300), 1.0), population, force])


def extrapolated(coarse: Array, fine: Array, compartments: int) -> Array:
    """Richardson's extrapolation, fine + (fine − coarse)/3, wherever it is a modest correction to every reading."""
    correction = (fine - coarse) / (_GAIN - 1)
    # One weight for all compartments keeps their sum; it backs off smoothly before any could turn negative.
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        room = np.where(correction < -1e-14 * fine[:compartments].sum(axis=0), 0.5 * fine / -correction, 1.0)
    result = np.maximum(fine + np.minimum(room.min(axis=0), 1.0) * correction, fine / 2)
    everyone = np.maximum((fine + correction)[:compartments].sum(axis=0), fine[:compartments].sum(axis=0) / 2)
    result[:compartments] *= everyone / np.maximum(result[:compartments].sum(axis=0), 1e-300)
    return result


class Convergence:
    """How the last three passes differ, as shares of the peak, and the error that this implies."""

    def __init__(self, passes: Sequence[Pass]) -> None:
        model, times = passes[-1].model, passes[-1].half_steps
        self._times = np.append(0.0, times)[:: 1 + len(times) // 200_000]
        readings, size = [each.readings(self._times) for each in passes], len(model.structure.names)
        coarse, middle, fine = (series(model, each) for each in readings)
        older, newer = (series(model, extrapolated(readings[k], readings[k + 1], size)) for k in (0, 1))
        # Prevalence means nothing once everyone has died.
        weights = (np.minimum(coarse[1], fine[1]) > 1e-200) / np.maximum(newer.max(axis=1, keepdims=True), 1e-300)
        self._gaps = np.abs([coarse - middle, middle - fine, older - newer]) * weights

    @property
    def change(self) -> float:
        """That the last pass made to the extrapolated answer."""
        return float(self._gaps[-1].max())

    def error(self, change_before: float, is_erratic: bool) -> float:
        return estimated_error(self._gaps.max(axis=2), change_before, is_erratic)

    def holds_until(self, tolerance: float) -> float:
        """The last time up to which the error is within the tolerance."""
        errors = _error(np.maximum.accumulate(self._gaps, axis=2), _IF_ERRATIC)
        return float(self._times[max(int(np.argmax(np.append(errors, np.inf) > tolerance)) - 1, 0)])


def richardson(coarse: Values, fine: Values) -> Values:
    return fine + (fine - coarse) / (_GAIN - 1)


def estimated_error(gaps: Array, change_before: float, is_erratic: bool) -> float:
    """`gaps` has a column for each series: between the first two passes, the last two, and their extrapolations."""
    unsettled = np.clip(_SAFETY * _still_to_come(change_before, gaps[-1].max()), *_OF_EXTRAPOLATIONS)
    return float(_error(gaps, _IF_ERRATIC if is_erratic else float(unsettled)))


def _error(gaps: Array, unsettled: float) -> Array:
    earlier, last, change = gaps
    # Extrapolation adds a third of the last change, which is right only if the changes fall fourfold.
    misjudged = np.clip(_SAFETY * (_still_to_come(earlier, last) - 1 / (_GAIN - 1)), *_OF_PASSES)
    return np.maximum(unsettled * change, misjudged * last).max(axis=0)


def _still_to_come(earlier: Array | float, later: Array | float) -> Array:
    """The sum of all further changes, in units of the later one, if they go on falling in this ratio."""
    return later / np.maximum(earlier - later, 1e-3 * later + 1e-300)
