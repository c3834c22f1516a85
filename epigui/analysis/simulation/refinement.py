"""Simulation to a stated tolerance: passes at ever narrower cohorts, extrapolated, until they agree."""

import math
import time
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from epigui.analysis.age.mesh import base_width
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.results.run import Progress, Run
from epigui.analysis.simulation.cohort_pass import MOST_STEPS, MOST_WORK, Pass
from epigui.analysis.simulation.cohort_setup import Setup
from epigui.analysis.simulation.extrapolation import Convergence, extrapolated, series
from epigui.model.catalogue import START
from epigui.model.model import Model
from epigui.support.arrays import Array
from epigui.support.errors import LimitError

_MOST_PROFILES = 2001
_PROFILE_TIMES, _PROFILE_AGES, _EVEN_TIMES, _MOST_EXTRA_TIMES = 501, 401, 1001, 10_000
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
_CUT_OFF = 2e-3
"""Of the peak: about a pixel."""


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
    setup, (width, widest_final, step_tolerance) = Setup(model), first_resolution(model, until, is_rough)
    output = _Output.of(setup, until, wanted, frames)
    passes: deque[Pass] = deque(maxlen=3)
    best: Run | None = None
    change = 0.0
    while True:
        may_be_shown = (previews and len(passes) > 0) or width <= widest_final
        passes.append(
            Pass(setup, width, until, step_tolerance, output.frame_times[: None if may_be_shown else 0], output.ages)
        )
        reported = time.monotonic()
        for _ in passes[-1].solve():
            if previews and may_be_shown and time.monotonic() - reported > _SECONDS_BETWEEN_REPORTS:
                yield Progress(model, best or output.run(list(passes), math.inf), passes[-1].reached / until)
                reported = time.monotonic()
        error = math.inf
        if len(passes) == 3:
            convergence = Convergence(passes)
            # A jump's error depends on its place in its cell, so two passes can agree by chance.
            estimate, change = convergence.error(change, setup.jumps_inside_cells(2 * width)), convergence.change
            error = estimate if width <= widest_final else math.inf
        if may_be_shown and (previews or error <= model.tolerance):
            best = output.run(list(passes), error)
            yield Progress(model, best, 1.0, final=error <= model.tolerance)
        if error <= model.tolerance:
            return
        refusal = why_hopeless(passes[-1], width, error)
        if is_stuck(passes[-1], error, refusal) and _parts_ways(setup, passes[0], 4 * width, 4 * step_tolerance):
            horizon = convergence.holds_until(model.tolerance)
            yield Progress(model, output.run(list(passes), error, horizon), 1.0, final=True)
            return
        if refusal:
            raise LimitError(refusal)
        width, step_tolerance = width / 2, max(step_tolerance / 2, 1e-13)


def fixed_run(model: Model, times: Array, level: int) -> Run:
    """From two passes whatever their error, so that it is a smooth function of the model's values."""
    setup, until = Setup(model), max(float(times.max()), 1e-9)
    widths, step_tolerance = fixed_resolution(model, until, level)
    passes = [Pass(setup, width, until, step_tolerance, np.empty(0), np.empty(0)) for width in widths]
    for each in passes:
        deque(each.solve(), maxlen=0)
    return _Output.of(setup, until, times, np.empty(0)).run(passes, 0.0)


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
    twin = Pass(setup, width, known.until, step_tolerance, np.empty(0), np.empty(0)).scaled(1 + _HAIR)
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


@dataclass(frozen=True, eq=False)
class _Output:
    """Turns passes into a Run."""

    model: Model
    wanted: Array | None
    frame_times: Array
    ages: Array
    survivors: Array

    @classmethod
    def of(cls, setup: Setup, until: float, wanted: Array | None, frames: Array | None) -> "_Output":
        model = setup.model
        if frames is not None and not len(frames):
            return cls(model, wanted, frames, frames, frames)
        few = wanted is not None and len(wanted) <= _MOST_PROFILES
        frame_times = np.unique(wanted) if few and wanted is not None else np.linspace(0, until, _PROFILE_TIMES)
        frame_times, ages = frame_times if frames is None else frames, np.linspace(0, model.max_age, _PROFILE_AGES)
        system = AgeSystem(model, setup.mesh.including(ages))
        hazard = np.interp(ages, system.mesh.edges, np.append(0.0, system.hazard[:, -1]))
        is_given = model.is_closed and model.has_start
        people = model.curve(START.key)(ages * (1 - 1e-12)) if is_given else model.births * np.exp(-hazard)
        return cls(model, wanted, frame_times, ages, people)

    def run(self, passes: list[Pass], error: float, trusted_until: float | None = None) -> Run:
        last, names = passes[-1], self.model.structure.names
        times = self._plotting_times(last) if self.wanted is None else self.wanted[self.wanted <= last.reached]
        readings = last.readings(times)
        if math.isfinite(error):
            better = extrapolated(passes[-2].readings(times), readings, len(names))
            readings = better if trusted_until is None else np.where(times <= trusted_until, better, readings)
        prevalence, population, force = series(self.model, readings)
        totals = dict(zip(names, readings, strict=False))
        frame_times = self.frame_times[: len(last.frames)]
        people = self.survivors * (np.exp(last.growth_rate * frame_times)[:, None] if last.growth_rate else 1.0)
        profiles = {name: last.frames[:, index] * people for index, name in enumerate(names)}
        for densities in profiles.values():
            np.maximum(densities, 0.0, out=densities)
        forces = dict(zip(self.model.structure.force_names, readings[len(names) :], strict=True))
        by_age = self.ages, frame_times, profiles
        return Run(times, prevalence, population, force, totals, error, *by_age, forces, trusted_until)

    def _plotting_times(self, last: Pass) -> Array:
        """Even times, and more wherever a straight line between those would cut off a peak."""
        even = np.linspace(0, last.until, _EVEN_TIMES)
        even = np.append(even[even < last.reached], last.reached)
        ends = last.step_ends
        between = (ends[:, None] - np.diff(ends, prepend=0.0)[:, None] * [0.5, 0.0]).ravel()
        between = between[:: 1 + len(between) // 200_000]
        force, sparse = (last.readings(each)[len(self.model.structure.names) :].sum(axis=0) for each in (between, even))
        missed = between[np.abs(np.interp(between, even, sparse) - force) > _CUT_OFF * force.max()]
        return np.union1d(even, missed[:: 1 + len(missed) // _MOST_EXTRA_TIMES])
