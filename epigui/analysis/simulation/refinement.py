"""Simulation to a stated tolerance: passes at ever narrower cohorts, extrapolated, until they agree."""

import math
import time
from collections import deque
from collections.abc import Generator, Iterator
from itertools import count

import numpy as np

from epigui.analysis.age.mesh import base_width
from epigui.analysis.results.run import Progress, Run
from epigui.analysis.simulation.cohort_pass import MOST_STEPS, MOST_WORK, NO_PROFILES, Pass
from epigui.analysis.simulation.cohort_setup import Setup
from epigui.analysis.simulation.extrapolation import Convergence, series
from epigui.analysis.simulation.passes_ahead import PassesAhead
from epigui.analysis.simulation.run_maker import Output
from epigui.model.model import Model
from epigui.support.arrays import Array
from epigui.support.errors import LimitError
from epigui.support.progress import report

_SECONDS_BETWEEN_REPORTS = 0.05
# The first pass's tolerance for one step. It halves with the width, so that errors in time are seen to fall too.
_STEP_SHARE, _LOOSEST_STEP = 0.2, 2e-3
# A run is chaotic if passes still differ by this share of the peak, and so do two runs that start a hair apart.
# Each halving then buys only a few more years, so it is not worth more than about a second's work.
_UNRELATED, _HAIR, _PATIENCE = 0.1, 1e-3, 3e7
_SMOOTH_STEP = 3e-7
"""Far below the differences from which an optimiser takes its slopes."""
_AS_AT_BIRTH = 1 / 128
"""In years."""
_SURELY_SHORT = 12
"""Times the tolerance. One more halving will hardly mend such an error."""


def refined_runs(
    model: Model,
    until: float,
    wanted: Array | None,
    previews: bool,
    frames: Array | None = None,
    is_rough: bool = False,
) -> Iterator[Progress]:
    """Better and better runs. The last meets the model's tolerance, at least until it is `trusted_until`.

    `frames` are the times of the profiles, if those are not to follow from the times `wanted`.
    """
    setup: Setup | None = Setup(model)
    while setup:
        with PassesAhead(is_wanted=not previews) as ahead:
            output = Output.of(setup, until, wanted, frames)
            setup = yield from _refining(
                setup, output, until, previews, first_resolution(model, until, is_rough), ahead
            )


def _refining(
    setup: Setup, output: Output, until: float, previews: bool, first: tuple[float, float, float], ahead: PassesAhead
) -> Generator[Progress, None, Setup | None]:
    """It may end by giving a better set-up to start again with."""
    model, (widest, widest_final, loosest) = setup.model, first

    def new_pass(halvings: int) -> Pass:
        width = widest / 2**halvings
        is_shown = (previews and halvings > 0) or width <= widest_final
        step_tolerance = max(loosest / 2**halvings, 1e-13)
        return Pass(setup, width, until, step_tolerance, output.profiles if is_shown else NO_PROFILES)

    passes: deque[Pass] = deque(maxlen=3)
    best: Run | None = None
    change, estimate, fewest = 0.0, 0.0, max(math.ceil(math.log2(widest / widest_final) - 1e-9), 2)
    setup.share_mesh(base_width(model.max_age) / 4)
    ahead.begin(fewest, new_pass)
    for halvings in count():
        width, is_sure_of_next = widest / 2**halvings, halvings >= fewest and estimate > _SURELY_SHORT * model.tolerance
        passes.append(ahead.take(halvings, new_pass, is_sure_of_next))
        reported = time.monotonic()
        for _ in passes[-1].solve():
            if halvings >= fewest:
                report("Solving", passes[-1].reached / until)
            if previews and halvings and time.monotonic() - reported > _SECONDS_BETWEEN_REPORTS:
                yield Progress(model, best or output.run(list(passes), math.inf), passes[-1].reached / until)
                reported = time.monotonic()
        if len(passes) == 3:
            convergence = Convergence(passes)
            # A jump's error depends on its place in its cell, so two passes can agree by chance.
            estimate, change = convergence.error(change, setup.jumps_inside_cells(2 * width)), convergence.change
        error = estimate if halvings >= fewest else math.inf
        if error <= model.tolerance:
            yield Progress(model, output.run(list(passes), error), 1.0, final=True)
            break
        if halvings == fewest and (matched := setup.matched()):
            return matched
        if previews and halvings:
            yield Progress(model, best := output.run(list(passes), error), 1.0)
        refusal = why_hopeless(passes[-1], width, error)
        if is_stuck(passes[-1], error, refusal) and _parts_ways(
            setup, passes[0], 4 * width, loosest / 2 ** (halvings - 2)
        ):
            horizon = convergence.holds_until(model.tolerance)
            yield Progress(model, output.run(list(passes), error, horizon), 1.0, final=True)
            break
        if refusal:
            raise LimitError(refusal)
    return None


def fixed_run(model: Model, times: Array, level: int) -> Run:
    """From two passes whatever their error, so that it is a smooth function of the model's values."""
    setup, until = Setup(model), max(float(times.max()), 1e-9)
    widths, step_tolerance = fixed_resolution(model, until, level)
    passes = [Pass(setup, width, until, step_tolerance) for width in widths]
    for each in passes:
        deque(each.solve(), maxlen=0)
    return Output.of(setup, until, times, np.empty(0)).run(passes, 0.0)


def fixed_resolution(model: Model, until: float, level: int) -> tuple[tuple[float, float], float]:
    """Two widths and the tolerance for a step. Each level halves the widths."""
    width = first_resolution(model, until)[1] / 2**level
    return (2 * width, width), _SMOOTH_STEP / 2**level


def first_resolution(model: Model, until: float, is_rough: bool = False) -> tuple[float, float, float]:
    """The first pass's width, the widest that may be the last, and the first tolerance for a step.

    There are four passes at least, so that the changes between extrapolations are seen to fall. A rough run may stop
    at three, on the most cautious estimate of its error. The last two must tell the youngest dose from one at birth.
    """
    youngest = min((max(each.age, _AS_AT_BIRTH) for each in model.doses if each.age), default=math.inf)
    widest_final = min(base_width(model.max_age) / (2 if is_rough else 4), youngest)
    if until / widest_final > MOST_STEPS:
        raise LimitError(f"run.years is past the work limit for this model. The most is {MOST_STEPS * widest_final:g}.")
    return 2 * base_width(model.max_age), widest_final, min(_STEP_SHARE * model.tolerance, _LOOSEST_STEP)


def is_stuck(last: Pass, error: float, refusal: str) -> bool:
    return _UNRELATED < error < math.inf and bool(refusal or last.work > _PATIENCE)


def _parts_ways(setup: Setup, known: Pass, width: float, step_tolerance: float) -> bool:
    """Whether a run that starts a hair from the known one has nothing in common with it by the end."""
    twin = Pass(setup, width, known.until, step_tolerance).scaled(1 + _HAIR)
    deque(twin.solve(), maxlen=0)
    ours, other = (series(setup.model, each.readings(known.step_ends))[0] for each in (known, twin))
    return bool(np.abs(ours - other).max() > _UNRELATED * ours.max())


def why_hopeless(last: Pass, width: float, error: float) -> str:
    """A reason to stop, as soon as even the best convergence could not meet the tolerance within the work limit."""
    tolerance = last.model.tolerance
    halvings = max(1, math.ceil(math.log(error / tolerance, 16))) if math.isfinite(error) else 1
    steps = max(last.steps, 2**halvings * last.until / width)
    if steps > MOST_STEPS or steps * 2**halvings * last.work / last.steps > MOST_WORK:
        advice = f"Raise run.tolerance to {2 * error:.0e}, or shorten" if error < 0.05 else "Shorten"
        reached = f" (the error is about {error:.0e})" if math.isfinite(error) else ""
        return f"run.tolerance = {tolerance:g} cannot be met within the work limit{reached}. {advice} run.years."
    return ""
