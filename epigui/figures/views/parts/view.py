"""A view as plain data. The window and the exporters both draw from this, and from nothing else."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from epigui.support.arrays import Array

Dash = Literal["solid", "dashed", "dotted", "dashdot", "long"]
Symbol = Literal["circle", "square", "diamond"]
Span = tuple[float, float]
Zoom = tuple[Span | None, Span | None] | None
"""A plot's limits across and upward. None leaves them to the data."""

INK = "ink"
"""Colours are "#rrggbb", or these two, which follow the theme."""
MUTED = "muted"
LOG_DECADES = 14
INFANCY = 2.0
"""A stretched axis is even below about this age, and logarithmic above."""
WARM = ("#ffffff", "#fde3b0", "#f5a742", "#D55E00", "#8f1f3c", "#33082e")
COOL = ("#ffffff", "#cfe6f2", "#74b9dc", "#1f7fb8", "#1b4485", "#150f40")
"""The colours of a heat map. They start from the paper's white, and darken steadily so that they print in grey."""
UNDEFINED = "#b8b8b8"


@dataclass(frozen=True, eq=False)
class Line:
    x: Array
    y: Array
    label: str = ""
    color: str = INK
    dash: Dash = "solid"
    width: float = 1.0
    """Relative to an ordinary line."""
    opacity: float = 1.0
    in_legend: bool = True
    is_arrow: bool = False
    handle: object = None
    """What it stands for, for an editor."""


@dataclass(frozen=True, eq=False)
class Shape:
    """A filled polygon."""

    x: Array
    y: Array
    label: str = ""
    color: str = INK
    opacity: float = 0.14
    in_legend: bool = True
    measured: tuple[Array, Array] | None = None
    """The x and y values that it stands for, if it is more than decoration."""


@dataclass(frozen=True, eq=False)
class Dots:
    x: Array
    y: Array
    label: str = ""
    color: str = INK
    symbol: Symbol = "circle"
    filled: bool = True
    size: float = 1.0
    in_legend: bool = True


@dataclass(frozen=True, eq=False)
class Rule:
    """A line across the whole plot, at a fixed x or y."""

    axis: Literal["x", "y"]
    at: float
    label: str = ""
    color: str = MUTED
    dash: Dash = "dotted"
    in_legend: bool = True


@dataclass(frozen=True, eq=False)
class Text:
    """Words centred on a place."""

    x: float
    y: float
    label: str
    color: str = INK
    is_bold: bool = False
    handle: object = None
    """What it names, for an editor."""
    in_legend: bool = False
    is_backed: bool = False
    """It hides the lines behind it."""


@dataclass(frozen=True, eq=False)
class Axis:
    label: str
    unit: str = ""
    limits: Span | None = None
    log: bool = False
    link: str = ""
    """"age" or "time", for axes that share a cursor."""
    ticks: tuple[tuple[float, str], ...] = ()
    is_hidden: bool = False
    is_stretched: bool = False
    """It gives more room to the youngest ages."""

    def placed(self, values: Array | float) -> Array:
        """Data to positions along the axis."""
        if self.log:
            return np.log10(np.maximum(values, 1e-300))
        return np.arcsinh(np.divide(values, INFANCY)) if self.is_stretched else np.asarray(values, dtype=float)

    def values_at(self, positions: Array | float) -> Array:
        if self.log:
            return 10.0 ** np.minimum(positions, 300.0)
        return INFANCY * np.sinh(np.clip(positions, -99, 99)) if self.is_stretched else np.asarray(positions, float)

    @property
    def caption(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit and self.label else self.label or self.unit


@dataclass(frozen=True, eq=False)
class Heat:
    """values[i, j] is at x[i], y[j]; both are evenly spaced."""

    x: Array
    y: Array
    values: Array
    scale: Axis
    colors: tuple[str, ...] = WARM

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """Left, right, bottom and top of the outer cells."""
        half_x, half_y = (float(each[-1] - each[0]) / max(len(each) - 1, 1) / 2 or 0.5 for each in (self.x, self.y))
        return self.x[0] - half_x, self.x[-1] + half_x, self.y[0] - half_y, self.y[-1] + half_y

    @property
    def levels(self) -> Span:
        return self.scale.limits or span_of([self.values], self.scale.log, margin=0.0)


Mark = Line | Shape | Dots | Rule | Text


@dataclass(frozen=True, eq=False)
class Plot:
    x: Axis
    y: Axis
    marks: tuple[Mark, ...] = ()
    heat: Heat | None = None
    title: str = ""

    def limits(self) -> tuple[Span, Span]:
        drawn = [mark for mark in self.marks if not isinstance(mark, Rule | Text)]
        ruled = {
            axis: [np.array([m.at]) for m in self.marks if isinstance(m, Rule) and m.axis == axis] for axis in "xy"
        }
        has_dots = any(isinstance(mark, Dots) for mark in drawn)
        across = self.x.limits or span_of([mark.x for mark in drawn] + ruled["x"], self.x.log, below_zero=has_dots)
        if self.y.limits:
            return across, self.y.limits
        in_sight = [_in_sight(mark, across) if self.x.link else mark.y for mark in drawn]
        return across, span_of(in_sight + ruled["y"], self.y.log, below_zero=has_dots)

    def zoomed(self, x: Span | None, y: Span | None) -> "Plot":
        return replace(self, x=replace(self.x, limits=x or self.x.limits), y=replace(self.y, limits=y or self.y.limits))


def _in_sight(mark: Line | Shape | Dots, across: Span) -> Array:
    """Its heights between these limits, and where it crosses them."""
    inside = (mark.x >= across[0]) & (mark.x <= across[1])
    if inside.all() or not isinstance(mark, Line) or not np.all(np.diff(mark.x) >= 0):
        return mark.y[inside]
    return np.append(mark.y[inside], np.interp(across, mark.x, mark.y, left=np.nan, right=np.nan))


@dataclass(frozen=True, eq=False)
class View:
    title: str
    plots: tuple[Plot, ...] = ()
    columns: int = 1
    caution: str = ""
    """Why its numbers cannot yet be trusted, if so."""
    equations: tuple[str, ...] = ()
    """Lines of TeX, in place of plots."""
    remark: str = ""
    """What it shows, in words."""
    message: str = ""
    """Why there is nothing to draw, if so."""
    is_tall: bool = False
    """It needs more than half of the window's height."""

    def as_shown(self, index: int) -> Plot:
        """Without its x caption if the plot below has the same one."""
        plot, below = self.plots[index], self.plots[index + self.columns : index + self.columns + 1]
        if below and below[0].x.caption == plot.x.caption:
            return replace(plot, x=replace(plot.x, label="", unit=""))
        return plot

    def captions(self) -> Iterator[str]:
        """The texts that an export can replace, but for the title."""
        for plot in self.plots:
            yield from (plot.title, plot.x.caption, plot.y.caption, plot.heat.scale.caption if plot.heat else "")
        yield from (mark.label for mark in self.legend())

    def legend(self) -> Iterator[Mark]:
        seen = {""}
        for plot in self.plots:
            for mark in plot.marks:
                if mark.in_legend and mark.label not in seen:
                    seen.add(mark.label)
                    yield mark


def span_of(arrays: list[Array], log: bool = False, margin: float = 0.05, below_zero: bool = False) -> Span:
    """Limits that show all these values, from zero unless some are negative."""
    values = np.concatenate([np.empty(0), *(np.ravel(each) for each in arrays)])
    values = values[np.isfinite(values) & (values > 0 if log else True)]
    if not len(values):
        return (0.1, 1.0) if log else (0.0, 1.0)
    low, high = float(values.min()), float(values.max())
    if log:
        low = min(max(low, high / 10**LOG_DECADES), high / 10)
        room = (high / low) ** margin
        return low / room, high * room
    low, high = min(low, 0.0), max(high, 0.0)
    room = margin * (high - low)
    return (low - room if low < 0 or below_zero else 0.0, high + room) if high - low > 1e-290 else (0.0, 1.0)


def under(x: Array, y: Array, color: str, opacity: float = 0.14, floor: float = 0.0) -> Shape:
    """The area between a line and the floor."""
    return Shape(np.concatenate([x[:1], x, x[-1:]]), np.concatenate([[floor], y, [floor]]), "", color, opacity)
