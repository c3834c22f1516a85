"""The tables of views as a tidy CSV, with one row for each observation."""

from collections.abc import Iterator, Sequence
from itertools import compress, repeat

import numpy as np

from epigui.figures.export.data_files import write_texts
from epigui.figures.export.view_numbers import cell_text
from epigui.figures.views.parts.table import Key, Measure, Series
from epigui.figures.views.parts.tabulating import repeats_in, table_of
from epigui.figures.views.parts.view import View
from epigui.support.arrays import Array
from epigui.support.files import FilePath

# Programs read these by name, so columns are only ever added, at the end.
_BY_AXIS = ("view", "series", "x_name", "x_unit", "x", "y_name", "y_unit", "y", "z_name", "z_unit", "z", "note")
_BY_MEANING = ("scenario", "quantity", "subject", "band", "bound", "time", "from", "to", "value", "unit")
_COLUMNS = (*_BY_AXIS, *_BY_MEANING)

_Cells = dict[str, str | list[str]]
"""By column, one text for all the rows or a text for each."""


def write_views(views: Sequence[View], path: FilePath) -> None:
    rows = (row for view in views for row in _rows_of_view(view))
    # The byte-order mark is what tells Excel that the Greek letters are UTF-8.
    write_texts(path, _COLUMNS, rows, encoding="utf-8-sig")


def _rows_of_view(view: View) -> Iterator[Sequence[str]]:
    name = cell_text(view.table_name or view.title)
    for words in (*view.equations, *view.notes, view.remark, view.about_draws, view.message):
        if words:
            said = {"view": name, "note": cell_text(words)}
            yield [said.get(column, "") for column in _COLUMNS]
    table = table_of(view)
    repeats = repeats_in(table)
    for series in table:
        cells: _Cells = {"view": name, "note": cell_text(series.note or view.caution), **_by_axis(series)}
        if series not in repeats:  # or else a sum over a quantity would count it twice
            cells |= _by_meaning(series)
        columns = [cells.get(column, "") for column in _COLUMNS]
        rows = zip(*(repeat(texts) if isinstance(texts, str) else texts for texts in columns), strict=False)
        yield from compress(rows, np.isfinite(series.values).ravel().tolist())


def _by_axis(series: Series) -> _Cells:
    key = series.key
    places = _along_key(series, _numbers(key.places, key.measure))
    label: str | list[str] = cell_text(series.csv_series or series.quantity)
    if key.names and not series.csv_series:
        label = list(map(cell_text, key.names))
    if second := series.second_key:
        grid = _axis("x", key.measure, places) | _axis("z", series.measure, _numbers(series.values, series.measure))
        upward = _numbers(second.places, second.measure) * len(series.values)
        return {"series": cell_text(series.measure.label), **grid, **_axis("y", second.measure, upward)}
    values = _numbers((series.csv_x_sign or 1) * series.values, series.measure)
    of_key, of_values = "yx" if series.csv_x_sign else "xy"
    return {"series": label, **_axis(of_key, key.measure, places), **_axis(of_values, series.measure, values)}


def _axis(letter: str, measure: Measure, numbers: list[str]) -> _Cells:
    name = cell_text(measure.csv_label or measure.label)
    return {f"{letter}_name": name, f"{letter}_unit": _unit(measure), letter: numbers or ""}


def _by_meaning(series: Series) -> _Cells:
    key = series.key
    cells: _Cells = {
        "scenario": cell_text(series.scenario),
        "quantity": cell_text(series.quantity),
        "subject": cell_text(series.subject),
        "band": cell_text(series.band),
        "bound": series.bound,
        "time": _times(series, key),
        "value": _numbers(series.values, series.measure),
        "unit": _unit(series.measure),
    }
    if key.names:
        cells[key.names_are] = _along_key(series, list(map(cell_text, key.names)))
    if key.spans:
        cells["from"], cells["to"] = (_along_key(series, _numbers(ends, key.measure)) for ends in key.spans)
    return cells


def _times(series: Series, key: Key) -> str | list[str]:
    if key.measure.is_time and key.places is not None:
        return _along_key(series, _numbers(key.places, key.measure))
    return "" if series.moment is None else cell_text(series.moment)


def _along_key(series: Series, texts: list[str]) -> list[str]:
    """A grid has a row for each of its cells."""
    return [text for text in texts for _ in range(series.values.shape[1])] if series.second_key else texts


def _numbers(values: Array | None, measure: Measure) -> list[str]:
    if values is None:
        return []
    in_fractions = values / 100 if measure.is_share else values
    numbers = (in_fractions + 0.0).ravel().tolist()  # which rids a zero of its sign
    return [f"{number:.10g}" if number == number else "" for number in numbers]  # nan differs from itself


def _unit(measure: Measure) -> str:
    return "" if measure.is_share else cell_text(measure.unit)
