"""Turns passes into a Run."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from epigui.analysis.age.mesh import mesh_for
from epigui.analysis.results.run import Run
from epigui.analysis.simulation.cohort_pass import NO_PROFILES, Pass, Profiles
from epigui.analysis.simulation.cohort_setup import Setup
from epigui.analysis.simulation.extrapolation import extrapolated, series
from epigui.model.curves.curve import Curve
from epigui.model.model import Model
from epigui.model.structure.published import START
from epigui.support.arrays import Array

_MOST_PROFILES = 2001
_PROFILE_TIMES, _PROFILE_AGES, _EVEN_TIMES, _MOST_EXTRA_TIMES = 501, 401, 1001, 10_000
_CUT_OFF = 2e-3
"""Of the peak: about a pixel."""


@dataclass(frozen=True, eq=False)
class Output:
    model: Model
    wanted: Array | None
    profiles: Profiles

    @classmethod
    def of(cls, setup: Setup, until: float, wanted: Array | None, frames: Array | None) -> "Output":
        model = setup.model
        if frames is not None and not len(frames):
            return cls(model, wanted, NO_PROFILES)
        few = wanted if wanted is not None and len(wanted) <= _MOST_PROFILES else None
        frame_times = np.linspace(0, until, _PROFILE_TIMES) if few is None else np.unique(few)
        frame_times, ages = frame_times if frames is None else frames, np.linspace(0, model.max_age, _PROFILE_AGES)
        hazard = _hazard(model.curve("curves.mortality"), model.max_age) + setup.growth_rate * ages
        is_given = model.is_closed and model.has_start
        people = model.curve(START.key)(ages * (1 - 1e-12)) if is_given else model.births * np.exp(-hazard)
        return cls(model, wanted, Profiles(frame_times, ages, people))

    def run(self, passes: list[Pass], error: float, trusted_until: float | None = None) -> Run:
        last, names = passes[-1], self.model.structure.names
        times = self._plotting_times(last) if self.wanted is None else self.wanted[self.wanted <= last.reached]
        readings = last.readings(times)
        if math.isfinite(error):
            better = extrapolated(passes[-2].readings(times), readings, len(names))
            readings = better if trusted_until is None else np.where(times <= trusted_until, better, readings)
        return replace(self.of_readings(last, times, readings), error=error, trusted_until=trusted_until)

    def of_readings(self, last: Pass, times: Array, readings: Array) -> Run:
        """With the profiles of the last pass, and no estimate of its error."""
        names = self.model.structure.names
        prevalence, population, force = series(self.model, readings)
        totals = dict(zip(names, readings, strict=False))
        profiles = dict(zip(names, last.frames.swapaxes(0, 1), strict=True))
        forces = dict(zip(self.model.structure.force_names, readings[len(names) :], strict=True))
        by_age = self.profiles.ages, self.profiles.times[: len(last.frames)], profiles
        return Run(times, prevalence, population, force, totals, math.inf, *by_age, forces)

    def _plotting_times(self, last: Pass) -> Array:
        """Even times, and more wherever a straight line between those would cut off a peak."""
        even = np.linspace(0, last.until, _EVEN_TIMES)
        even = np.append(even[even < last.reached], last.reached)
        between = last.half_steps
        between = between[:: 1 + len(between) // 200_000]
        force, sparse = (last.readings(each)[len(self.model.structure.names) :].sum(axis=0) for each in (between, even))
        missed = between[np.abs(np.interp(between, even, sparse) - force) > _CUT_OFF * force.max()]
        return np.union1d(even, missed[:: 1 + len(missed) // _MOST_EXTRA_TIMES])


@lru_cache(maxsize=4)
def _hazard(mortality: Curve, max_age: float) -> Array:
    """∫μ up to each age of a profile. Most edits leave it as it was."""
    ages = np.linspace(0, max_age, _PROFILE_AGES)
    mesh = mesh_for(mortality, max_age).including(ages)
    return np.interp(ages, mesh.edges, np.append(0.0, mesh.running_integral(mesh.values(mortality))[:, -1]))
