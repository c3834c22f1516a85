"""Matrices of contacts or of rates for each pair: a square of numbers, or one pair of ages to a line."""

import re
from collections import Counter
from itertools import chain

import numpy as np

from epigui.model.structure.contact_matrix import MOST_GROUPS
from epigui.support.arrays import Array
from epigui.support.errors import InputError
from epigui.support.numbers import brief, rounded
from epigui.support.units import IN_YEARS, PER_YEAR
from epigui.tables.labels.age_labels import band
from epigui.tables.labels.cells import decimal_mark, is_number, number, words
from epigui.tables.labels.picking import narrowed, only_one
from epigui.tables.layout.pairs import long_squares
from epigui.tables.layout.series import name_of
from epigui.tables.layout.sheet_grid import joined
from epigui.tables.layout.squares import Square, find_square, pointed_square, single_square
from epigui.tables.reading import Reading, Source
from epigui.tables.request import Question, Request
from epigui.tables.sources.sheets import Sheet, refuse_failed_formulas

_FIVE_YEAR_GROUPS = 16
_FEWEST_SINGLE_YEARS = 70
_FEWEST_CONTACTS = 0.05
"""A day, in the group that has most. Even one setting alone has more."""
_OF_PAIRS = re.compile(r"\bwaifw\b|who acquires infection|\b(?:per|each) pair\b")
_PER_TIME = {
    "days": r"\b(?:per|a|each) day\b|\bdaily\b",
    "weeks": r"\b(?:per|a|each) week\b|\bweekly\b",
    "months": r"\b(?:per|a|each) month\b|\bmonthly\b",
    "years": r"\b(?:per|a|each) (?:year|annum)\b|\byearly\b|\bannual\b",
}


def read_contacts(sheets: list[Sheet], request: Request) -> Reading:
    square = _chosen_square(sheets, request)
    is_turned = request.orientation == "columns" if request.orientation else square.is_turned
    notes = ["Each row is a person's age group; each column, that of the people met."]
    if is_turned:
        notes.append("The table had the person second, and was turned.")
    notes += filter(None, (square.note, square.sheet.note))
    ages, matrix = _by_rising_age(_numbers(square, request), square, request, notes)
    if request.kind == "contacts" and request.per is None:
        _check_contacts(matrix.T if is_turned else matrix, square)
    if request.per and request.per != 1 and request.kind == "contacts":
        notes.append(f"Contacts are read as they stand, so the unit of {brief(request.per)} was not used.")
    elif request.per and request.per != 1:
        matrix = matrix / request.per
        notes.append(f"The values were divided by {brief(request.per)}.")
    if request.kind == "waifw":
        yearly = matrix * _times_a_year(square, request, notes)
        matrix = np.array([[rounded(rate, 12) for rate in row] for row in yearly.tolist()])
    return Reading(
        request.kind,
        ages=np.array(ages, dtype=float),
        values=matrix.T if is_turned else matrix,
        series=name_of(square.labels),
        notes=tuple(notes),
        source=Source(square.sheet.name, square.label_spots, list(chain.from_iterable(square.spots))),
    )


def _titles(square: Square) -> str:
    first_line = square.spots[0][0][0]
    above = joined(square.sheet.rows[: min(first_line, 20)])
    return words(" ".join([square.sheet.origin, *square.labels, above]).replace("/", " per "))


def _check_contacts(matrix: Array, square: Square) -> None:
    most = matrix.sum(axis=1).max()
    if 0 < most < _FEWEST_CONTACTS:
        reason = f"No age has more than {brief(most)} contacts a day, which is too few."
    elif _OF_PAIRS.search(_titles(square)):
        reason = "The table's name or title speaks of pairs."
    else:
        return
    advice = "Read them as WAIFW, or give a unit of 1 (--per 1) if they are contacts."
    raise Question("as", f"{reason} These look like rates for each pair of people. {advice}", ["waifw"])


def _times_a_year(square: Square, request: Request, notes: list[str]) -> float:
    titles = _titles(square)
    named = [unit for unit, pattern in _PER_TIME.items() if re.search(pattern, titles)]
    if not request.time_unit and len(named) != 1:
        raise Question("time_unit", "In which unit of time are these rates for each pair of people?", [*PER_YEAR])
    unit = request.time_unit or named[0]
    turned = "" if unit == "years" else ", and turned into rates per year"
    notes.append(f"Read as rates for each pair of people per {unit.removesuffix('s')}{turned}.")
    return PER_YEAR[unit]


def _chosen_square(sheets: list[Sheet], request: Request) -> Square:
    squares = [square for sheet in sheets for square in _squares(sheet, request)]
    if not squares and not request.value_cells:
        squares = [square for sheet in sheets if (square := single_square(sheet))]
    if not squares:
        refuse_failed_formulas(sheets)
        raise InputError(
            f"No square table of numbers was found{_size_of_numbers(sheets)}. A contact matrix has a row and a column "
            "for each age group. Point at its cells if it is there."
        )
    square = only_one(narrowed(squares, _labels_of, request.picks, sheets[0].origin), _labels_of)
    if square.problem:
        raise InputError(square.problem)
    if len(square.spots) > MOST_GROUPS:
        raise InputError(f"The matrix has {len(square.spots)} groups; the limit is {MOST_GROUPS}.")
    return square


def _labels_of(square: Square) -> tuple[str, ...]:
    return square.labels


def _squares(sheet: Sheet, request: Request) -> list[Square]:
    if request.value_cells is not None:
        square = pointed_square(sheet, request.value_cells, request.age_cells)
    elif squares := long_squares(sheet):
        return squares
    else:
        square = find_square(sheet)
    return [square] if square else []


def _size_of_numbers(sheets: list[Sheet]) -> str:
    """A clause on what the first sheet holds in place of a square."""
    rows = sheets[0].rows[:500] if sheets else []
    counts = [sum(map(is_number, row)) for row in rows]
    lines_by_count = Counter(count for count in counts if count > 1)
    if not lines_by_count:
        return ""
    count, lines = lines_by_count.most_common(1)[0]
    return f": there are {lines} lines of {count} numbers"


def _numbers(square: Square, request: Request) -> Array:
    rows = square.cells
    mark = decimal_mark(chain.from_iterable(rows), neighbours=(), stated=request.decimal, counts=False)
    matrix = []
    for cells, spots in zip(rows, square.spots, strict=True):
        places = [square.sheet.place(line) for line, _ in spots]
        values = [number(cell, mark, place) for cell, place in zip(cells, places, strict=True)]
        if None in values:
            raise InputError(f"{places[values.index(None)]}: a value is missing.")
        matrix.append(values)
    return np.array(matrix, dtype=float)


def _by_rising_age(matrix: Array, square: Square, request: Request, notes: list[str]) -> tuple[list[float], Array]:
    """Where the groups start, and the matrix in that order."""
    size = len(matrix)
    unit = IN_YEARS[request.age_unit or "years"]
    down = _lower_bounds(square.row_labels, unit)
    across = _lower_bounds(square.column_labels, unit)
    if down and across and sorted(down) != sorted(across):
        raise InputError("The rows and the columns have different age groups.")
    if request.ages:
        ages = list(request.ages)
    elif down or across:
        ages = sorted(down or across)
        matrix = matrix[np.argsort(down or across)][:, np.argsort(across or down)]
    else:
        ages = _usual_ages(size, notes)
    if len(ages) != size or not np.all(np.diff(ages) > 0) or ages[0] < 0:
        raise Question("ages", f"At which {size} ages do the groups start? List them rising, as 0,5,18.")
    return ages, matrix


def _usual_ages(size: int, notes: list[str]) -> list[float]:
    """Of a matrix without labels. Empty unless it has one of the sizes that publishers use."""
    if size == 1:
        return [0.0]
    if size != _FIVE_YEAR_GROUPS and size < _FEWEST_SINGLE_YEARS:
        return []
    width = 5 if size == _FIVE_YEAR_GROUPS else 1
    unit = "year" if width == 1 else "years"
    notes.append(f"There are no age labels: {size} groups were taken to be {width} {unit} wide.")
    return [float(width * group) for group in range(size)]


def _lower_bounds(labels: list[str], unit: float) -> list[float]:
    """Empty if the labels are not distinct ages, or only number the groups."""
    bands = [band(label, unit) for label in labels]
    lows = [ages.low for ages in bands if ages]
    counts_from_one = lows == list(range(1, len(lows) + 1))
    counts_from_zero = lows == list(range(len(lows))) and len(lows) < _FEWEST_SINGLE_YEARS
    is_counter = all(map(str.isdecimal, labels)) and (counts_from_one or counts_from_zero)
    return lows if len(set(lows)) == len(labels) and not is_counter else []
