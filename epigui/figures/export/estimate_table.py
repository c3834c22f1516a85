"""A fit's estimates as a table to paste into a spreadsheet."""

import math

import numpy as np

from epigui.analysis.fitting.calibration import Calibration
from epigui.analysis.text.fit_sentences import Estimate, estimates_of
from epigui.figures.export.view_numbers import NumberColumn, as_pasted
from epigui.support.numbers import rounded

_DIGITS = 5


def pasted_estimates(fit: Calibration, decimal_point: str = ".") -> str:
    """Each number has a cell of its own. The warnings go with it, since they may discredit the intervals."""
    estimates = list(estimates_of(fit))
    values, lows, highs = np.transpose([_numbers(estimate) for estimate in estimates])
    columns = [
        NumberColumn("", "Quantity", [estimate.label for estimate in estimates]),
        NumberColumn("", "Estimate", values),
        NumberColumn("", "95% low", lows),
        NumberColumn("", "95% high", highs),
    ]
    units = [estimate.scale.unit for estimate in estimates]
    if any(units):
        columns.append(NumberColumn("", "Unit", units))
    return as_pasted(columns, range(len(estimates)), " ".join(fit.warnings), decimal_point)


def _numbers(estimate: Estimate) -> list[float]:
    """In the unit shown. An end that the interval lacks is a gap."""
    low, high = estimate.interval or (None, None)
    return [
        math.nan if number is None else rounded(estimate.scale.shown(number), estimate.scale.digits(_DIGITS))
        for number in (estimate.value, low, high)
    ]
