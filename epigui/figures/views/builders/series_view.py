"""The Time view: whichever quantities, compartments and counts are chosen, for all ages or by band."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import cycle

import numpy as np

from epigui.analysis.age.lowering import outline
from epigui.analysis.results.by_age_band import AgeBand, age_band
from epigui.analysis.results.outcomes import Outcomes, per_100k
from epigui.analysis.results.run import Run
from epigui.analysis.studies.draws import DrawnKey, DrawnPart
from epigui.figures.views.builders.age_views import backdrop_label, backdrop_states, time_axis, time_marks
from epigui.figures.views.builders.bands import band_marks, count_band, series_band
from epigui.figures.views.builders.un_marks import un_totals
from epigui.figures.views.parts.colors import INFECTED, SERIES, colors_apart, compartment_colors
from epigui.figures.views.parts.options import SeriesOptions
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.table import Meaning
from epigui.figures.views.parts.variables import AGES, QUANTITIES, REPRODUCTION, band_name, nearest_countable
from epigui.figures.views.parts.view import INK, MUTED, Axis, Line, Mark, Plot, Rule, Span, View
from epigui.model.changing.discounts import is_discounted
from epigui.model.model import Model
from epigui.model.programme.counts import DEATHS, count_label
from epigui.support.arrays import Array
from epigui.support.numbers import brief

COUNTING = "The counts are still to come"
_ROUGH = 0.02
"""Of a line's peak. A larger error can be seen."""
_ABOUT_ONE = (0.9, 1.1)
"""R(t) holds only to 2%, so a closer look would magnify its error."""
_FEWEST_PEOPLE = 0.1
_NOBODY = 1e-290
_MOST_COLUMNS = 3


def series(scenario: Scenario, options: SeriesOptions) -> View:
    assert scenario.run is not None
    is_usual = not (options.quantities or options.compartments or options.counts)
    options = options.filled_in(scenario.model)
    if options.needs_census and scenario.model.structure.has_ages and not scenario.run.censuses:
        return View("The epidemic over time", message="Solving…")  # a sketch from before these were chosen
    maker = _SeriesPlots(scenario, scenario.run, options)
    plots = [maker.quantity(name) for name in QUANTITIES if name in options.quantities]
    if options.compartments:
        plots += maker.compartments()
    plots += [maker.count(name) for name in options.counts]
    is_stacked = is_usual or (len(plots) <= 2 and not any(plot.title for plot in plots))
    rows = len(plots) if is_stacked else math.ceil(len(plots) / _MOST_COLUMNS)
    return View(
        "The epidemic over time",
        tuple(plots),
        columns=math.ceil(len(plots) / rows),
        caution=maker.caution(),
        remark=maker.remark(),
        is_tall=not is_stacked and rows > 1,
    )


def banded_parts(options: SeriesOptions) -> tuple[DrawnPart, ...]:
    """Only lines for all ages have 95% bands, and R(t) has none."""
    if options.age_bands:
        return ("run",) if "force" in options.quantities else ()
    if options.counts:
        return "run", "counts"
    return ("run",) if options.compartments or options.quantities != (REPRODUCTION,) else ()


@dataclass(frozen=True, eq=False)
class _Band:
    ages: Span
    name: str
    color: str
    of_run: AgeBand

    @property
    def label(self) -> str:
        return self.name.removeprefix(AGES)


class _SeriesPlots:
    """Each plot has one unit. Bands are told apart by colour, or by plot where colour stands for the compartment."""

    def __init__(self, scenario: Scenario, run: Run, options: SeriesOptions) -> None:
        self._scenario = scenario
        self._model = scenario.model
        self._run = run
        self._options = options
        self._colors = colors_apart(self._model.structure)
        self._bands = [
            _Band(ages, band_name(ages, self._model), color, age_band(run, *ages))
            for ages, color in zip(_on_count_grid(options.age_bands, self._model), cycle(self._colors))
        ]
        self._errors: dict[str, float] = {}
        """Of each line of people by age so far, as a share of its peak."""

    def quantity(self, name: str) -> Plot:
        label, unit = QUANTITIES[name]
        upward = Axis(label, unit, log=self._options.log)
        if name == REPRODUCTION:
            upward = replace(upward, covers=_ABOUT_ONE)
            marks = self._reproduction(label)
        elif name == "force" and len(self._run.forces) > 1:
            marks = self._forces()
        elif name == "force" or not self._bands:
            marks = self._of_all_ages(name, label)
        else:
            marks = [self._quantity_in(band, name, label) for band in self._bands]
        is_of_all_ages = name in ("force", REPRODUCTION)
        return self._plot(upward, marks, title="All ages" if self._bands and is_of_all_ages else "")

    def compartments(self) -> list[Plot]:
        options = self._options
        upward = Axis("People", log=options.log, floor=_FEWEST_PEOPLE)
        if options.shares:
            fewest = 100 * _FEWEST_PEOPLE / self._run.population.max(initial=_NOBODY)
            upward = Axis("Share", "%", log=options.log, floor=fewest)
        if not self._bands:
            return [self._plot(upward, self._compartments_in(None))]
        return [
            self._plot(upward, self._compartments_in(band), title=band.name, band=band.label) for band in self._bands
        ]

    def count(self, name: str) -> Plot:
        """Each has a plot to itself, since one may be of people, another of doses and a third of money."""
        clock = self._model.clock
        is_rate = self._options.shares
        label = count_label(name)
        unit = f"per 100,000 a {clock.one}" if is_rate else f"a {clock.one}"
        if is_discounted(self._model, name):
            unit += ", discounted"
        upward = Axis(label, unit, log=self._options.log)
        counted = self._counted
        if counted is None or name not in counted.counts:
            return self._plot(upward, [])
        middles = (counted.times[:-1] + counted.times[1:]) / 2

        def line(ages: Span, legend: str, color: str, band: str = "") -> Line:
            values = _yearly(counted, name, ages, is_rate) / clock.per_year
            return Line(middles, values, legend, color, meaning=Meaning(label, band))

        marks: list[Mark] = [line(band.ages, band.name, band.color, band.label) for band in self._bands]
        if not marks:
            color = self._colors[self._options.counts.index(name) % len(self._colors)]
            drawn = count_band(self._scenario, counted, name, is_rate, whose=None)
            marks = [*band_marks(middles, drawn, label, color), line((0.0, math.inf), label, color)]
        return replace(self._plot(upward, marks), periods=counted.times)

    def caution(self) -> str:
        """Of the plots made so far, as is the remark."""
        if self._options.counts and self._counted is None:
            return COUNTING
        rough = sorted((error, line) for line, error in self._errors.items() if error > _ROUGH)
        if not rough:
            return ""
        error, line = rough[-1]
        others = f", and {len(rough) - 1} more by up to {rough[-2][0]:.0%}" if len(rough) > 1 else ""
        return f"Rough: {line} may be off by {error:.0%} of its peak{others}"

    def remark(self) -> str:
        sentences = []
        if self._errors:
            error = max(self._errors.values())
            if error > _ROUGH:
                sentences.append("For better lines by age, widen the bands or lower the tolerance.")
            elif error > self._model.tolerance:
                sentences.append(f"Lines by age have an error of about {brief(100 * error, 1)}% of their peak.")
        if self._options.counts and self._counted:
            clock = self._model.clock
            period = clock.per_year * self._counted.times[1]
            if clock.unit == "years" and math.isclose(period, 1 / 12):
                sentences.append("Counts are monthly means.")
            elif not math.isclose(period, 1):
                sentences.append(f"Counts are means over {brief(period, 2)} {clock.unit}.")
        if DEATHS in self._options.counts:
            sentences.append("Excess deaths are those by flows to death, on top of mortality.")
        if self._bands and self._scenario.draws:
            sentences.append("The 95% bands are drawn only for all ages.")
        if REPRODUCTION in self._options.quantities:
            sentences += self._about_reproduction()
        return " ".join(sentences)

    def _about_reproduction(self) -> list[str]:
        sentences = []
        if np.isnan(self._run.reproduction).any():
            cause = "some infections never end" if self._model.is_closed else "births alone keep the infection going"
            sentences.append(f"R(t) is undefined while {cause}.")
        if self._model.structure.has_ages and outline(self._model).strains:
            sentences.append("R(t) is that of whichever strain spreads best, even if it is rare.")
        if self._scenario.draws:
            sentences.append("R(t) has no 95% band.")
        return sentences

    @property
    def _counted(self) -> Outcomes | None:
        compared = self._scenario.counts
        return compared.as_they_happen.get(self._scenario.name) if compared else None

    def _plot(self, upward: Axis, marks: Sequence[Mark], title: str = "", band: str = "") -> Plot:
        return Plot(
            time_axis(self._model), upward, (*time_marks(self._model, self._run), *marks), title=title, band=band
        )

    def _line(self, values: Array, label: str, color: str) -> Line:
        """As far as the run can be trusted."""
        trusted = _trusted_points(self._run)
        return Line(self._run.time[:trusted], values[:trusted], label, color)

    def _of_all_ages(self, name: str, label: str) -> list[Mark]:
        """`name` is an attribute of both the run and its steady states."""
        run = self._run
        color = INFECTED if name == "prevalence" else INK
        factor = 100.0 if name == "prevalence" else 1.0
        marks: list[Mark] = []
        steady = backdrop_label(self._scenario)
        for state in backdrop_states(self._scenario):
            if level := getattr(state, name):
                marks.append(Rule("y", factor * level, steady, dash="dashed"))
        marks += series_band(self._scenario, DrawnKey("series", name), label, color, factor)
        values = factor * getattr(run, name)
        marks.append(self._line(values, label, color))
        if name == "population":
            marks += un_totals(self._model, run)
        trusted = _trusted_points(run)
        if trusted < len(run.time):
            rest = slice(max(trusted - 1, 0), None)
            marks.append(Line(run.time[rest], values[rest], "One possible course", MUTED, width=0.6))
        return marks

    def _reproduction(self, label: str) -> list[Mark]:
        threshold = Rule("y", 1.0, f"{label} = 1", in_legend=False)
        return [threshold, self._line(self._run.reproduction, label, INK)]

    def _forces(self) -> list[Mark]:
        marks: list[Mark] = []
        colors = self._colors[::-1] if self._options.compartments or self._bands else SERIES
        for (name, force), color in zip(self._run.forces.items(), cycle(colors), strict=False):
            marks += series_band(self._scenario, DrawnKey("force", name), name, color)
            marks.append(self._line(force, name, color))
        return marks

    def _quantity_in(self, band: _Band, name: str, label: str) -> Mark:
        structure = self._model.structure
        if name == "prevalence":
            infected = [structure.names[index] for index in structure.infected]
            values = self._people_in(band, infected, label, as_share=True)
        else:
            values = self._people_in(band, structure.names, label, as_share=False)
        return replace(self._line(values, band.name, band.color), meaning=Meaning(label, band.label))

    def _compartments_in(self, band: _Band | None) -> list[Mark]:
        run = self._run
        as_share = self._options.shares
        colors = compartment_colors(self._model.structure)
        marks: list[Mark] = []
        for compartment in self._model.structure.compartments:
            name = compartment.name
            if name not in self._options.compartments:
                continue
            if band:
                values = self._people_in(band, [name], compartment.label, as_share)
            else:
                values = _percent(run.totals[name], run.population) if as_share else run.totals[name]
                key = DrawnKey("share" if as_share else "total", name)
                marks += series_band(self._scenario, key, compartment.label, colors[name], 100.0 if as_share else 1.0)
            marks.append(self._line(values, compartment.label, colors[name]))
        return marks

    def _people_in(self, band: _Band, names: Sequence[str], label: str, as_share: bool) -> Array:
        """In these compartments together. It notes their error."""
        people, error = band.of_run.together(names, as_share)
        trusted = _trusted_points(self._run)
        peak = people[:trusted].max(initial=_NOBODY)
        self._errors[f"{label} at {band.name.lower()}"] = float(error[:trusted].max(initial=0.0) / peak)
        return 100 * people if as_share else people


def _percent(people: Array, everyone: Array) -> Array:
    return 100 * (people / np.maximum(everyone, _NOBODY))


def _trusted_points(run: Run) -> int:
    if run.trusted_until is None:
        return len(run.time)
    return int(run.time.searchsorted(run.trusted_until, "right"))


def _on_count_grid(bands: Iterable[Span], model: Model) -> list[Span]:
    """They are on it when chosen, but the oldest age can be changed afterwards, and a pin has its own."""
    moved = []
    for band in bands:
        youngest, oldest = (nearest_countable(age, model) for age in band)
        if youngest < oldest:
            moved.append((youngest, oldest))
    return moved


def _yearly(counted: Outcomes, name: str, ages: Span, is_rate: bool) -> Array:
    """In each period."""
    youngest, oldest = ages
    is_inside = (counted.ages > youngest - 1e-9) & (counted.ages < oldest - 1e-9)
    counts = counted.counts[name][:, is_inside].sum(axis=1)
    spans = np.diff(counted.times)
    if not is_rate:
        return counts / spans
    if counted.people is None:
        return per_100k(counts, counted.person_years[:, is_inside].sum(axis=1))
    return per_100k(counts, counted.people[is_inside].sum() * spans)
