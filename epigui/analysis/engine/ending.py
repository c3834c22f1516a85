"""How a model ends: the analysis after its last dated change, and the run that leads there."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from epigui.analysis.age.after_changes import ends_as_it_is_stated
from epigui.analysis.engine.counting import usual_bands
from epigui.analysis.engine.large_start import persists_from_large_start
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import engine_of, no_finer_than, offers, solved, summarize, with_stability
from epigui.analysis.results.long_run import TOLERANCE, LongRun
from epigui.analysis.results.outcomes import Outbreak
from epigui.analysis.results.run import Run
from epigui.analysis.simulation import settling
from epigui.analysis.solve_request import NO_TIMES, CountGrid, Keep, KeptRun
from epigui.analysis.steady.endemic_start import lacks_endemic_start
from epigui.analysis.steady.outbreak import early_growth, start_above_naive
from epigui.analysis.steady.start_balance import Imbalance, start_imbalance
from epigui.analysis.steady.summary import Summary
from epigui.model.model import Model, require_model
from epigui.model.programme.campaigns import CAMPAIGNS
from epigui.model.programme.counts import INFECTIONS
from epigui.support.arrays import Array
from epigui.support.errors import InputError

_OVER = 1e-3
"""Of the peak."""
_OUTBREAK_TIMES = 20_001


@dataclass(frozen=True, eq=False)
class Ending:
    model: Model
    """With its start and its dated events."""
    final: Summary | None
    """Of the model after the last of them. None if that model cannot be analysed, and for a projection."""
    long_run: LongRun
    outbreak: Outbreak | None = None
    """Of a closed population."""
    outbreak_prevalence: Array | None = None
    """At even steps over its run."""
    persists_from_large_start: bool | None = None
    """It is tried only where something repeats and this run dies out. None if it was not, or the end was unclear."""
    lacks_endemic_start: bool = False
    start_above_naive: float | None = None
    """R(t) at the start of an outbreak, if people who are not naive raise it above R0."""
    imbalance: Imbalance | None = None
    """Of an endemic start."""
    run: Run | None = None
    """Of a projection, which has no end but that of its run."""


def long_run(model: Model) -> LongRun:
    """Runs the model on from its start until it is steady or on a cycle, to 1%, and says which.

    `kind` is "irregular" if the smallest change to the start alters when epidemics come, and "unsettled" if
    the work limit comes first. A projection has no steady state, so it is always "unsettled": it is followed for
    its own years, and `lowest` and `highest` are the range of its prevalence in those.

    Args:
        model: Any model. The period of its cycle comes back in years.

    Example:
        >>> epigui.long_run(model).kind
    """
    require_model(model)
    if model.is_projected:
        return _of_a_projection(model).long_run
    return from_its_start(model, _of_the_constant_model(model)).long_run


def ending(model: Model, summary: Summary, run: Run | None = None) -> Ending:
    """All that the verdict needs. `summary`, with its stability, may be for another start or year.

    The model's checked `run`, if it is at hand, spares a projection a second solve.
    """
    if model.is_projected:
        end = _of_a_projection(model, run)
    else:
        end = from_its_start(model, _of_the_constant_model(model) if summary.is_of_another_year else summary)
    end = replace(end, lacks_endemic_start=lacks_endemic_start(model), imbalance=start_imbalance(model))
    final = end.final
    has_died_out = end.long_run.kind == "steady" and not end.long_run.highest
    if end.outbreak or final is None or not model.is_periodic or final.can_invade or not has_died_out:
        return end
    return replace(end, persists_from_large_start=persists_from_large_start(final))


def _of_the_constant_model(model: Model) -> Summary:
    """With its stability, unless the model ends as another one, whose stability is then the one that counts."""
    summary = summarize(model)
    ends_otherwise = _is_changed(model) and not ends_as_it_is_stated(model) and not model.is_closed
    return summary if ends_otherwise else with_stability(summary)


def _is_changed(model: Model) -> bool:
    return model.disease_course.settles_in is not None


def from_its_start(
    model: Model, summary: Summary, tolerance: float = TOLERANCE, work_limit: float | None = None
) -> Ending:
    if not offers(model, Feature.STEADY_STATES):
        return _of_an_outbreak(model, summary)
    if model.is_projected:
        return _of_a_projection(model)
    is_changed = _is_changed(model)
    try:
        final = _final_summary(model, summary, is_changed)
        end = _long_run(model, final, tolerance, work_limit or settling.WORK_LIMIT)
        return Ending(model, _with_growth_seen(final, end), end)
    except InputError:
        if not is_changed:
            raise
        return Ending(model, None, LongRun("unsettled"))


def _final_summary(model: Model, summary: Summary, is_changed: bool) -> Summary:
    """Of the model once all that does not repeat for ever has happened."""
    engine = engine_of(model)
    if is_changed and ends_as_it_is_stated(model):
        final = replace(summary, model=engine.after_changes(summary), stated=None)
    elif is_changed:
        final = with_stability(summarize(engine.after_changes(summary)))
    elif model.campaigns:
        endless = [campaign for campaign in model.campaigns if campaign.is_endless]
        final = replace(summary, model=model.replace({CAMPAIGNS: endless}))
    else:
        final = replace(summary, model=model)
    return engine.with_repeats(final)


def _with_growth_seen(final: Summary, end: LongRun) -> Summary:
    """The summary's rate is that of a population that has the disease, and in which nothing repeats."""
    if end.kind != "growth" or end.approach is None or final.model.is_frequency_dependent:
        return final
    if final.model.is_periodic:
        return replace(final, growth_rate=end.approach.population_growth) if end.approach.is_infected else final
    if final.demography and not end.approach.is_infected:
        return replace(final, growth_rate=final.demography.growth_rate)
    return final


def _long_run(model: Model, final: Summary, tolerance: float, work_limit: float) -> LongRun:
    """A population with no steady state to go to needs no run, unless it grows and may never meet the disease."""
    if final.growth_rate == 0:
        return LongRun("unsettled")
    if final.growth_rate is None:
        if final.has_only_extinction and not model.is_frequency_dependent and not model.is_periodic:
            return LongRun("extinction")
    elif final.growth_rate < 0:
        return LongRun("extinction")
    elif engine_of(model).trajectory(model, 0, is_dying_out=False).has_infection:
        return LongRun("growth")
    is_dying_out = final.can_invade is False and not any(state.prevalence for state in final.states)
    start = partial(engine_of(model).trajectory, model, is_dying_out=is_dying_out)
    return settling.followed(model, final, start, tolerance, work_limit)


def _of_a_projection(model: Model, run: Run | None = None) -> Ending:
    run = run or solved(no_finer_than(model, TOLERANCE), Keep(KeptRun(profile_times=NO_TIMES))).run
    seen = LongRun("unsettled", None, float(run.prevalence.min()), float(run.prevalence.max()), model.years)
    return Ending(model, None, seen, run=run)


def _of_an_outbreak(model: Model, summary: Summary) -> Ending:
    times = np.linspace(0, model.years, _OUTBREAK_TIMES)
    whole_run = CountGrid(tuple(usual_bands(model)), (0.0, model.years))
    solution = solved(model, Keep(KeptRun(times, profile_times=NO_TIMES), whole_run))
    prevalence = solution.run.prevalence
    infections = solution.outcomes.totals[INFECTIONS]
    people = solution.outcomes.denominators
    peak = float(prevalence.max())
    last = float(prevalence[-1])
    shortly_before = prevalence[-(_OUTBREAK_TIMES // 100)]
    outbreak = Outbreak(
        growth_rate=early_growth(model),
        peak=peak,
        peak_time=float(times[prevalence.argmax()]),
        is_over=bool(last <= min(_OVER * peak, shortly_before)),
        final_size=float(infections.sum() / people.sum()),
        ages=solution.outcomes.ages,
        attack_rates=infections / np.maximum(people, 1e-300),
    )
    if outbreak.is_over:
        end = LongRun("steady", None, 0.0, 0.0, model.years)
    else:
        end = LongRun("unsettled", None, last, last, model.years)
    return Ending(model, summary, end, outbreak, prevalence, start_above_naive=start_above_naive(model))
