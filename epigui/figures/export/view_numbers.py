"""The numbers of a view: mark by mark for the tidy CSV, and side by side for a table to read and to paste."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from epigui.figures.views.parts.events import Events
from epigui.figures.views.parts.view import Axis, Dots, Heat, Line, Mark, Plot, Rule, Shape, Text, View
from epigui.support.arrays import Array

Cell = str | float
_Series = tuple[str, Array, Array]
"""A label, with its x and y."""
_NONE = np.empty(0)
_MANY_COLUMNS = 100
"""Whatever followed so many would never be found."""
_HAIR = 1e-6
_BY_PERIOD = "Counts: middle of the period"


@dataclass(frozen=True, eq=False)
class NumberColumn:
    name: str
    """Whose numbers they are. It is empty if the caption says it all."""
    caption: str
    """The quantity, with its unit."""
    cells: Array | Sequence[str]
    """A nan is a gap."""

    @property
    def heading(self) -> str:
        return ", ".join(filter(None, (self.name, self.caption)))


def points_of(mark: Line | Shape | Dots | Text) -> tuple[Array, Array]:
    """The x and y values that it stands for."""
    if isinstance(mark, Text):
        return np.array([mark.x]), np.array([mark.y])
    if isinstance(mark, Shape | Line) and mark.measured:
        x, y = mark.measured
    elif isinstance(mark, Shape):
        return _NONE, _NONE
    else:
        x, y = mark.x, mark.y
    finite = np.isfinite(x + y)
    return x[finite], y[finite]


def cell_text(value: Cell, decimal_point: str = ".") -> str:
    if not isinstance(value, str):
        return f"{value:.10g}".replace(".", decimal_point)
    # A leading apostrophe keeps a spreadsheet from running the text as a formula.
    return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value


def has_numbers(view: View) -> bool:
    plots = [plot for plot in view.plots if not plot.x.is_hidden]
    return not view.message and any(plot.heat or next(_labelled(plot), None) for plot in plots)


def table_of_view(view: View) -> list[NumberColumn]:
    """Columns that go with the same times or ages follow one column of those. Single levels and dates come last."""
    groups: list[list[NumberColumn]] = []
    plots = [plot for plot in view.plots if not plot.x.is_hidden]
    for plot in plots:
        for key, *values in _groups(plot):
            same = next((group for group in groups if _are_alike(group[0], key)), None)
            if same is None:
                groups.append([key, *values])
            else:
                same += values
    groups = _counts_on_main_times([_without_echoes(group) for group in groups])
    groups.sort(key=lambda group: (len(group[0].cells) == 1, len(group) > _MANY_COLUMNS))
    rules = {(column.heading, tuple(column.cells)): column for plot in plots for column in _rules(plot)}
    return [*(column for group in groups for column in group), *rules.values()]


def as_pasted(columns: Sequence[NumberColumn], rows: Sequence[int], note: str = "", decimal_point: str = ".") -> str:
    """With tabs between the cells, as spreadsheets take them. The `note` stands in a column of its own."""
    texts = [[_one_line(column.heading), *_texts(column, rows, decimal_point)] for column in columns]
    if note:
        texts.append(["Note", *[_one_line(note)] * len(rows)])
    pasted = io.StringIO()
    csv.writer(pasted, delimiter="\t", lineterminator="\n").writerows(zip(*texts, strict=True))
    return pasted.getvalue()


def _texts(column: NumberColumn, rows: Iterable[int], decimal_point: str) -> Iterator[str]:
    cells = column.cells.tolist() if isinstance(column.cells, np.ndarray) else column.cells
    for row in rows:
        cell = cells[row] if row < len(cells) else ""
        if isinstance(cell, str):
            yield _one_line(cell)
        else:
            yield cell_text(cell, decimal_point) if cell == cell else ""  # nan differs from itself


def _one_line(text: str) -> str:
    return cell_text(" ".join(text.split()))


def _are_alike(first: NumberColumn, second: NumberColumn) -> bool:
    return first.heading == second.heading and np.array_equal(first.cells, second.cells)


def _labelled(plot: Plot) -> Iterator[tuple[Mark, Array, Array]]:
    """The marks that stand for numbers, but for rules and events."""
    for mark in plot.marks:
        if mark.label and not isinstance(mark, Rule | Text | Events):
            x, y = points_of(mark)
            if len(x):
                yield mark, x, y


def _groups(plot: Plot) -> Iterator[list[NumberColumn]]:
    """Each begins with the column that the others go with."""
    if plot.heat:
        yield _heat_columns(plot, plot.heat)
    if plot.y.ticks and not plot.heat:
        yield _ranked_columns(plot)
        return
    is_on_its_side = plot.y.link == "age" and not plot.heat
    keys, values = (plot.y, plot.x) if is_on_its_side else (plot.x, plot.y)
    series = _joined_bars(plot)
    if plot.has_branches:
        series = _lined_up(series)
    for label, x, y in series:
        if is_on_its_side:  # a pyramid, which counts up both ways
            label += ", left" if np.signbit(x).any() else ", right"
            x, y = y, np.abs(x)
        title = plot.title.partition(":")[0]
        is_said = f"{title} ".startswith((f"{label} ", f"{label},")) or values.label.startswith(f"{label} ")
        names = [name for name in ("" if is_said else label, title) if name != values.label]
        key = NumberColumn(_BY_PERIOD if plot.is_by_period else "", keys.caption, x)
        yield [key, NumberColumn(", ".join(filter(None, names)), values.caption, y)]


def _joined_bars(plot: Plot) -> list[_Series]:
    """Each bar of a chart is a mark, but those with one label are one series."""
    series: list[_Series] = []
    for mark, x, y in _labelled(plot):
        if isinstance(mark, Shape) and len(x) == 1 and series and series[-1][0] == mark.label:
            _, earlier_x, earlier_y = series.pop()
            x, y = np.append(earlier_x, x), np.append(earlier_y, y)
        series.append((mark.label, x, y))
    return series


def _lined_up(series: list[_Series]) -> list[_Series]:
    """Branches on one x, with gaps where they do not exist. Stretches of one name share a column if they can."""
    branches: list[_Series] = []
    others: list[_Series] = []
    for label, x, y in series:
        is_branch = len(np.unique(x)) == len(x) > 1
        (branches if is_branch else others).append((label, x, y))
    shared_x = np.unique(np.concatenate([_NONE, *(x for _, x, _ in branches)]))
    columns: list[_Series] = []
    for label, x, y in branches:
        rows = shared_x.searchsorted(x)
        free = (cells for name, _, cells in columns if name == label and np.isnan(cells[rows]).all())
        cells = next(free, None)
        if cells is None:
            cells = np.full(len(shared_x), np.nan)
            columns.append((label, shared_x, cells))
        cells[rows] = y
    return columns + others


def _counts_on_main_times(groups: list[list[NumberColumn]]) -> list[list[NumberColumn]]:
    """Each period's mean stands at every time within it. Counts that outlast those times keep their own."""
    kept = [group for group in groups if group[0].name != _BY_PERIOD]
    for key, *counts in (group for group in groups if group[0].name == _BY_PERIOD):
        main = next((group for group in kept if group[0].heading == key.caption), None)
        middles = np.asarray(key.cells)
        times = np.asarray(main[0].cells) if main else _NONE
        if main and times[0] <= middles[0] and middles[-1] <= times[-1]:
            periods = _periods_of(times, middles)
            main += [replace(column, cells=np.append(column.cells, np.nan)[periods]) for column in counts]
        else:
            kept.append([key, *counts])
    return kept


def _periods_of(times: Array, middles: Array) -> list[int]:
    """The place of each time's period, or -1 outside them all. All periods but the last are equally long."""
    length = middles[1] - middles[0] if len(middles) > 2 else 2 * (middles[0] - times[0])
    starts = middles[0] + length * (np.arange(len(middles)) - 0.5)
    end = 2 * middles[-1] - starts[-1]
    hair = _HAIR * length  # a time on an edge belongs to the period that it begins
    places = starts.searchsorted(times + hair) - 1
    return list(np.where(times <= end + hair, places, -1))


def _without_echoes(group: list[NumberColumn]) -> list[NumberColumn]:
    """A curve is probed a hair to each side of a step, which would give a row that reads as the one above it."""
    keys = group[0].cells
    if not isinstance(keys, np.ndarray) or len(keys) < 2:
        return group
    gaps = np.diff(keys)
    # Calendar years are close beside their size, and the start of a log axis is close beside its span.
    yardstick = np.minimum(np.maximum(np.abs(keys[1:]), 1e-3 * np.ptp(keys)), np.ptp(keys))
    is_echo = (gaps > 0) & (gaps < _HAIR * yardstick)
    if not is_echo.any():
        return group
    for column in group[1:]:
        is_echo &= np.isclose(column.cells[1:], column.cells[:-1], rtol=_HAIR, atol=0, equal_nan=True)
    is_kept = np.append(True, ~is_echo)
    return [replace(column, cells=np.asarray(column.cells)[is_kept]) for column in group]


def _ranked_columns(plot: Plot) -> list[NumberColumn]:
    """A row for each named bar, from the top down, and a column for the bars and for each pin's dots."""
    places, names = zip(*reversed(plot.y.ticks), strict=True)
    lengths: dict[str, Array] = {}
    for mark, x, y in _labelled(plot):
        whose = "" if isinstance(mark, Shape) else mark.label
        lengths.setdefault(whose, np.full(len(places), np.nan))[[places.index(place) for place in y]] = x
    values = [
        NumberColumn(", ".join(filter(None, (whose, plot.title))), plot.x.caption, cells)
        for whose, cells in lengths.items()
    ]
    return [NumberColumn("", "Quantity", names), *values]


def _heat_columns(plot: Plot, heat: Heat) -> list[NumberColumn]:
    """A row for each x, and a column for each y."""
    x, y = heat.measured or (heat.x, heat.y)
    caption = heat.scale.caption or _key_to(heat.scale)
    unit = f" {plot.y.unit}" if plot.y.unit else ""
    values = [
        NumberColumn(f"{plot.y.label} = {at:.6g}{unit}", caption, cells)
        for at, cells in zip(y.tolist(), heat.values.T, strict=True)
    ]
    return [NumberColumn("", plot.x.caption, x), *values]


def _key_to(scale: Axis) -> str:
    return ", ".join(f"{value:g} for {meaning}" for value, meaning in scale.ticks)


def _rules(plot: Plot) -> list[NumberColumn]:
    places: dict[tuple[str, str], list[float]] = {}
    for mark in plot.marks:
        if isinstance(mark, Rule) and mark.label:
            axis = plot.x if mark.axis == "x" else plot.y
            places.setdefault((mark.label, axis.caption), []).append(mark.at)
    for mark in plot.events:
        for name, times in mark.dates().items():
            places.setdefault((name, plot.x.caption), []).extend(times.tolist())
    return [NumberColumn(label, caption, np.array(cells)) for (label, caption), cells in places.items()]
