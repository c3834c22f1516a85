"""What kind of table a file seems to be, for the import dialog to start from."""

import re

from epigui.tables.labels.cells import words
from epigui.tables.request import KINDS
from epigui.tables.sources.sheets import Sheet

_CLUES = {
    "serology": r"\bsero|\bpos\b|positive",
    "contacts": r"contact|polymod|mixing",
    "prevalence": r"\b(?:days?|weeks?|dates?)\b.*\b(?:bed|ill|sick|prevalen\w+|infected|infectious)\b",
    "cases": r"\bcases\b|incidence|notifi|admissions|onsets?\b|\b(?:days?|weeks?|dates?)\b[a-z ]* deaths \d",
    "mortality": r"mortal|death|life ?table|sterbe|\b[mq]x\b",
    "fertility": r"fertil|asfr|\bfrate|birth|fecond",
    "population": r"\bpop|pyramid|bevolk",
}


def guess_kind(sheets: list[Sheet]) -> str:
    text = _opening_words(sheets)
    for kind, clue in _CLUES.items():
        if re.search(clue, text):
            return kind
    return "contacts" if sheets and _is_about_square(sheets[0]) else KINDS[0]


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
