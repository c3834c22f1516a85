"""A view as a table of its numbers, to read and to copy."""

import math
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QLocale, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QHeaderView, QTableView

from epigui.figures.export.view_numbers import NumberColumn, as_pasted, columns_of
from epigui.figures.views.parts.view import View
from epigui.ui.widgets.controls import tooltip
from epigui.ui.widgets.layouts import em_of

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_ROOT = QModelIndex()
_DIGITS = 6
_WIDEST_IN_EMS = 24


class _ViewCells(QAbstractTableModel):
    """Only the cells in sight are ever turned into text."""

    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.columns: list[NumberColumn] = []
        self._rows = 0

    def show_columns(self, columns: list[NumberColumn]) -> None:
        """Rows and columns come and go at the end, so that the selection and the scrolling outlast an edit."""
        rows = max((len(column.cells) for column in columns), default=0)
        if len(columns) < len(self.columns):
            self.beginRemoveColumns(_ROOT, len(columns), len(self.columns) - 1)
            self.columns = columns
            self.endRemoveColumns()
        elif len(columns) > len(self.columns):
            self.beginInsertColumns(_ROOT, len(self.columns), len(columns) - 1)
            self.columns = columns
            self.endInsertColumns()
        self.columns = columns
        if rows < self._rows:
            self.beginRemoveRows(_ROOT, rows, self._rows - 1)
            self._rows = rows
            self.endRemoveRows()
        elif rows > self._rows:
            self.beginInsertRows(_ROOT, self._rows, rows - 1)
            self._rows = rows
            self.endInsertRows()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return self._rows

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.columns):
            return None
        column = self.columns[section]
        if role == _Role.DisplayRole:
            return "\n".join(_heading_lines(column))
        return tooltip(column.heading) if role == _Role.ToolTipRole else None

    def data(self, index: _Index, role: int = 0) -> Any:
        if role == _Role.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role != _Role.DisplayRole:
            return None
        cells = self.columns[index.column()].cells
        cell = cells[index.row()] if index.row() < len(cells) else ""
        return cell if isinstance(cell, str) else _number_text(float(cell))


class TablePage(QTableView):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Numbers of the view")
        self.note = ""
        """Why the numbers cannot be trusted, if so. It is copied with them."""
        self._cells = _ViewCells(self)
        self.setModel(self._cells)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        header = self.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom)
        header.setTextElideMode(Qt.TextElideMode.ElideNone)  # Qt would count two lines as one
        header.setHighlightSections(False)
        header.setFixedHeight(2 * self.fontMetrics().height() + 8)

    def show_view(self, view: View) -> None:
        before = [column.heading for column in self._cells.columns]
        columns = columns_of(view)
        self._cells.show_columns(columns)
        if before != [column.heading for column in columns]:
            self.clearSelection()
            self._fit_columns()
            self.horizontalHeader().viewport().update()
        self.viewport().update()

    def copy(self) -> None:
        rows, places = chosen_cells(self)
        columns = [self._cells.columns[place] for place in places]
        QApplication.clipboard().setText(as_pasted(columns, rows, self.note, QLocale().decimalPoint()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def _fit_columns(self) -> None:
        """To their headings, since measuring every number would be slow."""
        width_of = self.fontMetrics().horizontalAdvance
        em = em_of(self)
        for place, column in enumerate(self._cells.columns):
            names = column.cells if isinstance(column.cells, tuple) else ("0.00000e-000",)
            widest = max(map(width_of, (*_heading_lines(column), *names)))
            self.setColumnWidth(place, min(widest + em, _WIDEST_IN_EMS * em))


def chosen_cells(table: QTableView) -> tuple[list[int], list[int]]:
    """The rows and the columns that are selected, or else all. One cell alone is where the cursor is, and no choice."""
    rows: set[int] = set()
    places: set[int] = set()
    selection = table.selectionModel().selection()
    for block in map(selection.at, range(selection.count())):
        rows.update(range(block.top(), block.bottom() + 1))
        places.update(range(block.left(), block.right() + 1))
    if len(rows) * len(places) <= 1:
        return list(range(table.model().rowCount())), list(range(table.model().columnCount()))
    return sorted(rows), sorted(places)


def _heading_lines(column: NumberColumn) -> list[str]:
    return [" ".join(text.split()) for text in (column.name, column.caption) if text]


def _number_text(value: float) -> str:
    """Millions of people are written out."""
    if math.isnan(value):
        return ""
    return f"{value:.0f}" if 10**_DIGITS <= abs(value) + 0.5 < 1e12 else f"{value:.{_DIGITS}g}"
