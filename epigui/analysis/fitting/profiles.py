"""Profile-likelihood intervals, for an unknown or for a threshold.

A penalty pulls the quantity towards a target while all the unknowns move. Wherever that ends lies on the quantity's
profile, so the target is moved until the likelihood has fallen by the 95% amount.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from epigui.analysis.fitting.problem import VAGUEST, Problem, descend, descend_holding, slopes, tethered
from epigui.model.structure.schema import ThresholdName
from epigui.support.arrays import Array
from epigui.support.normal import Z_95
from epigui.support.numbers import rounded

LOWER = -1
UPPER = 1
_NEAR_ENOUGH = 0.01
"""In standard errors."""
_MOST_TRIES = 24
_LONGEST_FIRST_STEP = 0.7
_LONGEST_STEP = 2.0
"""Both in e-folds."""
_STIFFNESS = 4.0
"""Of the penalty, as a multiple of the likelihood's own."""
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

    @property
    def finite_value(self) -> float | None:
        return None if self.value is None or math.isinf(self.value) else self.value


class _Stop(NamedTuple):
    """A point on the profile."""

    point: Array
    distance: float
    """How far the quantity has moved from its best value, towards the end that is sought."""
    root: float
    """Of the deviance, less the best. The interval ends where this is Z_95."""


def end_of(problem: Problem, best: Array, covariance: Array, task: tuple[Profiled, int]) -> End:
    """The task's second part is LOWER or UPPER."""
    which, side = task
    if isinstance(which, int) and which in problem.dates:
        return _end_of_date(problem, best, which, side, standard_error=math.sqrt(covariance[which, which]))
    return _Walk(problem, best, which, side).end(covariance)


def _end_of_date(problem: Problem, best: Array, place: int, side: int, standard_error: float) -> End:
    """The date is held at each stop, since a pull would not carry it past a kink or up to a cliff."""
    least = float(np.sum(problem.residuals(best) ** 2))
    room = abs(problem.bounds[0 if side == LOWER else 1, place] - best[place])

    def end_at(distance: float) -> End:
        return End(rounded(problem.unknowns[place].value(best[place] + side * distance), 9))

    inner = _Stop(best, distance=0.0, root=0.0)
    outer: _Stop | None = None
    wanted = min(Z_95 * standard_error, _LONGEST_FIRST_STEP, room)
    for _ in range(2 * _MOST_TRIES):
        start = inner.point.copy()
        start[place] = best[place] + side * wanted
        point = descend_holding(tethered(problem.residuals, start), start, problem.bounds, [place], enough=2e-3)
        # Where it has passed another fitted date, there is no model.
        excess = float(np.nan_to_num(np.sum(problem.residuals(point) ** 2) - least, nan=_OFF_THE_RIDGE))
        if _is_better(point, best, excess):
            return End(None, better=point)
        stop = _Stop(point, wanted, root=math.sqrt(max(excess, 0)))
        if abs(stop.root - Z_95) < _NEAR_ENOUGH or (stop.root < Z_95 and wanted == room):
            return end_at(wanted)
        if stop.root < Z_95:
            inner = stop
        else:
            outer = stop
        if outer is None:
            wanted = min(_further_out(inner, wanted), room)
        elif outer.distance - inner.distance < 1e-3 * outer.distance:
            return end_at(outer.distance)
        elif inner.distance and inner.root < Z_95 / 2:  # flat up to a cliff, which a line would miss
            wanted = (inner.distance + outer.distance) / 2
        else:
            wanted = _between(inner, outer)
    return End(None)


def farther(first: End, second: End, side: int) -> End:
    """Of the same end around two peaks. The second counts only if it was found."""
    if first.value is None or second.value is None:
        return first
    return second if side * second.value > side * first.value else first


class _Walk:
    """From the best point along one quantity's profile, to one end of its interval."""

    def __init__(self, problem: Problem, best: Array, which: Profiled, side: int) -> None:
        self._problem = problem
        self._best = best
        self._which = which
        self._side = side
        self._unknown = problem.unknowns[which] if isinstance(which, int) else None
        self._centre = self._measure(best)
        self._least = float(np.sum(problem.residuals(best) ** 2))

    def end(self, covariance: Array) -> End:
        (gradient,) = slopes(lambda point: np.array([self._measure(point)]), self._best, self._problem.bounds)
        standard_error = math.sqrt(gradient @ covariance @ gradient)
        start = _Stop(self._best, distance=0.0, root=0.0)
        if not standard_error > 1e-9 or self._can_go_no_further(self._best):
            return self._end_at(start)
        heading = self._side * covariance @ gradient / standard_error**2
        return self._walked(start, heading, wanted=min(Z_95 * standard_error, _LONGEST_FIRST_STEP))

    def _walked(self, inner: _Stop, heading: Array, wanted: float) -> End:
        """Steps outward until the end lies between an `inner` stop and an outer one, and then closes in on it.

        `wanted` is the distance to try next, and `heading` is how the point moves for each unit of distance.
        """
        outer: _Stop | None = None
        slack = wanted / _STIFFNESS**2  # by which the likelihood holds the point back from its target
        for _ in range(_MOST_TRIES):
            point = self._pulled(inner.point, heading * (wanted - inner.distance), wanted, slack)
            excess = self._excess(point)
            if _is_better(point, self._best, excess):
                return End(None, better=point)
            distance = self._side * (self._measure(point) - self._centre)
            stop = _Stop(point, distance, root=math.sqrt(max(excess, 0)))
            is_stalled = outer is None and _has_stalled(inner, stop, wanted)
            if end := self._end_if_reached(stop, is_stalled):
                return end

            gained = stop.distance - inner.distance
            if gained > 1e-9:
                heading = (stop.point - inner.point) / gained
            if stop.root < Z_95:
                inner = stop
            else:
                outer = stop
            if outer is not None and outer.distance - inner.distance < 1e-3 * outer.distance:
                return self._end_at(outer)
            slack = min(max(wanted + slack - stop.distance, 0.0), wanted / 4)
            wanted = _further_out(inner, wanted) if outer is None else _between(inner, outer)
        return End(None)

    def _end_if_reached(self, stop: _Stop, is_stalled: bool) -> End | None:
        """None if the walk must go on."""
        if not math.isfinite(stop.distance + stop.root):
            return End(None)
        if abs(stop.root - Z_95) < _NEAR_ENOUGH:
            return self._end_at(stop._replace(distance=stop.distance * Z_95 / stop.root))
        is_held_back = is_stalled and _is_on_a_bound(stop.point, self._problem.bounds)
        if stop.root < Z_95 and (self._can_go_no_further(stop.point) or is_held_back):
            return self._end_at(stop, is_stalled)
        return None

    def _measure(self, point: Array) -> float:
        """The quantity that is profiled: an unknown's coordinate, or the logarithm of a threshold."""
        if isinstance(self._which, int):
            return float(point[self._which])
        return math.log(self._problem.threshold(point, self._which) + 1e-300)

    def _excess(self, point: Array) -> float:
        """The deviance, less the best."""
        return float(np.sum(self._problem.residuals(point) ** 2)) - self._least

    def _pulled(self, start: Array, step: Array, wanted: float, slack: float) -> Array:
        """The point on the profile at about the wanted distance."""
        target = self._centre + self._side * (wanted + slack)
        give = min(wanted, _LONGEST_FIRST_STEP) / Z_95 / _STIFFNESS

        def with_penalty(point: Array) -> Array:
            return np.append(self._problem.residuals(point), (self._measure(point) - target) / give)

        guess = self._along_the_ridge(start, step)
        point, _ = descend(tethered(with_penalty, guess), guess, self._problem.bounds, enough=2e-3, steps=25)
        return point

    def _along_the_ridge(self, start: Array, step: Array) -> Array:
        """As much of the step as can be taken without falling off."""
        for halvings in range(8):
            point = np.clip(start + step / 2**halvings, *self._problem.bounds)
            if self._excess(point) < _OFF_THE_RIDGE:
                return point
        return start

    def _can_go_no_further(self, point: Array) -> bool:
        if not isinstance(self._which, int):
            return False
        lowest, highest = self._problem.bounds[:, self._which]
        bound = highest if self._side == UPPER else lowest
        return abs(bound - point[self._which]) < 1e-6 or self._is_at_edge(point)

    def _is_at_edge(self, point: Array) -> bool:
        """Of the search, which is no true limit."""
        return any(
            math.isinf(unknown.highest) and unknown.bounds[1] - coordinate < 0.1
            for unknown, coordinate in zip(self._problem.unknowns, point, strict=True)
        )

    def _end_at(self, stop: _Stop, is_stalled: bool = False) -> End:
        if (self._unknown or is_stalled) and self._is_at_edge(stop.point):
            return self._no_limit()
        measure = self._centre + self._side * stop.distance
        value = self._unknown.value(measure) if self._unknown else math.exp(measure)
        return End(rounded(value, 9))

    def _no_limit(self) -> End:
        if self._side == LOWER:
            return End(0.0)
        return End(self._unknown.highest if self._unknown else math.inf)


def _is_better(point: Array, best: Array, excess: float) -> bool:
    """Than the best, and not merely further along a ridge on which the tether held the search back."""
    tether = max(point @ point - best @ best, 0.0) / VAGUEST**2
    return excess + tether < -0.05


def _has_stalled(inner: _Stop, stop: _Stop, wanted: float) -> bool:
    gained = stop.distance - inner.distance
    return gained < 0.01 * (wanted - inner.distance) and stop.distance < 0.9 * wanted


def _further_out(inner: _Stop, wanted: float) -> float:
    """The distance at which the root would just pass Z_95 if it grew in proportion, or a safe step towards that."""
    factor = min(1.02 * Z_95 / max(inner.root, 1e-9), 3.0)
    return min(max(wanted, inner.distance) * factor, inner.distance + _LONGEST_STEP)


def _between(inner: _Stop, outer: _Stop) -> float:
    """The distance at which the line through both stops reaches Z_95. It is kept clear of them, to make headway."""
    share = (Z_95 - inner.root) / (outer.root - inner.root)
    least = 0.1 if outer.root > 2 * Z_95 else 0.0
    return inner.distance + min(max(share, least), 0.99) * (outer.distance - inner.distance)


def _is_on_a_bound(point: Array, bounds: Array) -> bool:
    return bool((np.abs(bounds - point) < 1e-3).any())
