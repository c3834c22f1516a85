"""The last step: reads the counts of the chosen series, with their times and ages."""

from itertools import product

import numpy as np

from epigui.support.arrays import Array
from epigui.support.errors import InputError, quoted
from epigui.support.units import IN_YEARS
from epigui.tables.case_series.age_spans import EVERY_AGE, age_spans
from epigui.tables.case_series.count_cells import ReadCount, counts_in, with_time_and_age, without_empty_corners
from epigui.tables.case_series.headings import MOST_COLUMNS
from epigui.tables.case_series.judging import MOST_NUMBERS, judged
from epigui.tables.case_series.lines import CaseSeries
from epigui.tables.case_series.roles import Roles
from epigui.tables.labels.age_labels import unit_in
from epigui.tables.reading import Reading, Source
from epigui.tables.request import Question, Request
from epigui.tables.times.stamps import TimeColumn
from epigui.tables.times.time_marks import Marks, TimeColumns, marks_of


def read_counts(parts: list[CaseSeries], name: str, request: Request) -> Reading:
    """The parts are added up."""
    roles = parts[0].roles
    if request.kind == "prevalence" and not roles.has_times:
        raise Question("roles", "Numbers ill need times. Which column has them?")
    for part in {id(part.roles): part for part in parts}.values():  # one from each sheet
        _refuse_what_is_not_one_table(part)
    _ask_about_nearer_times(parts)
    notes = [roles.table.sheet.note]
    if roles.is_line_list:
        notes.append("Each line is counted as one case.")
    unit = _unit_of_age(roles, request)
    lines = with_time_and_age(without_empty_corners(counts_in(parts, request), roles), unit, notes)
    marks = marks_of(_time_columns(lines, roles), request) if roles.has_times else None
    ages = _ages(lines, marks, unit)
    lines, ages, marks = _without_sums(lines, ages, marks, notes)
    if not (roles.is_line_list or request.pool):
        _refuse_repeats(lines, ages, marks, may_differ_by_hour=request.kind == "cases")
    counts, times = judged(lines, ages, marks, parts[0], request, notes)
    if len(counts.values) > MOST_NUMBERS:
        raise InputError(
            f"The series has {len(counts.values)} numbers, and the limit is {MOST_NUMBERS}. Keep fewer years."
        )
    order = np.lexsort((counts.ages[:, 0], counts.spans[:, 0]))
    counts = counts.only(order)
    return Reading(
        request.kind,
        counts.ages[:, 0],
        counts.values,
        series=name,
        notes=tuple(filter(None, notes)),
        source=_source(lines, parts),
        age_ends=counts.ages[:, 1],
        times=counts.spans if times else None,
        is_calendar=bool(times and times.is_calendar),
        time_unit=times.unit if times else "years",
        roles={roles.table.name(column): role for column, role in enumerate(roles.of_columns)},
    )


def _refuse_what_is_not_one_table(series: CaseSeries) -> None:
    """A second table's counts would be taken for more of the first. Headings that only repeat are not lines."""
    table = series.roles.table
    if table.is_cut_short:
        raise InputError(f"The table has more than {MOST_COLUMNS} columns. Keep fewer, or give each time a line.")
    rows = range(min(series.lines), max(series.lines))
    for column in series.roles.columns("time")[:1]:
        heading = table.headings[column][-1]
        for row, line in table.lines.items():
            if heading and line[column] == heading and row in rows:
                advice = "Point at the counts of one, as in --value-cells B2:B20."
                raise InputError(f"{table.sheet.place(row)}: another table starts here, with other headings. {advice}")


def _ask_about_nearer_times(parts: list[CaseSeries]) -> None:
    """Where tables stand side by side, each has its own column of times."""
    roles = parts[0].roles
    table = roles.table
    last_count = max((column for part in parts if part.roles is roles for column in part.columns), default=0)
    for time, unread in product(roles.columns("time"), roles.columns("note")):
        is_twin = time < unread < last_count and table.heading(unread) == table.heading(time) != ""
        if is_twin and any(line[unread] != line[time] for line in table.sample):
            question = f"There are other times under {quoted(table.name(unread))}. Do they go with these counts?"
            raise Question("roles", f"{question} If so, give them the role of the time.")


def _unit_of_age(roles: Roles, request: Request) -> float:
    if request.age_unit:
        return IN_YEARS[request.age_unit]
    return next((unit_in(roles.table.heading(column)) for column in roles.columns("age")), None) or 1.0


def _time_columns(lines: list[ReadCount], roles: Roles) -> TimeColumns:
    table = roles.table
    places = [line.place for line in lines]
    headings = [table.heading(column) for column in roles.columns("time")]
    for place, level in enumerate(roles.levels):
        if level.meaning == "time":
            first = next(iter(level.parts))
            above = [heading for heading in table.headings[first][:place] if _is_in_words(heading)]
            headings.append(" ".join([*above, level.labels[first]]))
    starts = [
        TimeColumn(heading, [line.entry.starts[at] for line in lines], places) for at, heading in enumerate(headings)
    ]
    ends = [
        TimeColumn(table.heading(column), [line.entry.ends[at] for line in lines], places)
        for at, column in enumerate(roles.columns("end"))
    ]
    # The cases of a list are in no order, so each is a series of its own.
    series = [(at if roles.is_line_list else line.part, line.entry.age) for at, line in enumerate(lines)]
    return TimeColumns(starts, ends, series, table.titles)


def _is_in_words(heading: str) -> bool:
    return bool(heading) and not any(map(str.isdigit, heading))


def _ages(lines: list[ReadCount], marks: Marks | None, unit: float) -> Array:
    if not any(line.entry.age for line in lines):
        return np.tile(EVERY_AGE, (len(lines), 1))
    periods = [None] * len(lines) if marks is None else marks.at.tolist()
    return age_spans([line.entry.age for line in lines], [line.place for line in lines], periods, unit)


def _without_sums(
    lines: list[ReadCount], ages: Array, marks: Marks | None, notes: list[str]
) -> tuple[list[ReadCount], Array, Marks | None]:
    is_kept = ~np.isnan(ages[:, 0])
    if is_kept.all():
        return lines, ages, marks
    sums = dict.fromkeys(line.entry.age for line, kept in zip(lines, is_kept, strict=True) if not kept)
    notes.append(f"Age groups that add up others were left out: {', '.join(list(sums)[:5])}.")
    kept_lines = [line for line, kept in zip(lines, is_kept, strict=True) if kept]
    return kept_lines, ages[is_kept], marks and marks.only(is_kept)


def _refuse_repeats(lines: list[ReadCount], ages: Array, marks: Marks | None, may_differ_by_hour: bool) -> None:
    """Within each of the series that are pooled."""
    times = np.zeros(len(lines)) if marks is None else marks.at
    seen = set()
    for line, time, age in zip(lines, times.tolist(), ages[:, 0].tolist(), strict=True):
        hours = tuple(label for label in line.entry.starts if ":" in label and may_differ_by_hour)
        if (line.part, time, hours, age) in seen:
            advice = "Should such lines be added up? If a column tells them apart, give it the role of a label."
            raise Question("pool", f"{line.place}: its time and age have come before. {advice}")
        seen.add((line.part, time, hours, age))


def _source(lines: list[ReadCount], parts: list[CaseSeries]) -> Source:
    roles = parts[0].roles
    own = [line.entry.spot for line in lines if parts[line.part].roles is roles][:MOST_NUMBERS]
    columns = roles.columns("time") + roles.columns("end") + roles.columns("age")
    labels = [(row, column) for row in dict.fromkeys(row for row, _ in own) for column in columns]
    return Source(roles.table.sheet.name, labels, [] if roles.is_line_list else own)
