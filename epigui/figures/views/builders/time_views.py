"""Views of totals over time."""

from itertools import cycle

import numpy as np

from epigui.figures.views.builders.age_views import backdrop_states, shown_year, time_axis, time_marks
from epigui.figures.views.builders.bands import series_band
from epigui.figures.views.parts.colors import INFECTED, SERIES, compartment_colors
from epigui.figures.views.parts.options import CompartmentOptions, MomentOptions, SeriesOptions
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.view import INK, MUTED, Axis, Dots, Line, Mark, Plot, Rule, View


def series(scenario: Scenario, options: SeriesOptions) -> View:
    model, run = scenario.model, scenario.run
    assert run is not None
    states, trusted = backdrop_states(scenario), len(run.time)
    if run.trusted_until is not None:
        trusted = int(run.time.searchsorted(run.trusted_until, "right"))
    # With dated changes the run heads for the state after the last one, and not for this.
    steady = "Steady state as drawn" if model.course else "Steady state"

    def plot(axis: Axis, name: str, color: str, factor: float = 1.0) -> Plot:
        levels, values = [factor * getattr(state, name) for state in states if getattr(state, name)], getattr(run, name)
        marks: list[Mark] = [*time_marks(model, run), *(Rule("y", level, steady, dash="dashed") for level in levels)]
        marks += series_band(scenario, name, axis.label, color, factor)
        marks.append(Line(run.time[:trusted], factor * values[:trusted], axis.label, color))
        if trusted < len(run.time):
            rest = slice(max(trusted - 1, 0), None)
            marks.append(Line(run.time[rest], factor * values[rest], "One possible course", MUTED, width=0.6))
        return Plot(time_axis(model), axis, tuple(marks))

    plots = [plot(Axis("Prevalence", "%", log=options.log), "prevalence", INFECTED, 100.0)]
    if len(run.forces) > 1:
        named = zip(run.forces.items(), cycle(SERIES), strict=False)
        lines = [
            mark
            for (name, each), color in named
            for mark in (
                *series_band(scenario, f"force {name}", name, color),
                Line(run.time[:trusted], each[:trusted], name, color),
            )
        ]
        axis = Axis("Force λ", "per year", log=options.log)
        plots.append(Plot(time_axis(model), axis, (*time_marks(model, run), *lines)))
    if model.is_free:
        plots.append(plot(Axis("Population", log=options.log), "population", INK))
    elif len(run.forces) <= 1:
        plots.append(plot(Axis("Force λ", "per year", log=options.log), "force", INK))
    return View("The epidemic over time", tuple(plots))


def classes(scenario: Scenario, options: CompartmentOptions) -> View:
    model, run = scenario.model, scenario.run
    assert run is not None
    colors = compartment_colors(model.structure)
    factor = 100 / np.maximum(run.population, 1e-290) if options.shares else 1.0
    lines = tuple(
        mark
        for each in model.structure.compartments
        if options.compartment in ("", each.name)
        for mark in (
            *([] if options.shares else series_band(scenario, f"total {each.name}", each.label, colors[each.name])),
            Line(run.time, factor * run.totals[each.name], each.label, colors[each.name]),
        )
    )
    axis = Axis("Share", "%", log=options.log) if options.shares else Axis("People", log=options.log)
    return View("Each class over time", (Plot(time_axis(model), axis, lines),))


def phase(scenario: Scenario, options: MomentOptions) -> View:
    model, run = scenario.model, scenario.run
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
    now = [np.interp([year], run.time, values) for values in (uninfected, infected)]
    marks.append(Dots(now[0], now[1], "Now", INFECTED))
    plot = Plot(Axis("Susceptible", "people"), Axis("Infected", "people"), tuple(marks))
    return View(f"Phase plane {model.clock.when(year, model.years)}", (plot,))
