"""Contact matrices: a square of numbers, with or without age labels, or one pair of ages to a line."""

from collections import Counter
from itertools import islice, product

import numpy as np

from epigui.model.structure.mixing import MOST_GROUPS
from epigui.support.errors import InputError
from epigui.support.units import IN_YEARS
from epigui.tables.labels.age_labels import band
from epigui.tables.labels.cells import decimal_mark, is_missing, is_number, number, words
from epigui.tables.labels.picking import SEPARATOR, narrowed, only_one
from epigui.tables.labels.vocabulary import AGE, NOT_AN_AGE_GROUP
from epigui.tables.layout.pairs import Square, long_squares, person_is_second
from epigui.tables.reading import Reading, Source
from epigui.tables.request import Question, Request
from epigui.tables.sources.cell_ranges import parse_range
from epigui.tables.sources.sheets import Sheet

_FIVE_YEAR_GROUPS, _FEWEST_SINGLE_YEARS = 16, 70


def read_contacts(sheets: list[Sheet], request: Request) -> Reading:
    squares = [each for sheet in sheets for each in _squares(sheet, request)]
    if not squares:
        raise InputError(
            f"No square table of numbers was found{_size_of_numbers(sheets)}. A contact matrix has a row and a column "
            "for each age group. Point at its cells if it is there."
        )
    square = only_one(
        narrowed(squares, lambda each: each.labels, request.picks, sheets[0].origin), lambda each: each.labels
    )
    if square.problem:
        raise InputError(square.problem)
    is_turned = request.orientation == "columns" if request.orientation else square.is_turned
    size, notes = len(square.spots), ["Each row is a person's age group; each column, that of the people met."]
    notes += filter(
        None, ("The table had the person second, and was turned." * is_turned, square.note, square.sheet.note)
    )
    if size > MOST_GROUPS:
        raise InputError(f"The matrix has {size} groups; the limit is {MOST_GROUPS}.")
    mark = decimal_mark((cell for row in square.cells for cell in row), (), request.decimal, counts=False)
    values = []
    for cells, spots in zip(square.cells, square.spots, strict=True):
        places = [square.sheet.place(line) for line, _ in spots]
        values.append(row := [number(cell, mark, place) for cell, place in zip(cells, places, strict=True)])
        if None in row:
            raise InputError(f"{places[row.index(None)]}: a value is missing.")
    unit = IN_YEARS[request.age_unit or "years"]
    down, across = _lower_bounds(square.row_labels, unit), _lower_bounds(square.column_labels, unit)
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
    source = Source(square.sheet.name, square.label_spots, [spot for row in square.spots for spot in row])
    matrix, name = matrix.T if is_turned else matrix, SEPARATOR.join(square.labels)
    return Reading("contacts", np.array(ages, dtype=float), matrix, series=name, notes=tuple(notes), source=source)


def _squares(sheet: Sheet, request: Request) -> list[Square]:
    if request.value_cells is None:
        return long_squares(sheet) or list(filter(None, [_square(sheet)]))
    name, rows, columns = parse_range(request.value_cells)
    if name not in ("", sheet.name) or rows[-1] >= len(sheet.rows):
        return []
    if len(rows) != len(columns) or len(rows) > MOST_GROUPS:
        raise InputError(
            f"Those cells are {len(rows)} by {len(columns)}. Point at a square, of up to {MOST_GROUPS} groups."
        )
    beside = [(line, columns[0] - 1) for line in rows if columns[0]]
    if request.age_cells:
        _, down, across = parse_range(request.age_cells)
        beside = list(islice(product(down, across), MOST_GROUPS + 1))
    beside = [(line, at) for line, at in beside if line < len(sheet.rows) and at < len(sheet.rows[line])]
    labels = [sheet.rows[line][at] for line, at in beside]
    return [
        Square(
            sheet,
            (sheet.name,),
            [[(line, at) for at in columns] for line in rows],
            labels * (len(labels) == len(rows)),
            [],
            beside,
        )
    ]


def _size_of_numbers(sheets: list[Sheet]) -> str:
    counts = (
        Counter(count for row in sheets[0].rows[:500] if (count := sum(map(is_number, row))) > 1) if sheets else None
    )
    return ": there are {1} lines of {0} numbers".format(*counts.most_common(1)[0]) if counts else ""


def _lower_bounds(labels: list[str], unit: float) -> list[float]:
    """Empty if the labels are not distinct ages, or only number the groups."""
    lows = [found.low for label in labels if (found := band(label, unit))]
    is_counter = all(map(str.isdecimal, labels)) and (
        lows == list(range(1, len(lows) + 1)) or (lows == list(range(len(lows))) and len(lows) < _FEWEST_SINGLE_YEARS)
    )
    return lows if len(set(lows)) == len(labels) and not is_counter else []


def _square(sheet: Sheet) -> Square | None:
    filled = [
        index
        for index in range(max(map(len, sheet.rows), default=0))
        if any(index < len(row) and row[index] for row in sheet.rows[:500])
    ]
    headers = [row for row in sheet.rows[:20] if sum(map(bool, row)) >= len(filled) - 1 > 2]
    totals = {index for row in headers for index in filled[1:] if _is_total(row, index)}
    labelled = [row for row in headers if sum(bool(band(cell)) and not is_number(cell) for cell in row) > 1]
    unknown = {
        index
        for row in labelled[:1]
        for index in filled[1:]
        if row[index : index + 1] in (["NA"], ["missing"], ["NaN"])
    }
    filled = _labels_first(sheet.rows, [index for index in filled if index not in totals | unknown])
    lines = [
        (line, [row[index] if index < len(row) else "" for index in filled])
        for line, row in enumerate(sheet.rows[: MOST_GROUPS**2 + 50], 1)
        if not (filled and (_is_total(row, filled[0]) or (unknown and row[:1] == ["NA"])) and any(map(is_number, row)))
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
    return Square(
        sheet,
        (sheet.name,),
        [[(line - 1, at) for at in filled[:width][-size:]] for line, _ in numeric],
        row_labels,
        [cell for cell in above if cell][-size:] if sum(map(bool, above)) >= size else [],
        [(line - 1, filled[0]) for line, _ in numeric] if row_labels else [],
        bool(row_labels) and _person_is_across(sheet.rows[: numeric[0][0] - 1][-3:], filled[0]),
        "Contacts of unknown age were left out." * bool(unknown),
    )


def _person_is_across(header: list[list[str]], corner: int) -> bool:
    """By the words above the labels of the rows, and those above the columns. A corner may hold both, with a slash."""
    own = [row[corner] for row in header[-1:] if corner < len(row)]
    down, _, across = "".join(own).replace("/", "\\").partition("\\")
    over = [cell for row in header for cell in row[corner + 1 :] if not band(cell)]
    is_about_ages = across or AGE.search(words(" ".join([down, *over])))
    return bool(is_about_ages) and person_is_second(down, " ".join([across, *over]))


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
