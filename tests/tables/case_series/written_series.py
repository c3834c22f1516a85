"""Seeded series of cases, written in random layouts and calendars, with what is true of each."""

import csv
import io
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import pairwise

import numpy as np

AGES = {"0-4": 0, "5-14": 5, "15-64": 15, "65+": 65}
AGE_SPELLINGS = [
    lambda label: label,
    lambda label: f"{label} years",
    lambda label: "age_" + label.replace("-", "_").replace("+", "plus"),
    lambda label: label.replace("-", " to ").replace("+", " and over"),
]
DATE_FORMATS = {
    "%Y-%m-%d": None,
    "%Y%m%d": None,
    "%Y-%m-%dT00:00:00Z": None,
    "%d %b %Y": None,
    "%B %d, %Y": None,
    "%A %d %B %Y": None,
    "%d-%b-%y": None,
    "%d/%m/%Y": "day-first",
    "%d.%m.%y": "day-first",
    "%m/%d/%Y": "month-first",
    "%m/%d/%y": "month-first",
    "%m/%d/%Y 12:00:00 AM": "month-first",
}


@dataclass
class Calendar:
    headings: list[str]
    labels: list[list[str]]
    """For each period, a cell under each heading."""
    periods: list[tuple[date, date]]
    answers: dict = field(default_factory=dict)
    """To whatever may fairly be asked."""


@dataclass
class Written:
    text: str
    periods: list[tuple[date, date]]
    ages: list[float]
    counts: np.ndarray
    """[period, age]"""
    picks: list[str]
    answers: dict


def _one_of(rng, choices):
    return choices[rng.integers(len(choices))]


def _spans(first, days, count):
    return [(first + timedelta(days * k), first + timedelta(days * (k + 1))) for k in range(count)]


def _dates(rng, first, count):
    periods = _spans(first, _one_of(rng, [1, 7, 14]), count)
    form = _one_of(rng, list(DATE_FORMATS))
    starts = [start.strftime(form) for start, _ in periods]
    ends = [(end - timedelta(1)).strftime(form) for _, end in periods]
    headings, columns = _one_of(
        rng,
        [
            ([_one_of(rng, ["Date", "dateRep", "Fecha", "Meldedatum", "reported"])], [starts]),
            ([_one_of(rng, ["Week ending", "period_end"])], [ends]),
            (["start", "end"], [starts, ends]),
        ],
    )
    return Calendar(headings, list(map(list, zip(*columns, strict=True))), periods, {"dates": DATE_FORMATS[form]})


def _weeks(rng, first, count):
    """In either calendar, a week belongs to the year of its fourth day."""
    is_mmwr = rng.random() < 0.5
    periods = _spans(first - timedelta(first.weekday() + is_mmwr), 7, count)
    middles = [start + timedelta(3) for start, _ in periods]
    weeks = [(day.year, (day.timetuple().tm_yday - 1) // 7 + 1) for day in middles]
    own = "MMWR " if is_mmwr else "ISO "
    forms = [
        ([f"{own}year", f"{own}week"], lambda year, week: [str(year), str(week)]),
        (["YEAR", "WEEK"], lambda year, week: [str(year), str(week)]),
        (["epiweek"], lambda year, week: [f"{year}{week:02}"]),
        (["year_week"], lambda year, week: [f"{year}-{week:02}"]),
        ([f"{own}week"], lambda year, week: [f"Week {week}, {year}"]),
        (["Season", "Week"], lambda year, week: [f"{year - (week < 31)}/{(year + (week >= 31)) % 100:02}", str(week)]),
    ]
    headings, cells = _one_of(rng, forms)
    return Calendar(headings, [cells(*week) for week in weeks], periods, {"weeks": "mmwr" if is_mmwr else "iso"})


def _months(rng, first, count):
    firsts = [
        date(first.year + month // 12, month % 12 + 1, 1) for month in range(first.month, first.month + count + 1)
    ]
    headings, forms = _one_of(
        rng,
        [
            (["Month"], ["%Y-%m"]),
            (["period"], ["%m/%Y"]),
            (["Date"], ["%b-%y"]),
            (["Date"], ["%Y-%m-15"]),
            (["month"], ["%Y%m"]),
            (["Year", "Month"], ["%Y", "%B"]),
            (["mes", "ano"], ["%m", "%Y"]),
        ],
    )
    labels = [[day.strftime(form) for form in forms] for day in firsts[:-1]]
    return Calendar(headings, labels, list(pairwise(firsts)))


def _years(rng, first, count):
    years = range(first.year - count, first.year)
    periods = [(date(year, 1, 1), date(year + 1, 1, 1)) for year in years]
    return Calendar([_one_of(rng, ["Year", "Jahr", "time"])], [[str(year)] for year in years], periods)


def written_series(seed):
    rng = np.random.default_rng(seed)
    first = date(1975, 1, 1) + timedelta(int(rng.integers(48 * 365)))
    calendar = _one_of(rng, [_dates, _dates, _weeks, _weeks, _months, _years])(rng, first, int(rng.integers(7, 30)))
    ages = list(AGES) if rng.random() < 0.5 else [""]
    places = ["Arcadia", "Borduria"] if rng.random() < 0.5 else [""]
    counts = rng.integers(1, 400, (len(places), len(calendar.periods), len(ages)))
    are_totals = rng.random() < 0.2 and not _has_dates_that_start(calendar)
    shown = counts.cumsum(axis=1) if are_totals else counts
    rows = _one_of(rng, _layouts(calendar, ages))(rng, calendar, ages, places, shown)
    if rng.random() < 0.3:
        rows = [["Notifications of measles"], ["Source: the ministry"], [], *rows, [], ["Figures are provisional."]]
    text = io.StringIO()
    csv.writer(text, delimiter=_one_of(rng, ",;\t"), lineterminator="\n").writerows(rows)
    answers = calendar.answers | {
        "first_year": calendar.periods[0][0].year,
        "counts": "cumulative" if are_totals else "new",
    }
    lows = [AGES.get(label, 0) for label in ages]
    return Written(text.getvalue(), calendar.periods, lows, counts[-1], list(filter(None, places[-1:])), answers)


def _has_dates_that_start(calendar):
    """A running total is of the time up to its date, so that date cannot be the start of a longer period."""
    start, end = calendar.periods[0]
    is_a_date = "dates" in calendar.answers or calendar.labels[0][0].endswith("-15")
    return is_a_date and end - start > timedelta(1) and "end" not in calendar.headings[-1]


def _layouts(calendar, ages):
    has_times_alone = len(calendar.headings) == 1 and "end" not in calendar.headings[0]
    can_run_across = has_times_alone and calendar.headings[0] not in ("epiweek", "year_week", "month", "MMWR week")
    return [_long, _long, *([_ages_across] * (len(ages) > 1)), *([_times_across] * can_run_across)]


def _long(rng, calendar, ages, places, counts):
    spell = _one_of(rng, AGE_SPELLINGS[:2] + AGE_SPELLINGS[3:])
    columns = {heading: [] for heading in calendar.headings}
    further = {"Country": [], "Age group": [], "Cases": [], "Rate per 100,000": [], "Link": [], "Population": []}
    order = list(np.ndindex(counts.shape))
    if rng.random() < 0.3 and "Season" not in columns:
        order.reverse()
    for place, period, age in order:
        for heading, cell in zip(calendar.headings, calendar.labels[period], strict=True):
            columns[heading].append(cell)
        count = counts[place, period, age]
        cells = [
            places[place],
            spell(ages[age]) if ages[age] else "",
            count,
            f"{count / 7:.2f}",
            f"r/{rng.random()}",
            700000,
        ]
        for column, cell in zip(further.values(), cells, strict=True):
            column.append(cell)
    wanted = [
        name
        for name, cells in further.items()
        if any(cells) and (name in ("Country", "Age group", "Cases") or rng.random() < 0.4)
    ]
    columns |= {name: further[name] for name in wanted}
    names = list(columns) if rng.random() < 0.6 else rng.permutation(list(columns)).tolist()
    return [names, *zip(*(columns[name] for name in names), strict=True)]


def _ages_across(rng, calendar, ages, places, counts):
    spell = _one_of(rng, AGE_SPELLINGS)
    has_places = len(places) > 1
    rows = [["Region"] * has_places + [*calendar.headings, *map(spell, ages), "Total"]]
    for place, period in np.ndindex(counts.shape[:2]):
        own = counts[place, period]
        rows.append([places[place]] * has_places + [*calendar.labels[period], *own, own.sum()])
    return rows


def _times_across(rng, calendar, ages, places, counts):
    has_ages = len(ages) > 1
    rows = [["Country", *(["Age"] * has_ages), *(label for (label,) in calendar.labels)]]
    for place, age in np.ndindex(len(places), len(ages)):
        rows.append([places[place] or "Arcadia", *([ages[age]] * has_ages), *counts[place, :, age]])
    return rows
