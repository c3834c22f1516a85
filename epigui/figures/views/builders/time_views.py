"""Views of totals over time."""

from itertools import cycle

import numpy as np

from epigui.analysis.results.run import Run
from epigui.analysis.studies.draws import DrawnKey
from epigui.figures.views.builders.age_views import backdrop_states, shown_year, time_axis, time_marks
from epigui.figures.views.builders.bands import series_band
from epigui.figures.views.parts.colors import INFECTED, SERIES, compartment_colors
from epigui.figures.views.parts.options import CompartmentOptions, MomentOptions, SeriesOptions
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.view import INK, MUTED, Axis, Dots, Line, Mark, Plot, Rule, View


def series(scenario: Scenario, options: SeriesOptions) -> View:
    run = scenario.run
    assert run is not None
    force_axis = Axis("Force λ", "per year", log=options.log)
    plots = [_series_plot(scenario, run, "prevalence", Axis("Prevalence", "%", log=options.log), INFECTED, factor=100)]
    if len(run.forces) > 1:
        plots.append(_forces_plot(scenario, run, force_axis))
    if scenario.model.is_free:
        plots.append(_series_plot(scenario, run, "population", Axis("Population", log=options.log), INK))
    elif len(run.forces) <= 1:
        plots.append(_series_plot(scenario, run, "force", force_axis, INK))
    return View("The epidemic over time", tuple(plots))


def _series_plot(scenario: Scenario, run: Run, name: str, upward: Axis, color: str, factor: float = 1.0) -> Plot:
    """`name` is an attribute of both the run and its steady states."""
    model = scenario.model
    marks: list[Mark] = list(time_marks(model, run))
    # With dated changes the run heads for the state after the last one, and not for this.
    steady = "Steady state as drawn" if model.course else "Steady state"
    for state in backdrop_states(scenario):
        if level := getattr(state, name):
            marks.append(Rule("y", factor * level, steady, dash="dashed"))
    marks += series_band(scenario, DrawnKey("series", name), upward.label, color, factor)
    values = factor * getattr(run, name)
    trusted = _trusted_points(run)
    marks.append(Line(run.time[:trusted], values[:trusted], upward.label, color))
    if trusted < len(run.time):
        rest = slice(max(trusted - 1, 0), None)
        marks.append(Line(run.time[rest], values[rest], "One possible course", MUTED, width=0.6))
    return Plot(time_axis(model), upward, tuple(marks))


def _forces_plot(scenario: Scenario, run: Run, upward: Axis) -> Plot:
    trusted = _trusted_points(run)
    marks: list[Mark] = list(time_marks(scenario.model, run))
    for (name, force), color in zip(run.forces.items(), cycle(SERIES), strict=False):
        marks += series_band(scenario, DrawnKey("force", name), name, color)
        marks.append(Line(run.time[:trusted], force[:trusted], name, color))
    return Plot(time_axis(scenario.model), upward, tuple(marks))


def _trusted_points(run: Run) -> int:
    if run.trusted_until is None:
        return len(run.time)
    return int(run.time.searchsorted(run.trusted_until, "right"))


def classes(scenario: Scenario, options: CompartmentOptions) -> View:
    model = scenario.model
    run = scenario.run
    assert run is not None
    colors = compartment_colors(model.structure)
    factor = 100 / np.maximum(run.population, 1e-290) if options.shares else 1.0
    marks: list[Mark] = []
    for compartment in model.structure.compartments:
        name = compartment.name
        if options.compartment not in ("", name):
            continue
        if not options.shares:
            marks += series_band(scenario, DrawnKey("total", name), compartment.label, colors[name])
        marks.append(Line(run.time, factor * run.totals[name], compartment.label, colors[name]))
    upward = Axis("Share", "%", log=options.log) if options.shares else Axis("People", log=options.log)
    return View("Each class over time", (Plot(time_axis(model), upward, tuple(marks)),))


def phase(scenario: Scenario, options: MomentOptions) -> View:
    model = scenario.model
    run = scenario.run
    assert run is not None
    year = shown_year(run, options.time)
    infected = run.prevalence * run.population
    uninfected = run.population - infected
    marks: list[Mark] = [Line(uninfected, infected, "Path", INFECTED)]
    if scenario.summary:
        states = scenario.summary.states
        ill = np.array([state.population * (state.prevalence or 0) for state in states])
        well = np.array([state.population for state in states]) - ill
        marks.append(Dots(well, ill, "Steady states", INK, "diamond", filled=False))
    marks.append(Dots(uninfected[:1], infected[:1], "Start", INFECTED, "square", filled=False))
    x = np.interp([year], run.time, uninfected)
    y = np.interp([year], run.time, infected)
    marks.append(Dots(x, y, "Now", INFECTED))
    plot = Plot(Axis("Susceptible", "people"), Axis("Infected", "people"), tuple(marks))
    return View(f"Phase plane {model.clock.when(year, model.years)}", (plot,))
