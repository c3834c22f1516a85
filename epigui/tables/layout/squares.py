"""Finds a contact matrix that is laid out as a square, with or without age labels."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import islice, product
from typing import NamedTuple

from epigui.model.structure.contact_matrix import MOST_GROUPS
from epigui.support.errors import InputError
from epigui.tables.labels.age_labels import band
from epigui.tables.labels.cells import count_filled, is_meant_as_number, is_missing, is_number, words
from epigui.tables.labels.vocabulary import AGE, NOT_AN_AGE_GROUP, UNKNOWN_AGE
from epigui.tables.sources.cell_ranges import Spot, parse_range
from epigui.tables.sources.sheets import Sheet

_PERSON = re.compile(r"\b(?:from|contactor|participants?|part|ego|respondents?|individual|person|index|reporting)\b")
_MET = re.compile(r"\b(?:to|con?tactee|contacts?|contacted|cnt|alter|met)\b")
_UNKNOWN_LEFT_OUT = "Contacts of unknown age were left out."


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
        return [[_cell(self.sheet.rows[line], column) for line, column in row] for row in self.spots]


class _Line(NamedTuple):
    at: int
    """Its row in the sheet."""
    cells: list[str]
    """Of the columns that are kept."""


def person_is_second(first: str, second: str) -> bool:
    """By the headings of two sets of ages."""
    return _leaning(second) > _leaning(first)


def pointed_square(sheet: Sheet, value_cells: str, age_cells: str | None) -> Square | None:
    """None if the cells are not in this sheet. Its labels are in `age_cells`, or else on its left."""
    name, rows, columns = parse_range(value_cells)
    if name not in ("", sheet.name) or rows[-1] >= len(sheet.rows):
        return None
    if len(rows) != len(columns) or len(rows) > MOST_GROUPS:
        raise InputError(
            f"Those cells are {len(rows)} by {len(columns)}. Point at a square, of up to {MOST_GROUPS} groups."
        )
    if age_cells:
        ages = parse_range(age_cells)
        spots = list(islice(product(ages.rows, ages.columns), MOST_GROUPS + 1))
    else:
        spots = [(line, columns[0] - 1) for line in rows] if columns[0] else []
    spots = [(line, column) for line, column in spots if line < len(sheet.rows) and column < len(sheet.rows[line])]
    labels = [sheet.rows[line][column] for line, column in spots]
    return Square(
        sheet,
        labels=(sheet.name,),
        spots=[[(line, column) for column in columns] for line in rows],
        row_labels=labels if len(labels) == len(rows) else [],
        column_labels=[],
        label_spots=spots,
    )


def single_square(sheet: Sheet) -> Square | None:
    """One number for all ages, alone or with the label of its one group."""
    filled = [(line, column) for line, row in enumerate(sheet.rows[:20]) for column, cell in enumerate(row) if cell]
    numbers = [(line, column) for line, column in filled if is_number(sheet.rows[line][column])]
    if not numbers or any(map(any, sheet.rows[20:])):
        return None
    value = numbers[-1]
    ages = [(line, column) for line, column in filled if (line, column) != value and band(sheet.rows[line][column])]
    labels = {sheet.rows[line][column] for line, column in ages}
    is_one_group = len(labels) <= 1 and all(spot < value for spot in ages)
    # A plain number is a label only if it heads both the row and the column.
    if not is_one_group or numbers[:-1] not in ([], ages) or len(numbers) not in (1, 3):
        return None
    if len(numbers) == 3 and labels != {"0"}:
        return None
    return Square(sheet, (sheet.name,), [[value]], row_labels=list(labels), column_labels=[], label_spots=ages)


def find_square(sheet: Sheet) -> Square | None:
    """People of unknown age may have a row, a column or both."""
    whole = _square(sheet, drops_unknown=False)
    if whole and _has_unknown(whole.column_labels) and _has_unknown(whole.row_labels or whole.column_labels):
        return _of_known_ages(whole)
    return _square(sheet, drops_unknown=True)


def _is_unknown(label: str) -> bool:
    return bool(UNKNOWN_AGE.search(words(label)))


def _has_unknown(labels: list[str]) -> bool:
    return any(map(_is_unknown, labels))


def _of_known_ages(square: Square) -> Square | None:
    across = [at for at, label in enumerate(square.column_labels) if not _is_unknown(label)]
    down = [at for at, label in enumerate(square.row_labels) if not _is_unknown(label)] or across
    if not across or len(across) != len(down):
        return None
    return replace(
        square,
        spots=[[square.spots[row][column] for column in across] for row in down],
        row_labels=[label for label in square.row_labels if not _is_unknown(label)],
        column_labels=[square.column_labels[column] for column in across],
        label_spots=[spot for row, spot in enumerate(square.label_spots) if row in down],
        note=_UNKNOWN_LEFT_OUT,
    )


def _square(sheet: Sheet, drops_unknown: bool) -> Square | None:
    columns, has_unknown_ages = _kept_columns(sheet.rows, drops_unknown)
    lines = _kept_lines(sheet.rows, columns)
    if drops_unknown and any(band(line.cells[0]) and not is_number(line.cells[0]) for line in lines):
        known = [line for line in lines if not _is_unknown(line.cells[0]) or _has_age_ranges(line.cells)]
        has_unknown_ages |= len(known) < len(lines)
        lines = known
    numeric = [line for line in lines if _is_mostly_numbers(line.cells)]
    if len(numeric) < 2:
        return None
    width = _usual_width(numeric)
    body = [_Line(line.at, line.cells[:width]) for line in numeric]
    header = body.pop(0).cells if _starts_with_header(body, width) else _filled_line_above(lines, body[0])
    size = len(body)
    if width not in (size, size + 1) or _has_too_many_words(body):
        return None
    row_labels = [line.cells[0] for line in body] if width > size else []
    if any(map(_is_odd_fraction, row_labels)):
        return None  # not ages, but a column of contacts in a table that is not square
    headings = [cell for cell in header if cell]
    lines_above = sheet.rows[: body[0].at][-3:]
    return Square(
        sheet,
        labels=(sheet.name,),
        spots=[[(line.at, column) for column in columns[width - size : width]] for line in body],
        row_labels=row_labels,
        column_labels=headings[-size:] if len(headings) >= size else [],
        label_spots=[(line.at, columns[0]) for line in body] if row_labels else [],
        is_turned=bool(row_labels) and _person_is_across(lines_above, corner=columns[0]),
        note=_UNKNOWN_LEFT_OUT if has_unknown_ages else "",
    )


def _cell(row: list[str], column: int) -> str:
    return row[column] if column < len(row) else ""


def _kept_columns(rows: list[list[str]], drops_unknown: bool) -> tuple[list[int], bool]:
    """All but the empty, the totals and those of unknown age; and whether there were any of unknown age."""
    width = max(map(len, rows), default=0)
    sample = rows[:500]
    filled = [column for column in range(width) if any(_cell(row, column) for row in sample)]
    headers = [row for row in rows[:20] if count_filled(row) >= len(filled) - 1 > 2]
    totals = {column for column in filled[1:] if any(_is_total(_cell(row, column)) for row in headers)}
    age_header = next((row for row in headers if _has_age_ranges(row) or AGE.search(words(row[0]))), [])
    unknown = {column for column in filled[1:] if drops_unknown and _is_unknown(_cell(age_header, column))}
    kept = [column for column in filled if column not in totals and column not in unknown]
    return _labels_first(rows, kept), bool(unknown)


def _has_age_ranges(row: list[str]) -> bool:
    return sum(band(cell) is not None and not is_number(cell) for cell in row) > 1


def _is_total(cell: str) -> bool:
    return len(cell) < 12 and bool(NOT_AN_AGE_GROUP.search(words(cell))) and not _is_unknown(cell)


def _labels_first(rows: list[list[str]], columns: list[int]) -> list[int]:
    """Brings a column of age groups to the front from wherever it is, and leaves out columns of remarks."""
    body = [row for row in rows[:500] if sum(map(is_number, row)) > 1]
    cells = {column: [_cell(row, column) for row in body] for column in columns}
    worded = [column for column in columns if not any(map(is_meant_as_number, cells[column]))]
    fewest_ages = max(len(body) - 1, 2)
    ages = [column for column in worded if sum(band(cell) is not None for cell in cells[column]) >= fewest_ages]
    if len(ages) != 1:
        return columns
    return ages + [column for column in columns if column not in worded or all(map(is_missing, cells[column]))]


def _kept_lines(rows: list[list[str]], columns: list[int]) -> list[_Line]:
    """All but the totals."""
    if not columns:
        return []
    lines = []
    for at, row in enumerate(rows[: MOST_GROUPS**2 + 50]):
        if not (_is_total(_cell(row, columns[0])) and any(map(is_number, row))):
            lines.append(_Line(at, [_cell(row, column) for column in columns]))
    return lines


def _filled_line_above(lines: list[_Line], below: _Line) -> list[str]:
    return next((line.cells for line in reversed(lines) if line.at < below.at and any(line.cells)), [])


def _is_mostly_numbers(cells: list[str]) -> bool:
    filled = count_filled(cells)
    return filled > 1 and sum(map(is_meant_as_number, cells)) >= max(1, 0.6 * (filled - 2))


def _usual_width(lines: list[_Line]) -> int:
    widths = Counter(max(place for place, cell in enumerate(line.cells, 1) if cell) for line in lines)
    return widths.most_common(1)[0][0]


def _starts_with_header(lines: list[_Line], width: int) -> bool:
    """Whether the first line of numbers is really the ages of the columns."""
    if len(lines) != width:
        return len(lines) == width + 1
    corner, *across = lines[0].cells
    if not is_number(corner):
        return True
    down = [line.cells[0] for line in lines[1:]]
    are_whole_both_ways = len(across) > 2 and across == down and all(map(str.isdecimal, across))
    return are_whole_both_ways and across == sorted(set(across), key=int)


def _has_too_many_words(body: list[_Line]) -> bool:
    """A few cells that are not numbers are slips in a matrix, and are later refused with their line."""
    size = len(body)
    cells = [cell for line in body for cell in line.cells[-size:]]
    unreadable = sum(not (is_meant_as_number(cell) or is_missing(cell)) for cell in cells)
    return unreadable >= size - 1 > 0


def _is_odd_fraction(label: str) -> bool:
    ages = band(label)
    return is_number(label) and ages is not None and ages.low % 0.25 != 0


def _person_is_across(header: list[list[str]], corner: int) -> bool:
    """By the words above the labels of the rows, and those above the columns. A corner may hold both, with a slash."""
    corner_text = _cell(header[-1], corner) if header else ""
    down, _, across = corner_text.replace("/", "\\").partition("\\")
    over = []
    for row in header:
        over += [cell for cell in row[corner + 1 :] if not band(cell)]
    is_about_ages = across or AGE.search(words(" ".join([down, *over])))
    return bool(is_about_ages) and person_is_second(down, " ".join([across, *over]))


def _leaning(heading: str) -> int:
    """1 if it names the person, and −1 if it names those met."""
    if _PERSON.search(words(heading)):
        return 1
    return -1 if _MET.search(words(heading)) else 0
