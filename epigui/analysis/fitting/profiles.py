"""Profile-likelihood intervals, for an unknown or for a threshold.

A penalty pulls the quantity towards a target while all the unknowns move. Wherever that ends lies on the quantity's
profile, so the target is moved until the likelihood has fallen by the 95% amount.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from epigui.analysis.fitting.problem import VAGUEST, Problem, descend, slopes, tethered
from epigui.model.structure.schema import ThresholdName
from epigui.support.arrays import Array
from epigui.support.normal import Z_95
from epigui.support.numbers import rounded

_NEAR_ENOUGH, _MOST_TRIES = 0.01, 24
_LONGEST_FIRST_STEP, _LONGEST_STEP = 0.7, 2.0
_STIFFNESS = 4.0
_OFF_THE_RIDGE = 100.0
"""In deviance. A search that starts so far out may never find its way back."""
Profiled = int | ThresholdName
"""An unknown by its place, or a threshold."""


@dataclass(frozen=True, eq=False)
class End:
    value: float | None
    """0 or infinity if the data set no limit, and None if it could not be found."""
    better: Array | None = None
    """A point that fits better than the supposed best, if one was met."""


class _Stop(NamedTuple):
    """A point on the profile."""

    point: Array
    distance: float
    root: float
    """Of the deviance, less the best."""


def end_of(problem: Problem, best: Array, covariance: Array, task: tuple[Profiled, int]) -> End:
    """The task's second part is −1 for the lower end and 1 for the upper."""
    return _Walk(problem, best, *task).end(covariance)


class _Walk:
    def __init__(self, problem: Problem, best: Array, which: Profiled, side: int) -> None:
        self._problem, self._best, self._which, self._side = problem, best, which, side
        self._unknown = problem.unknowns[which] if isinstance(which, int) else None
        self._centre, self._least = float(self._measure(best)[0]), float(np.sum(problem.residuals(best) ** 2))

    def end(self, covariance: Array) -> End:
        best, bounds = self._best, self._problem.bounds
        gradient = slopes(self._measure, best, bounds)[0]
        inner, error = _Stop(best, 0.0, 0.0), math.sqrt(gradient @ covariance @ gradient)
        if not error > 1e-9 or self._can_go_no_further(best):
            return self._last(inner)
        outer: _Stop | None = None
        heading, wanted = self._side * covariance @ gradient / error**2, min(Z_95 * error, _LONGEST_FIRST_STEP)
        slack = wanted / _STIFFNESS**2  # by which the likelihood holds the point back from its target
        for _ in range(_MOST_TRIES):
            point = self._pulled(inner.point, heading * (wanted - inner.distance), wanted, slack)
            excess = self._excess(point)
            if excess + max(point @ point - best @ best, 0.0) / VAGUEST**2 < -0.05:  # not merely along a ridge
                return End(None, better=point)
            stop = _Stop(point, self._side * (float(self._measure(point)[0]) - self._centre), math.sqrt(max(excess, 0)))
            if not math.isfinite(stop.distance + stop.root):
                break
            if abs(stop.root - Z_95) < _NEAR_ENOUGH:
                return self._last(stop._replace(distance=stop.distance * Z_95 / stop.root))
            gained = stop.distance - inner.distance
            is_stalled = outer is None and gained < 0.01 * (wanted - inner.distance) and stop.distance < 0.9 * wanted
            if stop.root < Z_95 and (self._can_go_no_further(point) or (is_stalled and _is_held(point, bounds))):
                return self._last(stop, is_stalled)
            heading = (point - inner.point) / gained if gained > 1e-9 else heading
            inner, outer = (stop, outer) if stop.root < Z_95 else (inner, stop)
            slack = min(max(wanted + slack - stop.distance, 0.0), wanted / 4)
            if outer is None:
                wanted = max(wanted, inner.distance) * min(1.02 * Z_95 / max(inner.root, 1e-9), 3.0)
                wanted = min(wanted, inner.distance + _LONGEST_STEP)
            elif outer.distance - inner.distance < 1e-3 * outer.distance:
                return self._last(outer)
            else:
                share = min(max((Z_95 - inner.root) / (outer.root - inner.root), 0.1 * (outer.root > 2 * Z_95)), 0.99)
                wanted = inner.distance + share * (outer.distance - inner.distance)
        return End(None)

    def _measure(self, point: Array) -> Array:
        which = self._which
        return np.array(
            [point[which] if isinstance(which, int) else math.log(self._problem.threshold(point, which) + 1e-300)]
        )

    def _excess(self, point: Array) -> float:
        return float(np.sum(self._problem.residuals(point) ** 2)) - self._least

    def _pulled(self, start: Array, step: Array, wanted: float, slack: float) -> Array:
        target, give = (
            self._centre + self._side * (wanted + slack),
            min(wanted, _LONGEST_FIRST_STEP) / Z_95 / _STIFFNESS,
        )
        guesses = (np.clip(start + step / 2**halvings, *self._problem.bounds) for halvings in range(8))
        guess = next((each for each in guesses if self._excess(each) < _OFF_THE_RIDGE), start)

        def pulled(point: Array) -> Array:
            return np.append(self._problem.residuals(point), (self._measure(point) - target) / give)

        return descend(tethered(pulled, guess), guess, self._problem.bounds, enough=2e-3, steps=25)[0]

    def _can_go_no_further(self, point: Array) -> bool:
        if not isinstance(self._which, int):
            return False
        return abs(
            self._problem.bounds[int(self._side > 0), self._which] - point[self._which]
        ) < 1e-6 or self._is_at_edge(point)

    def _is_at_edge(self, point: Array) -> bool:
        """Of the search, which is no true limit."""
        places = zip(self._problem.unknowns, point, strict=True)
        return any(math.isinf(each.highest) and each.bounds[1] - at < 0.1 for each, at in places)

    def _last(self, stop: _Stop, is_stalled: bool = False) -> End:
        at, unknown = self._centre + self._side * stop.distance, self._unknown
        if (unknown or is_stalled) and self._is_at_edge(stop.point):
            return End(0.0 if self._side < 0 else unknown.highest if unknown else math.inf)
        return End(rounded(unknown.value(at) if unknown else math.exp(at), 9))


def _is_held(point: Array, bounds: Array) -> bool:
    return bool((np.abs(bounds - point) < 1e-3).any())
