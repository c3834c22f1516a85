"""What a country would give a model, to look at before it is used."""

import numpy as np

from epigui.figures.views.builders.data_views import reading_plot
from epigui.figures.views.parts.colors import RATE
from epigui.figures.views.parts.view import Axis, Dots, Line, Plot, View, under
from epigui.support.arrays import Array
from epigui.tables import un_countries
from epigui.tables.un_countries import Country

_TICKS = tuple((float(year), str(year)) for year in range(1950, 2101, 50))


def one_year(country: Country) -> View:
    plots = tuple(reading_plot(reading) for reading in (country.mortality, country.fertility, country.population))
    return View("", plots, columns=3)


def years_ahead(start: Country, years: float) -> View:
    """The UN's people and births in every tenth year, with the years of the run shaded."""
    known = [un_countries.country(start.name, year) for year in un_countries.years()]
    run = (float(start.year), start.year + years)
    people = _over_the_years("People", np.array([country.population.values.sum() for country in known]), run)
    births = _over_the_years("Births a year", np.array([country.births for country in known]), run)
    return View("", (people, births), columns=2)


def _over_the_years(label: str, numbers: Array, run: tuple[float, float]) -> Plot:
    years = np.array(un_countries.years(), dtype=float)
    size, unit = (1e6, "millions") if numbers.max() >= 2e6 else (1e3, "thousands")
    levels = numbers / size
    in_run = np.union1d(years, run)
    in_run = in_run[(in_run >= run[0]) & (in_run <= min(run[1], years[-1]))]
    along = np.interp(in_run, years, levels)
    marks = (
        under(in_run, along, RATE),
        Line(in_run, along, color=RATE),
        Dots(years, levels, size=0.6),
    )
    return Plot(Axis("Year", limits=(years[0] - 8, years[-1] + 8), ticks=_TICKS), Axis(label, unit), marks)
