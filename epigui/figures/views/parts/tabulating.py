"""The table of a view. A plot that gives no `numbers` has marks that are plainly its quantities, and those are read."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from epigui.figures.views.parts.table import Bound, Key, Meaning, Series
from epigui.figures.views.parts.view import Dots, Heat, Line, Mark, Plot, Rule, View
from epigui.support.arrays import Array


def table_of(view: View) -> list[Series]:
    table: list[Series] = []
    for plot in view.plots:
        if not plot.x.is_hidden:
            table += [*numbers_of(plot), *_levels_and_dates(plot)]
    return [*table, *view.numbers]


def repeats_in(table: Iterable[Series]) -> set[Series]:
    """Those that an earlier plot has given already."""
    seen: dict[object, list[Series]] = {}
    repeats = set()
    for series in table:
        names = (series.scenario, series.quantity, series.band, series.bound, series.subject, series.moment)
        alike = seen.setdefault((names, series.measure.unit, series.key.names), [])
        if any(_have_same_numbers(series, earlier) for earlier in alike):
            repeats.add(series)
        alike.append(series)
    return repeats


def _have_same_numbers(first: Series, second: Series) -> bool:
    ours, theirs = (np.empty(0) if series.key.places is None else series.key.places for series in (first, second))
    return np.array_equal(ours, theirs) and np.array_equal(first.values, second.values, equal_nan=True)


def numbers_of(plot: Plot) -> tuple[Series, ...]:
    """All but its rules and its events."""
    if plot.numbers is not None:
        return plot.numbers
    grid = (_of_heat(plot, plot.heat),) if plot.heat else ()
    return (*series_of(plot, plot.marks), *grid)


def series_of(plot: Plot, marks: Iterable[Mark]) -> Iterator[Series]:
    """Of the lines and the dots that have a label, on the axes of this plot."""
    for mark in marks:
        if isinstance(mark, Line | Dots) and mark.label and len(mark.x):
            yield from _of_mark(plot, mark)


def _of_mark(plot: Plot, mark: Line | Dots) -> Iterator[Series]:
    meaning = mark.meaning or Meaning(mark.label)
    measure = plot.y.measure
    label = meaning.csv_series or mark.label
    if plot.band and plot.x.link == "time":  # the plots of several bands have the same lines
        label = f"{label}, {plot.title}"
    for bound, x, y in _by_bound(mark, meaning):
        yield Series(
            meaning.quantity,
            replace(measure, csv_label=measure.csv_label or measure.label or plot.title),
            values=y,
            key=_key_across(plot, x),
            scenario=meaning.scenario,
            band=meaning.band or plot.band,
            bound=bound,
            moment=plot.moment,
            subject=_subject(plot),
            is_branch=plot.has_branches and len(np.unique(x)) == len(x) > 1,
            csv_series=label,
        )


def _key_across(plot: Plot, x: Array) -> Key:
    spans = None if plot.periods is None else (plot.periods[:-1], plot.periods[1:])
    return Key(plot.x.measure, x, spans)


def _by_bound(mark: Line | Dots, meaning: Meaning) -> list[tuple[Bound, Array, Array]]:
    if meaning.bound == "both":
        return [("low", mark.x[::3], mark.y[::3]), ("high", mark.x[1::3], mark.y[1::3])]
    is_point = np.isfinite(mark.x)  # a contour has gaps between its pieces
    return [(meaning.bound, mark.x[is_point], mark.y[is_point])]


def _subject(plot: Plot) -> str:
    """What follows a colon in a title is a result."""
    return "" if plot.band else plot.title.partition(":")[0]


def _of_heat(plot: Plot, heat: Heat) -> Series:
    across = Key(plot.x.measure, heat.x)
    upward = Key(plot.y.measure, heat.y)
    if heat.groups is not None:
        spans = (heat.groups, np.append(heat.groups[1:], np.nan))
        across, upward = (replace(key, places=heat.groups, spans=spans) for key in (across, upward))
    codes = ", ".join(f"{value:g} for {meaning}" for value, meaning in heat.scale.ticks)
    return Series(heat.scale.label or codes, heat.scale.measure, heat.values, across, second_key=upward)


def _levels_and_dates(plot: Plot) -> Iterator[Series]:
    places: dict[tuple[str, str], list[float]] = {}
    for mark in plot.marks:
        if isinstance(mark, Rule) and mark.label:
            places.setdefault((mark.label, mark.axis), []).append(mark.at)
    for mark in plot.events:
        for name, times in mark.dates().items():
            places.setdefault((name, "x"), []).extend(times.tolist())
    for (label, axis), values in places.items():
        if axis == "y":
            yield Series(label, plot.y.measure, np.array(values), Key(plot.x.measure), subject=plot.y.label)
        else:
            subject = "" if plot.x.link else _subject(plot)
            yield Series(label, plot.x.measure, np.array(values), Key(plot.y.measure), subject=subject, csv_x_sign=1)
