"""What a model expects of each data set, before the test's errors or the reported share."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from epigui.analysis.engine.solving import engine_of, solved, warn_if_chaotic
from epigui.analysis.fitting.observations import DataSet, check
from epigui.analysis.results.states import SteadyState
from epigui.analysis.solve_request import CHECKED, NO_TIMES, CountGrid, Keep, KeptRun, Resolution
from epigui.model.changing.discounts import undiscounted
from epigui.model.model import Model
from epigui.support.arrays import Array
from epigui.support.errors import InputError

_CURVE_POINTS = 161
_SHORTEST_RUN = 1e-3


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
    by_data_set: tuple[Prediction, ...]
    is_preview: bool
    has_no_endemic_state: bool = False


def predicted(model: Model, data: tuple[DataSet, ...], resolution: Resolution = CHECKED) -> Predictions:
    """On a fixed grid, or else to the full tolerance."""
    for data_set in data:
        check(data_set, model)
    surveys = [data_set for data_set in data if data_set.kind == "serology"]
    numbers_ill = [data_set for data_set in data if data_set.kind == "prevalence"]
    cases = [data_set for data_set in data if data_set.kind == "cases"]

    by_data_set: dict[DataSet, Prediction] = {}
    has_no_endemic_state = False
    if surveys:
        state = _endemic_state(model, np.concatenate([survey.columns[0] for survey in surveys]), resolution)
        has_no_endemic_state = state.kind != "endemic"
        by_data_set |= {survey: _shares(model, state, survey) for survey in surveys}
    if numbers_ill:
        by_data_set |= _numbers_ill(model, numbers_ill, resolution)
    by_data_set |= {series: _cases(model, series, resolution) for series in cases}
    return Predictions(
        model=model,
        data=data,
        by_data_set=tuple(by_data_set[data_set] for data_set in data),
        is_preview=not resolution.meets_tolerance,
        has_no_endemic_state=has_no_endemic_state,
    )


def _endemic_state(model: Model, ages: Array, resolution: Resolution) -> SteadyState:
    """The highest of year 0, on a mesh that has the survey's ages among its edges."""
    states = engine_of(model).states_at_ages(model.frozen_at(0.0), ages, resolution)
    living = [state for state in states if state.population > 0]
    if not living:
        raise InputError("This model has no single steady state with people in it, to hold a survey against.")
    return living[-1]


def _shares(model: Model, state: SteadyState, survey: DataSet) -> Prediction:
    assert state.ages is not None
    everyone = np.maximum(np.sum(list(state.profiles.values()), axis=0), 1e-300)
    shares = np.sum([state.profiles[name] for name in survey.counted_in(model)], axis=0) / everyone
    ages = np.linspace(0, min(1.04 * survey.columns[0].max(), model.max_age), _CURVE_POINTS)
    return Prediction(np.interp(survey.columns[0], state.ages, shares), ages, np.interp(ages, state.ages, shares))


def _numbers_ill(model: Model, data: Sequence[DataSet], resolution: Resolution) -> dict[DataSet, Prediction]:
    observed = np.concatenate([series.columns[0] for series in data])
    times = np.union1d(observed, np.linspace(0, observed.max(), _CURVE_POINTS))
    run = solved(model, Keep(KeptRun(times, profile_times=NO_TIMES, until=_SHORTEST_RUN)), resolution).run
    warn_if_chaotic(run)
    predictions = {}
    for series in data:
        curve = np.sum([run.totals[name] for name in series.counted_in(model)], axis=0)
        predictions[series] = Prediction(curve[times.searchsorted(series.columns[0])], times, curve)
    return predictions


def _cases(model: Model, data: DataSet, resolution: Resolution) -> Prediction:
    spans = data.columns[:2].round(10) if data.has_times else np.array([[0.0], [model.years]])
    bands = np.minimum(data.columns[2:4], model.max_age).round(10)
    end = np.inf if model.is_open_ended else round(model.max_age, 10)
    bands[1, data.columns[3] > model.max_age] = end
    times = np.unique(spans)
    ages = np.union1d(bands, [0.0, end])
    grid = CountGrid(tuple(ages[:-1]), tuple(times))
    as_reported = undiscounted(model)
    counts = solved(as_reported, Keep(counts=grid), resolution).outcomes.counts[data.count]
    periods_of_rows = np.broadcast_to(times.searchsorted(spans), bands.shape).T.tolist()
    bands_of_rows = ages.searchsorted(bands).T.tolist()
    # Summed cell by cell: differences of running totals would lose the smallest counts.
    at_rows = [
        counts[first:last, youngest:oldest].sum()
        for (first, last), (youngest, oldest) in zip(periods_of_rows, bands_of_rows, strict=True)
    ]
    return Prediction(np.array(at_rows), np.empty(0), np.empty(0))
