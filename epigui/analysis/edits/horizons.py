"""How far a comparison looks. By period that is the run itself; by birth cohort the run must outlast it."""

from dataclasses import replace

from epigui.analysis.engine.comparison import Comparison
from epigui.model.structure.published import YEARS


def with_horizon(comparison: Comparison, horizon: float) -> Comparison:
    """A run that was made to see the cohorts' lives out goes on doing so."""
    if _was_run_on(comparison):
        return run_on(_lasting(comparison, max(horizon, comparison.model.years), horizon))
    if comparison.is_by_cohort and horizon < comparison.model.years:
        return _lasting(comparison, comparison.model.years, horizon)
    return _lasting(comparison, horizon, None)


def run_on(comparison: Comparison) -> Comparison:
    """To the end of the lives of the same cohorts."""
    return _lasting(comparison, comparison.years_for_whole_lives, comparison.horizon)


def by_period(comparison: Comparison) -> Comparison:
    """With the years that it had before it was counted by cohort."""
    if _was_run_on(comparison):
        comparison = _lasting(comparison, comparison.horizon, None)
    elif comparison.cuts_lives_short:
        comparison = _lasting(comparison, comparison.model.years, None)
    return replace(comparison, basis=replace(comparison.basis, by_cohort=False))


def _was_run_on(comparison: Comparison) -> bool:
    return comparison.is_by_cohort and comparison.model.years == comparison.years_for_whole_lives


def _lasting(comparison: Comparison, years: float, horizon: float | None) -> Comparison:
    model = comparison.model
    if years != model.years:
        model = model.replace({YEARS.key: years})
    return replace(comparison, model=model, basis=replace(comparison.basis, horizon=horizon))
