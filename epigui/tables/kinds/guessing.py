"""What kind of table a file seems to be, for the import dialog to start from."""

import re
from dataclasses import replace

from epigui.support.errors import InputError
from epigui.tables.kinds.matrices import read_contacts
from epigui.tables.labels.cells import words
from epigui.tables.labels.vocabulary import AGE
from epigui.tables.layout.by_year import YearSeries, year_series
from epigui.tables.request import KINDS, Question, Request
from epigui.tables.sources.sheets import Sheet

_OF_VACCINES = r"coverage|couverture|cobertura|uptake|vaccin|vacun|impf|immuni[sz]|wuenic|\b(?:mcv|dtp|dtpcv|mmr) ?\d"
_OF_DISEASE = ("serology", "prevalence", "cases")
"""The kinds whose tables may speak of vaccines too, and go by year."""
_CLUES = {
    "serology": r"\bsero|\bpos\b|positive",
    "contacts": r"contact|polymod|mixing|waifw|who acquires",
    "prevalence": r"\b(?:days?|weeks?|dates?)\b.*\b(?:bed|ill|sick|prevalen\w+|infected|infectious)\b",
    "cases": r"\bcases\b|incidence|notifi|admissions|onsets?\b|\b(?:days?|weeks?|dates?)\b[a-z ]* deaths \d",
    "mortality": r"mortal|death|life ?table|sterbe|\b[mq]x\b",
    "fertility": r"fertil|asfr|\bfrate|birth|fecond",
    "population": r"\bpop|pyramid|bevolk",
}


def guess_kind(sheets: list[Sheet]) -> str:
    kind = _kind_by_words_and_shape(sheets)
    if kind == "contacts":
        try:
            read_contacts(sheets, Request(kind))
        except InputError as error:
            return "waifw" if isinstance(error, Question) and error.setting == "as" else kind
    return kind


def _kind_by_words_and_shape(sheets: list[Sheet]) -> str:
    text = _opening_words(sheets)
    kind = next((kind for kind, clue in _CLUES.items() if re.search(clue, text)), None)
    if kind not in _OF_DISEASE:
        by_year = [series for sheet in sheets[:2] for series in _by_year_alone(sheet)]
        is_one_plain_series = kind is None and len(by_year) == 1 and len(by_year[0].cells) > 1
        if is_one_plain_series or (by_year and re.search(_OF_VACCINES, text)):
            return "coverage"
    if kind:
        return kind
    return "contacts" if sheets and _is_about_square(sheets[0]) else KINDS[0]


def _by_year_alone(sheet: Sheet) -> list[YearSeries]:
    """Those at the top of a sheet, unless it has a heading for ages."""
    rows = sheet.rows[:60]
    if any(AGE.search(words(cell)) for row in rows[:20] for cell in row[:40] if len(cell) < 20):
        return []
    try:
        return year_series(replace(sheet, rows=rows), Request("coverage"))
    except InputError:
        return []


def _opening_words(sheets: list[Sheet]) -> str:
    texts = []
    for sheet in sheets[:2]:
        texts.append(sheet.origin)
        for row in sheet.rows[:20]:
            texts += row[:40]
    return words(" ".join(texts)[:20_000])


def _is_about_square(sheet: Sheet) -> bool:
    rows = [row for row in sheet.rows if any(row)]
    width = len(rows[-1]) if rows else 0
    return width > 2 and abs(len(rows) - width) <= 1
