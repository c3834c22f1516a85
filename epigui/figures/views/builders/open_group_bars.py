"""An open last group is a number of people and not a density, so it has a small plot of its own, with its own scale."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from epigui.figures.views.parts.table import Key, Measure, Series
from epigui.figures.views.parts.view import INK, Axis, Line, Mark, Plot, Shape, Text
from epigui.support.numbers import brief

NARROW = 0.5
"""The width of that plot, beside the others."""
_HALF_BAR = 0.3
_FEWEST_ROWS = 4
"""Fewer bars would be drawn too thick."""
_ROOM_FOR_NUMBERS = 1.6


@dataclass(frozen=True)
class GroupBar:
    name: str
    color: str
    value: float
    levels: tuple[float, ...] = ()
    """To compare it with, such as its value in each steady state."""


def bars_plot(
    title: str, axis: Axis, bars: Sequence[GroupBar], longest: float, levels_label: str, year: float, band: str = ""
) -> Plot:
    """From the top down, each with its number. `longest` is over the whole run, so that the scale holds still.

    The bars are compartments within one `band` of ages or, without that, are themselves bands.
    """
    longest = max(longest, *(level for bar in bars for level in (bar.value, *bar.levels))) or 1.0
    marks: list[Mark] = []
    for row, bar in enumerate(bars):
        marks += _bar_marks(bar, -float(row), levels_label)
        marks.append(Text(longest * (1 + _ROOM_FOR_NUMBERS) / 2, -row, _short(bar.value), is_backed=True))
    spare = max(_FEWEST_ROWS - len(bars), 0) / 2
    rows = Axis(
        "",
        limits=(0.5 - len(bars) - spare, 0.5 + spare),
        ticks=tuple((-float(row), bar.name) for row, bar in enumerate(bars))[::-1],
    )
    across = Axis(axis.label, axis.unit, (0.0, _ROOM_FOR_NUMBERS * longest))
    names = tuple(bar.name for bar in bars)
    key = Key(
        Measure("Compartment" if band else "Ages", csv_label=title),
        names=names,
        names_are="quantity" if band else "band",
    )
    values = np.array([bar.value for bar in bars])
    lengths = Series(axis.label, axis.measure, values, key, band=band, moment=year, csv_x_sign=1)
    levels = np.array([bar.levels for bar in bars]).T
    compared = [replace(lengths, values=level, subject=levels_label, csv_series=levels_label) for level in levels]
    return Plot(across, rows, tuple(marks), title=title, width=NARROW, numbers=(lengths, *compared))


def _bar_marks(bar: GroupBar, place: float, levels_label: str) -> list[Mark]:
    edges = place + _HALF_BAR * np.array([-1.0, 1.0])
    lengths = np.array([0.0, bar.value, bar.value, 0.0])
    marks: list[Mark] = [Shape(lengths, edges.repeat(2), bar.name, bar.color, 0.75, in_legend=False)]
    for level in bar.levels:
        marks.append(Line(np.full(2, level), edges, levels_label, INK, "dashed", 0.7, in_legend=False))
    return marks


def _short(value: float) -> str:
    for power, suffix in ((1e6, "M"), (1e3, "k")):
        if value >= power:
            return brief(value / power) + suffix
    return brief(value) if value >= 0.1 else brief(value, 1)
