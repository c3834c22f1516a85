"""An open last group is a number of people and not a density, so it has a small plot of its own, with its own scale."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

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


def bars_plot(title: str, axis: Axis, bars: Sequence[GroupBar], longest: float, levels_label: str) -> Plot:
    """From the top down, each with its number. `longest` is over the whole run, so that the scale holds still."""
    longest = max(longest, *(level for bar in bars for level in (bar.value, *bar.levels))) or 1.0
    marks: list[Mark] = []
    for row, bar in enumerate(bars):
        marks += _bar_marks(bar, -float(row), levels_label)
        marks.append(
            Text(longest * (1 + _ROOM_FOR_NUMBERS) / 2, -row, _short(bar.value), is_backed=True, is_read_out=True)
        )
    spare = max(_FEWEST_ROWS - len(bars), 0) / 2
    rows = Axis(
        "",
        limits=(0.5 - len(bars) - spare, 0.5 + spare),
        ticks=tuple((-float(row), bar.name) for row, bar in enumerate(bars))[::-1],
    )
    across = Axis(axis.label, axis.unit, (0.0, _ROOM_FOR_NUMBERS * longest))
    return Plot(across, rows, tuple(marks), title=title, width=NARROW)


def _bar_marks(bar: GroupBar, place: float, levels_label: str) -> list[Mark]:
    edges = place + _HALF_BAR * np.array([-1.0, 1.0])
    lengths = np.array([0.0, bar.value, bar.value, 0.0])
    at = np.array([place])
    measured = (np.array([bar.value]), at)
    marks: list[Mark] = [Shape(lengths, edges.repeat(2), bar.name, bar.color, 0.75, in_legend=False, measured=measured)]
    for level in bar.levels:
        measured = (np.array([level]), at)
        marks.append(
            Line(np.full(2, level), edges, levels_label, INK, "dashed", 0.7, in_legend=False, measured=measured)
        )
    return marks


def _short(value: float) -> str:
    for power, suffix in ((1e6, "M"), (1e3, "k")):
        if value >= power:
            return brief(value / power) + suffix
    return brief(value) if value >= 0.1 else brief(value, 1)
