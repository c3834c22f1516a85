"""What a run adds up to, over time and by age, and what that averts."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from epigui.analysis.engine.counting import Comparison, usual_bands
from epigui.analysis.results.outcomes import Outcomes, per_100k
from epigui.analysis.studies.uncertainty import band_of
from epigui.analysis.text.outcome_sentences import Averted, band_names, baseline_for, details, headline, main_count
from epigui.figures.views.builders.age_views import event_marks, time_axis
from epigui.figures.views.builders.bands import band_marks, results_of, whiskers
from epigui.figures.views.parts.colors import BLUE, GREEN, VERMILION
from epigui.figures.views.parts.options import OutcomeOptions
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.view import INK, Axis, Line, Mark, Plot, Rule, Shape, View, under
from epigui.model.programme.doses import DOSES, count_label
from epigui.support.arrays import Array

_OURS = "This scenario"
_INTERVAL = "95% interval"
_GREY = "#8C8C8C"
_MOST_NAMED_BANDS = 6


def chosen(found: Comparison, options: OutcomeOptions) -> tuple[str, str, Array]:
    """The count, the baseline and the bands, with the defaults filled in."""
    name = options.count if options.count in found.outcomes.counts else main_count(found)
    starts = np.array(options.bands) if options.bands else usual_bands(found.model)
    return name, baseline_for(found, name, options.against), starts


def outcomes(scenario: Scenario, options: OutcomeOptions) -> View:
    found = scenario.counts
    assert found is not None
    model, (name, against, starts) = found.model, chosen(found, options)
    ours, theirs = found.outcomes.in_bands(starts), found.baselines[against].in_bands(starts) if against else None
    label, clock, is_rate = count_label(name), model.clock, options.per_100k
    middles = (ours.times[:-1] + ours.times[1:]) / 2

    def over_time(each: Outcomes) -> Array:
        counts, spans = each.counts[name].sum(axis=1), np.diff(each.times)
        among = each.person_years.sum(axis=1) if each.people is None else each.people.sum() * spans
        return (per_100k(counts, among) if is_rate else counts / spans) / clock.per_year

    def by_age(each: Outcomes) -> Array:
        return (each.per_100k if is_rate else each.totals)[name]

    bands = _Bands(scenario, found.outcomes.ages, ours, name, is_rate)
    shading = band_marks(middles, bands.over_time(clock.per_year), _OURS, BLUE) or [
        under(middles, over_time(ours), BLUE)
    ]
    lines: list[Mark] = [*event_marks(model), *shading]
    lines += [Line(middles, over_time(theirs), against, _GREY, "dashed", 0.8)] if theirs else []
    lines.append(Line(middles, over_time(ours), _OURS, BLUE))
    places = np.arange(len(ours.ages), dtype=float)
    bars: list[Mark] = [*_bars(ours.ages, by_age(theirs), against, _GREY, -0.4, 0.0)] if theirs else []
    bars += _bars(ours.ages, by_age(ours), _OURS, BLUE, 0.0 if theirs else -0.4, 0.4)
    bars += whiskers(places + 0.2 * bool(theirs), band_of(bands.by_age("")), _INTERVAL)
    bars += whiskers(places - 0.2, band_of(bands.by_age(against)), _INTERVAL) if theirs else []
    per, ages = "per 100,000" * is_rate, _band_axis(ours.ages)
    whole = f"{per} a year" if is_rate and not model.is_closed else per or "in all"
    plots = [
        Plot(time_axis(model), Axis(label, f"{per} a {clock.one}".strip()), tuple(lines)),
        Plot(ages, Axis(label, whole), tuple(bars)),
    ]
    if theirs and name != DOSES:
        averted, gains = Averted.of(ours, theirs, name), by_age(theirs) - by_age(ours)
        marks: list[Mark] = [Rule("y", 0.0, color=INK, dash="solid")]
        for kept, words, color in ((gains >= 0, "Averted", GREEN), (averted.is_harm, "Harm: more", VERMILION)):
            marks += _bars(ours.ages, np.where(kept, gains, np.nan), words, color, -0.4, 0.4)
        if len(drawn := bands.by_age(against)):
            marks += whiskers(places, band_of(drawn - bands.by_age("")), _INTERVAL)
        plots.append(Plot(ages, Axis("Averted", whole), tuple(marks)))
    title = headline(found, name, against, scenario.draws)
    return View(title, tuple(plots), len(plots), remark=f"{title}. {details(found, name, against, starts)}")


@dataclass(frozen=True)
class _Bands:
    """The draws' counts, in the view's own bands and units."""

    scenario: Scenario
    fine_ages: Array
    shown: Outcomes
    name: str
    is_rate: bool

    def over_time(self, per_year: float) -> Array | None:
        results, spans = results_of(self.scenario, "counts"), np.diff(self.shown.times)
        if (counts := results.stack(f"periods/{self.name}")).shape[1:] != spans.shape:
            return None
        is_closed = self.shown.people is not None
        among = (
            results.stack("among/").sum(axis=1)[:, None] * spans if is_closed else results.stack("periods/person years")
        )
        return band_of((per_100k(counts, among) if self.is_rate else counts / spans) / per_year)

    def by_age(self, whose: str) -> Array:
        results = results_of(self.scenario, "counts")
        counts, among = results.stack(f"bands/{self.name}/{whose}"), results.stack(f"among/{whose}")
        if counts.shape[1:] != self.fine_ages.shape:
            return np.empty(0)
        counts, among = (
            np.add.reduceat(each, self.fine_ages.searchsorted(self.shown.ages), axis=1) for each in (counts, among)
        )
        return per_100k(counts, among) if self.is_rate else counts


def _band_axis(starts: Array) -> Axis:
    """Each band's start stands at its left edge."""
    names = [each.partition("–")[0].removesuffix("+") for each in band_names(starts)]
    stride = -(-len(starts) // _MOST_NAMED_BANDS)
    ticks = tuple((k - 0.5, name) for k, name in enumerate(names))[::stride]
    return Axis("Age band", "years", (-0.55, len(starts) - 0.45), ticks=ticks)


def _bars(starts: Array, heights: Array, label: str, color: str, left: float, right: float) -> Iterator[Shape]:
    for place in np.flatnonzero(np.isfinite(heights)).tolist():
        x, y = place + np.array([left, left, right, right]), heights[place] * np.array([0, 1, 1, 0])
        yield Shape(x, y, label, color, 0.8, measured=(starts[[place]], heights[[place]]))
