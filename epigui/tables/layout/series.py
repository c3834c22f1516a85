"""One run of numbers along ages, and where in its sheet it lies."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from epigui.tables.labels.age_labels import Band
from epigui.tables.labels.cells import is_number
from epigui.tables.labels.picking import SEPARATOR, with_its_column
from epigui.tables.labels.vocabulary import YEAR
from epigui.tables.sources.cell_ranges import Spot
from epigui.tables.sources.sheets import Sheet


class Strip(NamedTuple):
    """Rows, with the columns of their ages and of their values. In a turned table it is the other way round."""

    along: Sequence[int]
    age: int
    value: int
    is_turned: bool

    def value_spots(self) -> list[Spot]:
        return self._spots(self.value)

    def age_spots(self) -> list[Spot]:
        return self._spots(self.age)

    def _spots(self, line: int) -> list[Spot]:
        return [(line, at) if self.is_turned else (at, line) for at in self.along]


@dataclass(frozen=True, eq=False)
class FoundSeries:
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
    plus: tuple["FoundSeries", ...] = ()
    """Others on the same ages, to be added to this one."""
    notes: tuple[str, ...] = ()
    age_heading: str = ""
    exposure: "FoundSeries | None" = None
    """Of numbers of deaths: the people that they are to be divided by."""

    @property
    def value_spots(self) -> list[Spot]:
        return [spot for strip in self.strips for spot in strip.value_spots()]

    @property
    def age_spots(self) -> list[Spot]:
        return [spot for strip in self.strips for spot in strip.age_spots()]

    @property
    def places(self) -> list[str]:
        return [self.sheet.place(row) for row, _ in self.value_spots]

    @property
    def all_notes(self) -> tuple[str, ...]:
        return (*self.notes, self.sheet.note) if self.sheet.note else self.notes

    @property
    def own_heading(self) -> str:
        """The lowest of its headings, if it has any."""
        return self.heading[-1] if self.heading else ""

    @property
    def all_labels(self) -> tuple[str, ...]:
        return (*self.labels, *self.heading)


def first_age_missing(everything: list[FoundSeries]) -> str:
    """A complaint, or nothing. A first line without an age looks like the last line of the headings."""
    lowest = [series.own_heading if len(series.heading) > 1 else "" for series in everything]
    is_data = all(map(is_number, lowest)) and not all(map(YEAR.fullmatch, lowest))
    is_turned = everything[0].strips[0].is_turned
    return f"{everything[0].places[0]}: the line before it has no age." if is_data and not is_turned else ""


def name_of(labels: Iterable[str]) -> str:
    """A short code says nothing without its column."""
    named = (with_its_column(label) if label.isdecimal() and len(label) < 4 else label for label in labels)
    return SEPARATOR.join(dict.fromkeys(named))
