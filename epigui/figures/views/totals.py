"""Views of totals over time."""

import numpy as np

from epigui.figures.views.ages import backdrop_states, event_marks, shown_year, time_axis, year_text
from epigui.figures.views.colors import INFECTED, compartment_colors
from epigui.figures.views.options import CompartmentOptions, MomentOptions, SeriesOptions
from epigui.figures.views.scene import Scenario
from epigui.figures.views.view import INK, Axis, Dots, Line, Mark, Plot, Rule, View


def series(scenario: Scenario, options: SeriesOptions) -> View:
    log = options.log
    model, run = scenario.model, scenario.run
    assert run is not None
    states = backdrop_states(scenario)

    def plot(axis: Axis, name: str, color: str, factor: float = 1.0) -> Plot:
        levels = [factor * getattr(state, name) for state in states if getattr(state, name)]
        rules = [Rule("y", level, "Steady state", dash="dashed") for level in levels]
        return Plot(
            time_axis(model),
            axis,
            (*event_marks(model), *rules, Line(run.time, factor * getattr(run, name), axis.label, color)),
        )

    plots = [plot(Axis("Prevalence", "%", log=log), "prevalence", INFECTED, 100.0)]
    if model.is_free:
        plots.append(plot(Axis("Population", log=log), "population", INK))
    else:
        plots.append(plot(Axis("Force λ", "per year", log=log), "force", INK))
    return View("The epidemic over time", tuple(plots))


def classes(scenario: Scenario, options: CompartmentOptions) -> View:
    model, run = scenario.model, scenario.run
    assert run is not None
    colors = compartment_colors(model.structure)
    factor = 100 / np.maximum(run.population, 1e-290) if options.shares else 1.0
    lines = tuple(
        Line(run.time, factor * run.totals[each.name], each.label, colors[each.name])
        for each in model.structure.compartments
        if options.compartment in ("", each.name)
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
    return View(f"Phase plane in year {year_text(year, model)}", (plot,))
