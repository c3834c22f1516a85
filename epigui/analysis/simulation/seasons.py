"""Whether a disease can invade when transmission has seasons: its growth over a year (Bacaër and Guernaoui 2006)."""

import math

import numpy as np

from epigui.analysis.age.starts import started_at
from epigui.analysis.results.long_run import Trajectory
from epigui.analysis.simulation.extrapolation import richardson
from epigui.analysis.simulation.trajectory import CohortTrajectory
from epigui.analysis.steady.summary import Summary

_SEED = 1e-60
"""So rare that the model is linear, and stays so through any season that leaves the question open."""
_SETTLED = 1e-4
"""Per year."""
_MOST_LIVES = 12
_WORK_LIMIT = 2.0


def seasonal_growth(summary: Summary) -> float | None:
    """The logarithm of the Floquet multiplier of the disease-free state; ±inf where its sign needs no run.

    Growth rises with transmission at every moment, so it lies between that of the lowest season held all year and
    that of the highest. None if the state does not exist, or the work limit comes first.
    """
    model = summary.model
    reproduction = summary.threshold(model.reproduction_number)
    healthy = summary.disease_free
    if healthy is None or reproduction is None:
        return None
    swing = model.season.amplitude
    is_bounded = not (model.course or model.campaigns)
    if is_bounded and not reproduction * (1 - swing) <= 1 <= reproduction * (1 + swing):
        return math.copysign(math.inf, reproduction - 1)
    seeds = {f"initial.{model.structure.names[index]}": _SEED for index in model.structure.infected}
    rare = started_at(model, healthy, nudged=False).replace(seeds)
    coarse, fine = (_growth(CohortTrajectory.of(rare, halvings)) for halvings in (0, 1))
    return None if coarse is None or fine is None else richardson(coarse, fine)


def _growth(trajectory: Trajectory) -> float | None:
    """Power iteration: a year at a time, scaling the infected back to where they were."""
    window = max(math.ceil(trajectory.memory / 4), 2)
    rates = []
    level = float(trajectory.advance(1.0, _WORK_LIMIT).carriers[-1])
    for year in range(2, 4 * _MOST_LIVES * window):
        stretch = trajectory.advance(float(year), _WORK_LIMIT)
        if stretch.times[-1] < year or not stretch.carriers[-1] * level > 0:
            return None
        rates.append(math.log(stretch.carriers[-1] / level))
        trajectory = trajectory.scaled(level / stretch.carriers[-1])
        if len(rates) >= 2 * window:
            recent = float(np.mean(rates[-window:]))
            if abs(recent - np.mean(rates[-2 * window : -window])) < _SETTLED:
                return recent
    return None
