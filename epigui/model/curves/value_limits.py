"""The range that a curve's values must keep to, and the words for one that does not."""

import math

import numpy as np

from epigui.support.arrays import Array
from epigui.support.errors import InputError

_ROUNDING = 1e-12


def within_range(values: Array, ages: Array, largest: float) -> Array:
    if values.size and values.min() >= 0 and values.max() <= largest:
        return values
    slack = _ROUNDING * np.max(values, where=np.isfinite(values), initial=0.0)
    wrong = ~((values >= -slack) & (values <= largest * (1 + _ROUNDING)))
    if wrong.any():
        # The worst value makes a clearer message than the first, which may be a hair past the limit.
        worst = np.argmax(np.where(wrong, np.nan_to_num(np.abs(values), nan=np.inf), -1.0))
        check_value(ages.flat[worst], values.flat[worst], largest)
    return np.clip(values, 0.0, largest)


def check_value(age: float, value: float, largest: float) -> None:
    if math.isnan(value):
        raise InputError(f"it is undefined at age {age:g}.")
    if math.isinf(value):
        raise InputError(f"it is infinite at age {age:g}: look for a division by zero or a huge power.")
    if value < 0:
        raise InputError(f"it is negative ({value:.3g}) at age {age:g}.")
    if value > largest == 1:
        raise InputError(f"it is {value:.6g} at age {age:g}. {above_whole(value)}")
    if value > largest:
        raise InputError(f"it is {value:.6g} at age {age:g}, above the limit of {largest:g}.")


def above_whole(share: float) -> str:
    return f"That is {100 * share:.10g}%, and a share or a probability cannot be above 100%."
