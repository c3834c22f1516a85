"""Contact tables with one pair of ages to a line."""

from collections import defaultdict
from itertools import product

from epigui.support.errors import quoted
from epigui.tables.labels.age_labels import band
from epigui.tables.labels.cells import is_meant_as_number, is_missing
from epigui.tables.labels.picking import Label
from epigui.tables.layout.squares import Square, person_is_second
from epigui.tables.sources.sheets import Sheet

_Lines = dict[tuple[str, str], int]
"""The line that has each pair of ages."""


def long_squares(sheet: Sheet) -> list[Square]:
    """One for each column of numbers and each set of labels, such as a country and a setting."""
    rows = sheet.rows
    width = max(map(len, rows), default=0)
    body = [line for line, row in enumerate(rows) if len(row) == width and _has_two_ages(row)]
    if len(body) < 4 or not 3 <= width <= 50:
        return []
    columns = [[rows[line][at] for line in body] for at in range(width)]
    groups = [{cell for cell in column if band(cell)} for column in columns]
    age_columns = _age_columns(columns, groups)
    if age_columns is None:
        return []
    first, second = age_columns
    body = [line for line in body if {rows[line][first], rows[line][second]} <= groups[first]]
    header = next((row for row in reversed(rows[: body[0]]) if len(row) == width), [""] * width)
    labels, values = _labels_and_values(columns, age_columns, len(body), len(groups[first]))
    squares = []
    for names, lines in _lines_by_labels(rows, body, age_columns, labels).items():
        named = tuple(Label(name, header[at]) for name, at in zip(names, labels, strict=True))
        squares += _squares(sheet, header, named, lines, age_columns, values)
    return squares


def _lines_by_labels(
    rows: list[list[str]], body: list[int], age_columns: tuple[int, int], labels: list[int]
) -> dict[tuple[str, ...], _Lines]:
    """Empty if a pair of ages comes twice under the same labels."""
    first, second = age_columns
    tables: dict[tuple[str, ...], _Lines] = defaultdict(dict)
    for line in body:
        row = rows[line]
        lines = tables[tuple(row[at] for at in labels)]
        pair = row[first], row[second]
        if pair in lines:
            return {}
        lines[pair] = line
    return tables


def _has_two_ages(row: list[str]) -> bool:
    return sum(band(cell) is not None for cell in row) > 1


def _age_columns(columns: list[list[str]], groups: list[set[str]]) -> tuple[int, int] | None:
    """Of the pairs of columns that hold the same age groups, that which has the most combinations of them."""
    twins = []
    for second, ages in enumerate(groups):
        if 1 < len(ages) ** 2 <= len(columns[second]):
            twins += [(first, second) for first in range(second) if groups[first] == ages]

    def combinations(pair: tuple[int, int]) -> int:
        first, second = pair
        return len(set(zip(columns[first], columns[second], strict=True)))

    return max(twins, key=combinations, default=None)


def _labels_and_values(
    columns: list[list[str]], age_columns: tuple[int, int], line_count: int, group_count: int
) -> tuple[list[int], list[int]]:
    """Numbers are labels too, such as years, if there are no more of them than there is room for matrices."""
    most_matrices = line_count // group_count**2
    others = [at for at, column in enumerate(columns) if at not in age_columns and any(column)]
    labels = []
    values = []
    for at in others:
        distinct = len(set(columns[at]))
        is_numeric = all(is_meant_as_number(cell) or is_missing(cell) for cell in columns[at][:500])
        is_counter = at < age_columns[0] and distinct == line_count
        if not is_numeric or (distinct <= most_matrices and at != others[-1]):
            labels.append(at)
        elif not is_counter:
            values.append(at)
    return labels, values


def _squares(
    sheet: Sheet,
    header: list[str],
    names: tuple[str, ...],
    lines: _Lines,
    age_columns: tuple[int, int],
    values: list[int],
) -> list[Square]:
    """Of the lines under one set of labels: one for each column of values."""
    ages = list(dict.fromkeys(age for pair in lines for age in pair))
    if len(ages) < 2:
        return []
    lacking = next((pair for pair in product(ages, ages) if pair not in lines), None)
    problem = f"No line has the ages {' and '.join(map(quoted, lacking))} under these labels." if lacking else ""
    first, second = age_columns
    squares = []
    for value in values:
        heading = header[value] if len(values) > 1 else ""
        square = Square(
            sheet,
            labels=tuple(filter(None, (sheet.name, *names, heading))),
            spots=[] if lacking else [[(lines[one, other], value) for other in ages] for one in ages],
            row_labels=ages,
            column_labels=ages,
            label_spots=list(product(lines.values(), age_columns)),
            is_turned=person_is_second(header[first], header[second]),
            problem=problem,
        )
        squares.append(square)
    return squares
