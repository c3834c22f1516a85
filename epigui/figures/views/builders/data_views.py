"""Views of users' data."""

import numpy as np

from epigui.analysis.fitting.catalytic import fitted
from epigui.analysis.fitting.survey import Survey, binomial_intervals, survey_of
from epigui.analysis.results.states import SteadyState
from epigui.figures.views.builders.age_views import backdrop_label, in_units, telling_states
from epigui.figures.views.builders.bands import whiskers
from epigui.figures.views.builders.mixing_view import contacts_plot, waifw_plot
from epigui.figures.views.builders.series_preview import series_plot
from epigui.figures.views.parts.colors import GREEN, ORANGE, RATE
from epigui.figures.views.parts.options import SerologyOptions
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.table import DATA, Meaning
from epigui.figures.views.parts.view import INK, MUTED, Axis, Dots, Line, Mark, Plot, View, under
from epigui.model.changing.susceptible import susceptible_of
from epigui.model.model import Model
from epigui.support.arrays import Array
from epigui.support.numbers import nice_step
from epigui.tables.reading import CoverageReading, Reading
from epigui.tables.yearly_reading import YearlyReading

_MOST_FAINT_YEARS = 30
_AXES = {
    "mortality": Axis("Mortality", "per year", log=True),
    "fertility": Axis("Births", "per woman-year"),
    "population": Axis("People", "per year of age"),
}


def serology(scenario: Scenario, options: SerologyOptions) -> View:
    title = "Serology"
    if not options.survey:
        return View(title, message="Import a serosurvey, from the Data menu, to see it here over the steady state.")
    steady: list[Mark] = [
        _not_susceptible(scenario.model, state, backdrop_label(scenario)) for state in telling_states(scenario)
    ]
    return View(title, (survey_plot(options.survey, options.fit, options.breaks, steady, options.youngest),))


def _not_susceptible(model: Model, state: SteadyState, label: str) -> Line:
    assert state.ages is not None
    shares = in_units(state.profiles, shares=True)
    susceptible = sum((shares[name] for name in susceptible_of(model)), np.zeros_like(state.ages))
    return Line(state.ages, 100 - susceptible, f"Not susceptible at the {label.lower()}", GREEN)


def survey_plot(
    survey: Survey, shape: str, breaks: tuple[float, ...], behind: list[Mark], youngest: float | None = None
) -> Plot:
    ages, positive, tested = np.array(survey).T
    oldest = 1.04 * float(ages.max())
    observed = Meaning("Positive", scenario=DATA)
    marks = [*whiskers(ages, 100 * np.array(binomial_intervals(survey)), "95% interval", MUTED, of=observed), *behind]
    if shape:
        fine = np.linspace(0, oldest, 300)
        fit = fitted(survey, shape, breaks, youngest)
        marks.append(Line(fine, 100 * fit.positive_share(fine), f"{shape.capitalize()} fit", RATE, "dashed"))
    marks.append(Dots(ages, 100 * positive / tested, "Survey", INK, size=0.6, meaning=observed))
    return Plot(Axis("Age", "years", (0.0, oldest), link="age"), Axis("Positive", "%", (0.0, 103.0)), tuple(marks))


def reading_plot(reading: Reading) -> Plot:
    if isinstance(reading, CoverageReading):
        return _coverage_plot(reading)
    if isinstance(reading, YearlyReading):
        return _years_plot(reading)
    if reading.kind == "serology":
        return survey_plot(survey_of(reading), shape="", breaks=(), behind=[])
    if reading.age_ends is not None:
        return series_plot(reading)
    if reading.kind == "contacts":
        return contacts_plot(reading.ages, reading.values)
    if reading.kind == "waifw":
        return waifw_plot(reading.ages, reading.values)
    return _steps_plot(reading)


def _coverage_plot(reading: CoverageReading) -> Plot:
    """As a dose takes it: each share holds from its dot until the next, and so through any missing year."""
    years = reading.years.astype(float)
    percentages = 100 * reading.values
    x = np.repeat(np.append(years, years[-1] + 1), 2)[1:-1]
    y = np.repeat(percentages, 2)
    marks = (under(x, y, RATE), Line(x, y, color=RATE), Dots(years, percentages, color=RATE, size=0.6))
    step = max(1, round(nice_step(max(np.ptp(years), 1) / 10)))
    ticks = tuple((float(year), str(year)) for year in range(int(years[0]), int(years[-1]) + 1) if year % step == 0)
    across = Axis("Year", limits=(years[0] - 0.5, years[-1] + 1), ticks=ticks)
    return Plot(across, Axis("Coverage", "%", (0.0, 103.0)), marks)


def _steps_plot(reading: Reading) -> Plot:
    x, y = _steps(reading)
    upward = _AXES[reading.kind]
    marks: list[Mark] = [Line(x, y, color=RATE)]
    if not upward.log:
        marks.append(under(x, y, RATE))
    return Plot(Axis("Age", "years", (0.0, float(x[-1])), link="age"), upward, tuple(marks))


def _years_plot(reading: YearlyReading) -> Plot:
    """The first and the last year are named, and some of those between are faint."""
    first, *between, last = reading.each_year
    shown = between[:: 1 + len(between) // _MOST_FAINT_YEARS]
    lines = [Line(*_steps(year), color=MUTED, width=0.5, opacity=0.35) for year in shown]
    lines.append(Line(*_steps(first), str(reading.periods[0]), ORANGE))
    lines.append(Line(*_steps(last), str(reading.periods[-1]), RATE))
    oldest = max(float(line.x[-1]) for line in lines)
    return Plot(Axis("Age", "years", (0.0, oldest), link="age"), _AXES[reading.kind], tuple(lines))


def _steps(reading: Reading) -> tuple[Array, Array]:
    """A level step across each age band."""
    edges = np.append(reading.ages, reading.ages[-1] + reading.widths[-1])
    levels = reading.values / (reading.widths if reading.kind == "population" else 1)
    return np.repeat(edges, 2)[1:-1], np.repeat(levels, 2)
