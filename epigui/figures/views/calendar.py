"""Relabels time in a finished view, so that every view can be in days, weeks or calendar years."""

from dataclasses import replace

from epigui.figures.views.parts.events import Events
from epigui.figures.views.parts.view import Mark, Plot, Rule, Text, View
from epigui.model.programme.clock import Clock


def on_clock(view: View, clock: Clock) -> View:
    if clock == Clock():
        return view
    return replace(view, plots=tuple(_plot_on_clock(plot, clock) for plot in view.plots))


def _plot_on_clock(plot: Plot, clock: Clock) -> Plot:
    if plot.x.link != "time":
        return plot
    low, high = plot.limits()[0]
    across = replace(plot.x, unit=clock.unit, limits=(clock.shown(low), clock.shown(high)))
    if clock.origin:
        across = replace(across, label="Year", unit="")
    heat = replace(plot.heat, x=clock.shown(plot.heat.x)) if plot.heat else None
    return replace(plot, x=across, marks=tuple(moved(mark, clock) for mark in plot.marks), heat=heat)


def moved(mark: Mark, clock: Clock) -> Mark:
    if isinstance(mark, Rule):
        return replace(mark, at=clock.shown(mark.at)) if mark.axis == "x" else mark
    if isinstance(mark, Events):
        return mark.retimed(clock.shown)
    return mark if isinstance(mark, Text) else replace(mark, x=clock.shown(mark.x))
