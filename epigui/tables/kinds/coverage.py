"""A vaccine's coverage in each calendar year."""

import re
from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

import numpy as np

from epigui.support.errors import InputError, quoted
from epigui.support.numbers import rounded
from epigui.tables.labels.cells import decimal_mark, is_missing, is_number, number, unbounded
from epigui.tables.labels.picking import SEPARATOR, narrowed, only_one
from epigui.tables.layout.by_year import YearCell, YearSeries, year_series
from epigui.tables.layout.series import name_of
from epigui.tables.reading import CoverageReading, Source
from epigui.tables.request import Question, Request
from epigui.tables.sources.sheets import Sheet, text_sheets
from epigui.tables.times.calendar_years import calendar_year, spans_two_years

_SAYS_PERCENT = re.compile(r"(?<!\d)(?<!\d )%|per ?cent|(?<![a-z])pct|pourcent|prozent|porcent", re.IGNORECASE)
_TYPED_PAIR = re.compile(r"(\d{4})(?:\s*[:=]\s*|\s+)(\d{1,3}(?:[.,]\d{1,3})?(?: ?%)?)(?:[,;\s]+|$)")
_LARGEST_SHARE = 1.5
"""Bare numbers that stay below this are shares, some of which may be a little above 1."""
_MOST_BELIEVABLE = 3.0
"""Doses over an undercounted population can pass 100%, but beyond this they are not a coverage at all."""
_MOST_NEIGHBOURS = 300
_MOST_NAMED = 8
_LONGEST_TYPED = 10_000


class _Given(NamedTuple):
    year: int
    text: str
    number: float
    """Already a share, if its text has a sign such as %."""
    place: str
    cell: YearCell

    @property
    def is_bare(self) -> bool:
        return not re.search("[%‰]", self.text)


def pasted_coverage(text: str, picks: tuple[str, ...] = (), per: float | None = None) -> CoverageReading:
    """The same as from a file. It raises InputError, which is a Question if `picks` or `per` would settle it."""
    return read_coverage(_typed_pairs(text) or text_sheets(text), Request("coverage", picks, per=per))


def _typed_pairs(text: str) -> list[Sheet]:
    """Text such as "2020: 85, 2021: 86" is no table until each pair has a row. Empty for any other text."""
    if len(text) > _LONGEST_TYPED or _TYPED_PAIR.sub("", text).strip():
        return []
    pairs = list(_TYPED_PAIR.finditer(text))
    lines = [text.count("\n", 0, pair.start()) + 1 for pair in pairs]
    return [Sheet("", [list(pair.groups()) for pair in pairs], lines=lines)]


def read_coverage(sheets: list[Sheet], request: Request) -> CoverageReading:
    found = [series for sheet in sheets for series in year_series(sheet, request)]
    series = _chosen(found, request)
    neighbours = _neighbours(series, found)
    given = _given(series, decimal_mark(series.texts, neighbours, request.decimal, counts=False))
    per, unit_note = (request.per, "") if request.per else _unit(series, given, neighbours)
    shares = [rounded(entry.number / (per if entry.is_bare else 1), 12) for entry in given]
    _refuse_counts(given, shares)
    years = [entry.year for entry in given]
    cells = sorted(entry.cell for entry in given)
    notes = (series.sheet.note, unit_note, _on_spans(series, given), _on_excess(years, shares), _on_gaps(years))
    return CoverageReading(
        kind="coverage",
        ages=np.empty(0),
        values=np.minimum(shares, 1.0),
        series=name_of(series.labels),
        notes=tuple(filter(None, notes)),
        source=Source(series.sheet.name, [cell.year for cell in cells], [cell.value for cell in cells]),
        is_calendar=True,
        years=np.array(years),
        were_percentages=per == 100 or not all(entry.is_bare for entry in given),
    )


def _chosen(found: list[YearSeries], request: Request) -> YearSeries:
    if not any(map(_has_numbers, found)):
        if request.age_cells or request.value_cells:
            raise InputError("The cells that were pointed at hold no calendar years with numbers beside them.")
        raise InputError(
            "No calendar years with a coverage were found. Give each year beside or above its coverage, as in 2020 85%."
        )
    if request.pool:
        raise InputError("Coverages cannot be added up. Pick one series.")

    def labels(series: YearSeries) -> tuple[str, ...]:
        return series.labels

    # Where each vaccine has a sheet, the first sheet's name and titles say nothing of the others.
    first = found[0]
    context = f"{first.sheet.origin} {first.context}" if first.sheet is found[-1].sheet else ""
    left = narrowed(found, labels, request.picks, context)
    filled = list(filter(_has_numbers, left))
    if not filled:
        raise InputError(f"The table has no coverage in any year for {quoted(SEPARATOR.join(request.picks))}.")
    return only_one(filled, labels)


def _has_numbers(series: YearSeries) -> bool:
    return not all(is_missing(series.text(cell.value)) for cell in series.cells)


def _neighbours(series: YearSeries, found: list[YearSeries]) -> list[str]:
    """Numbers that are likely to be written in the same way."""
    alike = [other for other in found if other.sheet is series.sheet and other.column == series.column]
    return [text for other in alike[:_MOST_NEIGHBOURS] for text in other.texts if is_number(text)]


def _given(series: YearSeries, mark: str) -> list[_Given]:
    """The years that have a number, in order."""
    by_year: dict[int, _Given] = {}
    for cell in series.cells:
        text = series.text(cell.value)
        label = series.text(cell.year)
        year = calendar_year(label)
        if year is None:
            problem = f"{quoted(label)} is not a calendar year" if label else "the year is missing"
            raise InputError(f"{series.sheet.place(cell.year[0])}: {problem}.")
        place = f"{series.sheet.place(cell.value[0])}, year {year}"
        value = number(unbounded(text), mark, place)
        if value is None:
            continue
        if year in by_year:
            raise InputError(
                f"{series.sheet.place(cell.year[0])}: the year {year} is given twice, "
                f"as {quoted(by_year[year].text)} and {quoted(text)}. Keep one."
            )
        by_year[year] = _Given(year, text, value, place, cell)
    return [by_year[year] for year in sorted(by_year)]


def _unit(series: YearSeries, given: list[_Given], neighbours: list[str]) -> tuple[float, str]:
    """What a number without a sign is out of, and a note if that could be wrong."""
    bare = [entry for entry in given if entry.is_bare and entry.number]
    small = [entry for entry in bare if entry.number <= _LARGEST_SHARE]
    has_signs = not all(entry.is_bare for entry in given)
    if not small:
        return 100, ""
    example = f"{quoted(small[0].text)} in {small[0].year}"
    is_all_small = len(small) == len(bare)
    if is_all_small and has_signs:
        question = f"Is {example} a share or a percentage? The unit is 1 for a share, and 100 for a percentage."
        raise Question("per", question)
    if not is_all_small:
        fractions = [entry for entry in small if entry.number < 1]
        if not fractions:
            return 100, ""
        first = fractions[0]
        return 100, f"{quoted(first.text)} in {first.year} was read as {first.number:g}%, like the other percentages."
    is_said = _SAYS_PERCENT.search(" ".join([*series.labels, series.context]))
    if is_said or any(re.match(r"[2-9]|1\d", text) and "%" not in text for text in neighbours):
        reading = f"The table is in percent, so {example} was read as {small[0].number:g}%."
        return 100, f"{reading} If these are shares, set the unit to 1 (--per 1)."
    reading = f"The numbers were read as shares, so {example} is {100 * small[0].number:g}%."
    return 1, f"{reading} If they are percentages, set the unit to 100 (--per 100)."


def _refuse_counts(given: list[_Given], shares: list[float]) -> None:
    for entry, share in zip(given, shares, strict=True):
        if share > _MOST_BELIEVABLE:
            raise InputError(f"{entry.place}: {quoted(entry.text)} would be a coverage of {100 * share:,.0f}%.")


def _on_spans(series: YearSeries, given: list[_Given]) -> str:
    for entry in given:
        label = series.text(entry.cell.year)
        if spans_two_years(label):
            return f"A year such as {quoted(label)} was read as {entry.year}, in which it starts."
    return ""


def _on_excess(years: list[int], shares: list[float]) -> str:
    above = [year for year, share in zip(years, shares, strict=True) if share > 1]
    if not above:
        return ""
    highest = f"{'up to ' if len(above) > 1 else ''}{100 * max(shares):g}%"
    return f"Coverage is above 100% in {_years_in_words(above)} ({highest}), and was taken as 100%."


def _on_gaps(years: list[int]) -> str:
    missing = sorted(set(range(years[0], years[-1])) - set(years))
    return f"The table gives no coverage for {_years_in_words(missing)}." if missing else ""


def _years_in_words(years: Iterable[int]) -> str:
    """Such as "2001, 2004–2006 and 2010"."""
    runs = [[year for _, year in run] for _, run in groupby(enumerate(years), lambda pair: pair[1] - pair[0])]
    names = [f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED - 1 :] = [f"{sum(map(len, runs[_MOST_NAMED - 1 :]))} later years"]
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
