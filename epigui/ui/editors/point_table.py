"""The curve's points as a table that copies to, and pastes from, a spreadsheet."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QEvent, QLocale, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QHeaderView, QTableView, QWidget

from epigui.model.curves import editing, pasting
from epigui.model.curves.curve import Curve, Points
from epigui.support.errors import InputError
from epigui.support.numbers import exact, parse_number, rounded
from epigui.ui.editors.curve_canvas import Subject
from epigui.ui.widgets.controls import link
from epigui.ui.widgets.layouts import STRETCH, column, row

Apply = Callable[[Callable[[], Curve], str], bool]
_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()


class _Rows(QAbstractTableModel):
    """In the units shown. A last, empty row takes a new point."""

    def __init__(self, parent: QWidget, change: Callable[[int, int, str], bool]) -> None:
        super().__init__(parent)
        self.rows: list[tuple[float, float]] = []
        self._change = change
        self.across = "Age"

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
        return (self.across, "Value")[section] if role == Qt.ItemDataRole.DisplayRole and section < 2 else None

    def flags(self, index: _Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def data(self, index: _Index, role: int = 0) -> Any:
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.EditRole):
            return None
        return exact(rounded(self.rows[index.row()][index.column()], 8)) if index.row() < len(self.rows) else ""

    def setData(self, index: _Index, value: Any, role: int = 0) -> bool:
        return value != self.data(index) and self._change(index.row(), index.column(), str(value))


class PointTable(QWidget):
    def __init__(self, apply: Apply) -> None:
        super().__init__()
        self._apply, self._subject = apply, Subject()
        self._rows = _Rows(self, self._change)
        self.table = _Table(self)
        self.table.setModel(self._rows)
        self.table.setAccessibleName("Points")
        self.table.setTabKeyNavigation(False)
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.copy_button = link("Copy", self.copy, "Copy the table, for a spreadsheet")
        self.paste_button = link("Paste", self.paste, "Replace the curve with copied columns of ages and values")
        self.setLayout(column(self.table, row(STRETCH, self.copy_button, self.paste_button), spacing=1))

    def show_subject(self, subject: Subject) -> None:
        self._subject = subject
        points, self._rows.across = self._points(), subject.across.label
        self._rows.show_rows(
            [
                (subject.origin + age, subject.factor * value)
                for age, value in zip(points.ages, points.values, strict=True)
            ]
        )

    def copy(self) -> None:
        QApplication.clipboard().setText(pasting.as_text(self._rows.rows, QLocale().decimalPoint()))

    def paste(self) -> None:
        def pasted() -> Curve:
            table, old = pasting.from_text(QApplication.clipboard().text(), QLocale().decimalPoint()), self._points()
            if len(table[0]) == 1 and len(table) != len(old.ages):
                raise InputError(
                    f"Paste ages and values side by side, or one value for each of the {len(old.ages)} ages."
                )
            ages = old.ages if len(table[0]) == 1 else [line[0] - self._subject.origin for line in table]
            pairs = sorted(zip(ages, (line[-1] / self._subject.factor for line in table), strict=True))
            # Of years before a run starts, only the last can still matter.
            earlier = sum(age < 0 for age, _ in pairs) if self._subject.origin else 0
            pairs = sorted(dict([(0.0, value) for _, value in pairs[:earlier]] + pairs[earlier:]).items())
            return Points(tuple(age for age, _ in pairs), tuple(value for _, value in pairs), old.interpolation)

        self._apply(pasted, "paste")

    def delete_row(self) -> None:
        if 0 <= (index := self.table.currentIndex().row()) < len(self._rows.rows):
            self._apply(lambda: editing.without_point(self._points(), index), "delete a point")

    def _points(self) -> Points:
        return editing.as_points(self._subject.curve, self._subject.max_age)

    def _change(self, index: int, place: int, text: str) -> bool:
        def changed() -> Curve:
            points, number = self._points(), parse_number(text)
            is_new = index == len(points.ages)
            age = number - self._subject.origin if place == 0 else points.ages[-1] + 1 if is_new else points.ages[index]
            if place == 0 and age in points.ages:
                raise InputError(f"There is already a point at {self._rows.across.lower()} {exact(number)}.")
            value = number / self._subject.factor if place else points.values[min(index, len(points.ages) - 1)]
            added = editing.with_point(points, age, value)
            return added if is_new or place else editing.without_point(added, added.ages.index(points.ages[index]))

        return self._apply(changed, "edit the table")


class _Table(QTableView):
    def __init__(self, owner: PointTable) -> None:
        super().__init__()
        self._owner = owner

    def event(self, event: QEvent) -> bool:
        """Here Paste is the table's, not the window's."""
        if (
            event.type() == QEvent.Type.ShortcutOverride
            and isinstance(event, QKeyEvent)
            and event.matches(QKeySequence.StandardKey.Paste)
        ):
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        keys = QKeySequence.StandardKey
        for sequence, action in (
            (keys.Copy, self._owner.copy),
            (keys.Paste, self._owner.paste),
            (keys.Delete, self._owner.delete_row),
        ):
            if event.matches(sequence):
                action()
                return
        super().keyPressEvent(event)
