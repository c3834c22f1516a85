"""The ages that each count covers. The groups may change from one period to another."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import pairwise

import numpy as np

from epigui.support.arrays import Array
from epigui.support.errors import InputError, quoted
from epigui.tables.labels.age_labels import Band, band, end_of, overlap
from epigui.tables.labels.cells import is_missing, words
from epigui.tables.labels.vocabulary import CODE_FOR_NO_AGE, NOT_AN_AGE_GROUP, UNKNOWN

EVERY_AGE = (0.0, math.inf)
_Span = tuple[float, float]


def is_unknown_age(label: str) -> bool:
    return is_missing(label) or bool(CODE_FOR_NO_AGE.fullmatch(label) or UNKNOWN.search(words(label)))


def is_every_age(label: str, unit: float) -> bool:
    ages = band(label, unit)
    if ages is None:
        return bool(NOT_AN_AGE_GROUP.search(words(label))) and not is_unknown_age(label)
    return (ages.low, ages.high) == EVERY_AGE


def age_spans(labels: Sequence[str], places: Sequence[str], periods: Sequence[Hashable], unit: float) -> Array:
    """[entry, youngest and oldest]. It is nan for a group that only adds up others of its period."""
    bands = []
    for label, place in zip(labels, places, strict=True):
        if (found := band(label, unit)) is None:
            raise InputError(f"{place}: {quoted(label)} is not an age. Write a group like 5-14 or 65+.")
        bands.append(found)
    place_of = dict(zip(reversed(bands), reversed(places), strict=True))
    if all(ages.high is None or ages.high == math.inf for ages in bands):  # a period may lack some single ages
        periods = [None] * len(bands)
    in_period: dict[Hashable, set[Band]] = defaultdict(set)
    for ages, period in zip(bands, periods, strict=True):
        in_period[period].add(ages)
    spans = {groups: _spans(groups, place_of, unit) for groups in dict.fromkeys(map(frozenset, in_period.values()))}
    by_period = {period: spans[frozenset(groups)] for period, groups in in_period.items()}
    return np.array(
        [by_period[period].get(ages, (np.nan, np.nan)) for ages, period in zip(bands, periods, strict=True)]
    )


def _spans(groups: frozenset[Band], place_of: dict[Band, str], unit: float) -> dict[Band, _Span]:
    """A plain number runs up to the next."""
    ordered = sorted(groups, key=lambda ages: (ages.low, ages.high or 0.0))
    ordered = [ages for ages in ordered if not _is_a_sum(ages, ordered, unit)]
    last = ordered[-1]
    ends = {last: end_of(last, overlap(ordered)) or math.inf}
    for this, following in pairwise(ordered):
        ends[this] = min(this.high or math.inf, following.low)
        if this.low == following.low or (this.high or 0) > following.low + unit:
            raise InputError(f"{place_of[following]}: its ages overlap those of another group. Leave one of them out.")
    if last.high is None and all(ends[ages] - ages.low <= unit for ages in ordered[:-1]):
        ends[last] = last.low + unit
    return {ages: (ages.low, ends[ages]) for ages in ordered}


def _is_a_sum(whole: Band, groups: list[Band], unit: float) -> bool:
    """Whether others fill it from end to end, as 0-4 and 5-14 do 0-14."""
    if whole.high is None:
        return False
    reached = whole.low
    for ages in groups:
        end = ages.high or ages.low + unit
        if ages != whole and ages.low == reached and end <= whole.high:
            reached = end
    return reached == whole.high
