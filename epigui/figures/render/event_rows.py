"""Draws events in rows between a matplotlib time axis and its numbers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox, ScaledTranslation, TransformedBbox

from epigui.figures.render.style import Style
from epigui.figures.views.parts.events import EventKind, Events, Lane, lanes
from epigui.support.arrays import Array

_FAINT = "#c4c4c4"

# In ems.
_SYMBOL = 0.5
_PITCH = 0.7
_FIRST_ROW = 0.5
_BAR = 0.17
_STROKE = 0.06

# Each has a size that makes them look equally large.
_MARKERS = {"triangle": ("^", 1.05), "circle": ("o", 0.95), "square": ("s", 0.85), "diamond": ("D", 0.78)}


def symbol_key(kind: EventKind, style: Style) -> Line2D:
    """For a legend."""
    return Line2D([], [], color=_color(kind, style), **_symbol_look(kind, style))


def draw_events(axes: Axes, events: Sequence[Events], style: Style) -> None:
    """The axes must have their limits."""
    low, high = axes.get_xlim()
    length_in_points = 72 * axes.bbox.width / axes.figure.dpi
    symbol_width = (high - low) * _SYMBOL * style.font_size / length_in_points
    rows = lanes(events, (low, high), symbol_width)
    for row, lane in enumerate(rows):
        _draw_lane(axes, lane, (_FIRST_ROW + row * _PITCH) * style.font_size, style)
    # The ticks reach through the rows to their numbers, and are faint so as not to pass for events.
    tick_length = (_FIRST_ROW + (len(rows) - 0.5) * _PITCH) * style.font_size
    axes.tick_params(axis="x", length=tick_length, color=_FAINT, pad=0.25 * style.font_size)


def _draw_lane(axes: Axes, lane: Lane, points_below: float, style: Style) -> None:
    lowered = ScaledTranslation(0, -points_below / 72, axes.figure.dpi_scale_trans)
    # Users may narrow the limits of their own axes afterwards.
    beneath = TransformedBbox(Bbox([[-0.03, -9], [1.03, 0]]), axes.transAxes)

    def draw(times: Array, **look: Any) -> None:
        if len(times):
            line = Line2D(times, np.zeros_like(times), color=_color(lane.kind, style), in_layout=False, **look)
            line.set_transform(axes.get_xaxis_transform() + lowered)
            axes.add_artist(line)
            line.set_clip_box(beneath)

    em = style.font_size
    gaps = np.full(len(lane.bars), np.nan)
    draw(np.column_stack([lane.bars, gaps]).ravel(), linewidth=_BAR * em, solid_capstyle="butt")
    draw(lane.strokes, linestyle="", marker="|", markersize=0.8 * _SYMBOL * em, markeredgewidth=_STROKE * em)
    draw(lane.symbols, **_symbol_look(lane.kind, style))


def _symbol_look(kind: EventKind, style: Style) -> dict[str, Any]:
    marker, size = _MARKERS[kind.symbol]
    return {"linestyle": "", "marker": marker, "markersize": size * _SYMBOL * style.font_size, "markeredgewidth": 0}


def _color(kind: EventKind, style: Style) -> str:
    return "black" if style.greyscale else kind.color
