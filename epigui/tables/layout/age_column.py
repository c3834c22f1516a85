"""Reads a grid's column of ages as bands."""

import math
import re
from itertools import pairwise

from epigui.support.errors import InputError, quoted
from epigui.support.units import IN_YEARS
from epigui.tables.labels.age_labels import OLDEST, Band, band, unit_in, unit_name
from epigui.tables.labels.cells import is_number, words
from epigui.tables.labels.vocabulary import AGE, NOT_AN_AGE_GROUP, TOTAL, UPPER_AGE, YEAR
from epigui.tables.layout.sheet_grid import Grid
from epigui.tables.sources.sheets import Sheet

_AGE_THEN_WORDS = re.compile(r"(\d{2,3}) ?([^\W\d][^\d]{1,20})")
_WORDS_THEN_MARKS = re.compile(r"\D+ \d{1,2}(?:[ ,]+\d{1,2})*")


class AgeColumn:
    bands: dict[int, Band]
    """By row, from the top."""
    within: set[int]
    """The rows that may hold data: those pointed at, or all, without a row of totals."""
    upper: int | None
    """A second column of ages, such as age_max."""
    notes: list[str]

    def __init__(self, sheet: Sheet, grid: Grid, within: set[int], age_unit: str | None) -> None:
        self._sheet = sheet
        self._grid = grid
        self.within = within
        self.notes = []
        cells = {row: grid.rows[row][grid.age] for row in sorted(within)}
        headings = [row for row in list(cells)[:30] if self.is_heading(row)]
        first = next((row for row, cell in cells.items() if band(cell) and row not in headings), 0)
        self._unit = IN_YEARS[age_unit] if age_unit else self._unit_above(first)
        if self._unit != 1:
            self.notes.append(f"The ages are in {unit_name(self._unit)}.")
        self.bands = {}
        for row, cell in cells.items():
            if row not in headings and (ages := band(cell, self._unit)):
                self.bands[row] = ages
        self._add_open_bands(cells, first)
        self._drop_totals()
        self.upper = self._upper_column(first)
        if self.upper is not None and all(ages.high is None for ages in self.bands.values()):
            self._add_upper_bounds(self.upper)

    def is_heading(self, row: int) -> bool:
        """A heading such as "Age group 3 6" has marks of footnotes, and years beside it."""
        cells = self._grid.rows[row]
        label = cells[self._grid.age]
        if not (_WORDS_THEN_MARKS.fullmatch(label) and AGE.search(words(label))):
            return False
        others = [cell for column, cell in enumerate(cells) if cell and column != self._grid.age]
        return bool(others) and all(YEAR.fullmatch(cell) or not is_number(cell) for cell in others)

    def _unit_above(self, first: int) -> float:
        above = [cells[self._grid.age] for cells in self._grid.rows[max(first - 3, 0) : first]]
        return unit_in(" ".join(title for title in above if len(title) < 40)) or 1.0

    def _add_open_bands(self, cells: dict[int, str], first: int) -> None:
        """An age above all the others, followed by words of an unknown language, is the open last band."""
        oldest = max((ages.low for ages in self.bands.values()), default=math.inf)
        for row, cell in cells.items():
            if row in self.bands or row < first:
                continue
            match = _AGE_THEN_WORDS.fullmatch(cell)
            if not match:
                continue
            low = self._unit * int(match[1])
            if oldest < low <= OLDEST and not NOT_AN_AGE_GROUP.search(words(cell)):
                self.bands[row] = Band(low, math.inf)
                self.notes.append(f"{quoted(cell)} was read as {match[1]} and over.")
        self.bands = dict(sorted(self.bands.items()))

    def _drop_totals(self) -> None:
        """A row labelled Total, that is the only one so labelled, has summed its ages along with the rest."""
        if len(self.bands) <= 2:
            return
        rows = self._grid.rows
        labelled: set[int] = set()
        for row in (max(self.bands), min(self.bands)):
            labelled.update(column for column, cell in enumerate(rows[row]) if TOTAL.search(words(cell)))
        for column in labelled:
            totals = [row for row in self.bands if TOTAL.search(words(rows[row][column]))]
            inner = list(self.bands)[1:-1]
            if len(totals) == 1 and any(rows[row][column] for row in inner):
                self.within.discard(totals[0])
                del self.bands[totals[0]]
                self.notes.append("A row of totals was left out.")

    def _upper_column(self, first: int) -> int | None:
        header = next((cells for cells in reversed(self._grid.rows[:first]) if any(cells)), [])
        for column, cell in enumerate(header):
            if column != self._grid.age and UPPER_AGE.search(words(cell)):
                return column
        return None

    def _add_upper_bounds(self, column: int) -> None:
        ends = {row: band(self._grid.rows[row][column], self._unit) for row in self.bands}
        spans = sorted({(self.bands[row].low, end.low) for row, end in ends.items() if end})
        past_the_end = self._unit if self._are_inclusive(spans) else 0.0
        for row, end in ends.items():
            low = self.bands[row].low
            if end and end.low < low:
                raise InputError(f"{self._grid.place(row, self._sheet)}: its ages end before they start.")
            self.bands[row] = Band(low, end.low + past_the_end if end else math.inf)

    def _are_inclusive(self, spans: list[tuple[float, float]]) -> bool:
        """As in 0 to 4, 5 to 9: the ends are whole, and most are not the start of the next."""
        joins = sum(end == next_start > start for (start, end), (next_start, _) in pairwise(spans))
        are_whole = all(round(end / self._unit, 6) % 1 == 0 for _, end in spans)
        return are_whole and 2 * joins < max(len(spans) - 1, 1)
