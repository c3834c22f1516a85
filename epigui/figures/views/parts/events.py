"""What happens at dates, as marks beneath the time axis, and how those are laid out on screen and on paper."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from epigui.figures.views.parts.colors import GREEN, PURPLE
from epigui.support.arrays import Array

_LEAST_SPACING = 1.6
"""In widths of a symbol. Repeats that are closer are drawn as strokes."""
_FINEST_SPACING = 0.1
"""In widths of a symbol. Strokes that are closer could not be told apart."""


@dataclass(frozen=True)
class EventKind:
    label: str
    symbol: Literal["triangle", "circle", "square", "diamond"]
    color: str


CAMPAIGN = EventKind("Campaign", "triangle", GREEN)
ROLL_OUT = EventKind("Roll-out", "triangle", GREEN)
DOSE_START = EventKind("Routine dose starts", "circle", GREEN)
TIMELINE = EventKind("Timeline", "square", PURPLE)
DATED_CHANGE = EventKind("Dated change", "diamond", PURPLE)


@dataclass(frozen=True, eq=False)
class Events:
    """One thing that happens, with all its repeats."""

    kind: EventKind
    name: str
    """Such as "Campaign, S → R", for the read-out and for tables."""
    starts: Array
    ends: Array | None = None
    """One for each start, if it lasts."""
    in_legend: bool = True

    @property
    def label(self) -> str:
        """A legend has one entry for a kind."""
        return self.kind.label

    @property
    def color(self) -> str:
        return self.kind.color

    def retimed(self, new_times: Callable[[Array], Array]) -> "Events":
        return replace(self, starts=new_times(self.starts), ends=None if self.ends is None else new_times(self.ends))

    def dates(self) -> dict[str, Array]:
        """By their names in a table."""
        if self.ends is None:
            return {self.name: self.starts}
        return {self.name: self.starts, f"{self.name}, end": self.ends}


@dataclass(frozen=True, eq=False)
class Lane:
    """What is drawn in the row of one kind."""

    kind: EventKind
    symbols: Array
    strokes: Array
    """In place of symbols that would crowd each other."""
    bars: Array
    """A row for each, with its start and its end."""


def kinds_of(events: Sequence[Events]) -> list[EventKind]:
    """In the order of their lanes, from the axis down."""
    return list(dict.fromkeys(mark.kind for mark in events))


def lanes(events: Sequence[Events], limits: tuple[float, float], symbol_width: float) -> list[Lane]:
    """What is in sight between the limits. The width is in the units of the axis."""
    return [_lane([mark for mark in events if mark.kind == kind], limits, symbol_width) for kind in kinds_of(events)]


def _lane(events: list[Events], limits: tuple[float, float], symbol_width: float) -> Lane:
    low, high = limits
    finest = _FINEST_SPACING * symbol_width
    starts = np.unique(np.concatenate([mark.starts for mark in events]))
    starts = starts[(starts >= low - finest) & (starts <= high + finest)]
    is_crowded = len(starts) > 3 and np.median(np.diff(starts)) < _LEAST_SPACING * symbol_width
    # The first keeps its symbol, which says what the strokes stand for.
    symbols = starts[:1] if is_crowded else starts
    others = starts[len(symbols) :]
    _, distinct = np.unique(np.floor(others / finest), return_index=True)
    return Lane(events[0].kind, symbols, strokes=others[distinct], bars=_bars(events, low, high))


def _bars(events: list[Events], low: float, high: float) -> Array:
    spans = [np.column_stack([mark.starts, mark.ends]) for mark in events if mark.ends is not None]
    bars = np.concatenate([np.empty((0, 2)), *spans]).clip(low, high)
    return bars[bars[:, 0] < bars[:, 1]]
