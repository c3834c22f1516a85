"""The table of a view with its series side by side, to read and to paste."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from epigui.analysis.engine.comparison import THIS_SCENARIO
from epigui.figures.views.parts.table import Key, Series
from epigui.figures.views.parts.tabulating import repeats_in, table_of
from epigui.figures.views.parts.variables import AGES
from epigui.figures.views.parts.view import View
from epigui.support.arrays import Array

Cell = str | float
_MANY_COLUMNS = 100
"""Whatever followed so many would never be found."""
_HAIR = 1e-6
_BY_PERIOD = "Counts: middle of the period"
_BOUNDS = {"central": "", "low": "low", "high": "high"}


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


def cell_text(value: Cell, decimal_point: str = ".") -> str:
    if not isinstance(value, str):
        return f"{value:.10g}".replace(".", decimal_point)
    # A leading apostrophe keeps a spreadsheet from running the text as a formula.
    return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value


def has_numbers(view: View) -> bool:
    return not view.message and any(map(_has_key, table_of(view)))


def columns_of(view: View) -> list[NumberColumn]:
    """Columns that go with the same times or ages follow one column of those. Single levels and dates come last."""
    table = table_of(view)
    repeats = repeats_in(table)
    table = [series for series in table if series not in repeats]
    table.sort(key=lambda series: series.bound != "central" and not series.key.names)  # a band has times of its own
    keyed = _counts_on_main_times(_lined_up([series for series in table if _has_key(series)]))
    groups: list[list[NumberColumn]] = []
    for series in keyed:
        key = _key_column(series.key)
        same = next((group for group in groups if _are_alike(group[0], key)), None)
        if same is None:
            groups.append([key, *_value_columns(series)])
        else:
            same += _value_columns(series)
    groups = [_without_echoes(group) for group in groups]
    groups.sort(key=lambda group: (len(group[0].cells) == 1, len(group) > _MANY_COLUMNS))
    listed = [_value_columns(series) for series in table if not _has_key(series)]
    return [column for group in groups + listed for column in group]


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


def _has_key(series: Series) -> bool:
    return series.key.places is not None or bool(series.key.names)


def _is_by_period(key: Key) -> bool:
    return key.measure.is_time and key.spans is not None


def _key_column(key: Key) -> NumberColumn:
    cells = key.names or key.places
    assert cells is not None
    return NumberColumn(_BY_PERIOD if _is_by_period(key) else "", key.measure.caption, cells)


def _value_columns(series: Series) -> list[NumberColumn]:
    """A grid has a column for each place of its second key."""
    second = series.second_key
    if second is None or second.places is None:
        return [NumberColumn(_whose(series), series.measure.caption, series.values)]
    unit = f" {second.measure.unit}" if second.measure.unit else ""
    return [
        NumberColumn(f"{second.measure.label} = {at:.6g}{unit}", series.measure.caption or series.quantity, cells)
        for at, cells in zip(second.places.tolist(), series.values.T, strict=True)
    ]


def _whose(series: Series) -> str:
    """All that tells it from the other columns, and that its caption does not say."""
    label = series.measure.label
    quantity = series.quantity
    is_said = f"{series.subject} ".startswith((f"{quantity} ", f"{quantity},")) or label.startswith(f"{quantity} ")
    is_plainly_ours = series.scenario == THIS_SCENARIO and not series.csv_series.startswith(THIS_SCENARIO)
    names = (
        "" if is_plainly_ours else series.scenario,
        "" if is_said else quantity,
        series.subject,
        AGES + series.band if series.band else "",
        _BOUNDS[series.bound],
    )
    return ", ".join(name for name in dict.fromkeys(names) if name and name != label)


def _lined_up(table: list[Series]) -> list[Series]:
    """Branches on one key, with gaps where they do not exist. Stretches of one name share a column if they can."""
    branches = [(series, series.key.places) for series in table if series.is_branch and series.key.places is not None]
    shared = np.unique(np.concatenate([np.empty(0), *(places for _, places in branches)]))
    columns: list[Series] = []
    for branch, places in branches:
        rows = shared.searchsorted(places)
        free = (other for other in columns if _whose(other) == _whose(branch) and np.isnan(other.values[rows]).all())
        column = next(free, None)
        if column is None:
            column = replace(branch, values=np.full(len(shared), np.nan), key=replace(branch.key, places=shared))
            columns.append(column)
        column.values[rows] = branch.values
    return columns + [series for series in table if not series.is_branch]


def _counts_on_main_times(table: list[Series]) -> list[Series]:
    """Each period's mean stands at every time within it. Counts that outlast those times keep their own."""
    main = next((series.key for series in table if series.key.measure.is_time and not series.key.spans), None)
    return [_on_times(series, main) if main and _is_by_period(series.key) else series for series in table]


def _on_times(counts: Series, main: Key) -> Series:
    assert counts.key.spans is not None and main.places is not None
    starts, ends = counts.key.spans
    times = main.places
    hair = _HAIR * (ends[0] - starts[0])  # a time on an edge belongs to the period that it begins
    if starts[0] < times[0] - hair or ends[-1] > times[-1] + hair:
        return counts
    values = counts.values[starts.searchsorted(times + hair) - 1]
    return replace(counts, values=np.where(times <= ends[-1] + hair, values, np.nan), key=main)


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
