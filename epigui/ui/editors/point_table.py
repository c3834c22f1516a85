"""The curve's points as a table that copies to, and pastes from, a spreadsheet."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QEvent, QLocale, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QHeaderView, QTableView, QWidget

from epigui.model.curves import editing, pasting
from epigui.model.curves.curve import Curve, Points
from epigui.model.structure.published import START
from epigui.support.errors import InputError
from epigui.support.numbers import exact, parse_number, parse_percentage, parse_share, rounded
from epigui.ui.editors.subjects import PASTE, Subject, TryEdit
from epigui.ui.widgets.controls import is_shortcut, link
from epigui.ui.widgets.layouts import STRETCH, column, row

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_AGE_COLUMN = 0


class _Rows(QAbstractTableModel):
    """In the units shown. A last, empty row takes a new point."""

    def __init__(self, parent: QWidget, change: Callable[[int, int, str], bool]) -> None:
        super().__init__(parent)
        self.rows: list[tuple[float, float]] = []
        self._change = change
        self.subject = Subject()

    def show_rows(self, rows: list[tuple[float, float]]) -> None:
        if len(rows) == len(self.rows):
            self.rows = rows
            self.dataChanged.emit(self.index(0, 0), self.index(len(rows), 1))
        else:
            self.beginResetModel()
            self.rows = rows
            self.endResetModel()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return len(self.rows) + 1

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return 2

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        headings = (self.subject.across.label, "Value")
        if role == Qt.ItemDataRole.DisplayRole and section < len(headings):
            return headings[section]
        return None

    def flags(self, index: _Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def data(self, index: _Index, role: int = 0) -> Any:
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.EditRole):
            return None
        if index.row() >= len(self.rows):
            return ""
        number = rounded(self.rows[index.row()][index.column()], 8)
        return exact(number) if index.column() == _AGE_COLUMN else self.subject.text(number)

    def setData(self, index: _Index, value: Any, role: int = 0) -> bool:
        if value == self.data(index):
            return False
        return self._change(index.row(), index.column(), str(value))


class PointTable(QWidget):
    def __init__(self, apply: TryEdit) -> None:
        super().__init__()
        self._apply = apply
        self._subject = Subject()
        self._rows = _Rows(self, self._change)
        self.table = _Table(self, self._rows)
        self.copy_button = link("Copy", self.copy, "Copy the table, for a spreadsheet")
        self.paste_button = link("Paste", self.paste, "Replace the curve with copied columns of ages and values")
        self.setLayout(column(self.table, row(STRETCH, self.copy_button, self.paste_button), spacing=1))

    def show_subject(self, subject: Subject) -> None:
        self._subject = subject
        points = self._points()
        pairs = zip(points.ages, points.values, strict=True)
        self._rows.subject = subject
        self._rows.show_rows([(subject.origin + age, subject.factor * value) for age, value in pairs])

    def copy(self) -> None:
        sign = "%" if self._subject.is_share else ""
        QApplication.clipboard().setText(pasting.as_text(self._rows.rows, QLocale().decimalPoint(), sign))

    def paste(self) -> None:
        self._apply(self._pasted, PASTE)

    def delete_row(self) -> None:
        index = self.table.currentIndex().row()
        if 0 <= index < len(self._rows.rows):
            self._apply(lambda: editing.without_point(self._points(), index), "delete a point")

    def _points(self) -> Points:
        return editing.as_points(self._subject.curve, self._subject.max_age)

    def _pasted(self) -> Curve:
        lines = pasting.from_text(QApplication.clipboard().text(), QLocale().decimalPoint())
        old = self._points()
        if len(lines[0]) > 1:
            ages = [line[0] - self._subject.origin for line in lines]
        elif len(lines) == len(old.ages):
            ages = list(old.ages)
        else:
            raise InputError(f"Paste ages and values side by side, or one value for each of the {len(old.ages)} ages.")
        values = [self._stored(line[-1]) for line in lines]
        by_age: dict[float, float] = {}
        for age, value in sorted(zip(ages, values, strict=True)):
            # Of years before a run starts, only the last can still matter.
            is_before_start = self._subject.origin and age < 0
            by_age[0.0 if is_before_start else age] = value
        return Points(tuple(by_age), tuple(by_age.values()), old.interpolation, is_signed=old.is_signed)

    def _change(self, index: int, table_column: int, text: str) -> bool:
        edited = self._with_age if table_column == _AGE_COLUMN else self._with_value
        is_rate = self._subject.unit is not None
        takes_percent = table_column != _AGE_COLUMN and self._subject.key != START.key and not is_rate
        parse = parse_number
        if takes_percent:
            parse = parse_percentage if self._subject.is_share else parse_share
        return self._apply(lambda: edited(index, parse(text)), "edit the table")

    def _with_age(self, index: int, typed: float) -> Curve:
        """In the empty last row, it adds a point with the last value."""
        points = self._points()
        age = typed - self._subject.origin
        if age in points.ages:
            raise InputError(f"There is already a point at {self._subject.across.label.lower()} {exact(typed)}.")
        if index == len(points.ages):
            return editing.with_point(points, age, points.values[-1])
        added = editing.with_point(points, age, points.values[index])
        return editing.without_point(added, added.ages.index(points.ages[index]))

    def _with_value(self, index: int, typed: float) -> Curve:
        """In the empty last row, it adds a point one unit after the last."""
        points = self._points()
        age = points.ages[-1] + 1 if index == len(points.ages) else points.ages[index]
        return editing.with_point(points, age, self._stored(typed))

    def _stored(self, read: float) -> float:
        """A percentage has been read as a share already."""
        return read if self._subject.is_share else read / self._subject.factor


class _Table(QTableView):
    def __init__(self, owner: PointTable, rows: _Rows) -> None:
        super().__init__()
        self._owner = owner
        self.setModel(rows)
        self.setAccessibleName("Points")
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(owner.fontMetrics().height() + 6)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)

    def event(self, event: QEvent) -> bool:
        """Here Paste is the table's, not the window's."""
        if is_shortcut(event, QKeySequence.StandardKey.Paste):
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self._owner.copy()
        elif event.matches(QKeySequence.StandardKey.Paste):
            self._owner.paste()
        elif event.matches(QKeySequence.StandardKey.Delete):
            self._owner.delete_row()
        else:
            super().keyPressEvent(event)
