"""The cells of the chosen series as numbers, without those that have no time or age."""

import math
from collections.abc import Hashable
from typing import NamedTuple

from epigui.support.errors import InputError, quoted
from epigui.tables.case_series.age_spans import is_every_age, is_unknown_age
from epigui.tables.case_series.column_traits import SUPPRESSED
from epigui.tables.case_series.lines import CaseSeries, CountCell
from epigui.tables.case_series.roles import Roles
from epigui.tables.labels.cells import decimal_mark, is_missing, is_number, number, ungrouped, words
from epigui.tables.labels.vocabulary import UNKNOWN
from epigui.tables.request import CORRECTED, Question, Request

MOST_POOLED = 500_000
"""Numbers or cases, before they are added up."""
_MOST_PEOPLE = 1e12
ALL_MISSING = "Every number in the table is missing."


class ReadCount(NamedTuple):
    entry: CountCell
    part: int
    """The place of its series among those that are pooled."""
    place: str
    value: float
    """It is nan if it is missing."""


def counts_in(parts: list[CaseSeries], request: Request) -> list[ReadCount]:
    if (size := sum(part.size for part in parts)) > MOST_POOLED:
        raise InputError(f"The series has {size} numbers, and the limit is {MOST_POOLED}. Keep fewer years.")
    entries = [(entry, place) for place, part in enumerate(parts) for entry in part.entries()]
    cells = ["" if SUPPRESSED.fullmatch(entry.cell) else entry.cell for entry, _ in entries]
    signs = [-1 if cell.startswith("-") and is_number(cell) else 1 for cell in cells]
    cells = [cell[1:] if sign < 0 else cell for cell, sign in zip(cells, signs, strict=True)]
    if not (request.per or request.decimal):
        cells = list(map(ungrouped, cells))
    mark = decimal_mark(set(cells), (), request.decimal, counts=True)
    read = []
    for (entry, part), cell, sign in zip(entries, cells, signs, strict=True):
        place = parts[part].roles.table.sheet.place(entry.spot[0])
        value = number(cell, mark, place)
        count = math.nan if value is None else _whole(sign * value, entry, place, request)
        read.append(ReadCount(entry, part, place, count))
    return read


def _whole(value: float, entry: CountCell, place: str, request: Request) -> float:
    value *= request.per or 1.0
    if abs(value - round(value)) > 1e-6:
        question = f"{place}: {quoted(entry.cell)} is not a whole number of people. Which column has the counts?"
        raise Question("roles", question)
    if abs(value) > _MOST_PEOPLE:
        raise InputError(f"{place}: {quoted(entry.cell)} is too large to be a number of people.")
    if value < 0 and request.kind != "cases":
        raise InputError(f"{place}: {quoted(entry.cell)} is negative.")
    if value < 0 and request.counts != CORRECTED:
        question = f"{place}: {quoted(entry.cell)} is negative. Does it correct the counts before it?"
        raise Question("counts", question, [CORRECTED])
    return float(round(value))


def with_time_and_age(read: list[ReadCount], unit: float, notes: list[str]) -> list[ReadCount]:
    """Without totals over ages, and cases whose time or age is unknown."""
    if any(line.entry.age and not is_every_age(line.entry.age, unit) for line in read):
        unknown = sum(line.value for line in read if is_unknown_age(line.entry.age) and line.value > 0)
        read = [line for line in read if not (is_unknown_age(line.entry.age) or is_every_age(line.entry.age, unit))]
        if unknown:
            notes.append(f"{unknown:.0f} of unknown age were left out.")
    else:
        read = [line._replace(entry=line.entry._replace(age="")) for line in read]
    if undated := sum(line.value for line in read if _lacks_time(line.entry) and line.value > 0):
        notes.append(f"{undated:.0f} with no time were left out.")
    read = [line for line in read if not _lacks_time(line.entry)]
    if not read:
        raise InputError(ALL_MISSING)
    return read


def without_empty_corners(read: list[ReadCount], roles: Roles) -> list[ReadCount]:
    """A grid has cells that stand for nothing, such as week 53 of most years, or a group that one year lacks."""
    is_a_grid = roles.across("age") or (roles.across("time") and roles.columns("time"))
    if not is_a_grid:
        return read
    filled = {_key(line) for line in read if not math.isnan(line.value)}
    return [line for line in read if _key(line) in filled]


def _key(line: ReadCount) -> Hashable:
    return line.entry.starts, line.entry.ends, line.entry.age


def _lacks_time(entry: CountCell) -> bool:
    return any(is_missing(label) or UNKNOWN.search(words(label)) for label in (*entry.starts, *entry.ends))
