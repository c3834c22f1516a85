"""How long a flow takes, in words. Deaths from other causes and routine doses are left aside."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from epigui.model.curves import formula
from epigui.model.curves.curve import Curve, Formula, probe_ages
from epigui.model.model import Model
from epigui.support.numbers import brief, fitting_unit
from epigui.support.units import DAYS_PER_YEAR

SHARED_EXIT = "†"
"""Marks 1/rate where it is not the mean stay, since the compartment has other ways out."""
_PROBES = 201
_LONGEST = 1000.0
"""In years. A rate any slower has no duration worth saying."""
_WIDEST_RANGE = 100.0
"""The ratio of the ends of a range that still tells anybody anything."""


class _RateSpan(NamedTuple):
    """Over all ages, per year."""

    lowest: float
    highest: float

    @property
    def has_duration(self) -> bool:
        return self.lowest >= max(1 / _LONGEST, self.highest / _WIDEST_RANGE)

    @property
    def is_constant(self) -> bool:
        return math.isclose(self.lowest, self.highest, rel_tol=1e-6)

    @property
    def duration(self) -> str:
        return time_text(1 / self.highest, 1 / self.lowest)


def time_text(shortest: float, longest: float) -> str:
    """As "7 days" or "5–10 days", from years."""
    unit, length = _natural_unit(shortest)
    ends = dict.fromkeys(brief(years / length, 2 if years / length < 10 else 3) for years in (shortest, longest))
    amount = "–".join(ends)
    return f"1 {unit}" if amount == "1" else f"{amount} {unit}s"


def _natural_unit(years: float) -> tuple[str, float]:
    """Its name and length. Whoever gave 180 days wants to see that, and not 5.9 months."""
    days = years * DAYS_PER_YEAR
    is_whole_days = 1 <= round(days) < 1000 and math.isclose(days, round(days), rel_tol=1e-6)
    return ("day", 1 / DAYS_PER_YEAR) if is_whole_days else fitting_unit(years)


def arrow_note(model: Model, index: int) -> str:
    """For the diagram. It is empty unless one figure or range holds at all ages and times."""
    if model.structure.flows[index].force or _changes_in_time(model, index):
        return ""
    span = _span_of(model, [index])
    if not span.has_duration:
        return ""
    return span.duration + SHARED_EXIT if _other_exits(model, index) else span.duration


def flow_sentence(model: Model, index: int) -> str:
    """The rate with its unit, and what that means for a stay in the compartment."""
    flow = model.structure.flows[index]
    if flow.force:
        return "This rate follows the force of infection, so it has no fixed duration."
    span = _span_of(model, [index])
    if not span.highest:
        return "This rate is zero, so nobody moves."
    rate = _rate_text(span)
    if _changes_in_time(model, index):
        rate += ", before its changes in time"
    if not span.has_duration:
        return f"{rate}."
    others = _other_exits(model, index)
    if not others and span.is_constant:
        return f"{rate}: a mean stay of {span.duration} in {flow.source}."
    return f"{rate}: 1/rate is {span.duration}. {_whole_stay(model, index, others)}".strip()


def _rate_text(span: _RateSpan) -> str:
    """Per year, as a bare number is read, and also per day if it is fast."""

    def per(unit: str, count: float) -> str:
        ends = dict.fromkeys(brief(rate / count) for rate in span)
        return f"{' to '.join(ends)} per {unit}"

    text = per("year", 1.0)
    if span.highest > 4:
        text += f" ({per('day', DAYS_PER_YEAR)})"
    return text if span.is_constant else f"{text}, by age"


def _whole_stay(model: Model, index: int, others: Sequence[int]) -> str:
    if not others:
        return ""
    flows = model.structure.flows
    source = flows[index].source
    total = _span_of(model, [index, *others])
    if total.is_constant and not any(flows[other].force or _changes_in_time(model, other) for other in others):
        return f"With its other ways out, the mean stay in {source} is {total.duration}."
    return f"{source} has other ways out, so a stay is shorter."


def _other_exits(model: Model, index: int) -> list[int]:
    flows = model.structure.flows
    siblings = [other for other, flow in enumerate(flows) if flow.source == flows[index].source and other != index]
    return [other for other in siblings if model.peak_rates[other]]


def _changes_in_time(model: Model, index: int) -> bool:
    """Also through a parameter that one of its curves names."""
    if not model.course:
        return False
    names = set(formula.names_in(model.structure.flows[index].rate))
    for name in names & model.structure.keys.keys():
        value = model.values[model.structure.key_of(name)]
        if isinstance(value, Formula):
            names.update(formula.names(value.tree))
    return not names.isdisjoint(model.course.all_names)


def _span_of(model: Model, indices: Sequence[int]) -> _RateSpan:
    """Of the sum of these flows' rates."""
    return _span_of_sum(tuple(model.rates[index] for index in indices), model.max_age)


@lru_cache(maxsize=256)
def _span_of_sum(rates: tuple[Curve, ...], max_age: float) -> _RateSpan:
    ages = probe_ages(rates, max_age, _PROBES)
    total = np.sum([rate(ages) for rate in rates], axis=0)
    return _RateSpan(max(float(total.min()), 0.0), float(total.max()))
