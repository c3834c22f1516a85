"""Cases by period, age band or both, and numbers ill over time: which of a file's series are to be read."""

from functools import lru_cache
from typing import NamedTuple

from epigui.support.errors import InputError, quoted
from epigui.tables.case_series.headings import HeadedTable, headed_table
from epigui.tables.case_series.lines import CaseSeries, series_in
from epigui.tables.case_series.roles import Roles, column_named, roles_of, unknown_column
from epigui.tables.case_series.series_reading import read_counts
from epigui.tables.labels.cells import words
from epigui.tables.labels.picking import SEPARATOR, narrowed, only_one, pooled_name, wants_pooling
from epigui.tables.reading import Reading
from epigui.tables.request import LINES, Question, Request, Role
from epigui.tables.sources.cell_ranges import CellRange, parse_range
from epigui.tables.sources.sheets import Sheet

_NOTHING_POINTED_AT = "The cells that were pointed at hold no counts under a heading, with times or ages beside them."


class _Pointed(NamedTuple):
    ages: CellRange | None
    values: CellRange | None


def read_surveillance(sheets: list[Sheet], request: Request) -> Reading:
    everywhere = roles_in(sheets, request)
    usable = [roles for roles in everywhere if _is_usable(roles, request)]
    found = [series for roles in usable for series in series_in(roles, _rows_pointed_at(roles.table, request))]
    if not found:
        raise _nothing_found(everywhere, request)
    left = narrowed(found, _labels, request.picks, found[0].roles.table.sheet.origin)
    is_one_list = all(series.roles is left[0].roles for series in left) and left[0].roles.is_line_list
    if is_one_list:  # its labels are for picking some of the cases, so without a pick they all count
        return read_counts(left, SEPARATOR.join(_shared_labels(left)), request)
    if wants_pooling(request.picks, request.pool):
        return read_counts(left, pooled_name(left, _labels), request)
    series = only_one(left, _labels)
    return read_counts([series], SEPARATOR.join(filter(None, series.labels)), request)


def roles_in(sheets: list[Sheet], request: Request) -> list[Roles]:
    """Of each sheet that has a table."""
    tables = [table for sheet in sheets if (table := headed_table(sheet))]
    for name, _ in request.roles:
        if tables and all(column_named(table, name) is None for table in tables):
            raise unknown_column(tables, name)
    return [_roles(table, request) for table in tables]


def _roles(table: HeadedTable, request: Request) -> Roles:
    """A pick may name a column of numbers that would otherwise be passed over, such as a total beside its ages."""
    stated = _stated_roles(table, request)
    roles = _guessed_around(table, tuple(stated.items()), counts_lines=request.counts == LINES)
    wanted = {words(pick) for pick in request.picks}
    unread = [roles.traits[column] for column in roles.columns("note") if column not in stated]
    labels = {words(line[column]) for column in roles.columns("label") for line in table.sample}
    picked = [column.index for column in unread if column.is_numeric and column.words in wanted - labels]
    return roles_of(table, stated | dict.fromkeys(picked, "count")) if picked and not roles.is_line_list else roles


@lru_cache(maxsize=4)
def _guessed_around(table: HeadedTable, stated: tuple[tuple[int, Role], ...], counts_lines: bool) -> Roles:
    """Kept, since a wide table takes a second and the window reads it again for every answer."""
    return roles_of(table, dict(stated), counts_lines)


def _labels(series: CaseSeries) -> tuple[str, ...]:
    return series.labels


def _shared_labels(parts: list[CaseSeries]) -> list[str]:
    return [label for label in parts[0].labels if label and all(label in part.labels for part in parts)]


def _pointed(request: Request) -> _Pointed:
    return _Pointed(*(parse_range(cells) if cells else None for cells in (request.age_cells, request.value_cells)))


def _stated_roles(table: HeadedTable, request: Request) -> dict[int, Role]:
    """Cells that are pointed at give their columns a role too."""
    stated: dict[int, Role] = {}
    ages, values = _pointed(request)
    if values:
        stated |= dict.fromkeys((column for column in values.columns if column < len(table.headings)), "count")
    if ages and ages.columns[0] < len(table.headings) and _is_among_the_lines(ages, table):
        stated[ages.columns[0]] = "age"
    for name, role in request.roles:
        if (column := column_named(table, name)) is not None:
            stated[column] = role
    return stated


def _is_among_the_lines(cells: CellRange, table: HeadedTable) -> bool:
    """Ages that run across are pointed at in the headings."""
    return cells.rows.stop > min(table.lines, default=0)


def _rows_pointed_at(table: HeadedTable, request: Request) -> set[int] | None:
    ranges = [cells for cells in _pointed(request) if cells and _is_among_the_lines(cells, table)]
    return {row for row in table.lines if all(row in cells.rows for cells in ranges)} if ranges else None


def _is_usable(roles: Roles, request: Request) -> bool:
    ages, values = _pointed(request)
    if any(cells and cells.sheet not in ("", roles.table.sheet.name) for cells in (ages, values)):
        return False
    if values and values.columns[0] >= len(roles.of_columns):
        return False
    return (roles.has_times or roles.has_ages) and bool(roles.columns("count") or roles.is_line_list)


def _nothing_found(everywhere: list[Roles], request: Request) -> InputError:
    if request.age_cells or request.value_cells:
        return InputError(_NOTHING_POINTED_AT)
    if not everywhere:
        return InputError("No counts were found. The table needs lines with a time or an age, and a number.")
    roles = next((roles for roles in everywhere if roles.has_times or roles.has_ages), None)
    if roles is None:
        what = "times or the ages" if request.kind == "cases" else "times"
        return Question("roles", f"No counts were found beside a time. Which column has the {what}?")
    question = "No column of counts was found."
    unread = [roles.traits[column] for column in roles.columns("note") + roles.columns("label")]
    if identifiers := [column for column in unread if column.is_numeric and column.is_identifier]:
        question = f"The numbers under {quoted(roles.table.name(identifiers[0].index))} seem to be identifiers."
    question += " Which column has the counts, or is each line one case?"
    return Question("roles", question, or_else=f"--counts {LINES}")
