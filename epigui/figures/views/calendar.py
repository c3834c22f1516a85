"""Relabels time in a finished view, so that every view can be in days, weeks or calendar years."""

from dataclasses import replace

from epigui.figures.views.parts.events import Events
from epigui.figures.views.parts.table import Key, Measure, Series
from epigui.figures.views.parts.view import Mark, Plot, Rule, Text, View
from epigui.model.programme.clock import Clock


def on_clock(view: View, clock: Clock) -> View:
    if clock == Clock():
        return view
    plots = tuple(_plot_on_clock(plot, clock) for plot in view.plots)
    return replace(view, plots=plots, numbers=_numbers_on_clock(view.numbers, clock))


def _plot_on_clock(plot: Plot, clock: Clock) -> Plot:
    if plot.numbers is not None:
        plot = replace(plot, numbers=_numbers_on_clock(plot.numbers, clock))
    if plot.moment is not None:
        plot = replace(plot, moment=clock.shown(plot.moment))
    if plot.x.link != "time":
        return plot
    low, high = plot.limits()[0]
    time = _time_on(clock, plot.x.measure)
    across = replace(plot.x, label=time.label, unit=time.unit, limits=(clock.shown(low), clock.shown(high)))
    periods = None if plot.periods is None else clock.shown(plot.periods)
    heat = replace(plot.heat, x=clock.shown(plot.heat.x)) if plot.heat else None
    return replace(plot, x=across, marks=tuple(moved(mark, clock) for mark in plot.marks), heat=heat, periods=periods)


def _time_on(clock: Clock, time: Measure) -> Measure:
    return replace(time, label="Year", unit="") if clock.origin else replace(time, unit=clock.unit)


def _numbers_on_clock(numbers: tuple[Series, ...], clock: Clock) -> tuple[Series, ...]:
    retimed = []
    for series in numbers:
        moment = None if series.moment is None else clock.shown(series.moment)
        retimed.append(replace(series, key=_key_on_clock(series.key, clock), moment=moment))
    return tuple(retimed)


def _key_on_clock(key: Key, clock: Clock) -> Key:
    if not key.measure.is_time or key.places is None:
        return key
    spans = key.spans and (clock.shown(key.spans[0]), clock.shown(key.spans[1]))
    return replace(key, measure=_time_on(clock, key.measure), places=clock.shown(key.places), spans=spans)


def moved(mark: Mark, clock: Clock) -> Mark:
    if isinstance(mark, Rule):
        return replace(mark, at=clock.shown(mark.at)) if mark.axis == "x" else mark
    if isinstance(mark, Events):
        return mark.retimed(clock.shown)
    return mark if isinstance(mark, Text) else replace(mark, x=clock.shown(mark.x))
