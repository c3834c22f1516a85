"""What a model expects of each data set, before the test's errors or the reported share."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from epigui.analysis.age.mesh import model_mesh
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.engine.solving import engine_of, simulate, summarize
from epigui.analysis.fitting.observations import DataSet, check
from epigui.analysis.results.states import SteadyState
from epigui.analysis.simulation.cohort_counts import counted, counts_at
from epigui.analysis.simulation.refinement import fixed_resolution
from epigui.analysis.steady.equilibria import Effort, steady_states
from epigui.model.model import Model
from epigui.support.arrays import Array
from epigui.support.errors import InputError

_CURVE_POINTS = 161


@dataclass(frozen=True, eq=False)
class Prediction:
    at_rows: Array
    """Shares of the people for a survey, and otherwise numbers."""
    x: Array
    curve: Array
    """The same between the rows, at the ages or times `x`. Cases have none."""


@dataclass(frozen=True, eq=False)
class Predictions:
    model: Model
    data: tuple[DataSet, ...]
    each: tuple[Prediction, ...]
    is_preview: bool
    has_no_endemic_state: bool = False


def predicted(model: Model, data: tuple[DataSet, ...], level: int | None = None) -> Predictions:
    """At the fixed resolution of a level, or without one to the full tolerance."""
    for each in data:
        check(each, model)
    found: dict[DataSet, Prediction] = {}
    is_healthy = False
    if surveys := [each for each in data if each.kind == "serology"]:
        state = _endemic_state(model, np.concatenate([each.columns[0] for each in surveys]), level)
        found |= {each: _shares(model, state, each) for each in surveys}
        is_healthy = state.kind != "endemic"
    if ill := [each for each in data if each.kind == "prevalence"]:
        found |= _numbers_ill(model, ill, level)
    found |= {each: _cases(model, each, level) for each in data if each.kind == "cases"}
    return Predictions(model, data, tuple(found[each] for each in data), level is not None, is_healthy)


def _endemic_state(model: Model, ages: Array, level: int | None) -> SteadyState:
    """The highest, on a mesh that has the survey's ages among its edges."""
    settled = summarize(model).system if level is None else None
    mesh = settled.mesh if settled else model_mesh(model).split(2 ** (level or 0))
    states = steady_states(AgeSystem(model, mesh.including(ages)), Effort(is_thorough=level is None)).states
    if not (living := [each for each in states if each.population > 0]):
        raise InputError("This model has no single steady state with people in it, to hold a survey against.")
    return living[-1]


def _shares(model: Model, state: SteadyState, survey: DataSet) -> Prediction:
    assert state.ages is not None
    everyone = np.maximum(np.sum(list(state.profiles.values()), axis=0), 1e-300)
    shares = np.sum([state.profiles[name] for name in survey.counted_in(model)], axis=0) / everyone
    ages = np.linspace(0, min(1.04 * survey.columns[0].max(), model.max_age), _CURVE_POINTS)
    return Prediction(np.interp(survey.columns[0], state.ages, shares), ages, np.interp(ages, state.ages, shares))


def _numbers_ill(model: Model, data: Sequence[DataSet], level: int | None) -> dict[DataSet, Prediction]:
    observed = np.concatenate([each.columns[0] for each in data])
    times = np.union1d(observed, np.linspace(0, observed.max(), _CURVE_POINTS))
    if level is None:
        run = simulate(model.replace({"run.years": max(float(times[-1]), 1e-3)}), times)
    else:
        run = engine_of(model).fixed_run(model, times, level)
    curves = {each: np.sum([run.totals[name] for name in each.counted_in(model)], axis=0) for each in data}
    return {
        each: Prediction(curve[times.searchsorted(each.columns[0])], times, curve) for each, curve in curves.items()
    }


def _cases(model: Model, data: DataSet, level: int | None) -> Prediction:
    spans = data.columns[:2].round(10) if data.has_times else np.array([[0.0], [model.years]])
    bands = np.minimum(data.columns[2:4], model.max_age).round(10)
    times, ages = np.unique(spans), np.union1d(bands, [0.0, round(model.max_age, 10)])
    if level is None:
        counts = counted(model, ages[:-1], times).counts[data.count]
    else:
        counts = counts_at(model, ages[:-1], times, *fixed_resolution(model, times[-1], level)).counts[data.count]
    (first, last), (youngest, oldest) = (
        np.broadcast_to(times.searchsorted(spans), bands.shape),
        ages.searchsorted(bands),
    )
    # Summed cell by cell: differences of running totals would lose the smallest counts.
    cells = zip(first.tolist(), last.tolist(), youngest.tolist(), oldest.tolist(), strict=True)
    return Prediction(np.array([counts[a:b, c:d].sum() for a, b, c, d in cells]), np.empty(0), np.empty(0))
