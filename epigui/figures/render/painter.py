"""Draws one Plot on matplotlib axes, in colour or in greys."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis as MatplotlibAxis
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize
from matplotlib.patches import FancyArrowPatch, Patch
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, Locator, NullLocator

from epigui.figures.render.style import Style
from epigui.figures.views.parts.ticks import tick_labels, tick_values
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
        marks = [mark for plot in view.plots for mark in plot.marks if not plot.x.is_hidden]
        # In greys, what colour told apart is told apart by a pattern.
        main = [mark.color for mark in marks if isinstance(mark, Line) and mark.dash == "solid"]
        self._line_order = list(dict.fromkeys(main))
        self._fill_order = list(
            dict.fromkeys(mark.color for mark in marks if isinstance(mark, Shape) and mark.opacity > 0.5)
        )

    def frame(self, axes: Axes, plot: Plot) -> None:
        """Everything but the marks."""
        if plot.heat:
            self._heat(axes, plot.heat, plot.y)
        for set_scale, axis in ((axes.set_xscale, plot.x), (axes.set_yscale, plot.y)):
            if axis.is_stretched:
                set_scale("asinh", linear_width=INFANCY)
            else:
                set_scale("log" if axis.log else "linear")
        axes.set(xlim=plot.limits()[0], ylim=plot.limits()[1], autoscale_on=False)
        self._axis(axes.xaxis, plot.x)
        self._axis(axes.yaxis, plot.y)
        if plot.x.is_hidden:
            axes.set_axis_off()
        axes.set_title(self._style.text(plot.title), size="medium", parse_math=False)

    def mark(self, axes: Axes, mark: Mark) -> Artist:
        color, grey = _COLORS.get(mark.color, mark.color), self._style.greyscale
        if isinstance(mark, Text):
            look: dict[str, Any] = {"ha": "center", "va": "center", "weight": "bold" if mark.is_bold else "normal"}
            look |= {"bbox": {"fc": "white", "lw": 0, "pad": 0.5}, "size": "small"} if mark.is_backed else {}
            if len(mark.label) > _SHORT_LABEL:  # a diagram is laid out for the width of two columns
                ems = 72 * axes.figure.bbox.width / axes.figure.dpi / self._style.font_size
                look["size"] = self._style.font_size * min(max(ems / 67, 0.55), 0.85 if mark.is_backed else 1.0)
            words = "\n".join(map(self._style.text, mark.label.split("\n")))
            return axes.text(mark.x, mark.y, words, color=color, parse_math=False, **look)
        if isinstance(mark, Shape):
            if not len(mark.x):  # only for the legend
                return Patch(color="black" if grey else color, alpha=mark.opacity, lw=0)
            if grey and mark.color in self._fill_order:
                hatch = _HATCHES[self._fill_order.index(mark.color) % len(_HATCHES)]
                return axes.fill(mark.x, mark.y, fc="white", ec="black", hatch=hatch, lw=0.3 * self._weight)[0]
            opacity = mark.opacity * bool(mark.label) if grey else mark.opacity
            return axes.fill(mark.x, mark.y, color="#707070" if grey else color, alpha=opacity, lw=0)[0]
        if isinstance(mark, Dots):
            color = "black" if grey else color
            look = {"marker": _MARKERS[mark.symbol], "ms": 4 * mark.size * self._weight, "mew": 0.8 * self._weight}
            return axes.plot(mark.x, mark.y, ls="", mec=color, mfc=color if mark.filled else "white", **look)[0]
        dash = _DASHES[mark.dash]
        if isinstance(mark, Rule):
            line = axes.axvline if mark.axis == "x" else axes.axhline
            return line(mark.at, color="#707070" if grey else color, ls=dash, lw=0.6 * self._weight)
        if mark.is_arrow:
            path, look = Path(np.column_stack([mark.x, mark.y])), {"lw": 1.2 * mark.width * self._weight}
            return axes.add_patch(
                FancyArrowPatch(path=path, arrowstyle="-|>", mutation_scale=8 * self._weight, color=color, **look)
            )
        if grey:
            color = "black" if mark.dash == "solid" else "#8c8c8c"
            if mark.dash == "solid" and mark.color in self._line_order:
                dash = _PATTERNS[self._line_order.index(mark.color) % len(_PATTERNS)]
        return axes.plot(mark.x, mark.y, color=color, ls=dash, lw=1.2 * mark.width * self._weight, alpha=mark.opacity)[
            0
        ]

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
            low, high = sorted(target.get_view_interval())
            shown = [(at, text) for at, text in axis.ticks if low <= at <= high]
            target.set_ticks([at for at, _ in shown], [self._style.text(text) for _, text in shown], parse_math=False)
        else:
            locator = _Ticks(axis, self._style.font_size)
            target.set_major_locator(locator)
            target.set_major_formatter(FuncFormatter(locator.label))


class _Ticks(Locator):
    def __init__(self, axis: Axis, font_size: float) -> None:
        self._scale, self._font_size = axis, font_size

    def __call__(self) -> list[float]:
        axis: Any = self.axis
        box = axis.axes.get_window_extent().transformed(axis.axes.figure.dpi_scale_trans.inverted())
        is_across = axis.axis_name == "x"
        room = 72 * (box.width if is_across else box.height) / self._font_size
        low, high = sorted(axis.get_view_interval())
        values = tick_values(low, high, self._scale, min(room / (3.6 if is_across else 2.2), 8))
        longest = max(map(len, tick_labels(values, self._scale.log)), default=0)
        return (
            tick_values(low, high, self._scale, room / (0.65 * longest + 1.5)) if is_across and longest > 3 else values
        )

    def label(self, value: float, _position: int) -> str:
        values = self()
        return tick_labels([value, *values], self._scale.log)[0]
