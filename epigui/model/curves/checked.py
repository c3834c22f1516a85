"""A curve's values and its peak, once they are known to be defined and within range."""

from functools import lru_cache

import numpy as np

from epigui.model.curves.curve import Curve, OverYears, probe_ages
from epigui.model.curves.value_limits import within_range
from epigui.model.quantity import LARGEST_VALUE
from epigui.support.arrays import Array
from epigui.support.errors import naming
from epigui.support.numbers import exact


@lru_cache(maxsize=512)
def checked_peak(curve: Curve, max_age: float, largest: float = LARGEST_VALUE) -> float:
    """The curve's largest size in any year, once it is known to be defined and within range at every age."""
    ages = probe_ages((curve,), max_age)
    if not isinstance(curve, OverYears):
        return float(np.abs(checked_values(curve, ages, largest)).max())
    peaks = []
    for place, year in enumerate(curve.years):
        with naming(f"in year {exact(year)}"):
            peaks.append(np.abs(checked_values(curve.row(place), ages, largest)).max())
    return float(max(peaks))


def checked_values(curve: Curve, ages: Array, largest: float = LARGEST_VALUE) -> Array:
    values = curve(ages)
    if curve.is_signed:
        return np.copysign(within_range(np.abs(values), ages, largest), values)
    return within_range(values, ages, largest)
