"""Contact matrices: a square of numbers, with or without age labels, or one pair of ages to a line."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from epigui.model.mixing import MOST_GROUPS
from epigui.support.errors import InputError
from epigui.tables.ages import band
from epigui.tables.cells import decimal_mark, is_missing, is_number, number, words
from epigui.tables.layout import NOT_AN_AGE_GROUP
from epigui.tables.picking import narrowed, only_one
from epigui.tables.reading import Reading
from epigui.tables.request import Question, Request
from epigui.tables.sheets import Sheet

_FIVE_YEAR_GROUPS, _FEWEST_SINGLE_YEARS = 16, 70


@dataclass(frozen=True, eq=False)
class _Square:
    name: str
    cells: list[list[str]]
    lines: list[int]
    row_labels: list[str]
    column_labels: list[str]


def read_contacts(sheets: list[Sheet], request: Request) -> Reading:
    squares = [square for sheet in sheets if (square := _square(sheet))]
    if not squares:
        raise InputError(
            f"No square table of numbers was found{_size_of_numbers(sheets)}. A contact matrix has a row and a column "
            "for each age group."
        )
    square = only_one(
        narrowed(squares, lambda each: [each.name], request.picks, sheets[0].origin), lambda each: [each.name]
    )
    size, notes = len(square.cells), ["Each row is a person's age group; each column, that of the people met."]
    if size > MOST_GROUPS:
        raise InputError(f"The matrix has {size} groups; the limit is {MOST_GROUPS}.")
    mark = decimal_mark((cell for row in square.cells for cell in row), (), request.decimal, counts=False)
    values = [
        [number(cell, mark, f"Line {line}") for cell in row]
        for row, line in zip(square.cells, square.lines, strict=True)
    ]
    for row, line in zip(values, square.lines, strict=True):
        if None in row:
            raise InputError(f"Line {line}: a value is missing.")
    down, across = _lower_bounds(square.row_labels), _lower_bounds(square.column_labels)
    if down and across and sorted(down) != sorted(across):
        raise InputError("The rows and the columns have different age groups.")
    matrix, ages = np.array(values, dtype=float), list(request.ages or ()) or down or across
    if (down or across) and not request.ages:
        matrix, ages = matrix[np.argsort(down or across)][:, np.argsort(across or down)], sorted(ages)
    elif not ages and (size == _FIVE_YEAR_GROUPS or size >= _FEWEST_SINGLE_YEARS):
        width = 5 if size == _FIVE_YEAR_GROUPS else 1
        ages = [float(width * group) for group in range(size)]
        notes.append(f"There are no age labels: {size} groups were taken to be {width} year{'s' * (width > 1)} wide.")
    if len(ages) != size or not np.all(np.diff(ages) > 0) or ages[0] < 0:
        raise Question("ages", f"At which {size} ages do the groups start? List them rising, as 0,5,18.")
    return Reading("contacts", np.array(ages, dtype=float), matrix, series=square.name, notes=tuple(notes))


def _size_of_numbers(sheets: list[Sheet]) -> str:
    counts = (
        Counter(count for row in sheets[0].rows[:500] if (count := sum(map(is_number, row))) > 1) if sheets else None
    )
    return ": there are {1} lines of {0} numbers".format(*counts.most_common(1)[0]) if counts else ""


def _lower_bounds(labels: list[str]) -> list[float]:
    """None from labels that only count the groups."""
    lows = [found.low for label in labels if (found := band(label))]
    is_counter = all(map(str.isdecimal, labels)) and (
        lows == list(range(1, len(lows) + 1)) or (lows == list(range(len(lows))) and len(lows) < _FEWEST_SINGLE_YEARS)
    )
    return lows if len(set(lows)) == len(labels) and not is_counter else []


def _square(sheet: Sheet) -> _Square | None:
    filled = [
        index
        for index in range(max(map(len, sheet.rows), default=0))
        if any(index < len(row) and row[index] for row in sheet.rows[:500])
    ]
    # Three columns may be pairs of ages and their mean.
    headers = [row for row in sheet.rows[:20] if sum(map(bool, row)) >= len(filled) - 1 > 2]
    totals = {index for row in headers for index in filled[1:] if _is_total(row, index)}
    filled = _labels_first(sheet.rows, [index for index in filled if index not in totals])
    lines = [
        (line, [row[index] if index < len(row) else "" for index in filled])
        for line, row in enumerate(sheet.rows[: MOST_GROUPS**2 + 50], 1)
        if not (filled and _is_total(row, filled[0]) and any(map(is_number, row)))
    ]
    numeric = [
        (line, row)
        for line, row in lines
        if len(row) > 1
        and sum(map(is_number, row)) >= max(1, 0.6 * (len([cell for cell in row if cell]) - 2))
        and sum(map(bool, row)) > 1
    ]
    if len(numeric) < 2:
        return None
    width = Counter(max(index + 1 for index, cell in enumerate(row) if cell) for _, row in numeric).most_common(1)[0][0]
    numeric = [(line, row[:width]) for line, row in numeric]
    if width == 3 and len(numeric) > 3 and (pairs := _from_pairs(sheet.name, numeric)):
        return pairs
    above = next((row for line, row in reversed(lines) if line < numeric[0][0] and any(row)), [""] * width)
    if (
        len(numeric) == width + 1
        or (len(numeric) == width and not is_number(numeric[0][1][0]))
        or (len(numeric) == width and _is_labelled_both_ways(numeric))
    ):
        above, numeric = numeric[0][1], numeric[1:]
    size = len(numeric)
    unreadable = sum(not (is_number(cell) or is_missing(cell)) for _, row in numeric for cell in row[-size:])
    # A few such cells are slips in a matrix, and are later refused with their line.
    if width not in (size, size + 1) or unreadable >= size - 1 > 0:
        return None
    row_labels = [row[0] for _, row in numeric] if width > size else []
    if any(is_number(label) and (found := band(label)) and found.low % 0.25 for label in row_labels):
        return None  # not ages, but a column of contacts in a table that is not square
    return _Square(
        sheet.name,
        [row[-size:] for _, row in numeric],
        [line for line, _ in numeric],
        row_labels,
        [cell for cell in above if cell][-size:] if sum(map(bool, above)) >= size else [],
    )


def _labels_first(rows: list[list[str]], columns: list[int]) -> list[int]:
    """Brings a column of age groups to the front from wherever it is, and leaves out columns of remarks."""
    body = [row for row in rows[:500] if sum(map(is_number, row)) > 1]
    cells = {index: [row[index] if index < len(row) else "" for row in body] for index in columns}
    worded = [index for index in columns if body and not any(map(is_number, cells[index]))]
    ages = [index for index in worded if sum(band(cell) is not None for cell in cells[index]) >= max(len(body) - 1, 2)]
    if len(ages) != 1:
        return columns
    return ages + [index for index in columns if index not in worded or all(map(is_missing, cells[index]))]


def _is_total(row: list[str], index: int) -> bool:
    return index < len(row) and len(row[index]) < 12 and bool(NOT_AN_AGE_GROUP.search(words(row[index])))


def _is_labelled_both_ways(rows: list[tuple[int, list[str]]]) -> bool:
    across, down = rows[0][1][1:], [row[0] for _, row in rows[1:]]
    return (
        len(across) > 2
        and across == down
        and all(map(str.isdecimal, across))
        and across == sorted(set(across), key=int)
    )


def _from_pairs(name: str, rows: list[tuple[int, list[str]]]) -> _Square | None:
    table = {(person, met): (line, value) for line, (person, met, value) in rows}
    groups = list(dict.fromkeys(person for person, _ in table))
    if len(rows) != len(groups) ** 2 or not all((person, met) in table for person in groups for met in groups):
        return None
    cells = [[table[person, met][1] for met in groups] for person in groups]
    return _Square(name, cells, [table[person, groups[0]][0] for person in groups], groups, groups)
