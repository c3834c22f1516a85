"""One reader for every publisher's tables."""

from collections.abc import Mapping, Sequence

from epigui.model.curves.curve import as_number
from epigui.support.errors import InputError, naming, only_known
from epigui.support.files import FilePath
from epigui.support.units import IN_YEARS
from epigui.tables.kinds.coverage import read_coverage
from epigui.tables.kinds.demographic import read_demographic
from epigui.tables.kinds.matrices import read_contacts
from epigui.tables.kinds.several_years import chosen_years, read_years
from epigui.tables.kinds.surveillance import read_surveillance
from epigui.tables.kinds.surveys import read_survey, with_results_as_numbers
from epigui.tables.layout.finding import all_series
from epigui.tables.layout.series import FoundSeries
from epigui.tables.reading import Reading
from epigui.tables.request import (
    COUNTS,
    DATE_ORDERS,
    DECIMALS,
    IN_TIME,
    KINDS,
    MATRICES,
    MEASURES,
    ORIENTATIONS,
    OVER_YEARS,
    PERIODS,
    ROLES,
    WEEK_SYSTEMS,
    Question,
    Request,
    Role,
)
from epigui.tables.sources.containers import read_sheets
from epigui.tables.sources.sheets import Sheet, refuse_failed_formulas
from epigui.tables.times.spellings import FIRST_YEAR, LAST_YEAR

_CHOICES = {
    "measure": MEASURES,
    "decimal": DECIMALS,
    "age_unit": tuple(IN_YEARS),
    "orientation": ORIENTATIONS,
    "time_unit": tuple(IN_YEARS),
    "dates": DATE_ORDERS,
    "counts": COUNTS,
    "period": PERIODS,
    "weeks": WEEK_SYSTEMS,
}


def read_table(
    path: FilePath,
    kind: str,
    picks: Sequence[str] = (),
    *,
    measure: str | None = None,
    per: float | None = None,
    total: float | None = None,
    ages: Sequence[float] | None = None,
    decimal: str | None = None,
    age_unit: str | None = None,
    orientation: str | None = None,
    encoding: str | None = None,
    pool: bool = False,
    age_cells: str | None = None,
    value_cells: str | None = None,
    tested_cells: str | None = None,
    time_unit: str | None = None,
    dates: str | None = None,
    roles: Mapping[str, str] | None = None,
    counts: str | None = None,
    period: str | None = None,
    weeks: str | None = None,
    first_year: int | None = None,
    all_years: bool = False,
) -> Reading:
    """Reads a table from text or a workbook, plain or in .gz or .zip, into years and rates per year.

    An ambiguous table raises InputError, which lists the choices and names the command's flag that settles it.
    The arguments here have the same names, such as `age_unit` for --age-unit.

    Args:
        path: The file.
        kind: "mortality", "fertility", "population", "contacts", "serology", "cases", "prevalence", "coverage", or
            "waifw" for a matrix of rates for each pair of people.
        picks: Labels that choose among its series, such as a country and a year.
        measure: What a table of mortality holds.
        per: Rates are per this many people, or counts are in these units. Coverage is per 100 or per 1.
        total: The values are shares of this total.
        ages: Where a contact matrix's groups start, in years.
        decimal: The decimal mark.
        age_unit: Such as "months", if the heading does not say.
        orientation: Whether each age has a row or a column.
        encoding: Such as "cp1251".
        pool: Adds up the series that the picks leave.
        age_cells: Where the ages are, or the years of a coverage, such as "A2:A20".
        value_cells: Likewise for the values.
        tested_cells: Likewise for a survey's numbers tested.
        time_unit: Such as "weeks", if the heading does not say.
        dates: The order of day and month, if 01/02/2024 could be either.
        roles: For columns of a series, by heading or letter: "time", "end", "age", "label", "count" or "note".
        counts: What its numbers are: "new", "cumulative", "corrected" if some are negative, or "lines" to count those.
        period: What a count covers if the times are uneven: a "single" day, "since-last" or "until-next".
        weeks: "iso", "mmwr", or "january" for weeks that are counted from 1 January.
        first_year: The calendar year of the earliest time, if the table lacks it or its century.
        all_years: Reads mortality or fertility for every year or period. The table then has `years`, a row of
            `values` for each, and `applied_to(model)`.

    Example:
        >>> epigui.read_table("survey.csv", "serology").tested
    """
    chosen = (picks,) if isinstance(picks, str) else tuple(map(str, picks))
    request = Request(
        kind,
        picks=chosen,
        measure=measure,
        per=per,
        total=total,
        ages=None if ages is None else tuple(map(as_number, ages)),
        decimal=decimal,
        age_unit=age_unit,
        orientation=orientation,
        pool=pool,
        age_cells=age_cells,
        value_cells=value_cells,
        tested_cells=tested_cells,
        time_unit=time_unit,
        dates=dates,
        roles=_checked_roles({} if roles is None else roles),
        counts=counts,
        period=period,
        weeks=weeks,
        first_year=first_year,
        all_years=all_years,
    )
    return interpret(read_sheets(path, encoding, chosen), request)


def _checked_roles(roles: Mapping[str, str]) -> tuple[tuple[str, Role], ...]:
    if not isinstance(roles, Mapping):
        raise InputError('roles takes a dictionary, such as {"Cases": "count"}.')
    only_known("The role", roles.values(), ROLES)
    return tuple((str(column), ROLES[ROLES.index(role)]) for column, role in roles.items())


def interpret(sheets: list[Sheet], request: Request) -> Reading:
    check_request(request)
    if request.kind in MATRICES:
        return read_contacts(sheets, request)
    if request.kind == "coverage":
        return read_coverage(sheets, request)
    if request.kind in IN_TIME:
        return read_surveillance(sheets, request)
    if request.kind == "serology":
        sheets = [with_results_as_numbers(sheet) for sheet in sheets]
        return read_survey(series_by_age(sheets, request), request)
    if request.all_years:
        return read_years(chosen_years(series_by_age(sheets, request), request), request)
    return read_demographic(series_by_age(sheets, request), request)


def check_request(request: Request) -> None:
    only_known("The kind", [request.kind], KINDS)
    if request.all_years and request.kind not in OVER_YEARS:
        raise InputError(f"Only mortality and fertility can be read over all years, not {request.kind}.")
    if request.roles and request.kind not in IN_TIME:
        raise InputError(f"Roles are for cases and numbers ill. In a table of {request.kind}, point at the cells.")
    if request.first_year is not None and request.first_year not in range(FIRST_YEAR, LAST_YEAR + 1):
        raise InputError(f"The first year must be a whole year from {FIRST_YEAR} to {LAST_YEAR}.")
    for name, known in _CHOICES.items():
        answer = getattr(request, name)
        if answer is not None:
            only_known(f"The {name}", [answer], known)
    for name, amount in (("per", request.per), ("total", request.total)):
        with naming(name):
            if amount is not None and not 1e-9 < as_number(amount) < 1e15:
                raise InputError("it must be a positive number.")


def series_by_age(sheets: list[Sheet], request: Request) -> list[FoundSeries]:
    if request.tested_cells and not request.value_cells:
        raise Question("value_cells", "Which cells hold the numbers positive?")
    everything = [series for sheet in sheets for series in all_series(sheet, request)]
    if everything:
        return everything
    refuse_failed_formulas(sheets)
    if request.age_cells or request.value_cells:
        raise InputError("The cells that were pointed at hold no ages with numbers beside them.")
    raise InputError(
        "No ages with numbers beside them were found. Point at their cells, or head the ages with the word Age."
    )
