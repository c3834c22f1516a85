"""Pinned scenarios, faint behind the current one. This works on finished views, so every view has it."""

import math
from dataclasses import replace
from itertools import cycle, islice

import numpy as np

from epigui.figures.views.parts.colors import PINS
from epigui.figures.views.parts.view import MUTED, Axis, Dash, Dots, Line, Mark, Plot, Shape, View
from epigui.support.arrays import Array
from epigui.support.numbers import brief, rounded

_DASHES: tuple[Dash, ...] = ("dotted", "dashdot", "long")


def look(index: int) -> tuple[str, Dash]:
    return PINS[index % len(PINS)], next(islice(cycle(_DASHES), index, None))


def overlaid(view: View, pinned: View, name: str, index: int) -> View:
    """`view` with the main lines and dots of `pinned`, in each plot that the two have in common."""
    matching = {_identity(plot): plot for plot in pinned.plots}
    plots = [
        _overlaid(plot, matching[_identity(plot)], name, index) if _identity(plot) in matching else plot
        for plot in view.plots
    ]
    return replace(view, plots=tuple(plots))


def _identity(plot: Plot) -> object:
    return plot.x.caption, plot.y.caption, plot.title.partition(":")[0], plot.heat and plot.heat.scale.caption


def _overlaid(plot: Plot, pinned: Plot, name: str, index: int) -> Plot:
    if plot.x.is_hidden or (plot.x.ticks and plot.heat):  # a diagram or a matrix has no lines to compare
        return plot
    color, dash = look(index)
    lines = [
        mark
        for mark in pinned.marks
        if isinstance(mark, Line) and mark.dash == "solid" and len(mark.x) and mark.color != MUTED
    ]
    ghosts: list[Mark] = []
    if plot.y.ticks:
        return replace(plot, x=_widened(plot.x, pinned.x), marks=(*plot.marks, _beside_bars(plot, pinned, name, color)))
    if plot.heat and pinned.heat and not plot.x.link:
        edges = (Line(each.x, each.y, f"{name}: {each.label}", color, dash) for each in lines)
        return replace(plot, marks=(*edges, *plot.marks))
    if plot.heat and pinned.heat:
        heat, (low, high) = pinned.heat, plot.heat.levels
        level = rounded(min(math.sqrt(low * high) if heat.scale.log else high / 2, heat.values.max() / 2), 1)
        outline = contour(heat.x, heat.y, heat.values, level, f"{name}, at {brief(level)}", color)
        return replace(plot, marks=(outline, *plot.marks))
    if plot.x.link and len({line.color for line in lines}) > 1:
        # Here colour tells the compartments apart, so the dashes tell the pins apart.
        ghosts += [Line(each.x, each.y, f"{name}: {each.label}", each.color, dash, 0.8, 0.6, False) for each in lines]
        ghosts.append(Line(np.empty(0), np.empty(0), name, MUTED, dash, 0.8))
    else:
        ghosts += [Line(each.x, each.y, name, color, dash, 0.9) for each in lines]
    if not lines:
        dots = [mark for mark in pinned.marks if isinstance(mark, Dots) and mark.filled]
        ghosts += [Dots(each.x, each.y, name, color, "square", False, 0.8) for each in dots]
    return replace(plot, x=_widened(plot.x, pinned.x), y=_widened(plot.y, pinned.y), marks=(*ghosts, *plot.marks))


def _beside_bars(plot: Plot, pinned: Plot, name: str, color: str) -> Dots:
    """The pin's bars may be in another order."""
    places = {label: at for at, label in plot.y.ticks}
    bars = [each for each in pinned.marks if isinstance(each, Shape) and each.label in places]
    lengths = [each.measured[0][0] if each.measured else np.nan for each in bars]
    return Dots(np.array(lengths), np.array([places[each.label] for each in bars]), name, color, "diamond", False)


def _widened(axis: Axis, other: Axis) -> Axis:
    if axis.link or not (axis.limits and other.limits):
        return axis
    return replace(axis, limits=(min(axis.limits[0], other.limits[0]), max(axis.limits[1], other.limits[1])))


def contour(x: Array, y: Array, values: Array, level: float, label: str, color: str, dash: Dash = "solid") -> Line:
    from contourpy import contour_generator

    pieces = contour_generator(x, y, values.T).lines(level) if len(x) > 1 else []
    path = np.concatenate([np.empty((0, 2)), *(np.vstack([np.asarray(piece), [np.nan, np.nan]]) for piece in pieces)])
    return Line(path[:, 0], path[:, 1], label, color, dash, 0.8)
