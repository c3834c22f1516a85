"""Solves any model, through its engine."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from epigui.analysis.engine.age_engine import AgeEngine
from epigui.analysis.engine.protocol import Engine, Feature
from epigui.analysis.engine.two_sex_engine import TwoSexEngine
from epigui.analysis.results.run import NO_ENDEMIC_START, Progress, Run, lost_timing
from epigui.analysis.results.solution import Solution
from epigui.analysis.results.states import SteadyState
from epigui.analysis.solve_request import CHECKED, NO_TIMES, SHOWN_RUN, Keep, KeptRun, Resolution
from epigui.analysis.steady.endemic_start import lacks_endemic_start
from epigui.analysis.steady.summary import Summary
from epigui.model.changing.stated_year import StatedYear
from epigui.model.model import Model, require_model
from epigui.model.structure.published import TOLERANCE, YEARS
from epigui.support.arrays import Array
from epigui.support.errors import InputError, naming
from epigui.support.frozen import FrozenMap
from epigui.support.progress import final
from epigui.support.threads import on_all_cores

MOST_TIMES = 1_000_000

_WITH_AGES: Engine = AgeEngine()
_WITHOUT_AGES: Engine = TwoSexEngine()


def engine_of(model: Model) -> Engine:
    return _WITH_AGES if model.structure.has_ages else _WITHOUT_AGES


def offers(model: Model, feature: Feature) -> bool:
    return feature in _features(model)


@lru_cache(maxsize=8)
def _features(model: Model) -> frozenset[Feature]:
    """The window asks dozens of times at each move of the pencil."""
    return engine_of(model).features(model)


def require_steady_states(model: Model) -> None:
    if not offers(model, Feature.STEADY_STATES):
        raise InputError("A single outbreak has no steady states to study. Choose another population.mode.")


def summarize(
    model: Model, positions: tuple[float, ...] = (), may_preview: bool = False, last: Summary | None = None
) -> Summary:
    """`positions`, from 0 to 1, choose the member of each continuum. A preview is from the coarsest mesh alone."""
    return engine_of(model).summarize(model, positions, may_preview, last)


def summarize_in(
    stated: StatedYear, positions: tuple[float, ...] = (), may_preview: bool = False, last: Summary | None = None
) -> Summary:
    """As `summarize`, with the values of a year. Its `model` is still the one that runs."""
    with naming(stated.when.capitalize()) if stated.has_own_values and stated.when else nullcontext():
        summary = summarize(stated.constant, positions, may_preview, last)
    return replace(summary, model=stated.model, stated=stated)


def with_stability(summary: Summary) -> Summary:
    """Adds what can wait: each state's stability and yearly counts, and the critical values."""

    def judged(state: SteadyState) -> SteadyState:
        return replace(state, stability=engine_of(summary.model).stability(summary, state))

    summary = engine_of(summary.model).with_programme(summary)
    states = tuple(on_all_cores(judged, summary.states))
    return replace(summary, states=states, members=tuple(map(judged, summary.members)))


def simulate(model: Model, times: Sequence[float] | Array | None = None) -> Run:
    """Runs the model to its tolerance.

    A chaotic run meets the tolerance only until the year `trusted_until`, and comes with a warning that says so.

    Args:
        model: Any model.
        times: When to report it, in years from the start. By default the solver chooses, up to run.years.

    Example:
        >>> run = epigui.simulate(model, times=[0, 10, 20])
        >>> run.prevalence, run.profiles["I"][-1]
    """
    require_model(model)
    kept = KeptRun(None if times is None else checked_times(times))
    run = solved(model, Keep(kept)).run
    warn_if_chaotic(run)
    warn_of_the_start(model)
    return run if run.find_reproduction else replace(run, find_reproduction=partial(_with_a_census, model))


def _with_a_census(model: Model, run: Run) -> Array:
    """R(t) needs the people by age at every step, which would slow the many runs that have no use for it."""
    return solved(model, Keep(KeptRun(run.time, profile_times=NO_TIMES, has_census=True))).run.reproduction


def warn_if_chaotic(run: Run) -> None:
    if run.trusted_until is not None:
        warnings.warn(f"{lost_timing(run)}.", stacklevel=3)


def warn_of_the_start(model: Model) -> None:
    if lacks_endemic_start(model):
        warnings.warn(NO_ENDEMIC_START, stacklevel=3)


def solve(model: Model, keep: Keep, resolution: Resolution = CHECKED, previews: bool = False) -> Iterator[Solution]:
    """Ever more complete solutions. The last has all that is to be kept, unless LimitError is raised.

    With `previews`, coarser runs come on the way.
    """
    return engine_of(model).solve(model, keep, resolution, previews)


def solved(model: Model, keep: Keep, resolution: Resolution = CHECKED) -> Solution:
    return final(solve(model, keep, resolution))


def no_finer_than(model: Model, tolerance: float) -> Model:
    """For a result that is promised only to this tolerance. The model needs no new check."""
    if model.tolerance >= tolerance:
        return model
    return replace(model, values=FrozenMap({**model.values, TOLERANCE.key: tolerance}))


def progress(model: Model, times: Sequence[float] | Array | None = None, previews: bool = True) -> Iterator[Progress]:
    """Better and better runs. The last meets the model's tolerance, unless LimitError is raised."""
    kept = replace(SHOWN_RUN, times=None if times is None else checked_times(times))
    return (solution.progress for solution in solve(model, Keep(kept), previews=previews) if solution.progress)


def checked_times(times: Sequence[float] | Array) -> Array:
    try:
        wanted = np.array(times, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError("times must be a list of numbers.") from None
    if wanted.ndim != 1 or not 1 <= len(wanted) <= MOST_TIMES:
        raise InputError(f"times must be a list of 1 to {MOST_TIMES} numbers.")
    if not np.all((wanted >= 0) & (wanted <= YEARS.highest)):
        raise InputError(f"times must lie from 0 to {YEARS.highest:g} years.")
    return wanted
