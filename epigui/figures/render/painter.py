"""Draws one Plot on matplotlib axes, in colour or in greys."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis as MatplotlibAxis
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize
from matplotlib.patches import FancyArrowPatch, Patch, Polygon
from matplotlib.path import Path
from matplotlib.ticker import Formatter, FuncFormatter, Locator, NullLocator

from epigui.figures.render.event_rows import draw_events, symbol_key
from epigui.figures.render.style import Style
from epigui.figures.views.parts.events import Events
from epigui.figures.views.parts.ticks import names_that_fit, tick_labels, tick_values
from epigui.figures.views.parts.view import (
    INFANCY,
    INK,
    MUTED,
    UNDEFINED,
    Axis,
    Dots,
    Heat,
    Line,
    Mark,
    Plot,
    Rule,
    Shape,
    Text,
    View,
)

_COLORS = {INK: "#1a1a1a", MUTED: "#707070"}
_GREY = "#707070"
_LIGHT_GREY = "#8c8c8c"
_MARKERS = {"circle": "o", "square": "s", "diamond": "D"}
_DASHES: dict[str, Any] = {
    "solid": "-",
    "dashed": (0, (4, 2.5)),
    "dotted": (0, (1, 1.4)),
    "dashdot": "-.",
    "long": (0, (9, 2.5)),
}
_PATTERNS = ("-", (0, (6, 1.5)), (0, (1, 1)), (0, (5, 1.2, 1, 1.2)), (0, (2.5, 1)), (0, (5, 1, 1, 1, 1, 1)))
_SHORT_LABEL = 8
_HATCHES = ("xxxx", "", "////", "....", "\\\\\\\\", "----")


class Painter:
    def __init__(self, view: View, style: Style) -> None:
        self._style = style
        self._weight = style.font_size / 7.5
        marks: list[Mark] = []
        for plot in view.plots:
            if not plot.x.is_hidden:
                marks += plot.marks
        # In greys, what colour told apart is told apart by a pattern.
        solid_lines = [mark for mark in marks if isinstance(mark, Line) and mark.dash == "solid"]
        strong_fills = [mark for mark in marks if isinstance(mark, Shape) and mark.opacity > 0.5]
        self._line_patterns = _by_color(solid_lines, _PATTERNS)
        self._hatches = _by_color(strong_fills, _HATCHES)

    def frame(self, axes: Axes, plot: Plot) -> None:
        """Everything but the marks within the axes."""
        if plot.heat:
            self._heat(axes, plot.heat, plot.y)
        for set_scale, axis in ((axes.set_xscale, plot.x), (axes.set_yscale, plot.y)):
            if axis.is_stretched:
                set_scale("asinh", linear_width=INFANCY)
            else:
                set_scale("log" if axis.log else "linear")
        across, upward = plot.limits()
        axes.set(xlim=across, ylim=upward, autoscale_on=False)
        self._axis(axes.xaxis, plot.x)
        self._axis(axes.yaxis, plot.y)
        if plot.events:
            draw_events(axes, plot.events, self._style)
        if plot.x.is_hidden:
            axes.set_axis_off()
        axes.set_title(self._style.text(plot.title), size="medium", parse_math=False)

    def mark(self, axes: Axes, mark: Mark) -> Artist:
        if isinstance(mark, Events):  # they are drawn with the frame
            return symbol_key(mark.kind, self._style)
        if isinstance(mark, Text):
            return self._text(axes, mark)
        if isinstance(mark, Shape):
            return self._shape(axes, mark)
        if isinstance(mark, Dots):
            return self._dots(axes, mark)
        if isinstance(mark, Rule):
            return self._rule(axes, mark)
        return self._arrow(axes, mark) if mark.is_arrow else self._line(axes, mark)

    def _text(self, axes: Axes, text: Text) -> Artist:
        look: dict[str, Any] = {"ha": "center", "va": "center", "weight": "bold" if text.is_bold else "normal"}
        if text.is_backed:
            look["bbox"] = {"fc": "white", "lw": 0, "pad": 0.5}
            look["size"] = "small"
        if len(text.label) > _SHORT_LABEL:  # a diagram is laid out for the width of two columns
            ems = 72 * axes.figure.bbox.width / axes.figure.dpi / self._style.font_size
            largest = 0.85 if text.is_backed else 1.0
            look["size"] = self._style.font_size * min(max(ems / 67, 0.55), largest)
        words = "\n".join(map(self._style.text, text.label.split("\n")))
        return axes.text(text.x, text.y, words, color=_color_of(text), parse_math=False, **look)

    def _shape(self, axes: Axes, shape: Shape) -> Artist:
        if not len(shape.x):  # only for the legend
            return Patch(color="black" if self._style.greyscale else _color_of(shape), alpha=shape.opacity, lw=0)
        look: dict[str, Any]
        if not self._style.greyscale:
            look = {"color": _color_of(shape), "alpha": shape.opacity, "lw": 0}
        elif shape.color in self._hatches:
            look = {"fc": "white", "ec": "black", "hatch": self._hatches[shape.color], "lw": 0.3 * self._weight}
        else:  # a wash without a label is only decoration
            look = {"color": _GREY, "alpha": shape.opacity if shape.label else 0.0, "lw": 0}
        # `axes.fill` would find the limits one edge at a time, which is slow, and for every frame of a movie.
        corners = np.column_stack([shape.x, shape.y])
        axes.update_datalim(corners)
        return axes.add_artist(Polygon(corners, **look))

    def _dots(self, axes: Axes, dots: Dots) -> Artist:
        color = "black" if self._style.greyscale else _color_of(dots)
        return axes.plot(
            dots.x,
            dots.y,
            linestyle="",
            marker=_MARKERS[dots.symbol],
            markersize=4 * dots.size * self._weight,
            markeredgewidth=0.8 * self._weight,
            markeredgecolor=color,
            markerfacecolor=color if dots.filled else "white",
        )[0]

    def _rule(self, axes: Axes, rule: Rule) -> Artist:
        draw = axes.axvline if rule.axis == "x" else axes.axhline
        color = _GREY if self._style.greyscale else _color_of(rule)
        return draw(rule.at, color=color, ls=_DASHES[rule.dash], lw=0.6 * self._weight)

    def _arrow(self, axes: Axes, line: Line) -> Artist:
        arrow = FancyArrowPatch(
            path=Path(np.column_stack([line.x, line.y])),
            arrowstyle="-|>",
            mutation_scale=8 * self._weight,
            color=_color_of(line),
            lw=1.2 * line.width * self._weight,
        )
        return axes.add_patch(arrow)

    def _line(self, axes: Axes, line: Line) -> Artist:
        color = _color_of(line)
        dash = _DASHES[line.dash]
        if self._style.greyscale and line.dash == "solid":
            color = "black"
            dash = self._line_patterns.get(line.color, dash)
        elif self._style.greyscale:
            color = _LIGHT_GREY
        width = 1.2 * line.width * self._weight
        return axes.plot(line.x, line.y, color=color, ls=dash, lw=width, alpha=line.opacity)[0]

    def _heat(self, axes: Axes, heat: Heat, upward: Axis) -> None:
        low, high = heat.levels
        norm = LogNorm(low, high) if heat.scale.log else Normalize(low, high)
        colors = ("white", "black") if self._style.greyscale else heat.colors
        colormap = LinearSegmentedColormap.from_list("heat", colors).with_extremes(bad=UNDEFINED)
        values = np.clip(heat.values, low, high).T
        image: Any
        if upward.is_stretched:  # an image's rows are even on the page
            image = axes.pcolormesh(heat.x, heat.y, values, cmap=colormap, norm=norm, rasterized=True)
        else:
            image = axes.imshow(
                values, colormap, norm, aspect="auto", origin="lower", extent=heat.extent, interpolation="nearest"
            )
        bar = axes.figure.colorbar(image, ax=axes, pad=0.02, aspect=25)
        bar.outline.set_linewidth(0.3 * self._weight)
        self._axis(bar.ax.yaxis, heat.scale)

    def _axis(self, target: MatplotlibAxis, axis: Axis) -> None:
        target.set_label_text(self._style.text(axis.caption), parse_math=False)
        target.set_minor_locator(NullLocator())
        if axis.ticks:
            names = {at: self._style.text(text) for at, text in axis.ticks}
            target.set_major_locator(_NamedTicks(names, self._style.font_size))
            target.set_major_formatter(FuncFormatter(lambda at, _: names.get(at, "").replace("$", r"\$")))
        else:
            locator = _Ticks(axis, self._style.font_size)
            target.set_major_locator(locator)
            target.set_major_formatter(_Labels(locator, axis))


def _color_of(mark: Mark) -> str:
    return _COLORS.get(mark.color, mark.color)


def _by_color(marks: Sequence[Mark], patterns: Sequence[Any]) -> dict[str, Any]:
    """Deals the patterns out to the marks' colours, in the order in which these first appear."""
    colors = dict.fromkeys(mark.color for mark in marks)
    return dict(zip(colors, cycle(patterns)))


class _Ticks(Locator):
    """As many ticks as there is room for, once the page is laid out."""

    def __init__(self, axis: Axis, font_size: float) -> None:
        self._scale = axis
        self._font_size = font_size

    def __call__(self) -> list[float]:
        axis: Any = self.axis
        inches = axis.axes.get_window_extent().transformed(axis.axes.figure.dpi_scale_trans.inverted())
        is_across = axis.axis_name == "x"
        ems = 72 * (inches.width if is_across else inches.height) / self._font_size
        ems_a_tick = 3.6 if is_across else 2.2
        low, high = sorted(axis.get_view_interval())
        values = tick_values(low, high, self._scale, min(ems / ems_a_tick, 8))
        longest = max(map(len, tick_labels(values, self._scale.log)), default=0)
        if is_across and longest > 3:  # long labels side by side need more room
            return tick_values(low, high, self._scale, ems / (0.65 * longest + 1.5))
        return values


class _NamedTicks(Locator):
    """Those in sight whose names have room, once the page is laid out."""

    def __init__(self, names: dict[float, str], font_size: float) -> None:
        self._names = names
        self._font_size = font_size

    def __call__(self) -> list[float]:
        axis: Any = self.axis
        low, high = sorted(axis.get_view_interval())
        ticks: Sequence[tuple[float, str]] = [(at, name) for at, name in self._names.items() if low <= at <= high]
        if axis.axis_name == "x":
            ems = 72 * axis.axes.get_window_extent().width / axis.axes.figure.dpi / self._font_size
            ticks = names_that_fit(ticks, lambda name: 0.62 * len(name) + 0.4, ems / (high - low))
        return [at for at, _ in ticks]


class _Labels(Formatter):
    """The ticks of an axis share one notation."""

    def __init__(self, ticks: _Ticks, axis: Axis) -> None:
        self._ticks = ticks
        self._scale = axis

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.format_ticks([x, *self._ticks()])[0]

    def format_ticks(self, values: list[float]) -> list[str]:
        return tick_labels(list(values), self._scale.log, self._scale.open_from)
