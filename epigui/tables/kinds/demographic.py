"""Mortality, fertility and population: which column it is, what it measures, and in what unit."""

import math
import re
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from epigui.support.arrays import Array
from epigui.support.errors import InputError
from epigui.support.numbers import brief
from epigui.tables.kinds.age_bands import banded
from epigui.tables.labels.cells import words
from epigui.tables.labels.picking import (
    BOTH_SEXES,
    POOLED,
    SEPARATOR,
    names_of,
    narrowed,
    pairs_of_sexes,
    wants_pooling,
    which_one,
)
from epigui.tables.layout.series import Series
from epigui.tables.reading import Reading, Source
from epigui.tables.request import MEASURES, Question, Request

_OTHER = "other"
_SYMBOL = re.compile(r"(?<![A-Za-z])n?([mMqQplLdTeaS])[ _]?(?:x|\(x(?:, ?n)?\))(?![A-Za-z])")
_SYMBOLS = {"m": "rate", "M": "rate", "q": "probability", "Q": "probability", "l": "survivors", "p": "survival"}
_WORDINGS = (
    ("survival", r"survival probab|probability of surviv|uberlebenswahr"),
    ("probability", r"probab|wahrscheinlich|quotient|\bn?qx\b"),
    ("survivors", r"surviv|uberlebende|left alive"),
    (_OTHER, r"expect|esperan|erwartung|exposure|^(?:number of )?deaths$|^population$|person years lived|gestorbene"),
    ("rate", r"\brates?\b|hazard|\btaux\b|\btasa|sterbeziffer|sterberate|^mortality$|\bn?mx\b|^mu$"),
)
_OLD, _SHORTEST_LIFE, _EVERYONE = 50, 12, 1.3e10
_NOT_A_UNIT = re.compile(
    r"\b(?:nearest|per|(?<!table )(?<!\d )\d{1,3}|one|a|several|many) (?:hundred )?(?:thousand|million)s?\b"
    r"|\b(?:thousands|millions) of (?!pe|inh)"
)
_PREFERENCE = ("rate", "probability", "survivors", "survival")
_PER = re.compile(r"\b(?:per|pour|por|je|pro) (1 ?0[0 ]*0|10|thousand|mille|mil)\b|(‰)")
_MULTIPLES = (
    (1e3, r"\b(?:thousands?|tausend|milliers|miles|000s|in 1 ?000)\b"),
    (1e6, r"\b(?:millions|in million|mio)\b|\bmillion$"),
)
_TOPICS = {
    "mortality": r"mortal|death|sterb|life table",
    "fertility": r"fertil|asfr|birth|fecond|geburt",
    "population": r"popul|bevolk|poblac",
}


def read_demographic(everything: list[Series], request: Request) -> Reading:
    """Takes the likeliest column whose reading is plausible."""
    is_pooled = wants_pooling(request.picks, request.pool)
    if request.kind == "population" and not is_pooled:
        everything = everything + _both_sexes(everything)
    choices = narrowed(everything, labels_of, request.picks, f"{everything[0].context} {everything[0].sheet.origin}")
    doubts: list[Question] = []
    for group in _by_likelihood(choices, request):
        if is_pooled and len(group) > 1:
            return _read(_pooled(group, request), request)
        try:
            reading = _read(group[0], request)
        except InputError as error:
            if isinstance(error, Implausible):
                doubts.append(error if len(group) == 1 else which_one(group, labels_of))
                continue
            if len(group) == 1:
                raise
        if len(group) > 1:
            raise which_one(group, labels_of)
        return reading
    raise doubts[0]


class Implausible(Question):
    """Another column may serve better."""


def _pooled(group: list[Series], request: Request) -> Series:
    if request.kind != "population":
        raise InputError("Rates cannot be pooled without the numbers of people behind them. Pick one series.")
    return replace(group[0], labels=(POOLED.join(names_of(group, labels_of))[:200],), plus=tuple(group[1:]))


def _read(series: Series, request: Request) -> Reading:
    notes = [*series.notes, *filter(None, [series.sheet.note])]
    ages, values, end = banded(series, request, notes)
    reading = Reading(request.kind, ages, values, end, SEPARATOR.join(dict.fromkeys(labels_of(series))))
    interpret = {"mortality": _mortality, "fertility": _fertility, "population": _population}[request.kind]
    reading = interpret(reading, series, request, notes)
    return replace(reading, notes=tuple(notes), source=Source.of([series, *series.plus]))


def labels_of(series: Series) -> tuple[str, ...]:
    return series.all_labels


def _measure_in(text: str) -> str | None:
    if symbol := _SYMBOL.search(text):
        return _SYMBOLS.get(symbol[1], _OTHER)
    return next((measure for measure, pattern in _WORDINGS if re.search(pattern, words(text))), None)


def _stated_measure(series: Series) -> str | None:
    labels = labels_of(series)[::-1]
    return next(filter(None, map(_measure_in, sorted(labels, key=lambda label: not _SYMBOL.search(label)))), None)


def _by_likelihood(choices: list[Series], request: Request) -> list[list[Series]]:
    """Of a life table's columns, the nearest to a rate come first; of other columns, those named for the kind."""
    groups = [choices]
    if request.kind == "mortality":
        by_measure = defaultdict(list)
        for series in choices:
            by_measure[_stated_measure(series)].append(series)
        order = dict.fromkeys([*filter(None, [request.measure]), *_PREFERENCE, None])
        groups = [by_measure[measure] for measure in order if by_measure[measure]] or groups
    topic = _TOPICS[request.kind]
    return [
        [each for each in group if re.search(topic, words(" ".join(each.heading[-1:])))] or group for group in groups
    ]


def _both_sexes(everything: list[Series]) -> list[Series]:
    """The sum of the two sexes, where the table has no total."""
    return [
        replace(
            female,
            labels=(*(label for label in female.labels if label in shared), BOTH_SEXES),
            heading=tuple(label for label in female.heading if label in shared),
            plus=(male,),
        )
        for shared, female, male in pairs_of_sexes(everything, labels_of)
        if Counter(female.bands) == Counter(male.bands)
    ]


def _unit(series: Series, request: Request, notes: list[str], is_per_person: bool) -> float | None:
    """The number of people that the values are per, if anything says.

    A title or a footnote may be about something else, so it is not heeded for values that are plausible as they are.
    """
    per = request.per
    for text in (*labels_of(series)[::-1], series.context * (not is_per_person)) if per is None else ():
        if match := _PER.search(words(text)):
            per = float(match[1].replace(" ", "")) if match[1] and match[1][0] == "1" else 1000.0
            break
    if per not in (None, 1):
        notes.append(f"The values are per {brief(per or 1)}, and were divided by that.")
    return per


def _mortality(reading: Reading, series: Series, request: Request, notes: list[str]) -> Reading:
    ages, values, widths = reading.ages, reading.values, reading.widths
    measure = request.measure or _stated_measure(series)
    slopes = np.diff(values) / np.diff(ages)
    if (
        request.measure != "survivors"
        and 12 < values.max() < 120
        and values[0] != 100
        and -1.1 < np.median(slopes) < -0.45
    ):
        raise Implausible(
            "value_cells", "The values fall by about a year each year: they look like life expectancy, not mortality."
        )
    if measure == _OTHER:
        raise Question("measure", f'"{reading.series}" does not look like mortality. What are its values?', MEASURES)
    is_falling = bool(np.all(np.diff(values) <= 0) and values[0] > values[-1] and math.log10(values[0]).is_integer())
    measure = measure or ("survivors" if is_falling else None) or _measure_from_titles(series)
    if measure == "survivors":
        if np.any(np.diff(values) > 0):
            raise InputError(
                f"Survivors cannot rise with age, but do after age {ages[np.argmax(np.diff(values) > 0)]:g}."
            )
        ages, widths, values = ages[:-1], widths[:-1], 1 - values[1:] / np.maximum(values[:-1], 1e-300)
    else:
        per = _unit(series, request, notes, is_per_person=values.max() < 1.5 and ages[-1] >= _OLD)
        values = values / (per or 1)
        if request.per is None and values.min() > 12 and slopes.max() < 0:
            raise Implausible("value_cells", "The values are large and fall with age, so they are not death rates.")
        if per is None and (values.max() > 12 or np.median(values) > 0.9) and measure != "survival":
            raise Implausible(
                "per", f"Values reach {brief(values.max())}: too high per person. Per how many people are they?"
            )
        if measure is None and (values.max() > 1 or math.isinf(reading.end)):
            # Everyone dies in an open last band, so a probability there is exactly 1.
            measure = "probability" if values[-1] == values.max() == 1 else "rate"
        if measure is None:
            raise Question(
                "measure", "Are the values death rates, or probabilities of dying within each band?", MEASURES
            )
        values = 1 - values if measure == "survival" else values
    if measure != "rate":
        if not 0 <= values.min() <= values.max() <= 1 or values[0] == 1:
            raise Implausible("measure", "The values cannot be probabilities. What are they?", MEASURES)
        count = int(np.argmax(np.append(values, 1) >= 1))
        ages, values = ages[:count], -np.log1p(-values[:count]) / widths[:count]
    notes.append(
        {"rate": "Read as death rates.", "survivors": "Read as survivors, and turned into rates."}.get(
            measure, "Read as probabilities, and turned into rates."
        )
    )
    if ages[0] > 0:
        notes.append(f"The table starts at age {ages[0]:g}; younger ages take that rate.")
    reading = replace(reading, ages=ages, values=values, end=math.inf)
    expectancy = reading.implied["life_expectancy"]
    if request.per is None and ages[0] < 20 and ages[-1] >= _OLD and expectancy < _SHORTEST_LIFE:
        question = (
            f"This would be a life expectancy of {brief(expectancy, 2)} years. Per how many people are the values?"
        )
        raise Implausible("per", question)
    return reading


def _measure_from_titles(series: Series) -> str | None:
    for text in (series.context, series.sheet.origin):
        named = [measure for measure, pattern in _WORDINGS if measure in MEASURES and re.search(pattern, words(text))]
        if len(named) == 1:
            return named[0]
    return None


def _fertility(reading: Reading, series: Series, request: Request, notes: list[str]) -> Reading:
    values = reading.values
    per = _unit(
        series, request, notes, is_per_person=0.5 < float(values @ reading.widths) < 9 and request.total is None
    )
    if request.total is not None:
        if not values.any():
            raise InputError("The values are all zero, so they cannot be shares of a total.")
        notes.append(f"Read as shares of a total fertility of {brief(request.total, 6)}.")
        return replace(reading, values=request.total * values / values.sum() / reading.widths)
    if per is None and min(abs(values.sum() / whole - 1) for whole in (1, 100)) < 1.5e-3:
        raise Question(
            "total",
            f"The values add up to {brief(values.sum())}, like shares of the total fertility. What is that total?",
        )
    total = float(values @ reading.widths) / (per or 1)
    if per is None and 300 < total < 12_000:
        per, total = 1000.0, total / 1000
        notes.append("The values can only be per 1000 women, and were divided by that.")
    if request.per is None and not 0.2 < total < 12:
        raise Question("per", f"This would be {brief(total)} children per woman. Per how many women are the values?")
    return replace(reading, values=values / (per or 1))


def _population(reading: Reading, series: Series, request: Request, notes: list[str]) -> Reading:
    texts = [*map(words, labels_of(series)[::-1]), _NOT_A_UNIT.sub("", words(series.context))]
    multiple = request.per or next(
        (size for text in texts for size, pattern in _MULTIPLES if re.search(pattern, text)), 1
    )
    values: Array = reading.values * multiple
    if request.total is not None and values.any():
        notes.append(f"Scaled to a total of {brief(request.total)} people.")
        return replace(reading, values=values * request.total / values.sum())
    if request.per is None and min(abs(values.sum() / whole - 1) for whole in (1, 100)) < 5e-3:
        raise Question(
            "total", f"The values add up to {brief(values.sum())}, like shares. How many people are there in all?"
        )
    if request.per is None and values.sum() > _EVERYONE:
        raise Implausible("per", f"This would be {brief(values.sum())} people. How many people is each unit?")
    # Estimates of people may have two decimals. Three, or small numbers, are the mark of counts in thousands.
    is_fine = np.mean(np.round(values, 2) != np.round(values, 3)) > 0.5 and np.allclose(values, values.round(3), 1e-13)
    if request.per is None and multiple == 1 and np.mean(values % 1 > 0) > 0.5 and (is_fine or np.median(values) < 1e4):
        raise Implausible("per", "These are fractions of people, as if in thousands. How many people is each unit?")
    if multiple != 1:
        notes.append(f"Each unit is {brief(multiple)} people.")
    return replace(reading, values=values)
