"""The sheet that is being imported, with the cells that were read marked, and a way to point at others."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QAbstractItemView, QTableView, QWidget

from epigui.figures.views.parts.colors import BLUE, GREEN, ORANGE
from epigui.tables.case_series.roles import Roles
from epigui.tables.reading import Source
from epigui.tables.request import IN_TIME, Role
from epigui.tables.sources.cell_ranges import Spot, column_name, range_text
from epigui.tables.sources.sheets import Sheet
from epigui.ui.dialogs.role_header import ROLE_COLORS, RoleHeader
from epigui.ui.widgets.controls import choose, combo, label, link, set_choices
from epigui.ui.widgets.layouts import STRETCH, column, row
from epigui.ui.widgets.theme import theme
from epigui.ui.widgets.wrapping_row import WrappingRow

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_MOST_COLUMNS = 5000
_LONGEST_TEXT = 200
_ABOUT_CELLS = "Wrong cells? Select others, then click:"
_ABOUT_ROLES = "Wrong role? Click it, or press Space in its column."
_BUTTONS = {"age_cells": "Ages (blue)", "value_cells": "Values (orange)", "tested_cells": "Tested (green)"}


class _Cells(QAbstractTableModel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.sheet = Sheet("", [])
        self._width = 0
        self.marks: dict[Spot, str] = {}
        """The colour of each cell that was read."""
        self.roles: Roles | None = None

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
            return self._tint(index.row(), index.column())
        cells = self.sheet.rows[index.row()]
        if role == Qt.ItemDataRole.DisplayRole and index.column() < len(cells):
            return cells[index.column()][:_LONGEST_TEXT]
        return None

    def _tint(self, row: int, column: int) -> QColor | None:
        """In a series it is that of the column's role, and stronger where the cell was read."""
        mark = self.marks.get((row, column))
        if self.roles is None:
            return theme().color(mark, 0.25) if mark else None
        if row not in self.roles.table.lines or column >= len(self.roles.of_columns):
            return None
        color = ROLE_COLORS.get(self.roles.of_columns[column])
        return theme().color(color, 0.25 if mark else 0.1) if color else None


class SheetView(QWidget):
    pointed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.answers: dict[str, str] = {}
        """The ranges that the user has pointed at, by their names in a Request."""
        self.stated_roles: dict[str, Role] = {}
        """Those that the user has given, by the names of their columns."""
        self._roles: Sequence[Roles] = ()
        self._is_series = False
        self._sheets: list[Sheet] = []
        self._source: Source | None = None
        self._build()
        self.setLayout(column(row(self.chooser, STRETCH), self.table, self.bar, spacing=2, grow=self.table))
        self.table.selectionModel().selectionChanged.connect(self._show_buttons)
        self.chooser.activated.connect(self._show_chosen_sheet)
        self.header.chosen.connect(self._give_role)
        self.show_sheets([], None, kind="")

    def _build(self) -> None:
        self.cells = _Cells(self)
        self.table = QTableView()
        self.header = RoleHeader(self.table)
        self.table.setHorizontalHeader(self.header)
        self.table.setWordWrap(False)
        self.table.setModel(self.cells)
        self.table.setAccessibleName("The table")
        self.table.setTabKeyNavigation(False)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.ContiguousSelection)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.chooser = combo("Sheet")
        self.buttons = {key: link(text, partial(self._point, key)) for key, text in _BUTTONS.items()}
        self.reset = link("Guess again", self._forget)
        self._prompt = label(role="muted")
        self.bar = WrappingRow(self._prompt, *self.buttons.values(), STRETCH, self.reset, spacing=2)

    def show_sheets(self, sheets: list[Sheet], source: Source | None, kind: str, roles: Sequence[Roles] = ()) -> None:
        self._roles = roles
        self.expect(kind)
        self._sheets = sheets
        self._source = source
        set_choices(self.chooser, [(sheet.name, sheet.name) for sheet in sheets])
        self.chooser.setVisible(len(sheets) > 1)
        if source:
            choose(self.chooser, source.sheet)
        self._show_chosen_sheet()
        if source and source.values:
            self._scroll_to(source.values[0])

    @property
    def corrections(self) -> dict[str, Any]:
        """Those that this kind of table takes, by their names in a Request."""
        return {"roles": tuple(self.stated_roles.items())} if self._is_series else self.answers

    def expect(self, kind: str) -> None:
        """Shows the ways to correct this kind of table."""
        self._is_series = kind in IN_TIME
        self._prompt.setText(_ABOUT_ROLES if self._is_series else _ABOUT_CELLS)
        for key, button in self.buttons.items():
            button.setVisible(kind == "serology" if key == "tested_cells" else not self._is_series)
        self.buttons["age_cells"].setText("Years (blue)" if kind == "coverage" else _BUTTONS["age_cells"])

    def _scroll_to(self, spot: Spot) -> None:
        """A series stays at the columns whose roles are being looked at."""
        across = self.table.horizontalScrollBar()
        before = across.value()
        self.table.scrollTo(self.cells.index(*spot))
        if self._is_series:
            across.setValue(before)

    def _show_chosen_sheet(self) -> None:
        sheet = self._sheets[self.chooser.currentIndex()] if self._sheets else Sheet("", [])
        self.cells.show_sheet(sheet)
        self.cells.marks = _marks(self._source, sheet)
        self.cells.roles = next((roles for roles in self._roles if roles.table.sheet is sheet), None)
        self.header.show_roles(self.cells.roles)
        self.table.viewport().update()
        self._show_buttons()

    def _show_buttons(self) -> None:
        for button in self.buttons.values():
            button.setEnabled(self.table.selectionModel().hasSelection())
        self.reset.setVisible(bool(self.stated_roles if self._is_series else self.answers))

    def _point(self, key: str) -> None:
        selection = self.table.selectionModel().selection()
        corners = []
        for index in range(selection.count()):
            block = selection.at(index)
            corners += [(block.top(), block.left()), (block.bottom(), block.right())]
        self.answers[key] = range_text(self.cells.sheet.name, corners)
        self.table.clearSelection()
        self.pointed.emit()

    def _give_role(self, columns: list[int], role: Role) -> None:
        if self.cells.roles is None:
            return
        for name in _displaced(self.cells.roles, columns[0], role):
            self.stated_roles.pop(name, None)
        self.stated_roles |= dict.fromkeys(map(self.cells.roles.table.name, columns), role)
        self.pointed.emit()

    def _forget(self) -> None:
        self.stated_roles.clear()
        self.answers.clear()
        self.pointed.emit()


def _displaced(roles: Roles, column: int, role: Role) -> list[str]:
    """The columns that lose this role to a new one. Times may share it only as parts, such as a year and a week."""
    if role not in ("time", "end", "age"):
        return []
    part = roles.traits[column].part
    rivals = [other for other in roles.columns(role) if role == "age" or roles.traits[other].part == part]
    return [roles.table.name(other) for other in rivals]


def _marks(source: Source | None, sheet: Sheet) -> dict[Spot, str]:
    if source is None or source.sheet != sheet.name:
        return {}
    return dict.fromkeys(source.ages, BLUE) | dict.fromkeys(source.values, ORANGE) | dict.fromkeys(source.tested, GREEN)
