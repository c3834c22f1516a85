"""Whether the data's times lie within the run."""

import math

from epigui.model.model import Model
from epigui.model.structure.published import YEARS
from epigui.support.errors import InputError

_UNNOTICED = 1.01
"""Times the length of the run, like the two below."""
_LATEST_START = 1.25
_LATEST_END = 10.0
_EARLY = -1e-9


def check_span(model: Model, first: float, last: float) -> None:
    """Refuses data that the run would have to go far out of its way for. Times are years from its start."""
    if first < _EARLY:
        earliest = math.floor(model.start_year + first)
        raise InputError(
            f"{_outside(model, first, last, 'partly ' if last > 0 else '')} "
            f"They start before the run does, in {model.start_year:g}. "
            f"Check how their dates were read. If they are right, set run.start_year to {earliest} or earlier."
        )
    if last > YEARS.highest:
        raise InputError(f"{_outside(model, first, last)} No run is so long, so check how their times were read.")
    if first > _LATEST_START * model.years:
        calendar = f"set run.start_year to {math.floor(model.start_year + first)}, " if model.start_year else ""
        raise InputError(
            f"{_outside(model, first, last)} Check how their times were read. If they are right, {calendar}"
            f"give the data an earlier start, or {_longer_run(model, last)}."
        )
    if last > _LATEST_END * model.years:
        raise InputError(
            f"{_outside(model, first, last, 'mostly ')} Check how their times were read. If they are right, "
            f"{_longer_run(model, last)}."
        )


def span_warning(model: Model, first: float, last: float) -> str:
    """Empty if the data end within the run."""
    if last <= _UNNOTICED * model.years:
        return ""
    extent = "partly " if first < model.years else ""
    return (
        f"{_outside(model, first, last, extent)} The fit runs on to their end. "
        f"To see as far in the other plots, {_longer_run(model, last)}."
    )


def _outside(model: Model, first: float, last: float, extent: str = "") -> str:
    return (
        f"The data lie {extent}outside the run: they cover {_span(model, first, last)}, "
        f"and the run covers {_span(model, 0.0, model.years)}."
    )


def _span(model: Model, first: float, last: float) -> str:
    """In the model's clock, or in calendar years if days or weeks would count back from the start."""
    clock = model.clock
    if model.start_year and first < _EARLY:
        return _numbers(model.start_year + first, model.start_year + last)
    if clock.origin:
        return _numbers(clock.shown(first), clock.shown(last))
    span = f"{clock.unit} {_numbers(clock.shown(first), clock.shown(last))}"
    if model.start_year:
        return f"{span} ({_numbers(model.start_year + first, model.start_year + last)})"
    return span


def _numbers(first: float, last: float) -> str:
    """With enough decimals to tell them apart."""
    decimals = 1 if last - first >= 5 else 2
    return f"{round(first, decimals):.10g} to {round(last, decimals):.10g}"


def _longer_run(model: Model, years: float) -> str:
    """The length is rounded up, and in the model's unit, as it could be typed."""
    shown = model.clock.per_year * years
    step = 1.0 if shown >= 10 else 0.01
    return f"lengthen the run (run.years) to {math.ceil(shown / step - 1e-6) * step:.10g} {model.clock.unit}"
