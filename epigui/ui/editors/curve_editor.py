"""The large editor for the chosen curve."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QFrame

from epigui.figures.colors import curve_color
from epigui.figures.view import Axis
from epigui.support.errors import InputError
from epigui.ui.document import Document
from epigui.ui.editors.curve_canvas import CurveCanvas, Subject
from epigui.ui.editors.gestures import Gesture, Pencil
from epigui.ui.widgets import OneLine, column, label, row


class CurveEditor(QFrame):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._key = document, ""
        self._gesture: Gesture | None = None
        self.setProperty("role", "card")
        self.name, self.help = label(role="strong", scale=1.1), OneLine(role="muted")
        self.complaint = OneLine(role="bad")
        self.canvas = CurveCanvas()
        self.canvas.setCursor(Qt.CursorShape.CrossCursor)
        self.canvas.pressed.connect(self._press)
        self.canvas.moved.connect(self._move)
        self.canvas.released.connect(self._release)
        self.setLayout(column(row(self.name, self.help, grow=self.help), self.canvas, self.complaint, margin=8))
        document.changed.connect(self._refresh)

    def show_curve(self, key: str) -> None:
        self._key = key
        self._refresh()

    def _refresh(self) -> None:
        model = self._document.model
        if (quantity := model.quantities.get(self._key)) is None:
            return
        self.name.setText(f"{quantity.label}  {quantity.symbol}")
        self.help.setText(quantity.help)
        axis, color = Axis(quantity.symbol, quantity.unit), curve_color(model.structure, quantity)
        self.canvas.show_subject(Subject(self._key, model.curve(self._key), model.max_age, axis, color=color))

    def _press(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self.canvas.contains(event.position()):
            self._gesture, self.canvas.holds_still = Pencil(self.canvas, event.position()), True
            self._document.begin_gesture()

    def _move(self, event: QMouseEvent) -> None:
        if self._gesture is not None:
            try:
                self._document.edit({self._key: self._gesture.move(event.position())}, self._gesture.verb)
                self.complaint.setText("")
            except InputError as error:
                self.complaint.setText(str(error))

    def _release(self) -> None:
        self._gesture, self.canvas.holds_still = None, False
        self._document.end_gesture()
        self.canvas.redraw()
