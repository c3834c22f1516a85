"""Mortality: whether a column holds rates, probabilities or survivors, and the death rates that it gives."""

import math
import re
from dataclasses import replace

import numpy as np

from epigui.support.arrays import Array
from epigui.support.errors import InputError
from epigui.support.numbers import brief
from epigui.tables.kinds.per_people import stated_per
from epigui.tables.labels.cells import words
from epigui.tables.layout.series import FoundSeries
from epigui.tables.reading import Reading
from epigui.tables.request import MEASURES, Implausible, Question, Request

QUOTIENT = "quotient"
"""The measure of deaths that have been divided by a population."""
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
_NOTES = {
    "rate": "Read as death rates.",
    "survivors": "Read as survivors, and turned into rates.",
    "probability": "Read as probabilities, and turned into rates.",
    "survival": "Read as probabilities, and turned into rates.",
}
_OLD = 50
_SHORTEST_LIFE = 12
_HIGHEST_RATE = 12


def as_death_rates(reading: Reading, series: FoundSeries, request: Request, notes: list[str]) -> Reading:
    measure = "rate" if series.exposure else _measure(reading, series, request)
    ages = reading.ages
    if measure == "survivors":
        values = _probabilities_from_survivors(reading)
    else:
        values = _per_person(reading, series, request, measure, notes)
    if measure is None:
        measure = _measure_from_values(values, reading.end)
    if measure == "survival":
        values = 1 - values
    if measure != "rate":
        values = _rates_from_probabilities(values, reading.widths)
        ages = ages[: len(values)]
    notes.append("Read as deaths, and divided by the population." if series.exposure else _NOTES[measure])
    if ages[0] > 0:
        notes.append(f"The table starts at age {ages[0]:g}; younger ages take that rate.")
    reading = replace(reading, ages=ages, values=values, end=math.inf)
    if request.per is None:
        _check_life_expectancy(reading)
    return reading


def stated_measure(series: FoundSeries) -> str | None:
    """By its labels, from the last. A symbol such as qx counts before any words."""
    if series.exposure:
        return QUOTIENT
    labels = list(reversed(series.all_labels))
    labels.sort(key=lambda label: not _SYMBOL.search(label))
    return next(filter(None, map(_measure_in, labels)), None)


def _measure_in(label: str) -> str | None:
    if symbol := _SYMBOL.search(label):
        return _SYMBOLS.get(symbol[1], _OTHER)
    return next((measure for measure, pattern in _WORDINGS if re.search(pattern, words(label))), None)


def _measure(reading: Reading, series: FoundSeries, request: Request) -> str | None:
    """None if it may be either rates or probabilities."""
    if request.measure != "survivors" and _looks_like_life_expectancy(reading):
        raise Implausible(
            "value_cells", "The values fall by about a year each year: they look like life expectancy, not mortality."
        )
    measure = request.measure or stated_measure(series)
    if measure == _OTHER:
        raise Question("measure", f'"{reading.series}" does not look like mortality. What are its values?', MEASURES)
    if measure:
        return measure
    return "survivors" if _looks_like_survivors(reading.values) else _measure_from_titles(series)


def _slopes(reading: Reading) -> Array:
    return np.diff(reading.values) / np.diff(reading.ages)


def _looks_like_life_expectancy(reading: Reading) -> bool:
    could_be_years = 12 < reading.values.max() < 120 and reading.values[0] != 100
    return bool(could_be_years and -1.1 < np.median(_slopes(reading)) < -0.45)


def _looks_like_survivors(values: Array) -> bool:
    """They fall from a power of ten."""
    is_falling = np.all(np.diff(values) <= 0) and values[0] > values[-1]
    return bool(is_falling) and math.log10(values[0]).is_integer()


def _measure_from_titles(series: FoundSeries) -> str | None:
    for text in (series.context, series.sheet.origin):
        named = [measure for measure, pattern in _WORDINGS if measure in MEASURES and re.search(pattern, words(text))]
        if len(named) == 1:
            return named[0]
    return None


def _measure_from_values(values: Array, end: float) -> str:
    if values.max() > 1 or math.isinf(end):
        # Everyone dies in an open last band, so a probability there is exactly 1.
        return "probability" if values[-1] == values.max() == 1 else "rate"
    raise Question("measure", "Are the values death rates, or probabilities of dying within each band?", MEASURES)


def _probabilities_from_survivors(reading: Reading) -> Array:
    """Of dying in each band but the last."""
    survivors = reading.values
    rises = np.diff(survivors) > 0
    if rises.any():
        raise InputError(f"Survivors cannot rise with age, but do after age {reading.ages[rises.argmax()]:g}.")
    return 1 - survivors[1:] / np.maximum(survivors[:-1], 1e-300)


def _per_person(
    reading: Reading, series: FoundSeries, request: Request, measure: str | None, notes: list[str]
) -> Array:
    is_plausible = reading.values.max() < 1.5 and reading.ages[-1] >= _OLD
    per = stated_per(series, request, notes, is_plausible)
    values = reading.values / (per or 1)
    if request.per is None and values.min() > _HIGHEST_RATE and _slopes(reading).max() < 0:
        raise Implausible("value_cells", "The values are large and fall with age, so they are not death rates.")
    is_too_high = values.max() > _HIGHEST_RATE or np.median(values) > 0.9
    if per is None and is_too_high and measure != "survival":
        if series.exposure:
            raise Implausible("per", "There are more deaths than people. How many people is each unit of population?")
        raise Implausible(
            "per", f"Values reach {brief(values.max())}: too high per person. Per how many people are they?"
        )
    return values


def _rates_from_probabilities(probabilities: Array, widths: Array) -> Array:
    """Up to the first band in which everyone dies, which has no finite rate."""
    if not 0 <= probabilities.min() <= probabilities.max() <= 1 or probabilities[0] == 1:
        raise Implausible("measure", "The values cannot be probabilities. What are they?", MEASURES)
    count = int(np.argmax(np.append(probabilities, 1) >= 1))
    return -np.log1p(-probabilities[:count]) / widths[:count]


def _check_life_expectancy(reading: Reading) -> None:
    expectancy = reading.implied["life_expectancy"]
    covers_a_life = reading.ages[0] < 20 and reading.ages[-1] >= _OLD
    if covers_a_life and expectancy < _SHORTEST_LIFE:
        years = brief(expectancy, 2)
        raise Implausible(
            "per", f"This would be a life expectancy of {years} years. Per how many people are the values?"
        )
