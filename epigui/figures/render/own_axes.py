"""Draws a view on the user's own matplotlib axes, in the user's own style."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes

from epigui.figures.render.legend_keys import LegendKey, add_legend, in_columns
from epigui.figures.render.painter import Painter
from epigui.figures.render.style import Style
from epigui.figures.views.parts.events import Events
from epigui.figures.views.parts.view import SCENARIOS, View
from epigui.support.errors import InputError

_INCHES_WIDE = 6.4
_INCHES_A_ROW = 1.9
_MOST_KEYS_INSIDE = 4


def listed_axes(given: object) -> list[Axes]:
    if given is None:
        return []
    listed = list(np.ravel(np.array(given, dtype=object)))
    if not listed or not all(isinstance(axes, Axes) for axes in listed):
        raise InputError("ax must be matplotlib axes, or a list of them.")
    return listed


def draw_on(given: Sequence[Axes], view: View) -> Axes:
    """As many of its plots as there are axes, or all of them in a new figure. Returns the first axes."""
    if not view.plots:
        raise InputError(view.message or "This view is not a plot. Write it to a file with epigui.figure.")
    if len(given) > len(view.plots):
        raise InputError(f"There are {len(given)} axes, but this view has only {len(view.plots)} to fill.")
    places = given or _new_axes(view)
    font_size = min(max(float(matplotlib.rcParams["font.size"]), 4), 40)
    painter = Painter(view, Style(font_size=font_size))
    for index, (axes, plot) in enumerate(zip(places, view.plots, strict=False)):
        users_title = axes.get_title()
        artists = {mark: painter.mark(axes, mark) for mark in plot.marks}
        shown = plot.as_drawn() if given else view.as_shown(index)
        painter.frame(axes, shown)
        if users_title:
            axes.set_title(users_title)
        named = tuple(mark for mark in plot.marks if shown.events or not isinstance(mark, Events))
        groups = View("", (replace(plot, marks=named),)).legend_groups()
        quantities, scenarios = ([LegendKey(artists[mark], mark.label) for mark in group] for group in groups)
        # A heat map's key says when its colours stop short of the peak.
        if len(quantities) > 1 or scenarios or (quantities and plot.heat):
            _add_legend(axes, quantities, scenarios)
    if view.caution:
        look: dict[str, Any] = {"xycoords": "axes fraction", "va": "top", "size": "small", "wrap": True}
        places[0].annotate(view.caution, (0.02, 0.98), color="firebrick", parse_math=False, **look)
    return places[0]


def _add_legend(axes: Axes, quantities: list[LegendKey], scenarios: list[LegendKey]) -> None:
    is_long = len(quantities) + len(scenarios) > _MOST_KEYS_INSIDE
    place = {"loc": "upper left", "bbox_to_anchor": (1, 1)} if is_long else {"loc": "best"}
    add_legend(axes, in_columns(quantities, scenarios, SCENARIOS, columns=1), fontsize="small", **place)


def _new_axes(view: View) -> list[Axes]:
    from matplotlib import pyplot

    size = _INCHES_WIDE * view.columns**0.4, _INCHES_A_ROW * (view.rows + 1)
    figure = pyplot.figure(figsize=size, layout="constrained")
    grid = figure.add_gridspec(view.rows, view.columns)
    return [figure.add_subplot(grid[cell.row : cell.row + cell.rows, cell.column]) for cell in view.cells]
