"""A run to about a twentieth of its peak, quickly enough to follow the hand."""

from collections import deque

import numpy as np

from epigui.analysis.age.mesh import base_width
from epigui.analysis.results.run import Progress
from epigui.analysis.simulation.cohort_pass import NO_PROFILES, Pass, Profiles
from epigui.analysis.simulation.cohort_setup import Setup
from epigui.analysis.simulation.extrapolation import extrapolated, series
from epigui.analysis.simulation.run_maker import Output
from epigui.model.model import Model

STEP_TOLERANCE = 1e-3
_FRAMES, _EVEN_TIMES, _MOST_STEP_ENDS = 126, 401, 4000
_TOO_FAR, _NEEDLESSLY_NEAR = 0.09, 0.015
"""Between the two passes, as a share of the peak. Extrapolation leaves about a third of it."""
_MOST_HALVINGS = 3


def sketch_widths(model: Model, halvings: int) -> tuple[float, float]:
    width = base_width(model.max_age) / 2**halvings
    return 2 * width, width


def sketched(model: Model, halvings: int) -> Progress:
    """From two passes, which are narrowed if they differ too much. The result says where the next sketch can start."""
    setup, even = Setup(model), np.linspace(0, model.years, _EVEN_TIMES)
    output = Output.of(setup, model.years, None, np.linspace(0, model.years, _FRAMES))

    def solved(width: float, profiles: Profiles) -> Pass:
        made = Pass(setup, width, model.years, STEP_TOLERANCE, profiles)
        deque(made.solve(), maxlen=0)
        return made

    passes = [solved(sketch_widths(model, halvings)[0], NO_PROFILES)]
    while True:
        passes.append(solved(sketch_widths(model, halvings)[1], output.profiles))
        ends = passes[-1].step_ends  # they crowd about the peaks, which even times could cut off
        times = np.union1d(even, ends[:: 1 + len(ends) // _MOST_STEP_ENDS])
        readings = [each.readings(times) for each in passes[-2:]]
        coarse, fine = (series(model, each) for each in readings)
        gap = float((np.abs(fine - coarse).max(axis=1) / np.maximum(fine.max(axis=1), 1e-300)).max())
        if gap <= _TOO_FAR or halvings == _MOST_HALVINGS:
            break
        halvings += 1
    better = extrapolated(readings[0], readings[1], len(model.structure.names))
    run = output.of_readings(passes[-1], times, better)
    return Progress(model, run, 1.0, fineness=max(halvings - (gap < _NEEDLESSLY_NEAR), 0))
