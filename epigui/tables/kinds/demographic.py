"""Mortality, fertility and population: which column it is, and in what unit."""

import re
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from epigui.support.arrays import Array
from epigui.support.errors import InputError
from epigui.support.numbers import brief
from epigui.tables.kinds.age_bands import banded
from epigui.tables.kinds.death_rates import QUOTIENT, as_death_rates, stated_measure
from epigui.tables.kinds.exposures import with_exposures
from epigui.tables.kinds.per_people import stated_per
from epigui.tables.labels.cells import words
from epigui.tables.labels.picking import (
    BOTH_SEXES,
    narrowed,
    pairs_of_sexes,
    pooled_name,
    wants_pooling,
    which_one,
)
from epigui.tables.layout.series import FoundSeries, first_age_missing, name_of
from epigui.tables.reading import Reading, Source
from epigui.tables.request import Implausible, Question, Request

_EVERYONE = 1.3e10
_NOT_A_UNIT = re.compile(
    r"\b(?:nearest|per|(?<!table )(?<!\d )\d{1,3}|one|a|several|many) (?:hundred )?(?:thousand|million)s?\b"
    r"|\b(?:thousands|millions) of (?!pe|inh)"
)
_PREFERRED_MEASURES = ("rate", "probability", "survivors", "survival", QUOTIENT, None)
_MULTIPLES = (
    (1e3, r"\b(?:thousands?|tausend|milliers|miles|000s|in 1 ?000)\b"),
    (1e6, r"\b(?:millions|in million|mio)\b|\bmillion$"),
)
_TOPICS = {
    "mortality": r"mortal|death|sterb|life table",
    "fertility": r"fertil|asfr|birth|fecond|geburt",
    "population": r"popul|bevolk|poblac",
}


def read_demographic(everything: list[FoundSeries], request: Request) -> Reading:
    """Takes the likeliest column whose reading is plausible."""
    is_pooled = wants_pooling(request.picks, request.pool)
    if request.kind == "population" and not is_pooled:
        everything = everything + _both_sexes(everything)
    doubts: list[Question] = []
    for group in likely_series(everything, request):
        if len(group) == 1:
            try:
                return read_series(group[0], request)
            except Implausible as doubt:
                doubts.append(doubt)
        elif is_pooled:
            return read_series(_pooled(group, request), request)
        elif is_implausible(group[0], request):
            doubts.append(which_one(group, _labels_of))
        else:
            raise which_one(group, _labels_of)
    # Under numbered headings, such as quintiles, the doubt itself can be answered.
    has_one_column_each = len({series.heading[:-1] for series in everything}) == len(everything)
    if has_one_column_each and request.kind == "mortality" and (problem := first_age_missing(everything)):
        raise InputError(problem)
    raise doubts[0]


def likely_series(everything: list[FoundSeries], request: Request) -> list[list[FoundSeries]]:
    """Those that the picks leave, in groups from the likeliest."""
    context = f"{everything[0].context} {everything[0].sheet.origin}"
    if request.kind == "mortality" and request.measure in (None, "rate"):
        everything = with_exposures(everything)
        if not wants_pooling(request.picks, request.pool):
            everything += _both_sexes([series for series in everything if series.exposure])
    return _by_likelihood(narrowed(everything, _labels_of, request.picks, context), request)


def _labels_of(series: FoundSeries) -> tuple[str, ...]:
    return series.all_labels


def is_implausible(series: FoundSeries, request: Request) -> bool:
    try:
        read_series(series, request)
    except InputError as error:
        return isinstance(error, Implausible)
    return False


def _pooled(group: list[FoundSeries], request: Request) -> FoundSeries:
    if request.kind != "population" and not all(series.exposure for series in group):
        raise InputError("Rates cannot be pooled without the numbers of people behind them. Pick one series.")
    return replace(_summed(group), labels=(pooled_name(group, _labels_of),))


def _summed(group: list[FoundSeries]) -> FoundSeries:
    exposures = [series.exposure for series in group if series.exposure]
    return replace(group[0], plus=tuple(group[1:]), exposure=_summed(exposures) if exposures else None)


def read_series(series: FoundSeries, request: Request) -> Reading:
    notes = list(series.all_notes)
    ages, values, end = banded(series, request, notes)
    parts = [series, *series.plus]
    if series.exposure:
        values = values * _ratio_of_units(series, series.exposure, request, notes)
        parts += [series.exposure, *series.exposure.plus]
    as_written = Reading(request.kind, ages, values, end, series=name_of(series.all_labels))
    convert = {"mortality": as_death_rates, "fertility": _as_birth_rates, "population": _as_people}[request.kind]
    reading = convert(as_written, series, request, notes)
    return replace(
        reading, notes=tuple(notes), source=Source.of([part for part in parts if part.sheet is series.sheet])
    )


def _ratio_of_units(deaths: FoundSeries, people: FoundSeries, request: Request, notes: list[str]) -> float:
    """Only their own labels count, since a title's "thousands" may be for both or for one."""
    ratio = _stated_multiple(replace(deaths, context="")) / _stated_multiple(replace(people, context=""))
    if request.per is not None or ratio == 1:
        return 1.0
    notes.append(f"The population's unit is {brief(1 / ratio)} times that of the deaths.")
    return ratio


def _by_likelihood(choices: list[FoundSeries], request: Request) -> list[list[FoundSeries]]:
    """Of a life table's columns, the nearest to a rate come first; of other columns, those named for the kind."""
    groups = _by_measure(choices, request.measure) if request.kind == "mortality" else [choices]

    def is_named_for_kind(series: FoundSeries) -> bool:
        return bool(re.search(_TOPICS[request.kind], words(series.own_heading)))

    return [list(filter(is_named_for_kind, group)) or group for group in groups]


def _by_measure(choices: list[FoundSeries], wanted: str | None) -> list[list[FoundSeries]]:
    by_measure = defaultdict(list)
    for series in choices:
        by_measure[stated_measure(series)].append(series)
    order = dict.fromkeys([wanted, *_PREFERRED_MEASURES] if wanted else _PREFERRED_MEASURES)
    return [by_measure[measure] for measure in order if measure in by_measure] or [choices]


def _both_sexes(everything: list[FoundSeries]) -> list[FoundSeries]:
    """The sum of the two sexes, where the table has no total."""
    sums = []
    for shared, female, male in pairs_of_sexes(everything, _labels_of):
        if Counter(female.bands) == Counter(male.bands):
            labels = [label for label in female.labels if label in shared]
            heading = tuple(label for label in female.heading if label in shared)
            sums.append(replace(_summed([female, male]), labels=(*labels, BOTH_SEXES), heading=heading))
    return sums


def _look_like_shares(values: Array, tolerance: float) -> bool:
    return any(abs(values.sum() / whole - 1) < tolerance for whole in (1, 100))


def _as_birth_rates(reading: Reading, series: FoundSeries, request: Request, notes: list[str]) -> Reading:
    values = reading.values
    children = float(values @ reading.widths)
    per = stated_per(series, request, notes, is_plausible=0.5 < children < 9 and request.total is None)
    if request.total is not None:
        if not values.any():
            raise InputError("The values are all zero, so they cannot be shares of a total.")
        notes.append(f"Read as shares of a total fertility of {brief(request.total, 6)}.")
        return replace(reading, values=request.total * values / values.sum() / reading.widths)
    if per is None and _look_like_shares(values, tolerance=1.5e-3):
        raise Question(
            "total",
            f"The values add up to {brief(values.sum())}, like shares of the total fertility. What is that total?",
        )
    if per is None and 300 < children < 12_000:
        per = 1000.0
        notes.append("The values can only be per 1000 women, and were divided by that.")
    children /= per or 1
    if request.per is None and not 0.2 < children < 12:
        question = f"This would be {brief(children)} children per woman. Per how many women are the values?"
        raise Question("per", question)
    return replace(reading, values=values / (per or 1))


def _as_people(reading: Reading, series: FoundSeries, request: Request, notes: list[str]) -> Reading:
    multiple = request.per or _stated_multiple(series)
    people = reading.values * multiple
    if request.total is not None and people.any():
        notes.append(f"Scaled to a total of {brief(request.total)} people.")
        return replace(reading, values=people * request.total / people.sum())
    if request.per is None:
        _check_people(people, multiple)
    if multiple != 1:
        notes.append(f"Each unit is {brief(multiple)} people.")
    return replace(reading, values=people)


def _stated_multiple(series: FoundSeries) -> float:
    texts = [words(label) for label in reversed(series.all_labels)]
    texts.append(_NOT_A_UNIT.sub("", words(series.context)))
    for text in texts:
        for multiple, pattern in _MULTIPLES:
            if re.search(pattern, text):
                return multiple
    return 1


def _check_people(people: Array, multiple: float) -> None:
    total = people.sum()
    if _look_like_shares(people, tolerance=5e-3):
        raise Question("total", f"The values add up to {brief(total)}, like shares. How many people are there in all?")
    if total > _EVERYONE:
        raise Implausible("per", f"This would be {brief(total)} people. How many people is each unit?")
    if multiple == 1 and _look_like_thousands(people):
        raise Implausible("per", "These are fractions of people, as if in thousands. How many people is each unit?")


def _look_like_thousands(people: Array) -> bool:
    """Estimates of people may have two decimals. Three, or small numbers, are the mark of counts in thousands."""
    are_fractions = np.mean(people % 1 > 0) > 0.5
    have_third_decimal = np.mean(people.round(2) != people.round(3)) > 0.5
    have_no_fourth = np.allclose(people, people.round(3), rtol=1e-13)
    are_small = np.median(people) < 1e4
    return bool(are_fractions and ((have_third_decimal and have_no_fourth) or are_small))
