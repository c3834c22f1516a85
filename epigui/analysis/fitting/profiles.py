"""Profile-likelihood intervals, for an unknown or for a threshold.

A penalty pulls the quantity towards a target while all the unknowns move. Wherever that ends lies on the quantity's
profile, so the target is moved until the likelihood has fallen by the 95% amount.
"""

import math
from dataclasses import dataclass

import numpy as np

from epigui.analysis.fitting.likelihood import CHI_SQUARED_95
from epigui.analysis.fitting.problem import VAGUEST, Problem, descend, slopes, tethered
from epigui.model.structure import ThresholdName
from epigui.support.arrays import Array
from epigui.support.numbers import rounded

_Z = math.sqrt(CHI_SQUARED_95)
_NEAR_ENOUGH, _MOST_TRIES = 0.01, 16
_LONGEST_FIRST_STEP = 0.7
_STIFFNESS = 4.0
Profiled = int | ThresholdName
"""An unknown by its place, or a threshold."""


@dataclass(frozen=True, eq=False)
class End:
    value: float | None
    """0 or infinity if the data set no limit, and None if it could not be found."""
    point: Array
    better: Array | None = None
    """A point that fits better than the supposed best, if one was met."""


def end_of(problem: Problem, best: Array, covariance: Array, task: tuple[Profiled, int]) -> End:
    """The task's second part is −1 for the lower end and 1 for the upper."""
    (which, side), bounds = task, problem.bounds

    def measure(point: Array) -> Array:
        return np.array(
            [point[which] if isinstance(which, int) else math.log(problem.threshold(point, which) + 1e-300)]
        )

    def value_of(distance: float) -> float:
        at = centre + side * distance
        return rounded(problem.unknowns[which].value(at) if isinstance(which, int) else math.exp(at), 9)

    unlimited = 0.0 if side < 0 else problem.unknowns[which].highest if isinstance(which, int) else math.inf
    centre, gradient = float(measure(best)[0]), slopes(measure, best, bounds)[0]
    least, error = float(np.sum(problem.residuals(best) ** 2)), math.sqrt(gradient @ covariance @ gradient)
    if not error > 1e-9:  # no unknown moves it
        return End(value_of(0.0), best)
    if isinstance(which, int) and abs(bounds[int(side > 0), which] - centre) < 1e-6:
        return End(unlimited if _is_at_edge(problem, best) else value_of(0.0), best)
    inner, outer = (0.0, 0.0), None  # the distance from the centre, and the root of the deviance there
    point, wanted, reached = best, min(_Z * error, _LONGEST_FIRST_STEP), 0.0
    slack = wanted / _STIFFNESS**2  # by which the likelihood holds the point back from its target
    for _ in range(_MOST_TRIES):
        give = wanted / _Z / _STIFFNESS
        target = centre + side * (wanted + slack)
        heading = (point - best) / reached if reached > 1e-9 else side * covariance @ gradient / error**2
        guess = np.clip(point + heading * (wanted - reached), *bounds)
        if not np.isfinite(problem.residuals(guess)).all():
            guess = point

        def pulled(at: Array, target: float = target, give: float = give) -> Array:
            return np.append(problem.residuals(at), (measure(at) - target) / give)

        point = descend(tethered(pulled, guess), guess, bounds, enough=2e-3, steps=25)[0]
        before, reached = reached, side * (float(measure(point)[0]) - centre)
        excess = float(np.sum(problem.residuals(point) ** 2)) - least
        if not math.isfinite(excess + reached):
            break
        if excess + max(point @ point - best @ best, 0.0) / VAGUEST**2 < -0.05:  # not merely further along a ridge
            return End(None, point, better=point)
        root = math.sqrt(max(excess, 0.0))
        inner, outer = ((reached, root), outer) if root < _Z else (inner, (reached, root))
        if abs(root - _Z) < _NEAR_ENOUGH:
            is_cut_off = isinstance(which, int) and _is_at_edge(problem, point)
            return End(unlimited if is_cut_off else value_of(reached * _Z / root), point)
        if (
            outer is None
            and wanted - reached > 0.15 * wanted
            and reached - before < 0.05 * wanted
            and _is_held(point, bounds)
        ):
            return End(unlimited if _is_at_edge(problem, point) else value_of(reached), point)
        slack = min(max(wanted + slack - reached, 0.0), wanted / 4)
        if outer is None:
            wanted = max(wanted, reached) * min(max(1.02 * _Z / max(root, 1e-9), 1.02), 3.0)
        elif outer[0] - inner[0] < 1e-3 * outer[0]:
            return End(value_of(outer[0]), point)
        else:
            share = min(max((_Z - inner[1]) / (outer[1] - inner[1]), 0.02), 0.98)
            wanted = max(inner[0] + share * (outer[0] - inner[0]), 1e-9)
    return End(value_of(outer[0]) if outer and outer[0] - inner[0] < 0.05 * outer[0] else None, point)


def _is_held(point: Array, bounds: Array) -> bool:
    return bool((np.abs(bounds - point) < 1e-3).any())


def _is_at_edge(problem: Problem, point: Array) -> bool:
    """Of the search, which is no true limit."""
    return any(
        math.isinf(each.highest) and each.bounds[1] - at < 0.1 for each, at in zip(problem.unknowns, point, strict=True)
    )
