"""The top of a sheet that holds a series: each column's heading, and under it a role that can be changed."""

from PySide6.QtCore import QEvent, QObject, QPoint, QRect, QSize, Qt, Signal
from PySide6.QtGui import QActionGroup, QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QHeaderView, QMenu, QTableView

from epigui.figures.views.parts.colors import BLUE, GREEN, ORANGE, PURPLE, SKY
from epigui.figures.views.parts.view import INK, MUTED
from epigui.tables.case_series.roles import Roles
from epigui.tables.request import ROLES, Role
from epigui.tables.sources.cell_ranges import column_name
from epigui.ui.widgets.layouts import em_of
from epigui.ui.widgets.theme import theme

ROLE_COLORS: dict[Role, str] = {"time": BLUE, "end": SKY, "age": GREEN, "label": PURPLE, "count": ORANGE}
_NAMES: dict[Role, str] = {
    "time": "Time",
    "end": "End of period",
    "age": "Age",
    "label": "Label",
    "count": "Count",
    "note": "Note",
}
_MEANINGS: dict[Role, str] = {"label": " (tells series apart)", "note": " (not read)"}
_LINES_MEASURED = 20
_MARGIN = 3


class RoleHeader(QHeaderView):
    """The roles are painted, since a widget for each of a thousand columns would be slow."""

    chosen = Signal(list, str)
    """Some columns, and their new role."""

    def __init__(self, table: QTableView) -> None:
        super().__init__(Qt.Orientation.Horizontal, table)
        self._table = table
        self.roles: Roles | None = None
        self.setSectionsClickable(True)
        table.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Space in the table offers the roles of the current column."""
        is_space = isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Space
        if is_space and self.roles and watched is self._table and event.type() == QEvent.Type.KeyPress:
            self._offer_roles(max(self._table.currentIndex().column(), 0))
            return True
        return super().eventFilter(watched, event)

    def show_roles(self, roles: Roles | None) -> None:
        """Without any, it is an ordinary header."""
        is_new_table = roles and (self.roles is None or self.roles.table is not roles.table)
        self.roles = roles
        if roles and is_new_table:
            self._fit_columns(roles)
        self.geometriesChanged.emit()
        self.viewport().update()

    def _fit_columns(self, roles: Roles) -> None:
        metrics = self.fontMetrics()
        em = em_of(self)
        narrowest = metrics.horizontalAdvance(_NAMES["end"]) + 2 * em
        lines = roles.table.sample[:_LINES_MEASURED]
        for column in range(len(roles.of_columns)):
            longest = max([_caption(roles, column), *(line[column] for line in lines)], key=len)
            width = metrics.horizontalAdvance(longest[:60]) + em
            self.resizeSection(column, max(narrowest, min(width, 15 * em)))

    def sizeHint(self) -> QSize:
        return QSize(0, 2 * self.fontMetrics().height() + 5 * _MARGIN) if self.roles else super().sizeHint()

    def paintSection(self, painter: QPainter, rect: QRect, column: int) -> None:
        if self.roles is None:
            super().paintSection(painter, rect, column)
            return
        painter.save()
        painter.fillRect(rect, self.palette().window())
        painter.setPen(theme().color(INK))
        above = rect.adjusted(2 * _MARGIN, _MARGIN, -_MARGIN, -rect.height() // 2)
        caption = self.fontMetrics().elidedText(
            _caption(self.roles, column), Qt.TextElideMode.ElideRight, above.width()
        )
        painter.drawText(above, Qt.AlignmentFlag.AlignVCenter, caption)
        if column < len(self.roles.of_columns):
            below = rect.adjusted(_MARGIN, rect.height() // 2 - 1, -_MARGIN, -_MARGIN)
            _paint_role(painter, below, self.roles.of_columns[column])
        painter.restore()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        place = event.position().toPoint()
        is_on_an_edge = self.cursor().shape() == Qt.CursorShape.SplitHCursor
        if self.roles and not is_on_an_edge and 2 * place.y() >= self.height() - _MARGIN:
            self._offer_roles(self.logicalIndexAt(place))
        else:
            super().mousePressEvent(event)

    def _offer_roles(self, column: int) -> None:
        """For all the selected columns, if this is one of them."""
        if self.roles is None or column not in range(len(self.roles.of_columns)):
            return
        selected = [other for other in self._selected_columns() if other < len(self.roles.of_columns)]
        columns = selected if column in selected else [column]
        menu = QMenu(self)
        menu.aboutToHide.connect(menu.deleteLater)
        one_of = QActionGroup(menu)
        for role in ROLES:
            action = menu.addAction(f"&{_NAMES[role]}{_MEANINGS.get(role, '')}")
            action.setCheckable(True)
            one_of.addAction(action)
            action.triggered.connect(lambda _=False, role=role: self.chosen.emit(columns, role))
            if role == self.roles.of_columns[column]:
                action.setChecked(True)
                menu.setActiveAction(action)
        menu.popup(self.mapToGlobal(QPoint(max(self.sectionViewportPosition(column), 0), self.height())))

    def _selected_columns(self) -> list[int]:
        selection = self._table.selectionModel().selection()
        blocks = [selection.at(index) for index in range(selection.count())]
        return [column for block in blocks for column in range(block.left(), block.right() + 1)]


def _caption(roles: Roles, column: int) -> str:
    heading = roles.table.heading(column) if column < len(roles.of_columns) else ""
    return " ".join(heading.split()) or column_name(column)


def _paint_role(painter: QPainter, rect: QRect, role: Role) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme().color(ROLE_COLORS[role], 0.35) if role in ROLE_COLORS else theme().color(MUTED, 0.15))
    painter.drawRoundedRect(rect, 4, 4)
    painter.setPen(theme().color(INK))
    inner = rect.adjusted(2 * _MARGIN, 0, -2 * _MARGIN, 0)
    painter.drawText(inner, Qt.AlignmentFlag.AlignVCenter, _NAMES[role])
    x, y = inner.right() - 3, inner.center().y() + 1
    painter.drawPolyline([QPoint(x - 3, y - 1), QPoint(x, y + 2), QPoint(x + 3, y - 1)])
