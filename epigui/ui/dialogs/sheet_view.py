"""The sheet that is being imported, with the cells that were read marked, and a way to point at others."""

from functools import partial
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtWidgets import QAbstractItemView, QTableView, QWidget

from epigui.figures.views.parts.colors import BLUE, GREEN, ORANGE
from epigui.tables.reading import Source
from epigui.tables.sources.cell_ranges import Spot, column_name, range_text
from epigui.tables.sources.sheets import Sheet
from epigui.ui.widgets.controls import choose, combo, label, link, set_choices
from epigui.ui.widgets.layouts import STRETCH, column, row
from epigui.ui.widgets.theme import theme
from epigui.ui.widgets.wrapping_row import WrappingRow

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_ROLES = {
    "age_cells": ("Ages (blue)", BLUE),
    "value_cells": ("Values (orange)", ORANGE),
    "tested_cells": ("Tested (green)", GREEN),
}


class _Cells(QAbstractTableModel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.sheet, self._width = Sheet("", []), 0
        self.marks: dict[Spot, str] = {}

    def show_sheet(self, sheet: Sheet) -> None:
        if sheet is not self.sheet:
            self.beginResetModel()
            self.sheet, self._width = sheet, min(max(map(len, sheet.rows), default=0), 5000)
            self.endResetModel()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return len(self.sheet.rows)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return self._width

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        return column_name(section) if orientation == Qt.Orientation.Horizontal else str(section + 1)

    def data(self, index: _Index, role: int = 0) -> Any:
        if role == Qt.ItemDataRole.BackgroundRole and (color := self.marks.get((index.row(), index.column()))):
            return theme().color(color, 0.25)
        cells = self.sheet.rows[index.row()]
        return (
            cells[index.column()][:200] if role == Qt.ItemDataRole.DisplayRole and index.column() < len(cells) else None
        )


class SheetView(QWidget):
    pointed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.answers: dict[str, str] = {}
        """The ranges that the user has pointed at, by their names in a Request."""
        self._sheets: list[Sheet] = []
        self._source: Source | None = None
        self.cells, self.table, self.chooser = _Cells(self), QTableView(), combo("Sheet")
        self.table.setModel(self.cells)
        self.table.setAccessibleName("The table")
        self.table.setTabKeyNavigation(False)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.ContiguousSelection)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.table.selectionModel().selectionChanged.connect(self._offer)
        self.chooser.activated.connect(self._show)
        self.buttons = {key: link(text, partial(self._point, key)) for key, (text, _) in _ROLES.items()}
        self.reset = link("Guess again", self._forget)
        self.bar = WrappingRow(
            label("Wrong cells? Select others, then click:", "muted"),
            *self.buttons.values(),
            STRETCH,
            self.reset,
            spacing=2,
        )
        self.setLayout(column(row(self.chooser, STRETCH), self.table, self.bar, spacing=2, grow=self.table))
        self.show_sheets([], None, is_survey=False)

    def show_sheets(self, sheets: list[Sheet], source: Source | None, is_survey: bool) -> None:
        self._sheets, self._source = sheets, source
        set_choices(self.chooser, [(each.name, each.name) for each in sheets])
        self.chooser.setVisible(len(sheets) > 1)
        self.buttons["tested_cells"].setVisible(is_survey)
        if source:
            choose(self.chooser, source.sheet)
        self._show()
        if source and source.values:
            self.table.scrollTo(self.cells.index(*source.values[0]))

    def _show(self) -> None:
        sheet = self._sheets[self.chooser.currentIndex()] if self._sheets else Sheet("", [])
        self.cells.show_sheet(sheet)
        read = self._source[1:] if self._source and self._source.sheet == sheet.name else ()
        self.cells.marks = {
            spot: color for spots, (_, color) in zip(read, _ROLES.values(), strict=False) for spot in spots
        }
        self.table.viewport().update()
        self._offer()

    def _offer(self) -> None:
        for each in self.buttons.values():
            each.setEnabled(self.table.selectionModel().hasSelection())
        self.reset.setVisible(bool(self.answers))

    def _point(self, key: str) -> None:
        parts = self.table.selectionModel().selection()
        corners = [each for k in range(parts.count()) for each in (parts.at(k).topLeft(), parts.at(k).bottomRight())]
        self.answers[key] = range_text(self.cells.sheet.name, [(each.row(), each.column()) for each in corners])
        self.table.clearSelection()
        self.pointed.emit()

    def _forget(self) -> None:
        self.answers.clear()
        self.pointed.emit()
