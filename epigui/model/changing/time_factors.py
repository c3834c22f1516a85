"""Turns a formula that names the time, such as 0.001*(1 + sin(t)), into a curve and a timeline."""

import math
import re
from collections.abc import Callable, Iterator

import numpy as np

from epigui.model.curves import formula
from epigui.model.curves.curve import Points
from epigui.model.curves.name_guesses import is_time
from epigui.model.programme.clock import Clock
from epigui.model.programme.timelines import Timeline
from epigui.support.arrays import Array
from epigui.support.errors import InputError
from epigui.support.numbers import rounded

_SAMPLES = 20_001
_MOST_POINTS = 1000
_ERROR = 0.002
"""Of a timeline, as a share of its highest value."""
_BRACKET_OR_OPERATOR = re.compile(r"[()*/×·]|(?<=\s)per(?=\s)")
_Factor = Callable[[Array], Array]


def split_by_time(text: str) -> tuple[str, str]:
    """The factors that do not name the time, and those that do. The first is empty if there are none."""
    timeless: list[tuple[str, str]] = []
    timed: list[tuple[str, str]] = []
    for operator, factor in _factors(text):
        names_time = any(map(is_time, formula.names_in(factor)))
        (timed if names_time else timeless).append((operator, factor))
    return _product(timeless), _product(timed)


def _factors(text: str) -> Iterator[tuple[str, str]]:
    """Each with the operator before it."""
    operators = formula.parse(text).operators
    is_product = bool(operators) and operators[0] in "*/"
    operator = "*"
    start = 0
    depth = 0
    for match in _BRACKET_OR_OPERATOR.finditer(text):
        if match[0] in "()":
            depth += 1 if match[0] == "(" else -1
        elif is_product and depth == 0:
            yield operator, text[start : match.start()].strip()
            operator = "/" if match[0] in ("/", "per") else "*"
            start = match.end()
    yield operator, text[start:].strip()


def _product(factors: list[tuple[str, str]]) -> str:
    text = "".join(operator + factor for operator, factor in factors)
    return f"1{text}" if text.startswith("/") else text.removeprefix("*")


def clock_of(factor: str, clock: Clock) -> Clock:
    """What t counts, from the start of the run. Beside a unit, as in t < 30 days, it must be years."""
    return Clock() if any(formula.units_in(formula.parse(factor))) else Clock(clock.unit)


def sampled_timeline(factor: str, clock: Clock, years: float) -> Timeline:
    """Over a run of this length, or over one period if the factor repeats."""
    tree = formula.parse(factor)
    per_year = clock_of(factor, clock).per_year
    constants = {"pi": math.pi, **formula.UNITS}
    if others := [name for name in formula.names(tree) if not is_time(name) and name not in constants]:
        raise InputError(f"a timeline cannot name {others[0]}.")

    def meanings(name: str, times: Array) -> Array:
        return per_year * times if is_time(name) else np.asarray(constants[name])

    def value(times: Array) -> Array:
        return formula.evaluate(tree, times, meanings)

    repeat = next((period for period in _periods(tree, meanings) if _repeats(value, period, years)), 0.0)
    span = repeat or years
    corners = formula.corners(tree, span, meanings, known=np.empty(0))
    return Timeline(_points(value, corners, span), repeat)


def _periods(tree: formula.Node, meanings: formula.Meanings) -> list[float]:
    """Those that its sines and cosines would have if their angles rose steadily, longest first."""
    periods = [period for operand in tree.operands for period in _periods(operand, meanings)]
    if tree.kind in ("sin", "cos"):
        first, second = formula.evaluate(tree.operands[0], np.array([0.0, 1.0]), meanings)
        if 0 < abs(second - first) < math.inf:
            periods.append(rounded(2 * math.pi / abs(second - first), 12))
    return sorted(periods, reverse=True)


def _repeats(value: _Factor, period: float, years: float) -> bool:
    times = (np.arange(1000) + math.sqrt(0.5)) * years / 1000  # off the round times, at which it may jump
    return period <= years and bool(np.allclose(value(times), value(times + period), atol=1e-6))


def _points(value: _Factor, corners: Array, span: float) -> Points:
    times = np.union1d(np.linspace(0, span, _SAMPLES), corners).round(9)
    times = np.unique(times)
    values = value(times)
    if not np.isfinite(values).all() or values.min() < -1e-9:
        raise InputError("a timeline cannot be negative, infinite or undefined.")
    starts = np.append(0.0, corners)
    levels = value((starts + np.append(corners, span)) / 2)
    middles = (times[1:] + times[:-1]) / 2
    if np.array_equal(value(middles), levels[np.searchsorted(corners, middles)]):
        return Points(tuple(map(float, starts)), tuple(map(float, levels)), "step")
    kept = _telling(times, values)
    heights = (rounded(max(float(height), 0.0), 6) for height in values[kept])
    return Points(tuple(map(float, times[kept])), tuple(heights), "linear")


def _telling(times: Array, values: Array) -> list[int]:
    """The places of the few samples between which straight lines follow all the others."""
    kept = [0, len(times) - 1]
    while len(kept) <= _MOST_POINTS:
        errors = np.abs(np.interp(times, times[kept], values[kept]) - values)
        if errors.max() <= _ERROR * values.max():
            return kept
        kept = sorted([*kept, int(errors.argmax())])
    raise InputError("it changes too often to be drawn over the whole run.")
