"""Contact tables with one pair of ages to a line, and which of the two is the person's."""

import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import product

from epigui.support.errors import quoted
from epigui.tables.labels.age_labels import band
from epigui.tables.labels.cells import is_missing, is_number, words
from epigui.tables.sources.cell_ranges import Spot
from epigui.tables.sources.sheets import Sheet

_PERSON = re.compile(r"\b(?:from|contactor|participants?|part|ego|respondents?|individual|person|index|reporting)\b")
_MET = re.compile(r"\b(?:to|con?tactee|contacts?|contacted|cnt|alter|met)\b")


@dataclass(frozen=True, eq=False)
class Square:
    sheet: Sheet
    labels: tuple[str, ...]
    spots: list[list[Spot]]
    row_labels: list[str]
    column_labels: list[str]
    label_spots: list[Spot]
    is_turned: bool = False
    """Its headings say that the person is in the columns."""
    note: str = ""
    problem: str = ""
    """Why it cannot be read, if it is chosen."""

    @property
    def cells(self) -> list[list[str]]:
        rows = self.sheet.rows
        return [[rows[line][at] if at < len(rows[line]) else "" for line, at in row] for row in self.spots]


def person_is_second(first: str, second: str) -> bool:
    """By the headings of two sets of ages."""

    def leaning(heading: str) -> int:
        return 1 if _PERSON.search(words(heading)) else -bool(_MET.search(words(heading)))

    return leaning(second) > leaning(first)


def long_squares(sheet: Sheet) -> list[Square]:
    """One for each column of numbers and each set of labels, such as a country and a setting."""
    width = max(map(len, sheet.rows), default=0)
    body = [index for index, row in enumerate(sheet.rows) if len(row) == width and sum(bool(band(c)) for c in row) > 1]
    if len(body) < 4 or not 3 <= width <= 50:
        return []
    columns = [[sheet.rows[index][k] for index in body] for k in range(width)]
    groups = [{cell for cell in column if band(cell)} for column in columns]
    twins = [
        (k, j)
        for j in range(width)
        for k in range(j)
        if groups[k] == groups[j] and 1 < len(groups[k]) ** 2 <= len(body)
    ]
    if not twins:
        return []
    first, second = max(twins, key=lambda pair: len(set(zip(columns[pair[0]], columns[pair[1]], strict=True))))
    body = [index for index in body if {sheet.rows[index][first], sheet.rows[index][second]} <= groups[first]]
    header = next((row for row in reversed(sheet.rows[: body[0]]) if len(row) == width), [""] * width)
    others = [k for k in range(width) if k not in (first, second) and any(columns[k])]
    is_value = {k: all(is_number(c) or is_missing(c) for c in columns[k][:500]) for k in others}
    few = len(body) // len(groups[first]) ** 2
    labels = [k for k in others if not is_value[k] or (len(set(columns[k])) <= few and k != others[-1])]
    values = [k for k in others if k not in labels and not (k < first and len(set(columns[k])) == len(body))]
    tables: dict[tuple[str, ...], dict[tuple[str, str], int]] = defaultdict(dict)
    for index in body:
        row = sheet.rows[index]
        if tables[tuple(row[k] for k in labels)].setdefault((row[first], row[second]), index) != index:
            return []
    squares = []
    for names, lines in tables.items():
        ages = list(dict.fromkeys(age for pair in lines for age in pair))
        lacking = next((pair for pair in product(ages, ages) if pair not in lines), None)
        problem = f"No line has the ages {' and '.join(map(quoted, lacking))} under these labels." if lacking else ""
        for value in values if len(ages) > 1 else ():
            spots = [] if lacking else [[(lines[one, other], value) for other in ages] for one in ages]
            marked = [(line, k) for line in lines.values() for k in (first, second)]
            own = tuple(filter(None, (sheet.name, *names, header[value] * (len(values) > 1))))
            squares.append(
                Square(
                    sheet, own, spots, ages, ages, marked, person_is_second(header[first], header[second]), "", problem
                )
            )
    return squares
