"""Relabels time in a finished view, so that every view can be in days, weeks or calendar years."""

from dataclasses import replace

from epigui.figures.views.parts.view import Mark, Plot, Rule, Text, View
from epigui.model.programme.clock import Clock


def on_clock(view: View, clock: Clock) -> View:
    if clock == Clock():
        return view
    return replace(view, plots=tuple(_plot(each, clock) if each.x.link == "time" else each for each in view.plots))


def _plot(plot: Plot, clock: Clock) -> Plot:
    low, high = plot.limits()[0]
    label, unit = ("Year", "") if clock.origin else (plot.x.label, clock.unit)
    across = replace(plot.x, label=label, unit=unit, limits=(clock.shown(low), clock.shown(high)))
    heat = plot.heat and replace(plot.heat, x=clock.shown(plot.heat.x))
    return replace(plot, x=across, marks=tuple(moved(each, clock) for each in plot.marks), heat=heat)


def moved(mark: Mark, clock: Clock) -> Mark:
    if isinstance(mark, Rule):
        return replace(mark, at=clock.shown(mark.at)) if mark.axis == "x" else mark
    return mark if isinstance(mark, Text) else replace(mark, x=clock.shown(mark.x))
