"""Estimates and their intervals, in words."""

from epigui.analysis.fitting.calibration import Calibration
from epigui.analysis.fitting.diagnosis import Interval
from epigui.analysis.text.wording import quantity_name
from epigui.model.changing.scales import Scale
from epigui.support.numbers import brief

_NO_LIMIT = "no limit"
_MOST_DIGITS = 7


def interval_text(interval: Interval, digits: int = 3) -> str:
    """With more digits, if it takes more to tell the ends apart."""
    low, high = interval
    if low is not None and high is not None and low < high:
        while digits < _MOST_DIGITS and brief(low, digits) == brief(high, digits):
            digits += 1
    lower = "?" if low is None else brief(low, digits)
    upper = _NO_LIMIT if high is None else brief(high, digits)
    return f"{lower} to {upper}"


def interval_in(scale: Scale, interval: Interval, digits: int = 3) -> str:
    """In the unit shown, which it names if it ends in a number."""
    low, high = (None if end is None else scale.shown(end) for end in interval)
    text = interval_text((low, high), digits)
    return text if high is None else f"{text} {scale.unit}".strip()


def estimate_rows(fit: Calibration, digits: int = 3) -> list[tuple[str, str, str]]:
    """What, its estimate and its 95% interval. The intervals come only when the fit is done."""

    def interval_of(name: str, intervals: dict[str, Interval], scale: Scale) -> str:
        if name not in intervals:
            return ""
        text = interval_in(scale, intervals[name], digits)
        return text.replace(_NO_LIMIT, "?") if name in fit.unfinished else text

    rows = []
    for name, value in fit.thresholds.items():
        rows.append((quantity_name(name), brief(value, digits), interval_of(name, fit.threshold_intervals, Scale())))
    labels = {unknown.name: unknown.label for unknown in fit.unknowns}
    scales = {unknown.name: unknown.scale for unknown in fit.unknowns}
    for name, value in fit.estimates.items():
        label = labels.get(name) or name.replace("dispersion", "Dispersion k")
        scale = scales.get(name, Scale())
        rows.append((label, scale.text(value, digits), interval_of(name, fit.intervals, scale)))
    return rows


def goodness(fit: Calibration) -> str:
    numbers = sum(len(data_set.observed) for data_set in fit.data)
    return f"AIC {fit.aic:.1f} (lower is better). Deviance {brief(fit.deviance)} on {numbers} numbers."
