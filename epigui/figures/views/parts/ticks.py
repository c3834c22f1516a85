"""Where ticks go and what they say, the same on screen and on paper."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

from epigui.figures.views.parts.view import INFANCY, Axis
from epigui.support.numbers import brief, nice_step

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def tick_values(low: float, high: float, axis: Axis, most: float) -> list[float]:
    """`most` is about how many there is room for."""
    if not high > low or not math.isfinite(high - low):
        return []
    most = max(most, 2.5)
    values = _round_ticks(low, high, axis, most)
    if axis.open_from is None or not low <= axis.open_from <= high * (1 + 1e-9):
        return values
    last_place = axis.placed(axis.open_from) - (axis.placed(high) - axis.placed(low)) / (1.5 * most)
    return [*(value for value in values if axis.placed(value) < last_place), axis.open_from]


def _round_ticks(low: float, high: float, axis: Axis, most: float) -> list[float]:
    if axis.is_stretched and high > 4 * max(low, INFANCY):
        return _stretched_ticks(low, high, axis, most)
    if axis.log and low > 0 and _decades(low, high) >= 0.7:
        return _log_ticks(low, high, most)
    return _even_ticks(low, high, most)


def _decades(low: float, high: float) -> float:
    return math.log10(high) - math.log10(low)


def _even_ticks(low: float, high: float, most: float) -> list[float]:
    step = nice_step(max((high - low) / most, 1e-300))
    first = math.ceil(low / step - 1e-9)
    last = math.floor(high / step + 1e-9)
    return [multiple * step for multiple in range(first, last + 1)]


def _log_ticks(low: float, high: float, most: float) -> list[float]:
    """Powers of ten, and three times each if there is room."""
    decades = _decades(low, high)
    stride = max(round(nice_step(decades / most)), 1)
    first = math.floor(math.log10(low) / stride) * stride
    last = math.floor(math.log10(high) + 1e-9)
    factors = (1, 3) if decades < most / 2 else (1,)
    values = []
    for power in range(first, last + 1, stride):
        values += [factor * 10.0**power for factor in factors]
    return [value for value in values if low * (1 - 1e-9) <= value <= high * (1 + 1e-9)]


def _stretched_ticks(low: float, high: float, axis: Axis, most: float) -> list[float]:
    """The roundest ages first, and others wherever there is room."""
    room = float(axis.placed(high) - axis.placed(low)) / (2 * most)
    taken: list[float] = []
    for age in (0, 1, 10, 100, 1000, 5, 50, 500, 2, 20, 200, 0.5, 3, 30, 15):
        if low <= age <= high and all(abs(axis.placed(age) - axis.placed(other)) >= room for other in taken):
            taken.append(float(age))
    return sorted(taken)


def tick_labels(values: list[float], log: bool, open_from: float | None = None) -> list[str]:
    labels = zip(values, _in_one_notation(values, log), strict=True)
    return [f"{text}+" if open_from and math.isclose(value, open_from) else text for value, text in labels]


def _in_one_notation(values: list[float], log: bool) -> list[str]:
    largest = max(map(abs, values), default=0.0)
    for power, suffix in ((1e9, "bn"), (1e6, "M"), (1e3, "k")):
        if not log and max(power, 1e4) <= largest < 1e13:
            return [brief(value / power, 6) + (suffix if value else "") for value in values]
    smallest = min((abs(value) for value in values if value), default=1.0)
    is_plain = largest < 1e5 and smallest >= (1e-3 if log else 1e-4)
    return [brief(value, 6) if is_plain or not value else _scientific(value) for value in values]


def _scientific(value: float) -> str:
    mantissa, exponent = f"{value:.5e}".split("e")
    factor = "" if float(mantissa) == 1 else f"{brief(float(mantissa), 6)}×"
    return f"{factor}10{str(int(exponent)).translate(_SUPERSCRIPTS)}"


def names_that_fit(
    ticks: Sequence[tuple[float, str]], width_of: Callable[[str], float], width_of_one: float
) -> Sequence[tuple[float, str]]:
    """Of named ticks side by side: all, or else every second or third. `width_of_one` is that of a unit of the axis."""
    for stride in range(1, len(ticks)):
        pairs = pairwise(ticks[::stride])
        if all(
            width_of(left) + width_of(right) <= 2 * width_of_one * abs(end - start)
            for (start, left), (end, right) in pairs
        ):
            return ticks[::stride]
    return ticks[:1]
