"""Views with age on an axis."""

from weakref import WeakKeyDictionary

import numpy as np

from epigui.analysis.results.run import Run
from epigui.analysis.results.states import SteadyState
from epigui.figures.views.builders.bands import band_marks, profile_bands
from epigui.figures.views.builders.focus import darkest_level, height_for, in_range
from epigui.figures.views.parts.colors import GREEN, PURPLE, SKY, compartment_colors, curve_color
from epigui.figures.views.parts.options import LexisOptions, Options, ProfileOptions
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.view import (
    MUTED,
    WARM,
    Axis,
    Heat,
    Line,
    Mark,
    Plot,
    Rule,
    Shape,
    Span,
    View,
    span_of,
    under,
)
from epigui.model.changing.varying import timed
from epigui.model.curves.curve import probe_ages
from epigui.model.model import Model
from epigui.support.arrays import Array, bracket
from epigui.support.numbers import brief, rounded

_MOST_MARKS = 8
_MOST_FILLED = 6
"""More washes of colour than this would mix to grey."""
_PEAKS: WeakKeyDictionary[Run, dict[tuple[bool, Span | None], dict[str, Array]]] = WeakKeyDictionary()


def age_axis(model: Model) -> Axis:
    return Axis("Age", "years", (0.0, model.max_age), link="age")


def time_axis(model: Model) -> Axis:
    return Axis("Time", "years", (0.0, model.years), link="time")


def event_marks(model: Model) -> tuple[Rule, ...]:
    """Dated changes, campaigns, and the steps of timelines that have few."""
    quantities = timed(model)
    changes = [(each.year, f"{quantities[each.name].label} × {brief(each.factor)}") for each in model.changes]
    for name, timeline in model.course.timelines:
        if len(years := timeline.breaks(0.0, model.years)) <= _MOST_MARKS:
            changes += [(year, f"Change in {quantities[name].label.lower()}") for year in years.tolist()]
    campaigns = [
        (year, f"Campaign, {each.source} → {each.target}")
        for each in model.campaigns
        for year in each.years(0.0, model.years).tolist()[: 10 * _MOST_MARKS]
    ]
    return (
        *(Rule("x", *each, PURPLE, "dashdot") for each in changes if 0 < each[0] < model.years),
        *(Rule("x", *each, GREEN, "dashed") for each in campaigns),
    )


def time_marks(model: Model, run: Run) -> tuple[Rule, ...]:
    """The events, and the end of what can be trusted."""
    horizon = [] if run.trusted_until is None else [Rule("x", run.trusted_until, "Trusted until here", SKY, "solid")]
    return (*event_marks(model), *horizon)


def curves(scenario: Scenario, options: Options) -> View:
    model = scenario.model
    plots = []
    for quantity in (model.quantities[each.key] for each in model.structure.curves if each.key not in model.unused):
        curve, color = model.curve(quantity.key), curve_color(model.structure, quantity)
        ages = probe_ages((curve,), model.max_age, 401)
        line = Line(ages, curve(ages), quantity.label, color, in_legend=False)
        marks, title = (under(ages, line.y, color), line), f"{quantity.label} {quantity.symbol}"
        plots.append(Plot(age_axis(model), Axis("", quantity.unit), marks, title=title))
    return View("Rates by age", tuple(plots), columns=3 if len(plots) <= 6 else 4)


def profile(scenario: Scenario, options: ProfileOptions) -> View:
    """Everyone on the left; on the right the infected alone, who are often too few to see beside the rest."""
    model, run = scenario.model, scenario.run
    assert run is not None
    year = shown_year(run, options.time)
    densities = in_units(frame_at(run, year), options.shares)
    colors, peaks = compartment_colors(model.structure), _peaks(run, options.shares, options.age_range)
    steady = [
        (state.ages, in_units(grown(scenario, state, year), options.shares))
        for state in backdrop_states(scenario)
        if state.ages is not None
    ]
    plots, (band_ages, bands, legend) = [], profile_bands(scenario, year, options.shares)
    for infected_only in (False, True):
        shown = [each for each in model.structure.compartments if each.infected or not infected_only]
        filled = shown if len(shown) <= _MOST_FILLED and not bands else []
        marks: list[Mark] = [under(run.ages, densities[each.name], colors[each.name]) for each in filled]
        for each in shown:
            marks += band_marks(band_ages, bands.get(each.name), each.label, colors[each.name], legend)
        for ages, profiles in steady:
            marks += [
                Line(ages, profiles[each.name], f"{each.label}, steady", colors[each.name], "dashed", 0.7, 0.85, False)
                for each in shown
            ]
        marks += [Line(run.ages, densities[each.name], each.label, colors[each.name]) for each in shown]
        marks += [Rule("x", each.age, "Routine dose", GREEN) for each in model.doses]
        if steady:
            marks.append(Line(np.empty(0), np.empty(0), "Steady state", MUTED, "dashed", 0.7))
        levels = [profiles[each.name][in_range(ages, options.age_range)] for ages, profiles in steady for each in shown]
        highest = np.max([peaks[each.name] for each in shown], axis=0)
        top = height_for(highest, run.profile_time, year, max((each.max() for each in levels), default=0.0))
        while any(bands[k.name][1, in_range(band_ages, options.age_range)].max() > top > 0 for k in shown if bands):
            top *= 1.25
        top = min(top, 100.0) if options.shares else top
        who = "Infected" if infected_only else "People"
        label, unit = (who, "% of each age") if options.shares else (who, "per year of age")
        plots.append(Plot(age_axis(model), Axis(label, unit, span_of([np.array([top])])), tuple(marks)))
    return View(f"Age profile {model.clock.when(year, model.years)}", tuple(plots), columns=2)


def lexis(scenario: Scenario, options: LexisOptions) -> View:
    model, run = scenario.model, scenario.run
    assert run is not None
    chosen = [each for each in model.structure.compartments if each.name == options.compartment]
    label = chosen[0].label if chosen else "Infected"
    chosen = chosen or [each for each in model.structure.compartments if each.infected]
    densities = in_units(run.profiles, options.shares)
    values = np.sum([densities[each.name] for each in chosen], axis=0)
    in_sight, marks = values[:, in_range(run.ages, options.age_range)], list[Mark](time_marks(model, run))
    levels = span_of([in_sight], options.log, margin=0.0)
    if not options.log and (level := darkest_level(in_sight)):
        levels = (0.0, rounded(level, 2))
        above = f"Above {brief(levels[1])}, up to {brief(rounded(in_sight.max(), 2))}"
        marks.append(Shape(np.empty(0), np.empty(0), above, WARM[-1], 1.0))
    scale = Axis(label, "% of each age" if options.shares else "per year of age", levels, options.log)
    plot = Plot(time_axis(model), age_axis(model), tuple(marks), Heat(run.profile_time, run.ages, values, scale))
    return View(f"{label} by age and time", (plot,))


def backdrop_states(scenario: Scenario) -> list[SteadyState]:
    """The chosen members of continua, else the endemic states, else the disease-free one."""
    summary = scenario.summary
    states = [state for state in (summary.members or summary.states if summary else ()) if state.population > 0]
    return [state for state in states if state.prevalence] or states


def grown(scenario: Scenario, state: SteadyState, year: float) -> dict[str, Array]:
    """A steady state's profiles in that year, since a stable population keeps only its shape."""
    system = scenario.summary.system if scenario.summary else None
    size = np.exp(min(system.growth_rate * year, 230)) if system else 1.0
    return {name: size * density for name, density in state.profiles.items()}


def shown_year(run: Run, time: float | None) -> float:
    last = float(run.profile_time[-1] if len(run.profile_time) else run.time[-1])
    return last if time is None else min(max(time, 0.0), last)


def frame_at(run: Run, year: float) -> dict[str, Array]:
    return {name: between_frames(run, frames, year) for name, frames in run.profiles.items()}


def between_frames(run: Run, frames: Array, year: float) -> Array:
    before, after, part = bracket(run.profile_time, year)
    return (1 - part) * frames[before] + part * frames[after]


def in_units(densities: dict[str, Array], shares: bool) -> dict[str, Array]:
    """As they are, or in percent of each age."""
    if not shares:
        return densities
    everyone = np.maximum(np.sum(list(densities.values()), axis=0), 1e-290)
    return {name: 100 * density / everyone for name, density in densities.items()}


def _peaks(run: Run, shares: bool, age_range: Span | None) -> dict[str, Array]:
    """Each compartment's peak in each frame. The last answer is kept, since every frame of the animation asks."""
    if (shares, age_range) not in _PEAKS.get(run, {}):
        in_sight = {name: frames[:, in_range(run.ages, age_range)] for name, frames in run.profiles.items()}
        _PEAKS[run] = {
            (shares, age_range): {name: each.max(axis=1) for name, each in in_units(in_sight, shares).items()}
        }
    return _PEAKS[run][shares, age_range]
