"""Judges which row or column of a sheet looks most like ages."""

from itertools import pairwise
from typing import NamedTuple

from epigui.support.cancellation import checkpoint
from epigui.tables.labels.age_labels import band, unit_in
from epigui.tables.labels.cells import is_number, without_code, words
from epigui.tables.labels.vocabulary import AGE, IDENTIFIER, NOT_THE_AGE, UPPER_AGE

_MOST_TITLES = 12
_IF_NAMED = 4
_IF_WORDED = 3


class AgeLine(NamedTuple):
    score: float
    at: int

    @property
    def is_convincing(self) -> bool:
        return self.score >= _IF_WORDED


def best_age_line(lines: list[list[str]]) -> AgeLine | None:
    """Of equally good ones, the first."""
    found = []
    for at, line in enumerate(lines):
        checkpoint()
        score = _score(line)
        if score is not None:
            found.append(AgeLine(score, at))
    # A life table's ages are x, but so are a survey's positives.
    others = [line for line in found if "x" not in map(words, lines[line.at][:_MOST_TITLES])]
    if any(line.score >= _IF_NAMED for line in others):
        found = others
    return max(found, key=lambda line: line.score, default=None)


def _score(line: list[str]) -> float | None:
    """None if it cannot be ages."""
    unit = _unit(line)
    bands = [band(cell, unit) for cell in line]
    lows = [ages.low for ages in bands if ages]
    if len(set(lows)) < 2:
        return None
    places = [place for place, ages in enumerate(bands) if ages]
    first = places[0]
    titles = _titles(line, first)
    is_named = any(AGE.search(title) and not NOT_THE_AGE.search(title) for title in titles)
    is_worded = sum(not is_number(without_code(line[place])) for place in places) > 0.6 * len(lows)
    is_orderly = _is_orderly(lows)
    if not (is_named or is_worded or (is_orderly and _may_be_bare_ages(line, lows, titles))):
        return None
    is_midpoint = any("mid" in title.split() for title in titles)
    has_no_words = all(is_number(cell) for cell in line[first : first + len(lows)] if cell)
    is_unbroken = has_no_words or is_worded or is_named
    score = _IF_NAMED * is_named + _IF_WORDED * is_worded - is_midpoint + is_orderly
    return score + 0.1 * is_unbroken + 0.01 * min(len(lows), 9)


def _unit(line: list[str]) -> float:
    for cell in line[:_MOST_TITLES]:
        if AGE.search(words(cell)) and not band(cell):
            return unit_in(cell) or 1.0
    return 1.0


def _titles(line: list[str], first_age: int) -> list[str]:
    """The short texts just before the ages, made plain."""
    return [words(cell) for cell in line[max(first_age - 3, 0) : first_age] if cell and len(cell) < 40]


def _is_orderly(lows: list[float]) -> bool:
    """They are whole or half years, and nearly always rise."""
    steps = [later - earlier for earlier, later in pairwise(lows) if later != earlier]
    rises = sum(step > 0 for step in steps)
    return rises >= 0.9 * len(steps) and all(low % 0.5 == 0 for low in lows)


def _may_be_bare_ages(line: list[str], lows: list[float], titles: list[str]) -> bool:
    """Most of the line's numbers could be ages, and its heading does not say that they are something else."""
    heading = titles[-1] if titles else ""
    if IDENTIFIER.search(heading) or UPPER_AGE.search(heading):
        return False
    return len(lows) > 0.8 * sum(map(is_number, line)) and len(set(lows)) > 2
