"""What kind of table a file seems to be, for the import dialog to start from."""

import re
from dataclasses import replace

from epigui.support.errors import InputError
from epigui.tables.case_series.headings import headed_table
from epigui.tables.case_series.roles import Roles, roles_of
from epigui.tables.kinds.matrices import read_contacts
from epigui.tables.labels.cells import words
from epigui.tables.labels.vocabulary import AGE
from epigui.tables.layout.by_year import YearSeries, year_series
from epigui.tables.request import KINDS, Question, Request
from epigui.tables.sources.sheets import Sheet

_OF_VACCINES = r"coverage|couverture|cobertura|uptake|vaccin|vacun|impf|immuni[sz]|wuenic|\b(?:mcv|dtp|dtpcv|mmr) ?\d"
_OF_DISEASE = ("serology", "prevalence", "cases")
"""The kinds whose tables may speak of vaccines too, and go by year."""
_OF_SURVEYS = r"\bsero|\btested\b|\btiter|\btitre|\bigg\b|antibod"
_OF_CASES = r"\b(?:confirm\w*|casos|casi|cas|f(?:a|ae)lle|fallzahl\w*)\b"
_OF_SHARES_BY_AGE = re.compile(rf"{_OF_SURVEYS}|\bprevalence\b")
"""Too weak to outweigh the clues of any other kind."""
_LINES_JUDGED = 200
_COLUMNS_JUDGED = 60
_MOST_COUNTS = 3
"""More columns of them may be ages that run across."""
_YEARS = re.compile(r"[XY]?\d{4}(?:\W{1,3}\d{4})?\W*")
_CLUES = {
    "serology": r"\bsero|\bpos\b|positive",
    "contacts": r"contact|polymod|mixing|waifw|who acquires",
    "prevalence": r"\b(?:days?|weeks?|dates?)\b.*\b(?:bed|ill|sick|prevalen\w+|infected|infectious)\b",
    "cases": r"\bcases\b|incidence|notifi|admissions|onsets?\b|\b(?:days?|weeks?|dates?)\b[a-z ]* deaths \d",
    "mortality": r"mortal|death|life ?table|sterbe|\b[mq]x\b",
    "fertility": r"fertil|asfr|\bfrate|birth|fecond",
    "population": r"\bpop|pyramid|bevolk|\bpersons\b|inhabitants|einwohner",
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
    if kind not in ("cases", "prevalence") and any(_is_of_cases(sheet, kind, text) for sheet in sheets[:2]):
        return "cases"
    if kind not in _OF_DISEASE:
        by_year = [series for sheet in sheets[:2] for series in _by_year_alone(sheet)]
        is_one_plain_series = kind is None and len(by_year) == 1 and len(by_year[0].cells) > 1
        if is_one_plain_series or (by_year and re.search(_OF_VACCINES, text)):
            return "coverage"
    if kind:
        return kind
    if _OF_SHARES_BY_AGE.search(text) and AGE.search(text):
        return "serology"
    return "contacts" if sheets and _is_about_square(sheets[0]) else KINDS[0]


def _is_of_cases(sheet: Sheet, kind: str | None, text: str) -> bool:
    """By its shape, whatever its counts are called. `kind` is what its words suggest."""
    table = headed_table(replace(sheet, rows=[row[:_COLUMNS_JUDGED] for row in sheet.rows[:_LINES_JUDGED]]))
    if table is None or (kind is None and re.search(_OF_VACCINES, text)):
        return False
    roles = roles_of(table, {})
    if not (roles.columns("count") or roles.is_line_list):
        return False
    if _goes_by_less_than_years(roles):
        is_survey = re.search(_OF_SURVEYS, text) or kind == "serology"
        return not (roles.has_ages and (is_survey or kind in ("population", "fertility")))
    if kind is None:
        is_counted = _are_whole(roles) and (roles.has_ages or _exceed_percentages(roles))
        return bool(re.search(_OF_CASES, text)) or (roles.has_times and is_counted)
    # Deaths or a population beside the counts make no life table or pyramid, if there are no ages.
    may_have_ages = roles.has_ages or AGE.search(text) or len(roles.columns("count")) > _MOST_COUNTS
    is_named = any(roles.traits[column].is_named_as_counts for column in roles.columns("count"))
    return kind in ("mortality", "population") and roles.has_times and is_named and not may_have_ages


def _goes_by_less_than_years(roles: Roles) -> bool:
    """No other kind of table does."""
    columns = [roles.traits[column] for column in roles.columns("time") + roles.columns("end")]
    across = [label for level in roles.across("time") for label in level.parts.values()]
    labels = [*across, *(cell for column in columns for cell in column.cells)]
    has_parts = any(column.part not in ("year", "season", None) and column.variety > 1 for column in columns)
    return (has_parts or len(across) > 1) and not all(_YEARS.fullmatch(label) for label in labels)


def _are_whole(roles: Roles) -> bool:
    return all(roles.traits[column].is_whole for column in roles.columns("count"))


def _exceed_percentages(roles: Roles) -> bool:
    """Otherwise whole numbers by year may be a coverage."""
    cells = (cell for column in roles.columns("count") for cell in roles.traits[column].cells)
    return any(cell.isdecimal() and len(cell) > 2 and cell != "100" for cell in cells)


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
