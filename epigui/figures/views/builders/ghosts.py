"""Pinned scenarios, faint behind the current one. This works on finished views, so every view has it."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from epigui.figures.views.parts.colors import PINS
from epigui.figures.views.parts.table import Meaning, Series
from epigui.figures.views.parts.tabulating import numbers_of
from epigui.figures.views.parts.view import (
    MUTED,
    Axis,
    Dash,
    Dots,
    Heat,
    Line,
    Mark,
    Plot,
    View,
    as_scenario,
    legend_line,
)
from epigui.model.changing.scales import conversion
from epigui.support.arrays import Array
from epigui.support.numbers import brief, rounded

_DASHES: tuple[Dash, ...] = ("dotted", "dashdot", "long")


def look(index: int) -> tuple[str, Dash]:
    """The colour and the dashes of the pin in this place."""
    return PINS[index % len(PINS)], _DASHES[index % len(_DASHES)]


def overlaid(view: View, pinned: View, name: str, index: int) -> View:
    """`view` with the main lines and dots of `pinned`, in each plot that the two have in common."""
    plots = []
    for plot in view.plots:
        comparable = [_in_units_of(plot, other) for other in pinned.plots]
        matching = {_identity(other): other for other in comparable}
        match = matching.get(_identity(plot))
        plots.append(_overlaid(plot, match, name, index) if match else plot)
    return replace(view, plots=tuple(plots))


def _in_units_of(plot: Plot, pinned: Plot) -> Plot:
    """A pin may have in weeks the parameter that is swept in days."""
    x, across = _converted(pinned.x, plot.x)
    y, upward = _converted(pinned.y, plot.y)
    if x is pinned.x and y is pinned.y:
        return pinned
    return replace(pinned.rescaled(across, upward), x=x, y=y)


def _converted(axis: Axis, like: Axis) -> tuple[Axis, float]:
    """With the factor on its values."""
    differs_in_unit = axis.label == like.label and axis.unit != like.unit and not axis.link
    factor = conversion(axis.unit, like.unit) if differs_in_unit else None
    if factor is None:
        return axis, 1.0
    limits = axis.limits and (factor * axis.limits[0], factor * axis.limits[1])
    return replace(axis, unit=like.unit, limits=limits), factor


def _identity(plot: Plot) -> object:
    """Two plots show the same thing if these agree. What follows a colon in a title is a result."""
    scale = plot.heat.scale.caption if plot.heat else None
    return plot.x.caption, plot.y.caption, plot.title.partition(":")[0], scale


def _overlaid(plot: Plot, pinned: Plot, name: str, index: int) -> Plot:
    if plot.x.is_hidden or (plot.x.ticks and plot.heat):  # a diagram or a matrix has no lines to compare
        return plot
    color, dash = look(index)
    if plot.y.ticks:
        bars = _in_order_of(numbers_of(plot)[0], numbers_of(pinned)[0], name)
        marks = (*plot.marks, as_scenario(_beside_bars(plot, bars, color)))
        return replace(plot, x=_widened(plot.x, pinned.x), marks=marks, numbers=(*numbers_of(plot), bars))
    if plot.heat and pinned.heat:
        if plot.x.link or not pinned.marks:
            outlines = [_outline(plot.heat, pinned.heat, name, color)]
        else:  # a map of two quantities has boundaries of its own
            outlines = [
                Line(line.x, line.y, f"{name}: {line.label}", color, dash, meaning=Meaning(line.label, scenario=name))
                for line in _main_lines(pinned)
            ]
        return replace(plot, marks=(*map(as_scenario, outlines), *plot.marks))
    marks = (*map(as_scenario, _ghosts(plot, pinned, name, color, dash)), *plot.marks)
    numbers = (*numbers_of(plot), *_numbers_of_ghosts(plot, pinned, name))
    return replace(plot, x=_widened(plot.x, pinned.x), y=_widened(plot.y, pinned.y), marks=marks, numbers=numbers)


def _numbers_of_ghosts(plot: Plot, pinned: Plot, name: str) -> Iterator[Series]:
    """Those of the pin's numbers that are drawn."""
    lines = _main_lines(pinned)
    drawn: list[Line | Dots] = [*(lines or _filled_dots(pinned))]
    labels = {(mark.meaning or Meaning(mark.label)).quantity for mark in drawn}
    in_title = f", {plot.title}" if plot.band else ""
    for series in numbers_of(pinned):
        if series.quantity in labels:
            label = f"{name}: {series.csv_series}" if _colour_tells_lines_apart(plot, lines) else name + in_title
            yield replace(series, scenario=name, csv_series=label)


def _filled_dots(plot: Plot) -> list[Dots]:
    return [mark for mark in plot.marks if isinstance(mark, Dots) and mark.filled]


def _colour_tells_lines_apart(plot: Plot, lines: list[Line]) -> bool:
    return bool(plot.x.link) and len({line.color for line in lines}) > 1


def _main_lines(plot: Plot) -> list[Line]:
    lines = [mark for mark in plot.marks if isinstance(mark, Line)]
    return [line for line in lines if line.dash == "solid" and len(line.x) and line.color != MUTED]


def _ghosts(plot: Plot, pinned: Plot, name: str, color: str, dash: Dash) -> list[Mark]:
    """The pin's main lines or, if it has none, its dots."""
    lines = _main_lines(pinned)
    if not lines:
        return [Dots(dots.x, dots.y, name, color, "square", filled=False, size=0.8) for dots in _filled_dots(pinned)]
    if _colour_tells_lines_apart(plot, lines):  # so the dashes tell the pins apart
        faint = [
            Line(line.x, line.y, f"{name}: {line.label}", line.color, dash, width=0.8, opacity=0.6, in_legend=False)
            for line in lines
        ]
        return [*faint, legend_line(name, dash, width=0.8)]
    return [Line(line.x, line.y, name, color, dash, width=0.9) for line in lines]


def _outline(shown: Heat, pinned: Heat, name: str, color: str) -> Line:
    """The pin's contour halfway up the colour scale, or at half its own peak if that is lower."""
    low, high = shown.levels
    middle = math.sqrt(low * high) if pinned.scale.log else high / 2
    level = rounded(min(middle, pinned.values.max() / 2), 1)
    line = contour(pinned.x, pinned.y, pinned.values, level, f"{name}, contour at {brief(level)}", color)
    return replace(line, meaning=Meaning(f"Contour at {brief(level)}", scenario=name))


def _in_order_of(bars: Series, pinned: Series, name: str) -> Series:
    """The pin's bars may be in another order, and some may be missing."""
    lengths = dict(zip(pinned.key.names, pinned.values.tolist(), strict=True))
    values = np.array([lengths.get(label, np.nan) for label in bars.key.names])
    return replace(pinned, values=values, key=bars.key, scenario=name, csv_series=name)


def _beside_bars(plot: Plot, bars: Series, color: str) -> Dots:
    from_the_top = np.array([place for place, _ in reversed(plot.y.ticks)])
    has_bar = np.isfinite(bars.values)
    return Dots(bars.values[has_bar], from_the_top[has_bar], bars.scenario, color, "diamond", filled=False)


def _widened(axis: Axis, other: Axis) -> Axis:
    if axis.link or not (axis.limits and other.limits):
        return axis
    low = min(axis.limits[0], other.limits[0])
    high = max(axis.limits[1], other.limits[1])
    return replace(axis, limits=(low, high))


def contour(x: Array, y: Array, values: Array, level: float, label: str, color: str, dash: Dash = "solid") -> Line:
    from contourpy import contour_generator

    pieces = contour_generator(x, y, values.T).lines(level) if len(x) > 1 else []
    with_gaps = [np.vstack([np.asarray(piece), [np.nan, np.nan]]) for piece in pieces]
    path = np.concatenate([np.empty((0, 2)), *with_gaps])
    return Line(path[:, 0], path[:, 1], label, color, dash, width=0.8)
