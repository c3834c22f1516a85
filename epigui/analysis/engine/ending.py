"""How a model ends: the analysis after its last dated change, and the run that leads there."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from epigui.analysis.engine.counting import outcomes
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import engine_of, offers, simulate, summarize, with_stability
from epigui.analysis.results.long_run import TOLERANCE, LongRun, LongRunKind
from epigui.analysis.results.outcomes import Outbreak
from epigui.analysis.simulation import settling as following
from epigui.analysis.steady.outbreak import early_growth
from epigui.analysis.steady.summary import Summary
from epigui.model.model import Model, require_model
from epigui.model.programme.doses import INFECTIONS
from epigui.model.programme.timelines import CAMPAIGNS
from epigui.support.errors import InputError

_OVER = 1e-3
"""Of the peak."""


@dataclass(frozen=True, eq=False)
class Ending:
    model: Model
    """With its start and its dated events."""
    final: Summary | None
    """Of the model after the last of them. None if that model cannot be analysed."""
    long_run: LongRun
    outbreak: Outbreak | None = None
    """Of a closed population."""


def long_run(model: Model) -> LongRun:
    """Runs the model on from its start until it is steady or on a cycle, to 1%, and says which.

    `kind` is "irregular" if nearby starts part ways, and "unsettled" if the work limit comes first.

    Args:
        model: Any model. The period of its cycle comes back in years.

    Example:
        >>> epigui.long_run(model).kind
    """
    require_model(model)
    return ending(model, with_stability(summarize(model))).long_run


def ending(model: Model, summary: Summary, tolerance: float = TOLERANCE, work_limit: float | None = None) -> Ending:
    """`summary`, with its stability, is of this model but perhaps from another start."""
    if not offers(model, Feature.STEADY_STATES):
        return _of_an_outbreak(model, summary)
    engine, is_changed = engine_of(model), model.course.settles_in is not None
    try:
        final = with_stability(summarize(engine.after_changes(summary))) if is_changed else summary
        if not is_changed:
            endless = [each for each in model.campaigns if each.is_endless]
            final = replace(final, model=model.replace({CAMPAIGNS: endless}) if model.campaigns else model)
        final = replace(final, seasonal_growth=engine.seasonal_growth(final))
        if (rate := final.growth_rate) is not None or (final.has_only_extinction and not model.mixing):
            fate: LongRunKind = "unsettled" if rate == 0 else "growth" if rate and rate > 0 else "extinction"
            return Ending(model, final, LongRun(fate))
        is_dying_out = final.can_invade is False and not any(state.prevalence for state in final.states)
        start = partial(engine.trajectory, model, is_dying_out=is_dying_out)
        found = following.followed(model, final, start, tolerance, work_limit or following.WORK_LIMIT)
    except InputError:
        if not is_changed:
            raise
        return Ending(model, None, LongRun("unsettled"))
    return Ending(model, final, found)


def _of_an_outbreak(model: Model, summary: Summary) -> Ending:
    run, counted = simulate(model, np.linspace(0, model.years, 20_001)), outcomes(model, times=[0, model.years])
    infections, people, top = counted.totals[INFECTIONS], counted.denominators, run.prevalence.argmax()
    peak, last = float(run.prevalence[top]), float(run.prevalence[-1])
    is_over = bool(last <= min(_OVER * peak, run.prevalence[-200]))
    sizes = float(infections.sum() / people.sum()), counted.ages, infections / np.maximum(people, 1e-300)
    outbreak = Outbreak(early_growth(model), peak, float(run.time[top]), is_over, *sizes)
    end = (
        LongRun("steady", None, 0.0, 0.0, model.years)
        if is_over
        else LongRun("unsettled", None, last, last, model.years)
    )
    return Ending(model, summary, end, outbreak)
