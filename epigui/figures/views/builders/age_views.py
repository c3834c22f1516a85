"""Views with age on an axis."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from epigui.analysis.results.run import Run
from epigui.analysis.results.states import SteadyState
from epigui.figures.views.builders.bands import band_marks, profile_bands
from epigui.figures.views.builders.focus import darkest_level, height_for, in_range
from epigui.figures.views.builders.model_events import event_marks
from epigui.figures.views.builders.open_group_bars import NARROW, GroupBar, bars_plot
from epigui.figures.views.parts.colors import GREEN, INFECTED, SKY, compartment_colors
from epigui.figures.views.parts.limits import span_of
from epigui.figures.views.parts.options import LexisOptions, ProfileOptions
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.variables import AGES
from epigui.figures.views.parts.view import (
    WARM,
    Axis,
    Heat,
    Line,
    Mark,
    Plot,
    Rule,
    Span,
    View,
    legend_line,
    legend_patch,
    under,
)
from epigui.model.model import Model
from epigui.model.structure.schema import Compartment
from epigui.support.arrays import Array, bracket
from epigui.support.numbers import brief, rounded

_MOST_FILLED = 6
"""More washes of colour than this would mix to grey."""
_PEAKS: WeakKeyDictionary[Run, dict[tuple[bool, Span | None], dict[str, Array]]] = WeakKeyDictionary()


def age_axis(model: Model) -> Axis:
    return Axis("Age", "years", (0.0, model.max_age), link="age")


def rates_axis(model: Model) -> Axis:
    """For curves, whose value at the oldest age holds throughout an open group."""
    return replace(age_axis(model), open_from=model.max_age if model.is_open_ended else None)


def time_axis(model: Model) -> Axis:
    return Axis("Time", "years", (0.0, model.years), link="time")


def time_marks(model: Model, run: Run) -> tuple[Mark, ...]:
    """The events, and the end of what can be trusted."""
    if run.trusted_until is None:
        return event_marks(model, run=run)
    return (*event_marks(model, run=run), Rule("x", run.trusted_until, "Trusted until here", SKY, "solid"))


def profile(scenario: Scenario, options: ProfileOptions) -> View:
    """Everyone on the left; on the right the infected alone, who are often too few to see beside the rest."""
    model = scenario.model
    profiles = _Profiles(scenario, options)
    everyone = model.structure.compartments
    infected = [compartment for compartment in everyone if compartment.infected]
    plots = [profiles.plot("People", everyone), profiles.plot("Infected", infected)]
    if scenario.run and scenario.run.open_group:
        steady = [grown_open_group(scenario, state, profiles.year) for state in backdrop_states(scenario)]
        plots.append(open_group_plot(scenario, profiles.year, options.shares, steady, backdrop_label(scenario)))
    return View(f"Age profile {model.clock.when(profiles.year, model.years)}", tuple(plots), columns=len(plots))


def open_group_plot(scenario: Scenario, year: float, shares: bool, levels: list[dict[str, Array]], label: str) -> Plot:
    """A bar for each compartment, with a dash at each of the `levels`, which the `label` names."""
    run = scenario.run
    assert run is not None
    people = in_units(run.open_group, shares)
    now = in_units(open_group_at(run, year), shares)
    levels = [in_units(level, shares) for level in levels if level]
    colors = compartment_colors(scenario.model.structure)
    bars = [
        GroupBar(name, colors[name], float(now[name]), tuple(float(level[name]) for level in levels))
        for name in scenario.model.structure.names
    ]
    longest = max(float(series.max()) for series in people.values())
    return bars_plot(
        _open_title(run), Axis("People", "%" if shares else ""), bars, longest, label, year, _open_band(run)
    )


def _open_title(run: Run) -> str:
    return AGES + _open_band(run)


def _open_band(run: Run) -> str:
    """From the run, which can be older than the model on show."""
    return f"{run.ages[-1]:g}+"


class _Profiles:
    """The run at one moment, with its bands and the steady states behind it, in the units that were asked for."""

    def __init__(self, scenario: Scenario, options: ProfileOptions) -> None:
        assert scenario.run is not None
        self._model = scenario.model
        self._run = scenario.run
        self._options = options
        self._colors = compartment_colors(scenario.model.structure)
        self.year = shown_year(self._run, options.time)
        self._densities = in_units(frame_at(self._run, self.year), options.shares)
        self._bands = profile_bands(scenario, self.year, options.shares)
        self._steady = []
        self._steady_label = backdrop_label(scenario)
        for state in backdrop_states(scenario):
            if state.ages is not None:
                self._steady.append((state.ages, in_units(grown(scenario, state, self.year), options.shares)))

    def plot(self, who: str, shown: Sequence[Compartment]) -> Plot:
        top = self._top([compartment.name for compartment in shown])
        upward = Axis(who, density_unit(self._options.shares), span_of([np.array([top])]))
        return Plot(age_axis(self._model), upward, tuple(self._marks(shown)), moment=self.year)

    def _marks(self, shown: Sequence[Compartment]) -> Iterator[Mark]:
        """From the back to the front."""
        lines = {}
        for compartment in shown:
            name = compartment.name
            lines[name] = Line(self._run.ages, self._densities[name], compartment.label, self._colors[name])
        if bands := self._bands:
            for name, line in lines.items():
                yield from band_marks(bands.ages, bands.by_compartment[name], line.label, line.color, bands.legend)
        elif len(lines) <= _MOST_FILLED:
            yield from (under(line.x, line.y, line.color) for line in lines.values())
        for ages, densities in self._steady:
            for name, line in lines.items():
                label = f"{line.label}, steady"
                yield Line(ages, densities[name], label, line.color, "dashed", width=0.7, opacity=0.85, in_legend=False)
        yield from lines.values()
        yield from (Rule("x", dose.age, "Routine dose", GREEN) for dose in self._model.doses)
        if self._steady:
            yield legend_line(self._steady_label, "dashed", width=0.7)

    def _top(self, names: list[str]) -> float:
        """A height that suits these compartments, and holds still from frame to frame."""
        age_range = self._options.age_range
        steady_peaks = []
        for ages, densities in self._steady:
            steady_peaks += [densities[name][in_range(ages, age_range)].max() for name in names]
        peaks = _peaks(self._run, self._options.shares, age_range)
        highest = np.max([peaks[name] for name in names], axis=0)
        top = height_for(highest, self._run.profile_time, self.year, max(steady_peaks, default=0.0))
        if bands := self._bands:
            upper_edges = [bands.by_compartment[name][1, in_range(bands.ages, age_range)].max() for name in names]
            while top > 0 and any(edge > top for edge in upper_edges):
                top *= 1.25
        return min(top, 100.0) if self._options.shares else top


def lexis(scenario: Scenario, options: LexisOptions) -> View:
    model = scenario.model
    run = scenario.run
    assert run is not None
    label, names = _chosen_compartments(model, options.compartment)
    densities = in_units(run.profiles, options.shares)
    values = np.sum([densities[name] for name in names], axis=0)
    in_sight = values[:, in_range(run.ages, options.age_range)]
    marks: list[Mark] = list(time_marks(model, run))
    levels = span_of([in_sight], options.log, margin=0.0)
    darkest = None if options.log else darkest_level(in_sight)
    if darkest:
        levels = (0.0, rounded(darkest, 2))
        above = f"Above {brief(levels[1])}, up to {brief(rounded(in_sight.max(), 2))}"
        marks.append(legend_patch(above, WARM[-1], opacity=1.0))
    scale = Axis(label, density_unit(options.shares), levels, log=options.log)
    plot = Plot(time_axis(model), age_axis(model), tuple(marks), Heat(run.profile_time, run.ages, values, scale))
    plots = [plot]
    if run.open_group:
        people = in_units(run.open_group, options.shares)
        color = compartment_colors(model.structure)[names[0]] if len(names) == 1 else INFECTED
        line = Line(run.profile_time, np.sum([people[name] for name in names], axis=0), label, color, in_legend=False)
        upward = Axis("People", "%" if options.shares else "", log=options.log)
        marks = [*event_marks(model, run=run), line]
        plots.append(
            Plot(time_axis(model), upward, tuple(marks), title=_open_title(run), width=NARROW, band=_open_band(run))
        )
    return View(f"{label} by age and time", tuple(plots), columns=len(plots))


def _chosen_compartments(model: Model, name: str) -> tuple[str, list[str]]:
    """A label and names: the one compartment if the model has it, and otherwise all the infected."""
    for compartment in model.structure.compartments:
        if compartment.name == name:
            return compartment.label, [name]
    return "Infected", [compartment.name for compartment in model.structure.compartments if compartment.infected]


def backdrop_states(scenario: Scenario) -> list[SteadyState]:
    """Those to draw behind the run. A projection heads for none."""
    return [] if scenario.model.is_projected else telling_states(scenario)


def telling_states(scenario: Scenario) -> list[SteadyState]:
    """The chosen members of continua, else the endemic states, else the disease-free one."""
    summary = scenario.summary
    if summary is None:
        return []
    inhabited = [state for state in summary.members or summary.states if state.population > 0]
    endemic = [state for state in inhabited if state.prevalence]
    return endemic or inhabited


def backdrop_label(scenario: Scenario) -> str:
    stated = scenario.summary.stated if scenario.summary else None
    label = f"Steady state for {stated.moment or 'the average'}" if stated and stated.when else "Steady state"
    return f"{label}, without campaigns" if scenario.model.campaigns else label


def grown(scenario: Scenario, state: SteadyState, year: float) -> dict[str, Array]:
    """A steady state's profiles in that year, since a stable population keeps only its shape."""
    size = _growth(scenario, state, year)
    return {name: size * density for name, density in state.profiles.items()}


def grown_open_group(scenario: Scenario, state: SteadyState, year: float) -> dict[str, Array]:
    size = _growth(scenario, state, year)
    return {name: np.array(size * people) for name, people in state.open_group.items()}


def _growth(scenario: Scenario, state: SteadyState, year: float) -> float:
    summary = scenario.summary
    run = scenario.run
    size = np.exp(min(summary.system.growth_rate * year, 230)) if summary and summary.system else 1.0
    if run and summary and summary.stated and summary.stated.changes_demography and not summary.model.is_free:
        # Rates that had always held would give another size than the run's, which has only just met them.
        size = np.interp(year, run.time, run.population) / state.population
    return float(size)


def shown_year(run: Run, time: float | None) -> float:
    last = float(run.profile_time[-1] if len(run.profile_time) else run.time[-1])
    return last if time is None else min(max(time, 0.0), last)


def frame_at(run: Run, year: float) -> dict[str, Array]:
    return {name: between_frames(run, frames, year) for name, frames in run.profiles.items()}


def open_group_at(run: Run, year: float) -> dict[str, Array]:
    return {name: between_frames(run, people, year) for name, people in run.open_group.items()}


def between_frames(run: Run, frames: Array, year: float) -> Array:
    before, after, part = bracket(run.profile_time, year)
    return (1 - part) * frames[before] + part * frames[after]


def density_unit(shares: bool) -> str:
    return "% of each age" if shares else "per year of age"


def in_units(densities: dict[str, Array], shares: bool) -> dict[str, Array]:
    """As they are, or in percent of each age."""
    if not shares:
        return densities
    everyone = np.maximum(np.sum(list(densities.values()), axis=0), 1e-290)
    return {name: 100 * density / everyone for name, density in densities.items()}


def _peaks(run: Run, shares: bool, age_range: Span | None) -> dict[str, Array]:
    """Each compartment's peak in each frame. The last answer is kept, since every frame of the animation asks."""
    request = (shares, age_range)
    if request not in _PEAKS.get(run, {}):
        in_sight = {name: frames[:, in_range(run.ages, age_range)] for name, frames in run.profiles.items()}
        peaks = {name: frames.max(axis=1) for name, frames in in_units(in_sight, shares).items()}
        _PEAKS[run] = {request: peaks}
    return _PEAKS[run][request]
