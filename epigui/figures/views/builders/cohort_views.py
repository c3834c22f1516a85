"""More ways to see ages: the pyramid, incidence, and one birth cohort."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from epigui.analysis.age.incidence import run_incidence, steady_incidence
from epigui.analysis.results.run import Run
from epigui.figures.views.builders.age_views import (
    age_axis,
    backdrop_label,
    backdrop_states,
    between_frames,
    density_unit,
    frame_at,
    grown,
    grown_open_group,
    in_units,
    lexis,
    open_group_at,
    open_group_plot,
    shown_year,
)
from epigui.figures.views.builders.focus import height_for, in_range
from epigui.figures.views.builders.open_group_bars import GroupBar, bars_plot
from epigui.figures.views.builders.un_marks import UN, first_year, people_between, un_dots, un_populations
from epigui.figures.views.parts.colors import INFECTED, SKY, compartment_colors
from epigui.figures.views.parts.limits import span_of
from epigui.figures.views.parts.options import AgeMomentOptions, CohortOptions, MomentOptions
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.table import DATA, Key, Measure, Series
from epigui.figures.views.parts.view import INK, MUTED, Axis, Line, Mark, Plot, Rule, Shape, View, legend_line, under
from epigui.model.model import Model
from epigui.model.structure.schema import Compartment
from epigui.support.arrays import Array, bracket
from epigui.support.numbers import brief, nice_step
from epigui.tables.reading import Reading

_BARS = 20
_UN_BAND = 5.0
_NEAR_ENOUGH = 1.0
"""The years on either side of its own in which one of the UN's pyramids is shown."""
_INCIDENCE: WeakKeyDictionary[Run, Array] = WeakKeyDictionary()


def pyramid(scenario: Scenario, options: MomentOptions) -> View:
    """These models have no sexes, so the left half shows the start, for comparison."""
    model = scenario.model
    run = scenario.run
    assert run is not None
    year = shown_year(run, options.time)
    figures = un_populations(model, run)
    edges = np.linspace(0, model.max_age, _BARS + 1)
    if figures:
        edges = np.append(np.arange(0, model.max_age, _UN_BAND), model.max_age)
    at_first = _people_by_bar(model, run, edges, year=0.0)
    now = _people_by_bar(model, run, edges, year)
    left, _ = _half_pyramid(model, at_first, edges, side=-1)
    right, outline = _half_pyramid(model, now, edges, side=1)
    marks: tuple[Mark, ...] = (*left, *right, outline, Rule("x", 0, color=INK, dash="solid"))
    across = _mirrored_axis(model, run, bar_years=edges[1], at_least=_widest_of_un(model, figures))
    key = Key(age_axis(model).measure, edges[:-1], spans=(edges[:-1], edges[1:]))
    people = Measure("People", across.unit, csv_label=across.label)
    everyone = Series(
        outline.label,
        people,
        sum(now.values(), np.zeros(len(edges) - 1)),
        key,
        moment=year,
        subject="now",
        csv_x_sign=1,
    )
    start = replace(everyone, moment=0.0, subject="at the start", csv_x_sign=-1)
    numbers = (
        *(replace(start, quantity=compartment.label, values=widths) for compartment, widths in at_first.items()),
        *(replace(everyone, quantity=compartment.label, values=widths) for compartment, widths in now.items()),
        everyone,
    )
    plots = [Plot(across, age_axis(model), marks, numbers=numbers)]
    if figures:
        plots = [_with_un_marks(plots[0], model, figures, everyone, edges)]
    if run.open_group:
        at_start = model.clock.when(0.0).capitalize()
        bars = open_group_plot(scenario, year, shares=False, levels=[open_group_at(run, 0.0)], label=at_start)
        plots.append(replace(bars, marks=(*bars.marks, legend_line(at_start, "dashed", width=0.7))))
    return View(f"Population pyramid {model.clock.when(year, model.years)}", tuple(plots), columns=len(plots))


def _with_un_marks(plot: Plot, model: Model, figures: dict[int, Reading], everyone: Series, edges: Array) -> Plot:
    """Of the nearest tenth year, while it is near. The legend keeps an entry, so that the plot holds still."""
    now = first_year(model) + (everyone.moment or 0.0)
    nearest = min(figures, key=lambda year: abs(year - now))
    if abs(nearest - now) > _NEAR_ENOUGH:
        years = _shown_years(model, figures)
        if not years:
            return plot
        label = next((f"{UN}, next in {year}" for year in years if year > now), f"{UN}, last in {years[-1]}")
        return replace(plot, marks=(*plot.marks, un_dots(np.empty(0), np.empty(0), label)))
    people = people_between(figures[nearest], edges)
    is_known = np.isfinite(people)
    middles = (edges[:-1] + edges[1:]) / 2
    dots = un_dots(people[is_known], middles[is_known], f"{UN}, {nearest}")
    series = replace(
        everyone, quantity=dots.label, values=people, scenario=DATA, moment=nearest - first_year(model), subject=""
    )
    return replace(plot, marks=(*plot.marks, dots), numbers=(*(plot.numbers or ()), series))


def _shown_years(model: Model, figures: dict[int, Reading]) -> list[int]:
    return [year for year in figures if -_NEAR_ENOUGH <= year - first_year(model) <= model.years + _NEAR_ENOUGH]


def _widest_of_un(model: Model, figures: dict[int, Reading]) -> float:
    return max((figures[year].values.max() for year in _shown_years(model, figures)), default=0.0)


def _people_by_bar(model: Model, run: Run, edges: Array, year: float) -> dict[Compartment, Array]:
    """The infected come first."""
    densities = frame_at(run, year)
    compartments = sorted(model.structure.compartments, key=lambda compartment: not compartment.infected)
    return {compartment: _per_bar(run.ages, densities[compartment.name], edges) for compartment in compartments}


def _half_pyramid(model: Model, people: dict[Compartment, Array], edges: Array, side: int) -> tuple[list[Shape], Line]:
    """The compartments, stacked outward, and the outline of them all."""
    colors = compartment_colors(model.structure)
    heights = np.repeat(edges, 2)[1:-1]
    inner = np.zeros(len(heights))
    layers = []
    for compartment, widths in people.items():
        outer = inner + side * np.repeat(widths, 2)
        x = np.concatenate([outer, inner[::-1]])
        y = np.concatenate([heights, heights[::-1]])
        color = colors[compartment.name]
        layers.append(Shape(x, y, compartment.label, color, opacity=0.75))
        inner = outer
    return layers, Line(inner, heights, "Everyone", INK, width=0.5, in_legend=False)


def _mirrored_axis(model: Model, run: Run, bar_years: float, at_least: float) -> Axis:
    """It counts up both ways, and is wide enough for the whole run."""
    everyone = sum(run.profiles.values(), np.zeros(1))
    widest = 1.04 * max(everyone.max() * bar_years, at_least) or 1.0
    step = nice_step(widest / 3.5)
    steps = int(widest / step)
    return Axis(
        f"People, {model.clock.moment(0.0)} (left) and now (right)",
        f"per {brief(bar_years)} years of age",
        limits=(-widest, widest),
        ticks=tuple((multiple * step, brief(abs(multiple) * step)) for multiple in range(-steps, steps + 1)),
    )


def incidence(scenario: Scenario, options: AgeMomentOptions) -> View:
    model = scenario.model
    run = scenario.run
    assert run is not None
    year = shown_year(run, options.time)
    frames = _incidence(model, run)[:, : len(run.ages)]
    now = between_frames(run, frames, year)
    marks: list[Mark] = [under(run.ages, now, INFECTED)]
    steady_peak = 0.0
    steady_totals = []
    for state in backdrop_states(scenario):
        assert state.ages is not None and scenario.summary is not None
        forces = np.array(list(state.forces.values()))
        people = grown(scenario, state, year)
        open_group = grown_open_group(scenario, state, year)
        steady = steady_incidence(scenario.summary.constant, state.ages, people, forces, open_group)
        steady_totals.append(_below_and_in_open_group(state.ages, steady))
        steady = steady[: len(state.ages)]
        steady_peak = max(steady_peak, steady[in_range(state.ages, options.age_range)].max())
        marks.append(Line(state.ages, steady, backdrop_label(scenario), MUTED, "dashed", width=0.7))
    marks.append(Line(run.ages, now, "New infections", INFECTED))
    peaks = frames[:, in_range(run.ages, options.age_range)].max(axis=1)
    top = height_for(peaks, run.profile_time, year, steady_peak)
    upward = Axis("Infections a year", "per year of age", span_of([np.array([top])]))
    plots = [Plot(age_axis(model), upward, tuple(marks), moment=year)]
    if run.open_group:
        plots.append(_open_incidence(scenario, run, year, steady_totals))
    return View(f"Incidence by age {model.clock.when(year, model.years)}", tuple(plots), columns=len(plots))


def _open_incidence(scenario: Scenario, run: Run, year: float, steady_totals: list[Array]) -> Plot:
    """The open group's infections, beside all those under the curve."""
    totals = _below_and_in_open_group(run.ages, _incidence(scenario.model, run))
    now = between_frames(run, totals, year)
    bars = [
        GroupBar(name, INFECTED, float(now[index]), tuple(float(steady[index]) for steady in steady_totals))
        for index, name in enumerate((f"Under {run.ages[-1]:g}", f"{run.ages[-1]:g}+"))
    ]
    steady_peak = float(np.max(steady_totals, initial=0.0))
    longest = height_for(totals.max(axis=1), run.profile_time, year, steady_peak)
    return bars_plot("In all", Axis("Infections a year"), bars, longest, backdrop_label(scenario), year)


def _below_and_in_open_group(ages: Array, infections: Array) -> Array:
    """These two take the place of the last axis, which is by age and then has any open group."""
    by_age = infections[..., : len(ages)]
    below = (by_age[..., 1:] + by_age[..., :-1]) @ np.diff(ages) / 2
    return np.stack([below, infections[..., len(ages) :].sum(axis=-1)], axis=-1)


def cohort(scenario: Scenario, options: CohortOptions) -> View:
    """The heat map with one cohort's path across it, and beside it what happens along that path."""
    model = scenario.model
    assert scenario.run is not None
    born = model.clock.moment(options.cohort)
    ages, densities = _along_cohort(scenario.run, options.cohort)
    densities = in_units(densities, options.shares)

    heat_map = lexis(scenario, options).plots[0]
    path = Line(options.cohort + ages, ages, f"Born in {born}", SKY)
    legend_patches = [mark for mark in heat_map.marks if isinstance(mark, Shape)]
    heat_map = replace(heat_map, marks=(path, *legend_patches))

    colors = compartment_colors(model.structure)
    lines = tuple(
        Line(ages, densities[compartment.name], compartment.label, colors[compartment.name])
        for compartment in model.structure.compartments
    )
    life = Plot(age_axis(model), Axis("People", density_unit(options.shares)), lines)
    return View(f"The cohort born in {born}", (heat_map, life), columns=2)


def _along_cohort(run: Run, born: float) -> tuple[Array, dict[str, Array]]:
    """The ages that it lives through during the run, and its densities at those ages."""
    years = born + run.ages
    lived = np.flatnonzero((years >= 0) & (years <= run.profile_time[-1]))
    before, after, part = bracket(run.profile_time, years[lived])
    densities = {
        name: (1 - part) * frames[before, lived] + part * frames[after, lived] for name, frames in run.profiles.items()
    }
    return run.ages[lived], densities


def _per_bar(ages: Array, density: Array, edges: Array) -> Array:
    running = np.append(0, np.cumsum(np.diff(ages) * (density[1:] + density[:-1]) / 2))
    return np.diff(np.interp(edges, ages, running))


def _incidence(model: Model, run: Run) -> Array:
    if run not in _INCIDENCE:
        _INCIDENCE[run] = run_incidence(model, run)
    return _INCIDENCE[run]
