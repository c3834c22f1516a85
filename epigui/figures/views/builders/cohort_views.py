"""More ways to see ages: the pyramid, incidence, and one birth cohort."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from epigui.analysis.age.incidence import run_incidence, steady_incidence
from epigui.analysis.results.run import Run
from epigui.figures.views.builders.age_views import (
    age_axis,
    backdrop_states,
    between_frames,
    frame_at,
    grown,
    in_units,
    lexis,
    shown_year,
)
from epigui.figures.views.builders.focus import height_for, in_range
from epigui.figures.views.parts.colors import INFECTED, SKY, compartment_colors
from epigui.figures.views.parts.options import AgeMomentOptions, CohortOptions, MomentOptions
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.view import INK, MUTED, Axis, Line, Mark, Plot, Rule, Shape, View, span_of, under
from epigui.model.model import Model
from epigui.support.arrays import Array, bracket
from epigui.support.numbers import brief, nice_step

_BARS = 20
_INCIDENCE: WeakKeyDictionary[Run, Array] = WeakKeyDictionary()


def pyramid(scenario: Scenario, options: MomentOptions) -> View:
    """These models have no sexes, so the left half shows the start, for comparison."""
    model, run = scenario.model, scenario.run
    assert run is not None
    year, colors = shown_year(run, options.time), compartment_colors(model.structure)
    edges = np.linspace(0, model.max_age, _BARS + 1)
    heights = np.repeat(edges, 2)[1:-1]
    marks: list[Mark] = []
    for side, densities in ((-1, frame_at(run, 0.0)), (1, frame_at(run, year))):
        inner = np.zeros(2 * _BARS)
        for each in sorted(model.structure.compartments, key=lambda compartment: not compartment.infected):
            counts = _per_bar(run.ages, densities[each.name], edges)
            outer = inner + side * np.repeat(counts, 2)
            outline = (np.concatenate([outer, inner[::-1]]), np.concatenate([heights, heights[::-1]]))
            marks.append(Shape(*outline, each.label, colors[each.name], 0.75, measured=(side * counts, edges[:-1])))
            inner = outer
    marks += [Line(inner, heights, "Everyone", INK, width=0.5, in_legend=False), Rule("x", 0, color=INK, dash="solid")]
    widest = 1.04 * sum(run.profiles.values(), np.zeros(1)).max() * edges[1] or 1.0
    step = nice_step(widest / 3.5)
    ticks = tuple((k * step, brief(abs(k) * step)) for k in range(-int(widest / step), int(widest / step) + 1))
    across = Axis(
        f"People, {model.clock.moment(0.0)} (left) and now (right)",
        f"per {brief(edges[1])} years of age",
        (-widest, widest),
        ticks=ticks,
    )
    return View(
        f"Population pyramid {model.clock.when(year, model.years)}", (Plot(across, age_axis(model), tuple(marks)),)
    )


def incidence(scenario: Scenario, options: AgeMomentOptions) -> View:
    model, run = scenario.model, scenario.run
    assert run is not None
    year, frames = shown_year(run, options.time), _incidence(model, run)
    now = between_frames(run, frames, year)
    marks: list[Mark] = [under(run.ages, now, INFECTED)]
    level = 0.0
    for state in backdrop_states(scenario):
        assert state.ages is not None
        forces = np.array(list(state.forces.values()))
        steady = steady_incidence(model, state.ages, grown(scenario, state, year), forces)
        level = max(level, steady[in_range(state.ages, options.age_range)].max())
        marks.append(Line(state.ages, steady, "Steady state", MUTED, "dashed", 0.7))
    marks.append(Line(run.ages, now, "New infections", INFECTED))
    top = height_for(frames[:, in_range(run.ages, options.age_range)].max(axis=1), run.profile_time, year, level)
    axis = Axis("Infections a year", "per year of age", span_of([np.array([top])]))
    return View(f"Incidence by age {model.clock.when(year, model.years)}", (Plot(age_axis(model), axis, tuple(marks)),))


def cohort(scenario: Scenario, options: CohortOptions) -> View:
    """The heat map with one cohort's path across it, and beside it what happens along that path."""
    model, run = scenario.model, scenario.run
    assert run is not None
    born, colors = options.cohort, compartment_colors(model.structure)
    lived = np.flatnonzero((born + run.ages >= 0) & (born + run.ages <= run.profile_time[-1]))
    ages = run.ages[lived]
    before, after, part = bracket(run.profile_time, born + ages)
    densities = {
        name: (1 - part) * each[before, lived] + part * each[after, lived] for name, each in run.profiles.items()
    }
    densities = in_units(densities, options.shares)
    lines = tuple(
        Line(ages, densities[each.name], each.label, colors[each.name]) for each in model.structure.compartments
    )
    (heat,) = lexis(scenario, options).plots
    name = f"Born in {model.clock.moment(born)}"
    axis = Axis("People", "% of each age" if options.shares else "per year of age")
    above = (each for each in heat.marks if isinstance(each, Shape))
    plots = (replace(heat, marks=(Line(born + ages, ages, name, SKY), *above)), Plot(age_axis(model), axis, lines))
    return View(f"The cohort born in {model.clock.moment(born)}", plots, columns=2)


def _per_bar(ages: Array, density: Array, edges: Array) -> Array:
    running = np.append(0, np.cumsum(np.diff(ages) * (density[1:] + density[:-1]) / 2))
    return np.diff(np.interp(edges, ages, running))


def _incidence(model: Model, run: Run) -> Array:
    if run not in _INCIDENCE:
        _INCIDENCE[run] = run_incidence(model, run)
    return _INCIDENCE[run]
