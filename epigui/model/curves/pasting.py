"""Points to and from the text that spreadsheets put on the clipboard."""

import re
from typing import NamedTuple

from epigui.model.curves.curve import MOST_POINTS
from epigui.support.errors import InputError, naming
from epigui.support.numbers import exact, parse_number, parse_share, rounded


class _PastedLine(NamedTuple):
    number: int
    cells: list[str]


def as_text(rows: list[tuple[float, float]], decimal_point: str = ".", sign: str = "") -> str:
    """`sign` follows each value."""
    lines = [f"{exact(age)}\t{exact(rounded(value, 12))}{sign}".replace(".", decimal_point) for age, value in rows]
    return "\n".join(["age\tvalue", *lines]) + "\n"


def from_text(text: str, decimal_point: str = ".") -> list[list[float]]:
    """Rows of one number or two. A heading is skipped, and a table that runs across is turned."""
    lines = _upright(_lines(text))
    if lines and not re.match(r"[-+.,\d]", lines[0].cells[0]):
        lines = lines[1:]
    if not lines:
        raise InputError("There are no numbers to paste. Copy a column of ages and a column of values.")
    comma_is_decimal = decimal_point == "," or bool(re.search(r"\b0,\d|,(\d{1,2}|\d{4,})\b", text))
    table = []
    for number, cells in lines:
        if len(cells) > 2 or len(cells) != len(lines[0].cells):
            raise InputError(f"Line {number} has {len(cells)} columns. Paste two: ages and values.")
        *ages, value = (cell.replace(",", ".") if comma_is_decimal else cell for cell in cells)
        with naming(f"Line {number}"):
            table.append([*map(parse_number, ages), parse_share(value)])
    return table


def _lines(text: str) -> list[_PastedLine]:
    filled = {number: line.strip() for number, line in enumerate(text.splitlines(), 1) if line.strip()}
    if len(filled) > MOST_POINTS + 1 or len(text) > 100 * MOST_POINTS:
        raise InputError(f"A curve takes at most {MOST_POINTS} points.")
    separator = _separator(text, list(filled.values()))
    lines = []
    for number, line in filled.items():
        lines.append(_PastedLine(number, [cell.strip(' "') for cell in line.split(separator)]))
    return lines


def _separator(text: str, lines: list[str]) -> str | None:
    """None for spaces."""
    for mark in "\t;":
        if mark in text:
            return mark
    commas_are_not_decimal = "." in text or re.search(r"[A-Za-z],|, ", text)
    return "," if commas_are_not_decimal and all("," in line for line in lines) else None


def _upright(lines: list[_PastedLine]) -> list[_PastedLine]:
    if len(lines) != 2:
        return lines
    ages, values = (line.cells for line in lines)
    if len(ages) == len(values) > 2:
        return [_PastedLine(1, list(pair)) for pair in zip(ages, values, strict=True)]
    return lines
