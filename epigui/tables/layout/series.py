"""One run of numbers along ages, and where in its sheet it lies."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from epigui.tables.labels.age_labels import Band
from epigui.tables.sources.cell_ranges import Spot
from epigui.tables.sources.sheets import Sheet


class Strip(NamedTuple):
    """Rows, with the columns of their ages and of their values. In a turned table it is the other way round."""

    along: Sequence[int]
    age: int
    value: int
    is_turned: bool

    def spots(self, of_ages: bool = False) -> list[Spot]:
        line = self.age if of_ages else self.value
        return [(line, each) if self.is_turned else (each, line) for each in self.along]


@dataclass(frozen=True, eq=False)
class Series:
    labels: tuple[str, ...]
    """Of its sheet, block and rows."""
    heading: tuple[str, ...]
    """Of its column."""
    bands: list[Band]
    cells: list[str]
    strips: tuple[Strip, ...]
    context: str
    """The sheet's titles and footers."""
    sheet: Sheet
    stray: str = ""
    """A complaint about a row among its own whose age could not be read."""
    plus: tuple["Series", ...] = ()
    """Others on the same ages, to be added to this one."""
    notes: tuple[str, ...] = ()

    @property
    def places(self) -> list[str]:
        return [self.sheet.place(row) for strip in self.strips for row, _ in strip.spots()]

    @property
    def all_labels(self) -> tuple[str, ...]:
        return (*self.labels, *self.heading)
