"""Turns passes into a Run."""

import math
from collections.abc import Sequence
from functools import lru_cache, partial

import numpy as np

from epigui.analysis.age.mesh import mesh_for
from epigui.analysis.results.run import Run
from epigui.analysis.simulation.cohort_pass import NO_PROFILES, Pass, Profiles
from epigui.analysis.simulation.cohort_setup import Setup
from epigui.analysis.simulation.extrapolation import extrapolated, series
from epigui.analysis.simulation.reproduction_in_time import reproduction_in_time
from epigui.analysis.solve_request import KeptRun, Resolution
from epigui.model.curves.curve import Curve
from epigui.model.structure.published import START
from epigui.support.arrays import Array

_MOST_PROFILES = 2001
_PROFILE_AGES = 401
_EVEN_PROFILES = 501
_EVEN_TIMES = 1001
_MOST_EXTRA_TIMES = 10_000
_CUT_OFF = 2e-3
"""Of the peak: about a pixel."""
_EVEN_PROFILES_OF_A_SKETCH = 126
_EVEN_TIMES_OF_A_SKETCH = 401
_MOST_EXTRA_TIMES_OF_A_SKETCH = 4000


class RunMaker:
    def __init__(self, setup: Setup, kept: KeptRun, until: float, resolution: Resolution) -> None:
        self._model = setup.model
        self._kept = kept
        self._until = until
        self._is_sketch = resolution.kind == "sketch"
        self.profiles = _profiles(setup, self._profile_times())
        """Those that a pass must keep, if the run is to be made from it."""

    def times(self, last: Pass) -> Array:
        """Those of the run, as far as this pass has got."""
        if self._kept.times is not None:
            return self._kept.times[self._kept.times <= last.reached]
        return self._sketching_times(last) if self._is_sketch else self._plotting_times(last)

    def run(self, passes: Sequence[Pass], error: float, trusted_until: float | None = None) -> Run:
        """Extrapolated from the last two, unless the error is unknown."""
        last = passes[-1]
        times = self.times(last)
        readings = last.readings(times)
        if math.isfinite(error):
            better = extrapolated(passes[-2].readings(times), readings, len(self._model.structure.names))
            readings = better if trusted_until is None else np.where(times <= trusted_until, better, readings)
        return self.of_readings(passes, times, readings, error, trusted_until)

    def of_readings(
        self, passes: Sequence[Pass], times: Array, readings: Array, error: float, trusted_until: float | None = None
    ) -> Run:
        """With the profiles of the last pass."""
        last = passes[-1]
        structure = self._model.structure
        endemic = last.setup.endemic
        totals, forces = np.split(readings, [len(structure.names)])
        prevalence, population, force = series(self._model, readings)
        frames = dict(zip(structure.names, last.frames.swapaxes(0, 1), strict=True))
        return Run(
            time=times,
            prevalence=prevalence,
            population=population,
            force=force,
            totals=dict(zip(structure.names, totals, strict=True)),
            error=error,
            ages=self.profiles.ages,
            profile_time=self.profiles.times[: len(last.frames)],
            profiles={name: drawn[:, : len(self.profiles.ages)] for name, drawn in frames.items()},
            open_group={name: drawn[:, -1] for name, drawn in frames.items()} if self._model.is_open_ended else {},
            forces=dict(zip(structure.force_names, forces, strict=True)),
            trusted_until=trusted_until,
            lacks_endemic_start=endemic is not None and endemic.state is None,
            censuses=tuple(census for one in list(passes)[-2:] for census in one.censuses),
            served=last.served,
            find_reproduction=partial(reproduction_in_time, self._model) if self._kept.has_census else None,
        )

    def _profile_times(self) -> Array:
        kept = self._kept
        if kept.profile_times is not None:
            return kept.profile_times
        if kept.times is not None and len(kept.times) <= _MOST_PROFILES:
            return np.unique(kept.times)
        return np.linspace(0, self._until, _EVEN_PROFILES_OF_A_SKETCH if self._is_sketch else _EVEN_PROFILES)

    def _plotting_times(self, last: Pass) -> Array:
        """Even times, and more wherever a straight line between those would cut off a peak."""

        def force_at(times: Array) -> Array:
            return last.readings(times)[len(self._model.structure.names) :].sum(axis=0)

        even = np.linspace(0, self._until, _EVEN_TIMES)
        even = np.append(even[even < last.reached], last.reached)
        between = _at_most(200_000, last.history.middles_and_ends)
        force = force_at(between)
        is_missed = np.abs(np.interp(between, even, force_at(even)) - force) > _CUT_OFF * force.max()
        return np.union1d(even, _at_most(_MOST_EXTRA_TIMES, between[is_missed]))

    def _sketching_times(self, last: Pass) -> Array:
        """Even times, and the ends of the steps, which crowd about the peaks."""
        even = np.linspace(0, self._until, _EVEN_TIMES_OF_A_SKETCH)
        return np.union1d(even, _at_most(_MOST_EXTRA_TIMES_OF_A_SKETCH, last.history.ends))


def _at_most(count: int, times: Array) -> Array:
    return times[:: 1 + len(times) // count]


def _profiles(setup: Setup, times: Array) -> Profiles:
    if not len(times):
        return NO_PROFILES
    model = setup.model
    ages = np.linspace(0, model.max_age, _PROFILE_AGES)
    if model.is_closed and model.has_start:
        return Profiles(times, ages, model.curve(START.key)(ages * (1 - 1e-12)))
    hazard = _hazard(model.curve("curves.mortality"), model.max_age) + setup.growth_rate * ages
    return Profiles(times, ages, model.births * np.exp(-hazard))


@lru_cache(maxsize=4)
def _hazard(mortality: Curve, max_age: float) -> Array:
    """∫μ up to each age of a profile. Most edits leave it as it was."""
    ages = np.linspace(0, max_age, _PROFILE_AGES)
    mesh = mesh_for(mortality, max_age).including(ages)
    return np.interp(ages, mesh.edges, np.append(0.0, mesh.running_integral(mesh.values(mortality))[:, -1]))
