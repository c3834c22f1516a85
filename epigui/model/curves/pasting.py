"""Points to and from the text that spreadsheets put on the clipboard."""

import re

from epigui.model.curves.curve import MOST_POINTS
from epigui.support.errors import InputError
from epigui.support.numbers import exact, parse_number, rounded


def as_text(rows: list[tuple[float, float]], decimal_point: str = ".") -> str:
    lines = [f"{exact(age)}\t{exact(rounded(value, 12))}".replace(".", decimal_point) for age, value in rows]
    return "\n".join(["age\tvalue", *lines]) + "\n"


def from_text(text: str, decimal_point: str = ".") -> list[list[float]]:
    """Rows of one number or two. A heading is skipped, and a table that runs across is turned."""
    lines = [(number, line) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    if len(lines) > MOST_POINTS + 1 or len(text) > 100 * MOST_POINTS:
        raise InputError(f"A curve takes at most {MOST_POINTS} points.")
    is_csv = all("," in line for _, line in lines) and ("." in text or bool(re.search(r"[A-Za-z],|, ", text)))
    separator = next((mark for mark in "\t;" if mark in text), "," if is_csv else None)
    rows = [(number, [cell.strip(' "') for cell in line.strip().split(separator)]) for number, line in lines]
    if len(rows) == 2 and len(rows[0][1]) == len(rows[1][1]) > 2:
        rows = [(1, list(pair)) for pair in zip(rows[0][1], rows[1][1], strict=True)]
    if rows and not re.match(r"[-+.,\d]", rows[0][1][0]):
        rows = rows[1:]
    if not rows:
        raise InputError("There are no numbers to paste. Copy a column of ages and a column of values.")
    comma_is_decimal = decimal_point == "," or bool(re.search(r"\b0,\d|,(\d{1,2}|\d{4,})\b", text))
    table = []
    for number, cells in rows:
        if len(cells) > 2 or len(cells) != len(rows[0][1]):
            raise InputError(f"Line {number} has {len(cells)} columns. Paste two: ages and values.")
        try:
            table.append([parse_number(cell.replace(",", ".") if comma_is_decimal else cell) for cell in cells])
        except InputError as error:
            raise InputError(f"Line {number}: {error}") from None
    return table
