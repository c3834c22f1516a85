"""A small table that is itself a result. The window, a figure and the report all set the same one."""

import math
from dataclasses import dataclass

from epigui.figures.views.parts.table import Measure


@dataclass(frozen=True)
class Entry:
    text: str = ""
    """As it is read: a rounded number, or words in its place."""
    value: float = math.nan
    """As it is pasted."""
    interval: tuple[float, float] | None = None
    below: str = ""
    """In small type: the interval, or a word more."""


@dataclass(frozen=True)
class PrintedColumn:
    heading: str
    """Short, since its neighbours explain it. It has a line break where it is to have one."""
    measure: Measure
    """Its full name, and its unit."""
    entries: tuple[Entry, ...]

    @property
    def has_intervals(self) -> bool:
        return any(entry.interval for entry in self.entries)


@dataclass(frozen=True)
class PrintedTable:
    heading: str
    """Of the rows' names."""
    names: tuple[str, ...]
    colors: tuple[str, ...]
    """Each row's in the plots. Empty for one that is not drawn."""
    columns: tuple[PrintedColumn, ...]
    row_notes: tuple[str, ...]
    """What each row says in words, for where cells must be numbers."""
    baseline: str = ""
    """The name of the row that the others are against."""

    @property
    def headings(self) -> list[str]:
        return [self.heading, *(column.heading for column in self.columns)]

    def row(self, place: int) -> list[Entry]:
        """With its name."""
        return [Entry(self.names[place]), *(column.entries[place] for column in self.columns)]

    @property
    def rows(self) -> list[list[Entry]]:
        return [self.row(place) for place in range(len(self.names))]
