"""A view's printed table in the window, and how it shares the room with the plots."""

import math
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QLocale, QModelIndex, QPersistentModelIndex, QPoint, QRect, QSize, Qt
from PySide6.QtGui import QColor, QFontMetrics, QKeyEvent, QKeySequence, QPainter, QResizeEvent
from PySide6.QtWidgets import (
    QApplication,
    QFrame,
    QHeaderView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from epigui.figures.export.printed_text import printed_pasted
from epigui.figures.views.parts.printed import PrintedTable
from epigui.ui.graphics.axes import small_font
from epigui.ui.plots.table_page import chosen_cells
from epigui.ui.widgets.controls import tooltip
from epigui.ui.widgets.layouts import em_of
from epigui.ui.widgets.theme import theme

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_Align = Qt.AlignmentFlag
_ROOT = QModelIndex()
_NO_TABLE = PrintedTable("", (), (), (), ())
# In pixels.
_MARGIN = 5
_SWATCH = 8
_GAP = 8
_MOST_SQUEEZE = 3
# In ems.
_LONGEST_NAME = 10
_SHORTEST_NAME = 5
_SMALLEST_PLOT = QSize(9, 6)


class _PrintedCells(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.table = _NO_TABLE

    def show_table(self, table: PrintedTable) -> None:
        """The selection outlasts an edit that changes only the numbers."""
        if (table.names, table.headings) == (self.table.names, self.table.headings):
            self.table = table
        else:
            self.beginResetModel()
            self.table = table
            self.endResetModel()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return len(self.table.names)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(self.table.headings)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= self.columnCount():
            return None
        if role == _Role.TextAlignmentRole:
            return _Align.AlignBottom | (_Align.AlignRight if section else _Align.AlignLeft)
        if role == _Role.FontRole:
            return small_font()
        if role == _Role.ToolTipRole and section:
            return tooltip(self.table.columns[section - 1].measure.caption)
        return self.table.headings[section] if role == _Role.DisplayRole else None

    def data(self, index: _Index, role: int = 0) -> Any:
        entry = self.table.row(index.row())[index.column()]
        if role == _Role.ToolTipRole:
            return tooltip(": ".join(filter(None, (self.table.names[index.row()], self.table.row_notes[index.row()]))))
        return f"{entry.text} {entry.below}".strip() if role == _Role.DisplayRole else None


class _PrintedPainter(QStyledItemDelegate):
    """A name has its colour beside it, and a number its interval beneath."""

    def __init__(self, cells: _PrintedCells) -> None:
        super().__init__(cells)
        self._cells = cells

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        table = self._cells.table
        entry = table.row(index.row())[index.column()]
        colors = theme().colors
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, QColor(colors.tint))
        painter.fillRect(QRect(option.rect.bottomLeft(), option.rect.bottomRight()), theme().color(colors.muted, 0.2))
        line = option.rect.adjusted(0 if index.column() else _MARGIN, 3, -_MARGIN, 0)
        line.setHeight(option.fontMetrics.height())
        is_words = index.column() > 0 and math.isnan(entry.value)
        painter.setPen(theme().color(colors.muted if is_words else colors.text))
        if index.column():
            painter.drawText(line, _Align.AlignRight, entry.text)
            painter.setFont(small_font())
            painter.setPen(theme().color(colors.muted))
            painter.drawText(line.translated(0, line.height()), _Align.AlignRight, entry.below)
        else:
            has_two_lines = option.rect.height() >= 2 * line.height()
            _paint_name(painter, line, entry.text, table.colors[index.row()], has_two_lines)
        painter.restore()


def name_lines(name: str, metrics: QFontMetrics, room: int, has_two_lines: bool) -> list[str]:
    """A name that is too long takes the line of the intervals too, before it loses any letters."""
    words = name.split()
    lines = [" ".join(words)]
    if has_two_lines and len(words) > 1 and metrics.horizontalAdvance(lines[0]) > room:
        splits = ([" ".join(words[:place]), " ".join(words[place:])] for place in range(1, len(words)))
        lines = min(splits, key=lambda split: max(map(metrics.horizontalAdvance, split)))
    return [metrics.elidedText(line, Qt.TextElideMode.ElideMiddle, room) for line in lines]


def _paint_name(painter: QPainter, line: QRect, name: str, color: str, has_two_lines: bool) -> None:
    words = line.adjusted(_SWATCH + _MARGIN, 0, 0, 0)
    for place, shown in enumerate(name_lines(name, painter.fontMetrics(), words.width(), has_two_lines)):
        painter.drawText(words.translated(0, place * line.height()), _Align.AlignLeft, shown)
    if color:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme().color(color))
        painter.drawEllipse(line.left(), line.center().y() - _SWATCH // 2 + 1, _SWATCH, _SWATCH)


class PrintedPage(QTableView):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Table of the view")
        self.setProperty("role", "printed")
        self.note = ""
        """What must be known of the numbers. It is copied with them."""
        self._cells = _PrintedCells(self)
        self._widths: list[int] = []
        self.setModel(self._cells)
        self.setItemDelegate(_PrintedPainter(self._cells))
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setShowGrid(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setVerticalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        header = self.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        header.setTextElideMode(Qt.TextElideMode.ElideNone)  # Qt would count two lines as one
        header.setHighlightSections(False)

    @property
    def table(self) -> PrintedTable:
        return self._cells.table

    @property
    def whole_size(self) -> QSize:
        header = self.horizontalHeader()
        return QSize(header.length(), header.height() + self.verticalHeader().length())

    def show_table(self, table: PrintedTable, holds_still: bool) -> None:
        """While it `holds_still`, its columns may grow but do not shrink."""
        self._cells.show_table(table)
        small = QFontMetrics(small_font())
        lines = max(heading.count("\n") + 1 for heading in table.headings)
        self.horizontalHeader().setFixedHeight(lines * small.height() + 6)
        widths = self._needed_widths(small)
        if holds_still and len(widths) == len(self._widths):
            widths = list(map(max, widths, self._widths))
        self._widths = widths
        for place, row in enumerate(table.rows):
            below = small.height() if any(entry.below for entry in row) else 0
            self.setRowHeight(place, self.fontMetrics().height() + below + 6)
        self.viewport().update()

    def fit_to(self, room: int) -> None:
        """Before it must scroll, the gaps between its columns give way, and then its names."""
        names, *numbers = self._widths
        excess = max(sum(self._widths) - room, 0)
        squeeze = min(math.ceil(excess / len(numbers)), _MOST_SQUEEZE)
        numbers = [width - squeeze for width in numbers]
        names = min(names, max(room - sum(numbers), _SHORTEST_NAME * em_of(self)))
        for place, width in enumerate((names, *numbers)):
            self.setColumnWidth(place, width)

    def copy(self) -> None:
        rows, places = chosen_cells(self)
        QApplication.clipboard().setText(printed_pasted(self.table, rows, places, self.note, QLocale().decimalPoint()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def _needed_widths(self, small: QFontMetrics) -> list[int]:
        width_of = self.fontMetrics().horizontalAdvance
        names = min(max(map(width_of, self.table.names)), _LONGEST_NAME * em_of(self))
        widths = [names + _SWATCH + _MARGIN]
        for column in self.table.columns:
            in_small = [*column.heading.split("\n"), *(entry.below for entry in column.entries)]
            widths.append(
                max(*map(small.horizontalAdvance, in_small), *(width_of(entry.text) for entry in column.entries))
            )
        return [width + 2 * _MARGIN + 1 for width in widths]


class TableWithPlots(QWidget):
    """The table comes first. The plots stand beside it or below it, wherever they are larger, if there is room."""

    def __init__(self, table: PrintedPage, plots: QWidget) -> None:
        super().__init__()
        self._table = table
        self._plots = plots
        self._plot_count = 0
        table.setParent(self)
        table.hide()
        plots.setParent(self)

    def show_table(self, table: PrintedTable | None, plot_count: int, holds_still: bool) -> None:
        self._plot_count = plot_count
        self._table.setVisible(table is not None)
        if table:
            self._table.show_table(table, holds_still)
        self._place()

    def place_for_badge(self, badge: QSize) -> QPoint:
        """Clear of the numbers: at the top of plots that are below them, or else in the corner beneath them."""
        if self._plots.isVisibleTo(self) and self._plots.y():
            return QPoint(self.width() // 8, self._plots.y())
        return QPoint(0, self.height() - badge.height())

    def sizeHint(self) -> QSize:
        return self._plots.sizeHint()

    def minimumSizeHint(self) -> QSize:
        return self._plots.minimumSizeHint()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place()

    def _place(self) -> None:
        room = self.rect() if self._table.isHidden() else self._place_table()
        self._plots.setVisible(room is not None)
        if room is not None:
            self._plots.setGeometry(room)

    def _place_table(self) -> QRect | None:
        """Returns what is left for the plots."""
        self._table.fit_to(self.width())
        size = self._table.whole_size
        bar = self.style().pixelMetric(QStyle.PixelMetric.PM_ScrollBarExtent)
        size += QSize(bar if size.height() > self.height() else 0, bar if size.width() > self.width() else 0)
        self._table.setGeometry(QRect(self.rect().topLeft(), size.boundedTo(self.size())))
        beside = self.rect().adjusted(size.width() + _GAP, 0, 0, 0)
        below = self.rect().adjusted(0, size.height() + _GAP, 0, 0)
        room = max(beside, below, key=self._roominess)
        return room if self._roominess(room) >= 1 else None

    def _roominess(self, room: QRect) -> float:
        """How many times the smallest plots would fit."""
        if not self._plot_count:
            return 0.0
        smallest = _SMALLEST_PLOT * em_of(self)
        return min(room.width() / self._plot_count / smallest.width(), room.height() / smallest.height())
