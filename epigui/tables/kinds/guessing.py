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
    heads = (cell for sheet in sheets[:2] for line in ([sheet.origin], *sheet.rows[:20]) for cell in line[:40])
    text = words(" ".join(heads)[:20_000])
    if guess := next((kind for kind, clue in _CLUES.items() if re.search(clue, text)), None):
        return guess
    rows = [line for line in sheets[0].rows if any(line)] if sheets else []
    return "contacts" if rows and len(rows[-1]) > 2 and abs(len(rows) - len(rows[-1])) <= 1 else KINDS[0]
