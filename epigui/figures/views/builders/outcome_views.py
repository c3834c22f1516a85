"""What a run adds up to, over time and by age, and what that averts."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from epigui.analysis.engine.comparing import Compared
from epigui.analysis.engine.comparison import (
    THIS_SCENARIO,
)
from epigui.analysis.engine.counting import usual_bands
from epigui.analysis.results.averted import Averted
from epigui.analysis.results.outcomes import Outcomes, per_100k
from epigui.analysis.results.run import Run
from epigui.analysis.studies.draws import DrawnKey
from epigui.analysis.studies.uncertainty import band_of
from epigui.analysis.text.outcome_sentences import band_names, details, headline, main_count
from epigui.figures.views.builders.age_views import time_axis
from epigui.figures.views.builders.bands import band_marks, count_band, results_of, whiskers
from epigui.figures.views.builders.model_events import event_marks
from epigui.figures.views.parts.colors import BLUE, GREEN, VERMILION
from epigui.figures.views.parts.options import OutcomeOptions
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.view import INK, Axis, Line, Mark, Plot, Rule, Shape, View, as_scenario
from epigui.model.model import Model
from epigui.model.programme.counts import OF_DOSES, count_label
from epigui.support.arrays import Array
from epigui.support.numbers import nice_step

_INTERVAL = "95% interval"
_GREY = "#8C8C8C"
_MOST_NAMED_BANDS = 6
_HALF_BAR = 0.4


def chosen(compared: Compared, options: OutcomeOptions) -> tuple[str, Array]:
    """The count and the bands, with the defaults filled in."""
    name = options.count if options.count in compared.outcomes.counts else main_count(compared)
    if compared.comparison.is_by_cohort:
        horizon = compared.comparison.horizon
        return name, np.arange(0, horizon, max(nice_step(horizon / _MOST_NAMED_BANDS), 1))
    return name, np.array(options.bands) if options.bands else usual_bands(compared.model)


def outcomes(scenario: Scenario, options: OutcomeOptions) -> View:
    compared = scenario.counts
    assert compared is not None
    if options.against in compared.others:
        compared = compared.against(options.against)
    name, starts = chosen(compared, options)
    against = compared.baseline_for(name)
    ours = compared.outcomes.in_bands(starts)
    theirs = compared.others[against].in_bands(starts) if against else None
    bands = _Bands(scenario, fine_starts=compared.outcomes.starts, shown=ours, name=name, is_rate=options.per_100k)
    count = _CountPlots(
        compared.model, name, is_rate=options.per_100k, ours=ours, theirs=theirs, against=against, bands=bands
    )
    plots = [count.over_time(scenario.run), count.by_age()]
    if theirs and name not in OF_DOSES:
        plots.append(count.averted())
    title = headline(compared, name, scenario.draws)
    remark = f"{title}. {details(compared, name, starts)}"
    return View(title, tuple(plots), columns=len(plots), remark=remark)


@dataclass(frozen=True)
class _Bands:
    """The draws' counts, in the view's own bands and units."""

    scenario: Scenario
    fine_starts: Array
    shown: Outcomes
    name: str
    is_rate: bool

    def over_time(self) -> Array | None:
        return count_band(self.scenario, self.shown, self.name, self.is_rate)

    def by_age(self, whose: str) -> Array:
        results = results_of(self.scenario, "counts")
        counts = results.stack(DrawnKey("by band", self.name, whose))
        among = results.stack(DrawnKey("denominators", whose=whose))
        if counts.shape[1:] != self.fine_starts.shape:
            return np.empty(0)
        firsts = self.fine_starts.searchsorted(self.shown.starts)
        counts = np.add.reduceat(counts, firsts, axis=1)
        among = np.add.reduceat(among, firsts, axis=1)
        return per_100k(counts, among) if self.is_rate else counts


@dataclass(frozen=True)
class _CountPlots:
    """The plots of one count, beside that of the baseline if there is one."""

    model: Model
    name: str
    is_rate: bool
    ours: Outcomes
    theirs: Outcomes | None
    against: str
    """The baseline's name."""
    bands: _Bands

    def over_time(self, run: Run | None) -> Plot:
        clock = self.model.clock
        middles = (self.ours.times[:-1] + self.ours.times[1:]) / 2
        heights = self._per_period(self.ours)
        marks: list[Mark] = list(event_marks(self.model, run=run))
        band = self.bands.over_time()
        if band is None:
            there_and_back = np.concatenate([middles, middles[::-1]])  # as a band is, so that it follows the steps
            marks.append(Shape(there_and_back, np.append(heights, np.zeros_like(heights)), color=BLUE))
        else:
            marks += band_marks(middles, band, THIS_SCENARIO, BLUE)
        if self.theirs:
            baseline = Line(middles, self._per_period(self.theirs), self.against, _GREY, "dashed", width=0.8)
            marks.append(as_scenario(baseline))
        marks.append(Line(middles, heights, THIS_SCENARIO, BLUE, is_scenario=bool(self.theirs)))
        unit = f"per 100,000 a {clock.one}" if self.is_rate else f"a {clock.one}"
        return Plot(time_axis(self.model), Axis(count_label(self.name), unit), tuple(marks), is_by_period=True)

    def by_age(self) -> Plot:
        starts = self.ours.starts
        heights = self._per_band(self.ours)
        our_draws = self.bands.by_age("")
        marks: list[Mark] = []
        if self.theirs:
            marks += map(as_scenario, _bars(starts, self._per_band(self.theirs), self.against, _GREY, right=0.0))
            marks += map(as_scenario, _bars(starts, heights, THIS_SCENARIO, BLUE, left=0.0))
            marks += self._whiskers(our_draws, shift=_HALF_BAR / 2)
            marks += self._whiskers(self.bands.by_age(self.against), shift=-_HALF_BAR / 2)
        else:
            marks += _bars(starts, heights, THIS_SCENARIO, BLUE)
            marks += self._whiskers(our_draws)
        return self._band_plot(count_label(self.name), marks)

    def averted(self) -> Plot:
        assert self.theirs is not None
        starts = self.ours.starts
        gains = self._per_band(self.theirs) - self._per_band(self.ours)
        is_harm = Averted.of(self.ours, self.theirs, self.name).is_harm
        marks: list[Mark] = [Rule("y", 0.0, color=INK, dash="solid")]
        marks += _bars(starts, np.where(gains >= 0, gains, np.nan), "Averted", GREEN)
        marks += _bars(starts, np.where(is_harm, gains, np.nan), "Harm: more", VERMILION)
        their_draws = self.bands.by_age(self.against)
        if len(their_draws):
            marks += self._whiskers(their_draws - self.bands.by_age(""))
        return self._band_plot("Averted", marks)

    def _per_period(self, counted: Outcomes) -> Array:
        """In each unit of the model's clock."""
        counts = counted.counts[self.name].sum(axis=1)
        spans = np.diff(counted.times)
        among = counted.person_years.sum(axis=1) if counted.people is None else counted.people.sum() * spans
        yearly = per_100k(counts, among) if self.is_rate else counts / spans
        return yearly / self.model.clock.per_year

    def _per_band(self, counted: Outcomes) -> Array:
        return counted.per_100k[self.name] if self.is_rate else counted.totals[self.name]

    def _whiskers(self, draws: Array, shift: float = 0.0) -> list[Line]:
        """The baseline's stand to the left."""
        places = np.arange(len(self.ours.starts), dtype=float)
        name = _INTERVAL if shift >= 0 else f"{self.against}, {_INTERVAL}"
        strokes = whiskers(places + shift, band_of(draws), name)
        ages = np.repeat(self.ours.starts, 3)  # a stroke is two ends and a gap
        return [replace(line, in_legend=shift >= 0, measured=(ages, line.y)) for line in strokes]

    def _band_plot(self, label: str, marks: list[Mark]) -> Plot:
        unit = "in all"
        if self.is_rate:
            unit = "per 100,000" if self.model.is_closed else "per 100,000 a year"
        across = _band_axis(self.ours.starts, self.model.is_open_ended)
        if self.ours.born is not None:
            across = replace(_band_axis(self.model.clock.shown(self.ours.born), False), label="Born from", unit="")
        return Plot(across, Axis(label, unit), tuple(marks))


def _band_axis(starts: Array, is_open_ended: bool) -> Axis:
    """Each band's start stands at its left edge."""
    youngest = [name.partition("–")[0].removesuffix("+") for name in band_names(starts)]
    stride = math.ceil(len(starts) / _MOST_NAMED_BANDS)
    ticks = tuple((place - 0.5, age) for place, age in enumerate(youngest))[::stride]
    if is_open_ended:  # the last has no other edge, so it is named under its middle
        last = len(starts) - 1
        ticks = (*(tick for tick in ticks if tick[0] < last - stride), (float(last), f"{youngest[-1]}+"))
    return Axis("Age band", "years", (-0.55, len(starts) - 0.45), ticks=ticks)


def _bars(
    starts: Array, heights: Array, label: str, color: str, left: float = -_HALF_BAR, right: float = _HALF_BAR
) -> Iterator[Shape]:
    """One for each band that has a height. `left` and `right` are from the middle of the band."""
    for place in np.flatnonzero(np.isfinite(heights)).tolist():
        x = place + np.array([left, left, right, right])
        y = heights[place] * np.array([0, 1, 1, 0])
        yield Shape(x, y, label, color, opacity=0.8, measured=(starts[[place]], heights[[place]]))
