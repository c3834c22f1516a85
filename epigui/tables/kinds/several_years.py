"""Mortality or fertility for several years: each year is judged as a table of its own, and they are then joined."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from epigui.model.curves.curve import MOST_VALUES
from epigui.model.curves.listed_years import MOST_YEARS
from epigui.support.cancellation import checkpoint
from epigui.support.errors import InputError
from epigui.tables.kinds.demographic import is_implausible, likely_series, read_series
from epigui.tables.labels.cells import is_missing, words
from epigui.tables.labels.picking import POOLED, SEPARATOR, names_of
from epigui.tables.layout.dated_series import DatedSeries, by_subject, is_stage
from epigui.tables.layout.series import FoundSeries, name_of
from epigui.tables.reading import Reading, Source
from epigui.tables.request import MEASURES, Implausible, Question, Request
from epigui.tables.times.year_spans import Period
from epigui.tables.yearly_reading import YearlyReading

_AGES_THAT_MATTER = {"mortality": (0.0, 80.0), "fertility": (15.0, 45.0)}
_MOST_NAMED = 3


def chosen_years(everything: list[FoundSeries], request: Request) -> list[DatedSeries]:
    """The one series that the picks leave, in each of its years. Likelier columns come first, as for one year."""
    if request.pool:
        raise InputError("Rates cannot be pooled without the numbers of people behind them. Pick one series.")
    doubts = []
    for group in likely_series(everything, request):
        subjects = by_subject(group)
        if is_implausible(subjects[0][-1].series, request):
            doubts.append(subjects)
        else:
            return _only_subject(subjects)
    return _only_subject(doubts[0])


def has_several_years(everything: list[FoundSeries], request: Request) -> bool:
    subjects = [years for group in likely_series(everything, request) for years in by_subject(group)]
    return any(years[0].period != years[-1].period and not _are_cohorts(years[0].series) for years in subjects)


def _only_subject(subjects: list[list[DatedSeries]]) -> list[DatedSeries]:
    if len(subjects) == 1:
        return subjects[0]
    names = names_of(subjects, lambda years: years[0].subject or _stages(years) or years[0].series.all_labels)
    if len({bool(_stages(years)) for years in subjects}) > 1:
        # Beside a variant such as High, the main one can only be picked by its stages.
        names = [_with_stages(name, _stages(years)) for name, years in zip(names, subjects, strict=True)]
    raise Question("picks", f"The table holds {len(subjects)} series. Which one?", names)


def _stages(years: list[DatedSeries]) -> list[str]:
    return list(dict.fromkeys(label for dated in years for label in dated.series.all_labels if is_stage(label)))


def _with_stages(name: str, stages: list[str]) -> str:
    rest = [part for part in name.split(SEPARATOR) if part not in stages]
    return POOLED.join(SEPARATOR.join([*rest, stage]) for stage in stages) or name


def _are_cohorts(series: FoundSeries) -> bool:
    """Whether its years are years of birth, by its titles."""
    titles = words(f"{series.context} {series.sheet.name}")
    return bool(re.search(r"\bcohorts?\b|year of birth", titles)) and not re.search(r"\bperiod\b|calendar", titles)


def read_years(years: list[DatedSeries], request: Request) -> YearlyReading:
    series = _by_period(years)
    readings, left_out = _each_year(series, request)
    _check_measures(readings)
    notes = [*_notes(readings), *_notes_on_years(list(series), readings, request), *_notes_on_left_out(left_out)]
    sheet = years[-1].series.sheet
    reading = YearlyReading.joining(
        readings,
        series=name_of(years[0].subject),
        notes=tuple(notes),
        source=Source.of(
            [series[period] for period in readings if series[period].sheet is sheet] or [years[-1].series]
        ),
    )
    if reading.values.size > MOST_VALUES:
        raise InputError(f"The years and ages make {reading.values.size} values, and the limit is {MOST_VALUES}.")
    return reading


def _by_period(years: list[DatedSeries]) -> dict[Period, FoundSeries]:
    dated = [(year.period, year.series) for year in years if year.period]
    if len(dated) < 2:
        found = f"only {dated[0][0]}" if dated else "no year"
        raise InputError(f"This series is labelled with {found}, so it cannot be read over all years.")
    if len(dated) > MOST_YEARS:
        raise InputError(f"The series has {len(dated)} years, and the limit is {MOST_YEARS}.")
    if _are_cohorts(years[0].series):
        raise InputError("The table is by year of birth, and a curve goes by calendar year. Use a period table.")
    for (earlier, first), (later, second) in pairwise(dated):
        if earlier.middle == later.middle:
            raise InputError(f"{second.places[0]}: {later} comes twice. {first.places[0]} has it too.")
    return dict(dated)


def _each_year(series: dict[Period, FoundSeries], request: Request) -> tuple[dict[Period, Reading], dict[Period, str]]:
    """The years that can be read, and why each of the others cannot. Most must be readable."""
    readings = {}
    left_out = {}
    for period, found in series.items():
        checkpoint()
        try:
            readings[period] = read_series(found, request)
        except Question as question:
            asking = Implausible if isinstance(question, Implausible) else Question
            raise asking(question.setting, f"In {period}: {question.question}", question.choices) from None
        except InputError as error:
            left_out[period] = str(error)
    left_out |= _cut_short(readings, series)
    kept = {period: reading for period, reading in readings.items() if period not in left_out}
    if len(kept) < max(len(left_out), 2):
        first = min(left_out)
        raise InputError(f"In {first}: {left_out[first]}")
    return kept, left_out


def _cut_short(readings: dict[Period, Reading], series: dict[Period, FoundSeries]) -> dict[Period, str]:
    """The years that lack ages which matter, and which the others have. They would pass for a change in the rates."""
    spans = {period: (reading.ages[0], _oldest(reading, series[period])) for period, reading in readings.items()}
    if not spans:
        return {}
    usual_start, usual_end = np.median(list(spans.values()), axis=0)
    youngest, oldest = _AGES_THAT_MATTER[next(iter(readings.values())).kind]
    return {
        period: f"It has values only for ages {start:g} to {readings[period].ages[-1]:g}."
        for period, (start, end) in spans.items()
        if start > max(usual_start, youngest) or end < min(usual_end, oldest)
    }


def _oldest(reading: Reading, series: FoundSeries) -> float:
    """The age up to which there are values. An open last band has them for every age."""
    pairs = zip(series.bands, series.cells, strict=True)
    if any(band.high == math.inf and not is_missing(cell) for band, cell in pairs):
        return math.inf
    return float(reading.ages[-1] + reading.widths[-1])


def _check_measures(readings: dict[Period, Reading]) -> None:
    """Where only the values say what they are, one year can look unlike the rest."""
    first_with: dict[str, Period] = {}
    for period, reading in readings.items():
        for note in reading.notes:
            if reading.kind == "mortality" and note.startswith("Read as"):
                first_with.setdefault(note, period)
    if len(first_with) > 1:
        years = " and ".join(map(str, first_with.values()))
        raise Question("measure", f"{years} seem to hold different measures. What are the values?", MEASURES)


def _notes(readings: dict[Period, Reading]) -> list[str]:
    """Each once, with its years unless it holds for all."""
    periods_of = defaultdict(list)
    for period, reading in readings.items():
        for note in reading.notes:
            is_about_the_ends = note.startswith("Values are missing outside")
            shared = "Values are missing at the youngest or oldest ages." if is_about_the_ends else note
            periods_of[shared].append(period)
    return [
        note if len(periods) == len(readings) else f"In {_listed(periods)}: {note}"
        for note, periods in periods_of.items()
    ]


def _notes_on_years(listed: list[Period], readings: dict[Period, Reading], request: Request) -> list[str]:
    notes = []
    if any(period.first != period.last for period in readings):
        notes.append("Each period stands at its middle.")
    if request.total is not None:
        notes.append("Every year has that same total, so only the ages of the mothers change.")
    steps = np.diff([period.middle for period in listed])
    if steps.max() > 1.5 * steps.min():
        widest = int(steps.argmax())
        notes.append(f"Gaps, such as from {listed[widest]} to {listed[widest + 1]}, are bridged by straight lines.")
    ((usual, _),) = Counter(tuple(reading.ages) for reading in readings.values()).most_common(1)
    if unusual := [period for period, reading in readings.items() if tuple(reading.ages) != usual]:
        notes.append(f"In {_listed(unusual)}: The ages differ from the other years', and are kept as they are.")
    return notes


def _notes_on_left_out(left_out: dict[Period, str]) -> list[str]:
    if not left_out:
        return []
    first = min(left_out)
    if len(left_out) == 1:
        return [f"{first} was left out. {left_out[first]}"]
    return [f"{_listed(sorted(left_out), most=12)} were left out. In {first}: {left_out[first]}"]


def _listed(periods: Iterable[Period], most: int = _MOST_NAMED) -> str:
    names = list(map(str, periods))
    if len(names) > most + 1:
        names[most:] = [f"{len(names) - most} other years"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
