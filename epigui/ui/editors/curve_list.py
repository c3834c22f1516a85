"""Every curve of the model as a thumbnail; the chosen one goes to the editor."""

import numpy as np
from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from epigui.figures.views.parts.colors import curve_color
from epigui.figures.views.parts.view import Line, under
from epigui.model.curves.curve import Constant, checked_peak, probe_ages
from epigui.model.model import Model
from epigui.model.programme.doses import ROUTINE
from epigui.model.programme.timelines import TIMELINES
from epigui.model.quantity import Quantity
from epigui.support.numbers import brief
from epigui.ui.editors.subjects import drawn, is_timeline, subjects
from epigui.ui.plots.axes import small_font
from epigui.ui.plots.marks import paint_line, paint_shape
from epigui.ui.state.document import Document
from epigui.ui.widgets.controls import tooltip
from epigui.ui.widgets.theme import theme

USUAL_CURVE = "curves.susceptibility"
_KEY = Qt.ItemDataRole.UserRole
_THUMBNAIL = 52


class CurveList(QListWidget):
    chosen = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._shown = document, document.model
        self._keys: list[str] = []
        self.setProperty("role", "plain")
        self.setAccessibleName("Curves")
        self.setMouseTracking(True)
        self.setItemDelegate(_Row(self, document))
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.currentRowChanged.connect(self._announce)
        document.changed.connect(self._refresh)
        self._refresh()

    @property
    def key(self) -> str:
        return self._keys[self.currentRow()] if self._keys else ""

    def choose(self, key: str) -> None:
        if key in self._keys:
            self.setCurrentRow(self._keys.index(key))

    def _announce(self) -> None:
        self.chosen.emit(self.key)

    def _refresh(self) -> None:
        model, before = self._document.model, self._shown
        self._shown = model
        curves = list(subjects(model).values())
        added = [
            each.key for each in curves if each.key not in self._keys and each.key.startswith((ROUTINE, TIMELINES))
        ]
        if [each.key for each in curves] != self._keys:
            self._fill(curves)
        changed = [index for index, key in enumerate(self._keys) if model.values.get(key) != before.values.get(key)]
        if len(added) == 1:
            self.choose(added[0])
        elif len(changed) == 1 and model.structure == before.structure:
            # An undo must be seen to happen.
            self.setCurrentRow(changed[0])
            self.update(self.model().index(changed[0], 0))
        elif model != before:
            self.viewport().update()

    def _fill(self, curves: list[Quantity]) -> None:
        wanted = (self.key, USUAL_CURVE)
        self.blockSignals(True)
        self.clear()
        self._keys = [each.key for each in curves]
        for quantity in curves:
            item = QListWidgetItem(quantity.label, self)
            item.setData(_KEY, quantity.key)
            item.setToolTip(tooltip(quantity.help))
        self.setCurrentRow(next((self._keys.index(key) for key in wanted if key in self._keys), -1))
        self.blockSignals(False)
        self.setFixedHeight(max(self.sizeHintForRow(0), 0) * len(curves) + 2)
        self._announce()


class _Row(QStyledItemDelegate):
    def __init__(self, parent: QListWidget, document: Document) -> None:
        super().__init__(parent)
        self._document = document

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex) -> QSize:
        return QSize(150, 2 * option.fontMetrics.height() + 7)

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        model, colors = self._document.model, theme().colors
        if (quantity := subjects(model).get(index.data(_KEY))) is None:
            return
        area = QRectF(option.rect).adjusted(0.5, 1, -0.5, -1)
        selected = bool(option.state & QStyle.StateFlag.State_Selected)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if selected or option.state & QStyle.StateFlag.State_MouseOver:
            focused = option.state & QStyle.StateFlag.State_HasFocus
            painter.setPen(theme().color(colors.accent, 1.0 if focused else 0.0))
            painter.setBrush(theme().color(colors.tint if selected else colors.grid))
            painter.drawRoundedRect(area, 5, 5)
        _paint_thumbnail(
            painter, QRectF(area.left() + 6, area.top() + 6, _THUMBNAIL, area.height() - 12), model, quantity
        )
        words = area.adjusted(_THUMBNAIL + 15, 2, -4, -2)
        size = _size(model, quantity.key)
        name = f"{quantity.label}  {quantity.symbol}"
        for text, color, font, side in (
            (
                name if option.fontMetrics.horizontalAdvance(name) <= words.width() else quantity.label,
                colors.text,
                option.font,
                Qt.AlignmentFlag.AlignTop,
            ),
            (
                f"{size} {quantity.unit if quantity.unit.startswith('per') else ''}",
                colors.muted,
                small_font(),
                Qt.AlignmentFlag.AlignBottom,
            ),
        ):
            painter.setFont(font)
            painter.setPen(theme().color(color))
            painter.drawText(
                words, side, painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, int(words.width()))
            )
        painter.restore()


def _size(model: Model, key: str) -> str:
    if key == ROUTINE:
        return ", ".join(each.when for each in model.routine)
    curve, span = drawn(model, key)
    if key.partition(".")[2] in {each.name for each in model.changes} and is_timeline(key):
        return "with dated changes"
    return brief(curve.value) if isinstance(curve, Constant) else f"up to {brief(checked_peak(curve, span), 2)}"


def _paint_thumbnail(painter: QPainter, box: QRectF, model: Model, quantity: Quantity) -> None:
    color = curve_color(model.structure, quantity)
    if quantity.key == ROUTINE:
        for dose in model.routine:
            x = np.full(2, box.left() + box.width() * (dose.age + 0.2) / (1.3 * model.routine[-1].age + 0.5))
            y = box.bottom() - box.height() * np.array([0, model.share(dose.share)])
            paint_line(painter, Line(x, y, color=color, width=1.5), x, y)
        return
    curve, span = drawn(model, quantity.key)
    ages = probe_ages((curve,), span, 53)
    top = checked_peak(curve, span) * (1.6 if isinstance(curve, Constant) else 1.0) or 1.0
    x, y = box.left() + box.width() * ages / span, box.bottom() - box.height() * curve(ages) / top
    area = under(x, y, color, 0.16, box.bottom())
    paint_shape(painter, area, area.x, area.y)
    paint_line(painter, Line(x, y, color=color, width=0.65), x, y)
