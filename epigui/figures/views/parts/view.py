"""A view as plain data. The window and the exporters both draw from this, and from nothing else."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np

from epigui.figures.views.parts.events import Events
from epigui.figures.views.parts.limits import span_of
from epigui.figures.views.parts.printed import PrintedTable
from epigui.figures.views.parts.table import Meaning, Measure, Series
from epigui.support.arrays import Array

Dash = Literal["solid", "dashed", "dotted", "dashdot", "long"]
Symbol = Literal["circle", "square", "diamond"]
Span = tuple[float, float]
Zoom = tuple[Span | None, Span | None] | None
"""A plot's limits across and upward. None leaves them to the data."""

INK = "ink"
"""Colours are "#rrggbb", or these two, which follow the theme."""
MUTED = "muted"
_WELL_ABOVE = 1000
_MOST_STEPS = 60
INFANCY = 2.0
"""A stretched axis is even below about this age, and logarithmic above."""
WARM = ("#ffffff", "#fde3b0", "#f5a742", "#D55E00", "#8f1f3c", "#33082e")
COOL = ("#ffffff", "#cfe6f2", "#74b9dc", "#1f7fb8", "#1b4485", "#150f40")
"""The colours of a heat map. They start from the paper's white, and darken steadily so that they print in grey."""
UNDEFINED = "#b8b8b8"
SCENARIOS = "Scenarios:"
"""The heading of the pins and baselines in a legend."""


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
    meaning: Meaning | None = None
    is_scenario: bool = False


@dataclass(frozen=True, eq=False)
class Shape:
    """A filled polygon."""

    x: Array
    y: Array
    label: str = ""
    color: str = INK
    opacity: float = 0.14
    in_legend: bool = True
    is_scenario: bool = False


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
    is_scenario: bool = False
    meaning: Meaning | None = None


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
    covers: Span = (0.0, 0.0)
    """What a linear axis without limits always shows, whatever the marks."""
    floor: float = 0.0
    """A log axis without limits goes no lower than this, unless the marks stay near it."""
    open_from: float | None = None
    """The age that stands for an open group, and so has a tick such as 80+."""
    is_share: bool = False
    """It is drawn in percent, but a CSV and a zoom hold fractions, as a model's file does."""
    csv_label: str = ""
    """The name that programs know it by, if the label is another."""

    @property
    def shown_for_one(self) -> float:
        """What is drawn for a 1 in a CSV or a zoom."""
        return 100.0 if self.is_share else 1.0

    def placed(self, values: Array | float) -> Array:
        """Data to positions along the axis."""
        if self.log:
            return np.log10(np.maximum(values, 1e-300))
        if self.is_stretched:
            return np.arcsinh(np.divide(values, INFANCY))
        return np.asarray(values, dtype=float)

    def values_at(self, positions: Array | float) -> Array:
        if self.log:
            return 10.0 ** np.minimum(positions, 300.0)
        if self.is_stretched:
            return INFANCY * np.sinh(np.clip(positions, -99, 99))
        return np.asarray(positions, dtype=float)

    @property
    def measure(self) -> Measure:
        return Measure(self.label, self.unit, self.csv_label, is_share=self.is_share, is_time=self.link == "time")

    @property
    def caption(self) -> str:
        return self.measure.caption


@dataclass(frozen=True, eq=False)
class Heat:
    """values[i, j] is at x[i], y[j]; both are evenly spaced."""

    x: Array
    y: Array
    values: Array
    scale: Axis
    colors: tuple[str, ...] = WARM
    groups: Array | None = None
    """Of a matrix, whose x and y only number the cells: the age at which each group starts."""

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """Left, right, bottom and top of the outer cells."""
        return (*_outer_edges(self.x), *_outer_edges(self.y))

    @property
    def levels(self) -> Span:
        return self.scale.limits or span_of([self.values], self.scale.log, margin=0.0)


def _outer_edges(centres: Array) -> Span:
    spacing = float(centres[-1] - centres[0]) / max(len(centres) - 1, 1)
    half = spacing / 2 or 0.5
    return centres[0] - half, centres[-1] + half


Mark = Line | Shape | Dots | Rule | Text | Events
_Placed = TypeVar("_Placed", bound=Line | Shape | Dots | Text | Heat)


@dataclass(frozen=True, eq=False)
class Plot:
    x: Axis
    y: Axis
    marks: tuple[Mark, ...] = ()
    heat: Heat | None = None
    title: str = ""
    has_branches: bool = False
    """Whether its lines each cover a stretch of x, so that a table must line them up."""
    periods: Array | None = None
    """Their edges, if its lines and bands are means over periods, each placed at the middle of its period."""
    width: float = 1.0
    """Relative to the others in its row."""
    numbers: tuple[Series, ...] | None = None
    """Its part of the view's table, but for rules and events. None if its marks are plainly its quantities."""
    band: str = ""
    """Of age, if all that it shows is of one."""
    moment: float | None = None
    """The time, if all that it shows is of one."""

    def limits(self) -> tuple[Span, Span]:
        """Across and upward. Those that an axis leaves open are chosen to show the marks."""
        drawn = [mark for mark in self.marks if not isinstance(mark, Rule | Text | Events)]
        has_dots = any(isinstance(mark, Dots) for mark in drawn)
        across = self.x.limits
        if not across:
            across = span_of([mark.x for mark in drawn] + self._ruled("x"), self.x.log, below_zero=has_dots)
        upward = self.y.limits
        if not upward:
            heights = [_in_sight(mark, across) if self.x.link else mark.y for mark in drawn]
            upward = span_of(heights + self._ruled("y"), self.y.log, below_zero=has_dots, covers=self.y.covers)
            if self.y.log and upward[1] > _WELL_ABOVE * self.y.floor:
                upward = max(upward[0], self.y.floor), upward[1]
        return across, upward

    @property
    def events(self) -> tuple[Events, ...]:
        return tuple(mark for mark in self.marks if isinstance(mark, Events))

    def as_drawn(self) -> "Plot":
        """Means over a few periods are drawn as steps, since a line through them would suggest a shape."""
        return self if self.periods is None else replace(self, marks=tuple(map(_as_steps, self.marks)))

    def _ruled(self, axis: str) -> list[Array]:
        return [np.array([mark.at]) for mark in self.marks if isinstance(mark, Rule) and mark.axis == axis]

    def rescaled(self, across: float, upward: float = 1.0) -> "Plot":
        """With every place multiplied, for other units. The axes are left as they are."""
        marks: list[Mark] = []
        for mark in self.marks:
            if isinstance(mark, Rule):
                marks.append(replace(mark, at=mark.at * (across if mark.axis == "x" else upward)))
            elif isinstance(mark, Events):
                marks.append(mark.retimed(lambda times: across * times))
            else:
                marks.append(_stretched(mark, across, upward))
        return replace(self, marks=tuple(marks), heat=self.heat and _stretched(self.heat, across, upward))

    def zoomed(self, x: Span | None, y: Span | None) -> "Plot":
        across = replace(self.x, limits=x or self.x.limits)
        upward = replace(self.y, limits=y or self.y.limits)
        return replace(self, x=across, y=upward)


def _stretched(part: _Placed, across: float, upward: float) -> _Placed:
    places: dict[str, Any] = {"x": across * part.x, "y": upward * part.y}
    return replace(part, **places)


def _as_steps(mark: Mark) -> Mark:
    if isinstance(mark, Line) and 2 < len(mark.x) <= _MOST_STEPS:
        return replace(mark, x=_period_ends(mark.x), y=np.repeat(mark.y, 2))
    if isinstance(mark, Shape) and 4 < len(mark.x) <= 2 * _MOST_STEPS:  # a band, which goes there and back
        there = _period_ends(mark.x[: len(mark.x) // 2])
        return replace(mark, x=np.concatenate([there, there[::-1]]), y=np.repeat(mark.y, 2))
    return mark


def _period_ends(middles: Array) -> Array:
    """The start and the end of each in turn. All but the last are equally long."""
    starts = middles[0] + (middles[1] - middles[0]) * (np.arange(len(middles)) - 0.5)
    edges = np.append(starts, 2 * middles[-1] - starts[-1])
    return np.repeat(edges, 2)[1:-1]


def _in_sight(mark: Line | Shape | Dots, across: Span) -> Array:
    """Its heights between these limits, and where it crosses them."""
    inside = (mark.x >= across[0]) & (mark.x <= across[1])
    if inside.all() or not isinstance(mark, Line) or not np.all(np.diff(mark.x) >= 0):
        return mark.y[inside]
    return np.append(mark.y[inside], np.interp(across, mark.x, mark.y, left=np.nan, right=np.nan))


class GridPlace(NamedTuple):
    row: int
    column: int
    rows: int = 1


@dataclass(frozen=True, eq=False)
class View:
    title: str
    plots: tuple[Plot, ...] = ()
    columns: int = 1
    caution: str = ""
    """Why its numbers cannot yet be trusted, if so."""
    caution_on_screen: str = ""
    """In its place, if the window has the details elsewhere."""
    about_draws: str = ""
    """How many its bands rest on, once all are done. An export says it, as it has no counter."""
    equations: tuple[str, ...] = ()
    """Lines of TeX, in place of plots."""
    remark: str = ""
    """What it shows, in words."""
    message: str = ""
    """Why there is nothing to draw, if so."""
    is_tall: bool = False
    """It needs more than half of the window's height."""
    has_main_plot: bool = False
    """In two columns, its first plot then has the first to itself, and the others are stacked in the second."""
    numbers: tuple[Series, ...] = ()
    """The part of its table that belongs to no plot."""
    notes: tuple[str, ...] = ()
    """What a CSV says in place of a picture that has no numbers."""
    table_name: str = ""
    """What a CSV calls it, if the title states a result."""
    printed: PrintedTable | None = None
    """It is shown before the plots, and the remark is then its footnote."""

    @property
    def cells(self) -> list[GridPlace]:
        """The place of each plot."""
        if self.has_main_plot and self.columns == 2:
            others = len(self.plots) - 1
            return [GridPlace(row=0, column=0, rows=others), *(GridPlace(row, column=1) for row in range(others))]
        return [GridPlace(*divmod(index, self.columns)) for index in range(len(self.plots))]

    @property
    def rows(self) -> int:
        return max((cell.row + cell.rows for cell in self.cells), default=0)

    def as_shown(self, index: int) -> Plot:
        """As drawn, and without its x caption and its events if the plot below has the same one."""
        plot = self.plots[index].as_drawn()
        cells = self.cells
        below = GridPlace(cells[index].row + 1, cells[index].column)
        if below in cells and self.plots[cells.index(below)].x.caption == plot.x.caption:
            marks = tuple(mark for mark in plot.marks if not isinstance(mark, Events))
            return replace(plot, x=replace(plot.x, label="", unit=""), marks=marks)
        return plot

    @property
    def widths(self) -> list[float]:
        """Of the columns, relative to each other."""
        widths: list[list[float]] = [[] for _ in range(self.columns)]
        for plot, cell in zip(self.plots, self.cells, strict=True):
            widths[cell.column].append(plot.width)
        return [max(column, default=1.0) for column in widths]

    def captions(self) -> Iterator[str]:
        """The texts that an export can replace, but for the title."""
        if self.printed:
            yield from (*self.printed.names, *(" ".join(heading.split()) for heading in self.printed.headings))
        for plot in self.plots:
            yield from (plot.title, plot.x.caption, plot.y.caption, plot.heat.scale.caption if plot.heat else "")
        yield from (mark.label for mark in self.legend())
        if any(map(is_of_scenario, self.legend())):
            yield SCENARIOS

    def legend(self) -> Iterator[Mark]:
        for group in self.legend_groups():
            yield from group

    def legend_groups(self) -> tuple[list[Mark], list[Mark]]:
        """The marks that stand for quantities, and those that stand for scenarios. Each has a label once."""
        quantities: dict[str, Mark] = {}
        scenarios: dict[str, Mark] = {}
        for plot in self.plots:
            for mark in plot.marks:
                if mark.in_legend and mark.label:
                    group = scenarios if is_of_scenario(mark) else quantities
                    group.setdefault(mark.label, mark)
        events_last = sorted(quantities.values(), key=lambda mark: isinstance(mark, Events))
        return events_last, list(scenarios.values())


def is_of_scenario(mark: Mark) -> bool:
    return isinstance(mark, Line | Shape | Dots) and mark.is_scenario


def as_scenario(mark: Mark) -> Mark:
    """Its label names a pin, a baseline or the model itself, and so it stands apart in the legend."""
    return replace(mark, is_scenario=True) if isinstance(mark, Line | Shape | Dots) else mark


def under(x: Array, y: Array, color: str, opacity: float = 0.14, floor: float = 0.0) -> Shape:
    """The area between a line and the floor."""
    across = np.concatenate([x[:1], x, x[-1:]])
    upward = np.concatenate([[floor], y, [floor]])
    return Shape(across, upward, color=color, opacity=opacity)


def legend_line(label: str, dash: Dash, width: float) -> Line:
    """It is drawn nowhere but in the legend."""
    return Line(np.empty(0), np.empty(0), label, MUTED, dash, width=width)


def legend_patch(label: str, color: str, opacity: float) -> Shape:
    """It is drawn nowhere but in the legend."""
    return Shape(np.empty(0), np.empty(0), label, color, opacity=opacity)
