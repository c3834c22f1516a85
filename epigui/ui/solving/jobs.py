"""What each worker does after an edit. A job yields better and better results, and rests while the hand moves."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress

from epigui.analysis.engine.counting import Comparison, compared
from epigui.analysis.engine.ending import Ending, ending
from epigui.analysis.engine.solving import engine_of, progress, summarize, with_stability
from epigui.analysis.fitting.observations import DataSet
from epigui.analysis.fitting.predictions import Predictions, predicted
from epigui.analysis.results.run import Progress
from epigui.analysis.steady.summary import Summary
from epigui.analysis.studies.sensitivity_analysis import with_sensitivity
from epigui.model.model import Model
from epigui.support.errors import InputError
from epigui.ui.solving.worker import Rest

Pause = Callable[[], Iterator[Rest]]


def pausing(seconds: float, is_held: Callable[[], bool]) -> Pause:
    """For this long, and then for as long as something more urgent holds it."""

    def pause() -> Iterator[Rest]:
        yield Rest(seconds)
        while is_held():
            yield Rest(0.01)

    return pause


def simulation_job(model: Model, sketch: int | None, pause: Pause) -> Iterator[Progress | Rest]:
    first = None
    if sketch is not None:
        with suppress(InputError):  # the run itself will say what is wrong
            yield (first := engine_of(model).sketch(model, sketch))
    if first and first.final:
        return
    yield from pause()
    for each in progress(model):
        if first is None or math.isfinite(each.run.error):  # a lone coarse pass is worse than the sketch
            yield each


def counts_job(
    model: Model, pins: list[tuple[str, Model]], sketch: int | None, pause: Pause
) -> Iterator[Comparison | Rest]:
    if sketch is not None:
        with suppress(InputError):
            yield compared(model, pins, sketch)
    yield from pause()
    yield compared(model, pins)


def predictions_job(model: Model, data: tuple[DataSet, ...], wait: float) -> Iterator[Predictions | Rest]:
    yield predicted(model, data, level=0)
    yield Rest(wait)
    yield predicted(model, data)


def analysis_job(
    model: Model,
    members: tuple[float, ...],
    is_moving: bool,
    last: Summary | None,
    pause: Pause,
    before_roots: Pause,
) -> Iterator[Summary | Rest]:
    summary = summarize(model, members, is_moving, last)
    yield (summary := summary if summary.is_preview else with_sensitivity(summary))
    yield from pause()
    if summary.is_preview:
        yield (summary := with_sensitivity(summarize(model, members)))
    yield from before_roots()
    yield with_stability(summary)


def ending_job(model: Model, wait: float, judged: Callable[[], Summary | str]) -> Iterator[Ending | Rest]:
    yield Rest(wait)
    while (summary := judged()) == "wait":
        yield Rest(0.01)
    if isinstance(summary, Summary):
        yield ending(model, summary)
