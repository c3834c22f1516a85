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
_MOST_COLUMNS = 5000
_LONGEST_TEXT = 200
_BUTTONS = {"age_cells": "Ages (blue)", "value_cells": "Values (orange)", "tested_cells": "Tested (green)"}


class _Cells(QAbstractTableModel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.sheet = Sheet("", [])
        self._width = 0
        self.marks: dict[Spot, str] = {}
        """The colour of each cell that was read."""

    def show_sheet(self, sheet: Sheet) -> None:
        if sheet is not self.sheet:
            self.beginResetModel()
            self.sheet = sheet
            self._width = min(max(map(len, sheet.rows), default=0), _MOST_COLUMNS)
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
        if role == Qt.ItemDataRole.BackgroundRole:
            color = self.marks.get((index.row(), index.column()))
            return theme().color(color, 0.25) if color else None
        cells = self.sheet.rows[index.row()]
        if role == Qt.ItemDataRole.DisplayRole and index.column() < len(cells):
            return cells[index.column()][:_LONGEST_TEXT]
        return None


class SheetView(QWidget):
    pointed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.answers: dict[str, str] = {}
        """The ranges that the user has pointed at, by their names in a Request."""
        self._sheets: list[Sheet] = []
        self._source: Source | None = None
        self._build()
        self.setLayout(column(row(self.chooser, STRETCH), self.table, self.bar, spacing=2, grow=self.table))
        self.table.selectionModel().selectionChanged.connect(self._show_buttons)
        self.chooser.activated.connect(self._show_chosen_sheet)
        self.show_sheets([], None, kind="")

    def _build(self) -> None:
        self.cells = _Cells(self)
        self.table = QTableView()
        self.table.setModel(self.cells)
        self.table.setAccessibleName("The table")
        self.table.setTabKeyNavigation(False)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.ContiguousSelection)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.chooser = combo("Sheet")
        self.buttons = {key: link(text, partial(self._point, key)) for key, text in _BUTTONS.items()}
        self.reset = link("Guess again", self._forget)
        prompt = label("Wrong cells? Select others, then click:", "muted")
        self.bar = WrappingRow(prompt, *self.buttons.values(), STRETCH, self.reset, spacing=2)

    def show_sheets(self, sheets: list[Sheet], source: Source | None, kind: str) -> None:
        self._sheets = sheets
        self._source = source
        set_choices(self.chooser, [(sheet.name, sheet.name) for sheet in sheets])
        self.chooser.setVisible(len(sheets) > 1)
        self.buttons["tested_cells"].setVisible(kind == "serology")
        self.buttons["age_cells"].setText("Years (blue)" if kind == "coverage" else _BUTTONS["age_cells"])
        if source:
            choose(self.chooser, source.sheet)
        self._show_chosen_sheet()
        if source and source.values:
            self.table.scrollTo(self.cells.index(*source.values[0]))

    def _show_chosen_sheet(self) -> None:
        sheet = self._sheets[self.chooser.currentIndex()] if self._sheets else Sheet("", [])
        self.cells.show_sheet(sheet)
        self.cells.marks = _marks(self._source, sheet)
        self.table.viewport().update()
        self._show_buttons()

    def _show_buttons(self) -> None:
        for button in self.buttons.values():
            button.setEnabled(self.table.selectionModel().hasSelection())
        self.reset.setVisible(bool(self.answers))

    def _point(self, key: str) -> None:
        selection = self.table.selectionModel().selection()
        corners = []
        for index in range(selection.count()):
            block = selection.at(index)
            corners += [(block.top(), block.left()), (block.bottom(), block.right())]
        self.answers[key] = range_text(self.cells.sheet.name, corners)
        self.table.clearSelection()
        self.pointed.emit()

    def _forget(self) -> None:
        self.answers.clear()
        self.pointed.emit()


def _marks(source: Source | None, sheet: Sheet) -> dict[Spot, str]:
    if source is None or source.sheet != sheet.name:
        return {}
    return dict.fromkeys(source.ages, BLUE) | dict.fromkeys(source.values, ORANGE) | dict.fromkeys(source.tested, GREEN)
