"""The views of the model without ages: its classes over time, and its phase plane."""

import numpy as np

from epigui.analysis.studies.draws import DrawnKey
from epigui.figures.views.builders.age_views import shown_year, time_axis
from epigui.figures.views.builders.bands import series_band
from epigui.figures.views.builders.model_events import event_marks
from epigui.figures.views.parts.colors import INFECTED, compartment_colors
from epigui.figures.views.parts.options import CompartmentOptions, MomentOptions
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.view import INK, Axis, Dots, Line, Mark, Plot, View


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
    return View("Each class over time", (Plot(time_axis(model), upward, (*marks, *event_marks(model))),))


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
