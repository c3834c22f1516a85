"""How a model ends: the analysis after its last dated change, and the run that leads there."""

from dataclasses import dataclass, replace
from functools import partial

from epigui.analysis.engine.solving import engine_of, summarize, with_stability
from epigui.analysis.results.long_run import TOLERANCE, LongRun, LongRunKind
from epigui.analysis.simulation import long_run as following
from epigui.analysis.steady.summary import Summary
from epigui.model.model import Model
from epigui.model.timeline import CAMPAIGNS
from epigui.support.errors import InputError


@dataclass(frozen=True, eq=False)
class Ending:
    model: Model
    """With its start and its dated events."""
    final: Summary | None
    """Of the model after the last of them. None if that model cannot be analysed."""
    long_run: LongRun


def long_run(model: Model) -> LongRun:
    """Runs the model on from its start until it is steady or on a cycle, to 1%, and says which.

    `kind` is "irregular" if nearby starts part ways, and "unsettled" if the work limit comes first.
    """
    return ending(model, with_stability(summarize(model))).long_run


def ending(model: Model, summary: Summary, tolerance: float = TOLERANCE, work_limit: float | None = None) -> Ending:
    """`summary`, with its stability, is of this model but perhaps from another start."""
    engine = engine_of(model)
    try:
        final = with_stability(summarize(engine.after_changes(summary))) if model.changes else summary
        if not model.changes:
            final = replace(final, model=model.replace({CAMPAIGNS: None}) if model.campaigns else model)
        final = replace(final, seasonal_growth=engine.seasonal_growth(final))
        if (rate := final.growth_rate) is not None or (final.has_only_extinction and not model.mixing):
            fate: LongRunKind = "unsettled" if rate == 0 else "growth" if rate and rate > 0 else "extinction"
            return Ending(model, final, LongRun(fate))
        is_dying_out = final.can_invade is False and not any(state.prevalence for state in final.states)
        start = partial(engine.trajectory, model, is_dying_out=is_dying_out)
        found = following.followed(model, final, start, tolerance, work_limit or following.WORK_LIMIT)
    except InputError:
        if not model.changes:
            raise
        return Ending(model, None, LongRun("unsettled"))
    return Ending(model, final, found)
