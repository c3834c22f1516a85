"""Draws views with matplotlib, always on white."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from epigui.figures.view import INK, MUTED, Dots, Heat, Line, Mark, Plot, Shape, View

_COLORS = {INK: "#1a1a1a", MUTED: "#707070"}
_MARKERS = {"circle": "o", "square": "s", "diamond": "D", "triangle": "^"}
# matplotlib's settings and text parser are global, so only one thread may draw at a time.
_LOCK = threading.RLock()
_SETTINGS: dict[Any, Any] = {
    "font.size": 9,
    "text.parse_math": True,
    "svg.fonttype": "none",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.use_mathtext": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 6),
}


@contextmanager
def exclusive_matplotlib() -> Iterator[None]:
    with _LOCK, matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_SETTINGS)
        yield


@contextmanager
def drawn(view: View) -> Iterator[Figure]:
    with exclusive_matplotlib():
        rows = math.ceil(len(view.plots) / view.columns)
        figure = Figure((7.0, 1.8 + 1.5 * rows), layout="constrained")
        figure.suptitle(" — ".join(filter(None, (view.title, view.caution))), parse_math=False)
        artists: dict[Mark, Artist] = {}
        for index, plot in enumerate(view.plots):
            artists |= _draw_plot(figure.add_subplot(rows, view.columns, index + 1), plot)
        if keyed := list(view.legend()):
            handles, labels = [artists[mark] for mark in keyed], [mark.label for mark in keyed]
            figure.legend(handles, labels, loc="outside lower center", ncols=4, frameon=False)
        yield figure


def _draw_plot(axes: Axes, plot: Plot) -> dict[Mark, Artist]:
    if plot.heat:
        _draw_heat(axes, plot.heat)
    artists = {mark: _draw_mark(axes, mark) for mark in plot.marks}
    axes.set(xscale="log" if plot.x.log else "linear", yscale="log" if plot.y.log else "linear")
    axes.set(xlim=plot.limits()[0], ylim=plot.limits()[1])
    axes.set_xlabel(plot.x.caption, parse_math=False)
    axes.set_ylabel(plot.y.caption, parse_math=False)
    return artists


def _draw_mark(axes: Axes, mark: Mark) -> Artist:
    color = _COLORS.get(mark.color, mark.color)
    if isinstance(mark, Line):
        return axes.plot(
            mark.x,
            mark.y,
            color=color,
            ls=(0, (8, 2.5)) if mark.dash == "long" else mark.dash,
            lw=1.4 * mark.width,
            alpha=mark.opacity,
        )[0]
    if isinstance(mark, Shape):
        return axes.fill(mark.x, mark.y, color=color, alpha=mark.opacity, lw=0)[0]
    if isinstance(mark, Dots):
        face, marker = color if mark.filled else "white", _MARKERS[mark.symbol]
        return axes.plot(mark.x, mark.y, ls="", marker=marker, ms=5 * mark.size, mec=color, mfc=face)[0]
    return (axes.axvline if mark.axis == "x" else axes.axhline)(mark.at, color=color, ls=mark.dash, lw=0.8)


def _draw_heat(axes: Axes, heat: Heat) -> None:
    low, high = heat.levels
    norm = LogNorm(low, high) if heat.scale.log else Normalize(low, high)
    values = np.clip(heat.values, low, high).T
    image = axes.imshow(values, heat.colormap, norm, aspect="auto", origin="lower", extent=heat.extent)
    axes.figure.colorbar(image, ax=axes, pad=0.02).set_label(heat.scale.caption, parse_math=False)
