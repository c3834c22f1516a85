"""Which year or period each series by age is for, and which series differ in nothing else."""

import re
from collections import defaultdict
from typing import NamedTuple

from epigui.tables.labels.cells import is_number, words
from epigui.tables.labels.vocabulary import DATING_WORDS
from epigui.tables.layout.series import FoundSeries
from epigui.tables.times.year_spans import PERIOD, Period, period_in, without_year

_OF_TIME = re.compile(rf"\b(?:years|{DATING_WORDS})\b")
_NOT_THE_YEAR = re.compile(r"\b(?:id|code|index|row|no|revision|source|notes?)$")
_COUNTS_LINES = re.compile(r"^(?:index|id|row|no|unnamed 0|)$|\b(?:method|type|variant|var) id$|\bnotes?$")
_ENDS_A_PERIOD = re.compile(r"\b(?:end|to|last)\b")
_STAGE = re.compile(r"estimates?|interpolation|projection|medium(?: variant)?")
_PLACE = re.compile(r"(?:column [A-Z]+|line )\d+")
"""The label that tells series apart when their own are the same."""


class DatedSeries(NamedTuple):
    period: Period | None
    series: FoundSeries
    subject: tuple[str, ...]
    """Its labels, without those that only go with the year."""


class _Label(NamedTuple):
    text: str
    column: str | None
    """The heading above it, made plain. None if it is not on the series' own line, as a sheet's name is not."""

    @property
    def is_of_time(self) -> bool:
        return bool(_OF_TIME.search(self.column or ""))


def by_subject(everything: list[FoundSeries]) -> list[list[DatedSeries]]:
    """Each list has the series that differ only by year, from the earliest."""
    common = set(everything[0].all_labels).intersection(*(series.all_labels for series in everything))
    first_lines: dict[int, int] = {}
    for series in everything:
        line = series.strips[0].along[0]
        first_lines[id(series.sheet)] = min(line, first_lines.get(id(series.sheet), line))
    groups = defaultdict(list)
    for series in everything:
        dated = _dated(series, _labels(series, first_lines[id(series.sheet)]), common)
        groups[dated.subject if dated.period else id(series)].append(dated)
    return [sorted(group, key=_middle) for group in groups.values()]


def is_stage(label: str) -> bool:
    """Whether it is one of those that change as the UN's estimates give way to its main projection."""
    return bool(_STAGE.fullmatch(words(label)))


def _middle(dated: DatedSeries) -> float:
    return dated.period.middle if dated.period else 0.0


def _labels(series: FoundSeries, first_line: int) -> list[_Label]:
    rows = series.sheet.rows
    strip = series.strips[0]
    if strip.is_turned:
        headings = rows[strip.age]
        cells = rows[strip.value]
    else:
        headings = next((row for row in reversed(rows[:first_line]) if any(row)), [])
        cells = rows[strip.along[0]]
    columns = defaultdict(list)
    for heading, cell in zip(headings[:60], cells, strict=False):
        columns[cell].append(words(heading))
    # A text may come in two columns, as when line 2021 is for the year 2021.
    return [_Label(text, columns[text].pop(0) if columns[text] else None) for text in series.all_labels]


def _dated(series: FoundSeries, labels: list[_Label], common: set[str]) -> DatedSeries:
    candidates = [label for label in labels if PERIOD.search(label.text) and _may_be_the_year(label)]
    if not candidates:
        return DatedSeries(None, series, series.all_labels)

    def merit(label: _Label) -> tuple[bool, ...]:
        is_plain = not _ENDS_A_PERIOD.search(label.column or "") and "mid" not in (label.column or "")
        is_whole = bool(PERIOD.fullmatch(label.text))
        return label.is_of_time and is_whole, label.text not in common, is_whole, label.is_of_time, is_plain

    year = max(candidates, key=merit)
    period = period_in(year.text)
    for label in candidates:
        if label.is_of_time and _ENDS_A_PERIOD.search(label.column or ""):
            period = Period(period.first, max(period.last, period_in(label.text).last))
    subject = [without_year(label.text) if label is year else label.text for label in labels if _tells(label, year)]
    return DatedSeries(period, series, tuple(filter(None, subject)))


def _may_be_the_year(label: _Label) -> bool:
    return label.is_of_time or not _NOT_THE_YEAR.search(label.column or "")


def _tells(label: _Label, year: _Label) -> bool:
    """Whether it may tell one population from another."""
    if label is year:
        return True
    if is_stage(label.text) or _PLACE.fullmatch(label.text):
        return False
    if label.is_of_time:
        return not (is_number(label.text) or PERIOD.fullmatch(label.text))
    return not (label.column is not None and is_number(label.text) and _COUNTS_LINES.search(label.column))
