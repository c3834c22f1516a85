"""Estimates and their intervals, in words."""

from collections.abc import Iterator
from typing import NamedTuple

from epigui.analysis.fitting.calibration import Calibration
from epigui.analysis.fitting.diagnosis import Interval
from epigui.analysis.text.wording import quantity_name
from epigui.analysis.text.year_sentences import dated
from epigui.model.changing.scales import Scale
from epigui.model.changing.stated_year import stated_year
from epigui.support.numbers import brief

_NO_LIMIT = "no limit"
_MOST_DIGITS = 7


class Estimate(NamedTuple):
    name: str
    label: str
    scale: Scale
    value: float
    interval: Interval | None
    """It comes only when the fit is done."""


def interval_text(interval: Interval, digits: int = 3) -> str:
    """With more digits, if it takes more to tell the ends apart."""
    low, high = interval
    if low is not None and high is not None and brief(low, _MOST_DIGITS) != brief(high, _MOST_DIGITS):
        while digits < _MOST_DIGITS and brief(low, digits) == brief(high, digits):
            digits += 1
    lower = "?" if low is None else brief(low, digits)
    upper = _NO_LIMIT if high is None else brief(high, digits)
    return f"{lower} to {upper}"


def interval_in(scale: Scale, interval: Interval, digits: int = 3) -> str:
    """In the unit shown, which it names if it ends in a number."""
    low, high = (None if end is None else scale.shown(end) for end in interval)
    text = interval_text((low, high), scale.digits(digits))
    return text if high is None else scale.with_unit(text)


def estimates_of(fit: Calibration) -> Iterator[Estimate]:
    """The thresholds, and then what was fitted."""
    stated = stated_year(fit.model, fit.year)
    for name, value in fit.thresholds.items():
        yield Estimate(name, dated(quantity_name(name), stated), Scale(), value, fit.threshold_intervals.get(name))
    labels = {unknown.name: unknown.label for unknown in fit.unknowns}
    scales = {unknown.name: unknown.scale for unknown in fit.unknowns}
    for name, value in fit.estimates.items():
        label = labels.get(name) or name.replace("dispersion", "Dispersion k")
        yield Estimate(name, label, scales.get(name, Scale()), value, fit.intervals.get(name))


def estimate_rows(fit: Calibration, digits: int = 3) -> list[tuple[str, str, str]]:
    """What, its estimate and its 95% interval."""
    rows = []
    for estimate in estimates_of(fit):
        interval = interval_in(estimate.scale, estimate.interval, digits) if estimate.interval else ""
        if estimate.name in fit.unfinished:
            interval = interval.replace(_NO_LIMIT, "?")
        rows.append((estimate.label, estimate.scale.text(estimate.value, digits), interval))
    return rows


def goodness(fit: Calibration) -> str:
    numbers = sum(len(data_set.observed) for data_set in fit.data)
    return f"AIC {fit.aic:.1f} (lower is better). {about_deviance(fit.deviance, numbers - len(fit.unknowns))}"


def about_deviance(deviance: float, freedom: int) -> str:
    degrees = "1 degree" if freedom == 1 else f"{freedom or 'no'} degrees"
    against = f"on {degrees} of freedom" if freedom >= 0 else "with more unknowns than numbers"
    return f"Deviance {brief(deviance)} {against}."
