"""What a run adds up to, over time and by age, and what that averts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from epigui.analysis.engine.comparing import Compared
from epigui.analysis.engine.comparison import THIS_SCENARIO
from epigui.analysis.engine.counting import usual_bands
from epigui.analysis.results.averted import Averted
from epigui.analysis.results.outcomes import Outcomes, per_100k
from epigui.analysis.results.run import Run
from epigui.analysis.studies.draws import DrawnKey
from epigui.analysis.studies.uncertainty import band_of
from epigui.analysis.text.outcome_sentences import bands_of, details, discount_of, headline, main_count
from epigui.figures.views.builders.age_views import time_axis
from epigui.figures.views.builders.bands import band_marks, count_band, results_of, whiskers, with_bounds
from epigui.figures.views.builders.model_events import event_marks
from epigui.figures.views.parts.colors import BLUE, GREEN, VERMILION
from epigui.figures.views.parts.options import OutcomeOptions
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.table import Key, Meaning, Measure, Series
from epigui.figures.views.parts.view import INK, Axis, Line, Mark, Plot, Rule, Shape, View, as_scenario
from epigui.model.model import Model
from epigui.model.programme.counts import OF_DOSES, averted_word, count_label, is_cost
from epigui.support.arrays import Array
from epigui.support.numbers import nice_step

_INTERVAL = "95% interval"
_GREY = "#8C8C8C"
_MOST_NAMED_BANDS = 6
_HALF_BAR = 0.4
_BESIDE = 0.8
"""The width of the bars, beside the plot over time."""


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
        compared.model,
        name,
        is_rate=options.per_100k,
        ours=ours,
        theirs=theirs,
        against=against,
        bands=bands,
        key=_band_key(compared, ours),
    )
    by_band = [count.by_band()]
    if theirs and name not in OF_DOSES:
        by_band.append(count.averted())
    plots = (count.over_time(scenario.run), *(replace(plot, width=_BESIDE) for plot in by_band))
    title = headline(compared, name, scenario.draws)
    remark = f"{title}. {details(compared, name, starts)}"
    if discount := discount_of(compared.comparison, name):  # a figure has no remark
        title = f"{title}. {discount.removesuffix('.')}"
    return View(
        title, plots, columns=2, remark=remark, has_main_plot=True, numbers=count.in_all(), table_name="Outcomes"
    )


def _band_key(compared: Compared, shown: Outcomes) -> Key:
    """Each band by its name and its ends, which are ages or years of birth."""
    model = compared.model
    horizon = compared.comparison.horizon
    if shown.born is None:
        measure = Measure("Age band", "years")
        edges = np.append(shown.ages, np.nan if model.is_open_ended else model.max_age)
    else:
        measure = Measure("Year of birth")
        edges = model.start_year + np.append(shown.born, horizon)
    return Key(measure, edges[:-1], spans=(edges[:-1], edges[1:]), names=tuple(bands_of(model, shown, horizon)))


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

    def by_band(self, whose: str) -> Array:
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
    key: Key

    def over_time(self, run: Run | None) -> Plot:
        clock = self.model.clock
        middles = (self.ours.times[:-1] + self.ours.times[1:]) / 2
        heights = self._per_period(self.ours)
        marks: list[Mark] = list(event_marks(self.model, run=run))
        label = count_label(self.name)
        meaning = Meaning(label)
        band = self.bands.over_time()
        if band is None:
            there_and_back = np.concatenate([middles, middles[::-1]])  # as a band is, so that it follows the steps
            marks.append(Shape(there_and_back, np.append(heights, np.zeros_like(heights)), color=BLUE))
        else:
            marks += band_marks(middles, band, THIS_SCENARIO, BLUE, of=meaning)
        if self.theirs:
            baseline = Line(middles, self._per_period(self.theirs), self.against, _GREY, "dashed", width=0.8)
            marks.append(replace(baseline, meaning=replace(meaning, scenario=self.against), is_scenario=True))
        marks.append(Line(middles, heights, THIS_SCENARIO, BLUE, meaning=meaning, is_scenario=bool(self.theirs)))
        unit = f"per 100,000 a {clock.one}" if self.is_rate else f"a {clock.one}"
        across = replace(time_axis(self.model), limits=(0.0, float(self.ours.times[-1])))
        return Plot(across, Axis(label, unit), tuple(marks), periods=self.ours.times)

    def by_band(self) -> Plot:
        upward = self._axis(count_label(self.name))
        ours = Series(upward.label, upward.measure, self._per_band(self.ours), self.key, csv_series=THIS_SCENARIO)
        our_ends = band_of(self.bands.by_band(""))
        numbers = with_bounds(ours, our_ends, _INTERVAL)
        if not self.theirs:
            return self._plot(upward, [*_bars(ours.values, THIS_SCENARIO, BLUE), *_whiskers(our_ends)], numbers)
        theirs = replace(ours, values=self._per_band(self.theirs), scenario=self.against, csv_series=self.against)
        their_ends = band_of(self.bands.by_band(self.against))
        numbers += with_bounds(theirs, their_ends, f"{self.against}, {_INTERVAL}")
        marks = [
            *map(as_scenario, _bars(theirs.values, self.against, _GREY, right=0.0)),
            *map(as_scenario, _bars(ours.values, THIS_SCENARIO, BLUE, left=0.0)),
            *_whiskers(our_ends, shift=_HALF_BAR / 2),
            *_whiskers(their_ends, shift=-_HALF_BAR / 2),
        ]
        return self._plot(upward, marks, numbers)

    def averted(self) -> Plot:
        """It is negative where there is harm."""
        assert self.theirs is not None
        word = averted_word(self.name)
        upward = self._axis(word.capitalize())
        gains = self._per_band(self.theirs) - self._per_band(self.ours)
        is_harm = Averted.of(self.ours, self.theirs, self.name).is_harm
        their_draws = self.bands.by_band(self.against)
        ends = band_of(their_draws - self.bands.by_band("")) if len(their_draws) else None
        marks: list[Mark] = [
            Rule("y", 0.0, color=INK, dash="solid"),
            *_bars(np.where(is_harm, np.nan, gains), word.capitalize(), GREEN),
            *_bars(np.where(is_harm, gains, np.nan), "Spent: more" if is_cost(self.name) else "Harm: more", VERMILION),
            *_whiskers(ends),
        ]
        averted = Series(f"{count_label(self.name)} {word}", upward.measure, gains, self.key, csv_series="Averted")
        return self._plot(upward, marks, with_bounds(averted, ends, _INTERVAL))

    def in_all(self) -> tuple[Series, ...]:
        """The headline's number, whose interval does not follow from those of the bands."""
        total = self.ours.totals[self.name].sum()
        quantity = f"{count_label(self.name)} in all"
        against = ""
        if self.theirs and self.name not in OF_DOSES:
            total = self.theirs.totals[self.name].sum() - total
            quantity = f"{count_label(self.name)} {averted_word(self.name)} in all"
            against = self.against
        draws = self.bands.scenario.draws
        ends = draws.count_interval(self.name, against) if draws else None
        central = Series(quantity, Measure(quantity), np.array([total]), Key(Measure("")))
        return tuple(with_bounds(central, None if ends is None else np.array(ends)[:, None]))

    def _per_period(self, counted: Outcomes) -> Array:
        """In each unit of the model's clock."""
        counts = counted.counts[self.name].sum(axis=1)
        spans = np.diff(counted.times)
        among = counted.person_years.sum(axis=1) if counted.people is None else counted.people.sum() * spans
        yearly = per_100k(counts, among) if self.is_rate else counts / spans
        return yearly / self.model.clock.per_year

    def _per_band(self, counted: Outcomes) -> Array:
        return counted.per_100k[self.name] if self.is_rate else counted.totals[self.name]

    def _axis(self, label: str) -> Axis:
        if not self.is_rate:
            return Axis(label, "in all")
        return Axis(label, "per 100,000" if self.model.is_closed else "per 100,000 a year")

    def _plot(self, upward: Axis, marks: Sequence[Mark], numbers: Sequence[Series]) -> Plot:
        """The bands stand at 0, 1, 2 and so on, whatever their widths."""
        ticks = tuple((float(place), name) for place, name in enumerate(self.key.names))
        across = Axis(self.key.measure.label, self.key.measure.unit, (-0.55, len(ticks) - 0.45), ticks=ticks)
        return Plot(across, upward, tuple(marks), numbers=tuple(numbers))


def _whiskers(ends: Array | None, shift: float = 0.0) -> list[Line]:
    return [] if ends is None else whiskers(np.arange(ends.shape[1]) + shift, ends, _INTERVAL)


def _bars(
    heights: Array, label: str, color: str, left: float = -_HALF_BAR, right: float = _HALF_BAR
) -> Iterator[Shape]:
    """One for each band that has a height. `left` and `right` are from the middle of the band."""
    for place in np.flatnonzero(np.isfinite(heights)).tolist():
        x = place + np.array([left, left, right, right])
        y = heights[place] * np.array([0, 1, 1, 0])
        yield Shape(x, y, label, color, opacity=0.8)
