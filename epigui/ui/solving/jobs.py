"""What each worker does after an edit. A job yields better and better results, and rests while the hand moves."""

import math
from collections.abc import Generator, Iterator
from contextlib import suppress

from epigui.analysis.engine.comparing import Compared, compared, count_ahead
from epigui.analysis.engine.comparison import Comparison
from epigui.analysis.engine.counting import run_with_counts
from epigui.analysis.engine.ending import Ending, ending
from epigui.analysis.engine.solving import progress, solved, summarize, summarize_in, with_stability
from epigui.analysis.fitting.observations import DataSet
from epigui.analysis.fitting.predictions import Predictions, predicted
from epigui.analysis.results.run import Progress
from epigui.analysis.solve_request import Keep, KeptRun, Resolution
from epigui.analysis.steady.summary import Summary
from epigui.analysis.studies.sensitivity_analysis import with_sensitivity
from epigui.model.changing.stated_year import stated_year
from epigui.model.model import Model
from epigui.support.errors import InputError
from epigui.ui.solving.live_parts import (
    BEFORE_BASELINES,
    BEFORE_CHECKED_RUN,
    BEFORE_CHECKED_SUMMARY,
    BEFORE_COMPARISON,
    BEFORE_LONG_RUN,
    BEFORE_ROOTS,
    PROGRESS,
    SUMMARY,
)
from epigui.ui.solving.scheduler import Rest, Standing, Wait


def analysis_job(
    model: Model, year: float | None, members: tuple[float, ...], is_moving: bool, last: Summary | None, rest: Rest
) -> Iterator[Summary | Rest | Wait]:
    stated = stated_year(model, year)
    summary = summarize_in(stated, members, is_moving, last)
    if not summary.is_preview:
        summary = with_sensitivity(summary)
    yield summary
    yield rest
    yield BEFORE_CHECKED_SUMMARY
    if summary.is_preview:
        summary = with_sensitivity(summarize_in(stated, members))
        yield summary
    yield BEFORE_ROOTS
    yield with_stability(summary)


def simulation_job(
    model: Model, sketching: Resolution | None, is_counted: bool, rest: Rest, has_census: bool = True
) -> Iterator[Progress | Rest | Wait]:
    """It begins with a sketch, if it is given that sketch's resolution. `has_census` is said of the sketch alone."""
    sketch = None
    if sketching:
        with suppress(InputError):  # the run itself will say what is wrong
            sketch = solved(model, Keep(KeptRun(has_census=has_census)), sketching).progress
    if sketch is not None:
        yield sketch
        if sketch.final:
            return
    yield rest
    yield BEFORE_CHECKED_RUN
    runs = run_with_counts(model, previews=True) if is_counted else progress(model)
    for so_far in runs:
        if so_far.final:
            so_far.run.work_out_reproduction()
        if sketch is None or math.isfinite(so_far.run.error):  # a lone coarse pass is worse than the sketch
            yield so_far


def counts_job(comparison: Comparison, sketching: Resolution | None, rest: Rest) -> Iterator[Compared | Rest | Wait]:
    if sketching:
        with suppress(InputError):
            yield compared(comparison, sketching)
    yield rest
    yield BEFORE_BASELINES
    count_ahead(comparison)
    yield BEFORE_COMPARISON
    yield compared(comparison)


def predictions_job(model: Model, data: tuple[DataSet, ...], rest: Rest) -> Iterator[Predictions | Rest]:
    yield predicted(model, data, Resolution.fixed())
    yield rest
    yield predicted(model, data)


def ending_job(model: Model, rest: Rest) -> Generator[Ending | Rest | Wait, Standing, None]:
    yield rest
    standing = yield BEFORE_LONG_RUN
    summary = standing.result(SUMMARY)
    if summary is None and model.course:  # it may be only the stated year that failed, and the verdict has no year
        summary = with_stability(summarize(model))
    if summary is not None:
        shown = standing.result(PROGRESS)
        yield ending(model, summary, shown.run if shown and shown.final else None)
