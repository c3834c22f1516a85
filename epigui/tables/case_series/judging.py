"""Turns the numbers that were read into the count of each period, and asks if they seem to be something else."""

import math
import re
from collections.abc import Hashable

import numpy as np

from epigui.support.arrays import Array
from epigui.support.errors import InputError, quoted
from epigui.support.units import DAYS_PER_YEAR
from epigui.tables.case_series import running_totals
from epigui.tables.case_series.age_spans import EVERY_AGE
from epigui.tables.case_series.column_traits import CUMULATIVE
from epigui.tables.case_series.count_cells import ALL_MISSING, ReadCount
from epigui.tables.case_series.lines import CaseSeries
from epigui.tables.case_series.running_totals import PeriodCounts
from epigui.tables.labels.cells import words
from epigui.tables.request import CORRECTED, NEW, RUNNING, Question, Request
from epigui.tables.times.periods import SINCE_LAST, SINGLE, Times, moments_of, periods_of
from epigui.tables.times.time_marks import Marks
from epigui.tables.times.time_words import days_named

MOST_NUMBERS = 20_000
_SAME_TIME = 1e-9
_OF_A_TOTAL = re.compile(r"total|totaal|gesamt|summe|累计|累計|всего")


def judged(
    lines: list[ReadCount], ages: Array, marks: Marks | None, first: CaseSeries, request: Request, notes: list[str]
) -> tuple[PeriodCounts, Times | None]:
    """The count of each period and age group."""
    values = np.array([line.value for line in lines])
    if marks is None:
        return _added_up(PeriodCounts(np.zeros((len(lines), 2)), ages, values), notes), None
    moments = moments_of(marks)
    if request.kind == "prevalence":
        notes += moments.notes
        if ages[:, 0].any():
            notes.append("The ages were added up.")
        return _added_up(PeriodCounts(moments.spans, np.tile(EVERY_AGE, (len(lines), 1)), values), notes), moments
    is_line_list = first.roles.is_line_list
    is_in_doubt = request.counts is None and not is_line_list
    if is_in_doubt:
        as_totals = PeriodCounts(moments.spans, ages, _last_of_each_day(lines, marks))
        _ask_about_running_totals(_added_up(as_totals), first)
    usual_rule = SINGLE if is_line_list else None
    if request.counts == RUNNING:
        values = _last_of_each_day(lines, marks)
        usual_rule = SINCE_LAST
    times = periods_of(marks, request.period or usual_rule)
    if is_in_doubt:
        _ask_about_rolling_sums(times, first)
    notes += times.notes
    counts = _added_up(PeriodCounts(times.spans, ages, values), notes)
    if request.counts == RUNNING:
        counts, corrections = running_totals.by_period(counts, has_past=True)
        notes += ["The running totals were turned into counts.", *corrections]
    elif request.counts == CORRECTED:
        counts, corrections = running_totals.by_period(running_totals.summed(counts), has_past=False)
        notes += corrections
    if is_line_list:
        return _with_zeros(counts), times
    notes.append(_about_gaps(counts))
    return counts, times


def _last_of_each_day(lines: list[ReadCount], marks: Marks) -> Array:
    """Of running totals with an hour. The earlier ones of a day count as zero."""
    values = np.array([line.value for line in lines])
    highest: dict[Hashable, int] = {}
    for place, (line, day) in enumerate(zip(lines, marks.at.tolist(), strict=True)):
        key = (line.part, day, line.entry.age)
        rival = highest.setdefault(key, place)
        if lines[rival].entry.starts == line.entry.starts:
            continue
        if values[place] > values[rival] or (math.isnan(values[rival]) and not math.isnan(values[place])):
            highest[key] = place
            values[rival] = 0.0
        else:
            values[place] = 0.0
    return values


def _added_up(counts: PeriodCounts, notes: list[str] | None = None) -> PeriodCounts:
    """Without the missing ones. A sum is missing if any of its parts is."""
    keys, which = np.unique(np.hstack([counts.spans, counts.ages]), axis=0, return_inverse=True)
    sums = np.bincount(which.ravel(), counts.values)
    is_missing_there = np.isnan(sums)
    if is_missing_there.all():
        raise InputError(ALL_MISSING)
    if notes is not None and (missing := int(is_missing_there.sum())):
        notes.append(f"{missing} missing numbers were left out." if missing > 1 else "1 missing number was left out.")
    return PeriodCounts(keys[:, :2], keys[:, 2:], sums).only(~is_missing_there)


def _ask_about_running_totals(counts: PeriodCounts, series: CaseSeries) -> None:
    heading = words(" ".join(series.labels))
    choices = [RUNNING, NEW]
    question = "Are they running totals (cumulative), or the new cases of each period?"
    is_called_total = bool(_OF_A_TOTAL.search(heading))
    if running_totals.seem_to_run(counts.spans[:, 0], counts.ages, counts.values, is_called_total=is_called_total):
        raise Question("counts", f"The numbers all but never fall. {question}", choices)
    if CUMULATIVE.search(heading) and len(counts.values) > 1:
        raise Question("counts", f"The numbers are called cumulative. {question}", choices)


def _ask_about_rolling_sums(times: Times, series: CaseSeries) -> None:
    """Sums over a week that are given each day would count each case seven times."""
    heading = series.roles.table.heading(series.columns[0])
    days = days_named(heading)
    period_in_days = DAYS_PER_YEAR * float(np.median(np.diff(times.spans)))
    is_of_ages = bool(series.roles.across("age"))
    if days > round(period_in_days) and not is_of_ages:
        doubt = f"The numbers under {quoted(heading)} seem to be sums over {days} days, which overlap."
        raise Question("counts", f"{doubt} Pick a column of new cases. Or are these new after all?", [NEW])


def _about_gaps(counts: PeriodCounts) -> str:
    spans = np.unique(counts.spans, axis=0)
    gaps = int((spans[1:, 0] > spans[:-1, 1] + _SAME_TIME).sum())
    if not gaps:
        return ""
    return (
        f"The series has {'a gap' if gaps == 1 else f'{gaps} gaps'}. Time with no count is left out, not taken as zero."
    )


def _with_zeros(counts: PeriodCounts) -> PeriodCounts:
    """A list has no line for a day without cases, and yet that day was watched."""
    spans = np.unique(counts.spans, axis=0)
    length = float(np.median(spans[:, 1] - spans[:, 0]))
    groups = np.unique(counts.ages, axis=0)
    if (needed := round((spans[-1, 1] - spans[0, 0]) / length) * len(groups)) > MOST_NUMBERS:
        raise Question(
            "roles",
            f"The list would make {needed} counts, and the limit is {MOST_NUMBERS}. Look for a mistyped date. "
            "Can its ages be left out, as a note?",
        )
    every = [spans]
    for end, next_start in zip(spans[:-1, 1], spans[1:, 0], strict=True):
        edges = np.linspace(end, next_start, max(round((next_start - end) / length), 0) + 1)
        every.append(np.stack([edges[:-1], edges[1:]], axis=1))
    periods = np.vstack(every)
    zeros = PeriodCounts(
        periods.repeat(len(groups), axis=0), np.tile(groups, (len(periods), 1)), np.zeros(len(periods) * len(groups))
    )
    return _added_up(PeriodCounts(*(np.concatenate(pair) for pair in zip(counts, zeros, strict=True))))
