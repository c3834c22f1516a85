"""An order of priority, as a row of chips that can be dragged."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from PySide6.QtCore import QEvent, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from epigui.ui.widgets.controls import tooltip
from epigui.ui.widgets.layouts import em_of
from epigui.ui.widgets.theme import theme

_STEPS = {Qt.Key.Key_Left.value: -1, Qt.Key.Key_Right.value: 1}
_HELP = (
    "Drag a range to change its turn, or double-click to type the ages. "
    "The arrow keys choose a range, and with Shift they move it."
)


@dataclass
class _Drag:
    grip: float
    """From the left edge of the chip to the pointer."""
    left: float


class PriorityChips(QWidget):
    reordered = Signal(list)
    """For each place, the place that its chip had before."""
    typing_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.labels: list[str] = []
        self._order: list[int] = []
        """Of the labels. It is their own, unless one is being dragged."""
        self._chosen = 0
        self._drag: _Drag | None = None
        self.setAccessibleName("Order of priority")
        self.setToolTip(tooltip(_HELP))
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.OpenHandCursor)

    def show_labels(self, labels: Sequence[str]) -> None:
        if list(labels) != self.labels:
            self.labels = list(labels)
            self._chosen = min(self._chosen, len(labels) - 1)
            self.setAccessibleDescription(", then ".join(labels))
            self._let_go()
            self.updateGeometry()

    def sizeHint(self) -> QSize:
        width = sum(map(self._full_width, self.labels)) + self._gap * (len(self.labels) - 1)
        return QSize(max(width, 0) + 1, self.fontMetrics().height() + 8)

    def boxes(self) -> list[QRectF]:
        """By place. They shrink together where there is too little room."""
        squeeze = min(self.width() / self.sizeHint().width(), 1.0)
        boxes = []
        left = 0.5
        for index in self._order:
            width = squeeze * self._full_width(self.labels[index])
            boxes.append(QRectF(left, 0.5, width, self.height() - 1))
            left += width + squeeze * self._gap
        return boxes

    @property
    def _gap(self) -> int:
        return em_of(self)

    def _full_width(self, text: str) -> int:
        return self.fontMetrics().horizontalAdvance(text) + round(1.5 * em_of(self))

    def paintEvent(self, event: QPaintEvent) -> None:
        boxes = self.boxes()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(theme().colors.muted))
            for before, after in pairwise(boxes):
                painter.drawText(QRectF(before.topRight(), after.bottomLeft()), Qt.AlignmentFlag.AlignCenter, "›")
            # The one in the hand passes over the others.
            for place in sorted(range(len(boxes)), key=lambda place: place == self._chosen):
                if self._drag and place == self._chosen:
                    boxes[place].moveLeft(self._drag.left)
                self._paint_chip(painter, place, boxes[place])

    def _paint_chip(self, painter: QPainter, place: int, box: QRectF) -> None:
        colors = theme().colors
        is_chosen = place == self._chosen and self.hasFocus()
        painter.setPen(QColor(colors.accent if is_chosen else colors.border))
        painter.setBrush(QColor(colors.tint))
        painter.drawRoundedRect(box, 5, 5)
        label = self.labels[self._order[place]]
        if box.width() >= self._full_width(label) - em_of(self) / 2:
            self._paint_grip(painter, box)
            box = box.adjusted(em_of(self) / 2, 0, 0, 0)
        painter.setPen(QColor(colors.text))
        shown = self.fontMetrics().elidedText(label, Qt.TextElideMode.ElideRight, int(box.width()))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, shown)

    def _paint_grip(self, painter: QPainter, box: QRectF) -> None:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(theme().colors.muted))
        for across in (5, 8):
            for down in (-4, 0, 4):
                painter.drawEllipse(QRectF(box.left() + across - 0.5, box.center().y() + down - 0.9, 1.8, 1.8))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        x = event.position().x()
        for place, box in enumerate(self.boxes()):
            if event.button() == Qt.MouseButton.LeftButton and box.left() <= x <= box.right():
                self._chosen = place
                self._drag = _Drag(grip=x - box.left(), left=box.left())
                self.setCursor(Qt.CursorShape.ClosedHandCursor)
                self.update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag is None:
            return
        boxes = self.boxes()
        last_left = boxes[-1].right() - boxes[self._chosen].width()
        self._drag.left = min(max(event.position().x() - self._drag.grip, boxes[0].left()), last_left)
        held = self._order.pop(self._chosen)
        self._chosen = self._nearest_place(held, self._drag.left)
        self._order.insert(self._chosen, held)
        self.update()

    def _nearest_place(self, held: int, left: float) -> int:
        """Among the other chips, which are all that is in the order just now."""
        others = self._order
        distances = []
        for place in range(len(others) + 1):
            self._order = [*others[:place], held, *others[place:]]
            distances.append(abs(self.boxes()[place].left() - left))
        self._order = others
        return distances.index(min(distances))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._drag and event.button() == Qt.MouseButton.LeftButton:
            self._offer_order()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.typing_wanted.emit()

    def event(self, event: QEvent) -> bool:
        key = event.key() if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride else None
        if key in _STEPS or (self._drag and key == Qt.Key.Key_Escape):
            event.accept()
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self._drag:
            if event.key() == Qt.Key.Key_Escape:
                self._let_go()
        elif event.key() in _STEPS:
            self._step(_STEPS[event.key()], moves=bool(event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier))
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_F2):
            self.typing_wanted.emit()
        else:
            super().keyPressEvent(event)

    def _step(self, step: int, moves: bool) -> None:
        place = min(max(self._chosen + step, 0), len(self._order) - 1)
        if moves:
            self._order.insert(place, self._order.pop(self._chosen))
        self._chosen = place
        self._offer_order()

    def _offer_order(self) -> None:
        order = self._order
        self._let_go()
        if order != self._order:
            self.reordered.emit(order)

    def _let_go(self) -> None:
        self._drag = None
        self._order = list(range(len(self.labels)))
        self.setCursor(Qt.CursorShape.OpenHandCursor)
        self.update()
