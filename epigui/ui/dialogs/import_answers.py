"""What the import dialog's worker does with a table, and what it sends back."""

import datetime
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from epigui.figures.views.builders.data_views import reading_plot
from epigui.figures.views.parts.view import View
from epigui.support.errors import InputError
from epigui.tables.case_series.roles import Roles
from epigui.tables.kinds.demographic import read_demographic
from epigui.tables.kinds.guessing import guess_kind
from epigui.tables.kinds.several_years import chosen_years, has_several_years, read_years
from epigui.tables.kinds.surveillance import roles_in
from epigui.tables.layout.dated_series import DatedSeries
from epigui.tables.reader import check_request, interpret, series_by_age
from epigui.tables.reading import Reading
from epigui.tables.request import IN_TIME, OVER_YEARS, Request
from epigui.tables.sources.sheets import Sheet
from epigui.tables.times.year_spans import Period

ALL_YEARS = "All years"


class YearsOnOffer(NamedTuple):
    names: tuple[str, ...] = ()
    chosen: str = ""


@dataclass(frozen=True)
class GuessedKind:
    kind: str


@dataclass(frozen=True)
class Understood:
    sheets: list[Sheet]
    roles: list[Roles]
    years: YearsOnOffer
    reading: Reading
    preview: View


@dataclass(frozen=True)
class NotUnderstood:
    sheets: list[Sheet]
    roles: list[Roles]
    years: YearsOnOffer
    error: InputError
    """A Question, if the user can settle it."""


ImportAnswer = GuessedKind | Understood | NotUnderstood


def answers(load: Callable[[], list[Sheet]], request: Request | None, year: str) -> Iterator[ImportAnswer]:
    """Without a request, the kind that the table seems to be. `year` counts if the series has several."""
    sheets: list[Sheet] = []
    roles: list[Roles] = []
    offer = YearsOnOffer()
    try:
        sheets = load()
        if request is None:
            yield GuessedKind(guess_kind(sheets))
            return
        if request.kind in IN_TIME:
            roles = roles_in(sheets, request)
        if request.kind not in OVER_YEARS:
            reading = interpret(sheets, request)
        else:
            check_request(request)
            everything = series_by_age(sheets, request)
            if has_several_years(everything, request):
                years = chosen_years(everything, request)
                offer = _on_offer([dated.period for dated in years if dated.period], year)
                reading = _read_choice(years, offer.chosen, request)
            else:
                reading = read_demographic(everything, request)
        yield Understood(sheets, roles, offer, reading, preview=View("", (reading_plot(reading),)))
    except InputError as error:
        yield NotUnderstood(sheets, roles, offer, error)


def _on_offer(periods: list[Period], wanted: str) -> YearsOnOffer:
    """Failing the one that is wanted, the latest year that has begun: the UN's files run on to 2100."""
    if len(periods) < 2:
        return YearsOnOffer()
    names = (ALL_YEARS, *dict.fromkeys(map(str, reversed(periods))))
    begun = [period for period in periods if period.first <= datetime.date.today().year]
    return YearsOnOffer(names, wanted if wanted in names else str(begun[-1] if begun else periods[0]))


def _read_choice(years: list[DatedSeries], chosen: str, request: Request) -> Reading:
    if chosen == ALL_YEARS:
        return read_years(years, request)
    series = [dated.series for dated in years if chosen in ("", str(dated.period))]
    return read_demographic(series, replace(request, picks=()))
