"""Part of a sheet, arranged so that its ages run down one column."""

from collections.abc import Sequence
from typing import NamedTuple

from epigui.tables.sources.cell_ranges import CellRange
from epigui.tables.sources.sheets import Sheet


class Grid(NamedTuple):
    """One with its ages across is turned, so that its rows are the sheet's columns."""

    rows: list[list[str]]
    age: int
    """The column of the ages."""
    row_places: Sequence[int]
    column_places: Sequence[int]
    """These two lead back to the sheet."""
    is_turned: bool
    context: str = ""
    label: str = ""

    def place(self, row: int, sheet: Sheet) -> str:
        """Of one of its rows, for a message."""
        at = self.row_places[row]
        return f"Column {at + 1}" if self.is_turned else sheet.place(at)

    def rows_within(self, ranges: Sequence[CellRange]) -> set[int]:
        """Those that lie in every range. One cell stands for all from there on."""
        spans = [cells.columns if self.is_turned else cells.rows for cells in ranges]

        def is_within(at: int) -> bool:
            return all(at in span if len(span) > 1 else at >= span[0] for span in spans)

        return {row for row, at in enumerate(self.row_places) if is_within(at)}

    def columns_within(self, ranges: Sequence[CellRange]) -> list[int]:
        """Those of each range in turn."""
        columns: list[int] = []
        for cells in ranges:
            span = cells.rows if self.is_turned else cells.columns
            columns += [column for column, at in enumerate(self.column_places) if at in span]
        return columns


def joined(rows: list[list[str]]) -> str:
    return " ".join(cell for row in rows for cell in row if cell)[:20_000]
