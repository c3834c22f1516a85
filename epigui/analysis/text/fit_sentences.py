"""Estimates and their intervals, in words."""

from epigui.analysis.fitting.calibration import Calibration
from epigui.analysis.fitting.diagnosis import Interval
from epigui.analysis.text.wording import quantity_name
from epigui.support.numbers import brief

_NO_LIMIT = "no limit"


def interval_text(interval: Interval, digits: int = 3) -> str:
    low, high = interval
    while (
        digits < 7 and low is not None and high is not None and low < high and brief(low, digits) == brief(high, digits)
    ):
        digits += 1
    return f"{'?' if low is None else brief(low, digits)} to {_NO_LIMIT if high is None else brief(high, digits)}"


def estimate_rows(fit: Calibration, digits: int = 3) -> list[tuple[str, str, str]]:
    """What, its estimate and its 95% interval. The intervals come only when the fit is done."""
    names = {each.name: each.label for each in fit.unknowns}
    rows = [(quantity_name(name), name, value, fit.threshold_intervals) for name, value in fit.thresholds.items()]
    rows += [
        (names.get(name) or name.replace("dispersion", "Dispersion k"), name, value, fit.intervals)
        for name, value in fit.estimates.items()
    ]

    def shown(name: str, intervals: dict[str, Interval]) -> str:
        text = interval_text(intervals[name], digits) if name in intervals else ""
        return text.replace(_NO_LIMIT, "?") if name in fit.unfinished else text

    return [(what, brief(value, digits), shown(name, intervals)) for what, name, value, intervals in rows]


def goodness(fit: Calibration) -> str:
    numbers = sum(len(each.observed) for each in fit.data)
    return f"AIC {fit.aic:.1f} (lower is better). Deviance {brief(fit.deviance)} on {numbers} numbers."
