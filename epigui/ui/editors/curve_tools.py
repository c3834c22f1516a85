"""Turns mouse and key events on the canvas into edits of the curve."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QObject, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent

from epigui.model.curves import editing
from epigui.model.curves.curve import Curve, Points
from epigui.support.numbers import brief, rounded
from epigui.ui.editors import gestures
from epigui.ui.editors.curve_canvas import CurveCanvas
from epigui.ui.state.document import Document

PENCIL, POINTS, _SMOOTH, SCALE = range(4)
_DRAG_THRESHOLD = 4
_Key, _Button, _Cursor = Qt.Key, Qt.MouseButton, Qt.CursorShape
_GESTURES: tuple[Callable[[CurveCanvas, QPointF], gestures.Gesture], ...] = (
    gestures.Pencil,
    gestures.Pencil,
    gestures.Smooth,
    gestures.Scale,
)
_CURSORS = (_Cursor.CrossCursor, _Cursor.ArrowCursor, _Cursor.SizeHorCursor, _Cursor.SizeVerCursor)


class CurveTools(QObject):
    hovered = Signal(object)

    def __init__(
        self, canvas: CurveCanvas, document: Document, apply: Callable[[Callable[[], Curve], str], bool]
    ) -> None:
        super().__init__(canvas)
        self._canvas, self._document, self._apply = canvas, document, apply
        self.tool = PENCIL
        self._gesture: gestures.Gesture | None = None
        self._before = canvas.subject.curve
        self._start, self._is_dragging = QPointF(), False
        self._panning_from: float | None = None
        canvas.pressed.connect(self._press)
        canvas.double_clicked.connect(self._double_click)
        canvas.moved.connect(self._move)
        canvas.released.connect(self._release)
        canvas.released.connect(self._move)  # brings back the crosshair
        canvas.key_pressed.connect(self._press_key)
        canvas.left.connect(self._leave)

    def _press(self, event: QMouseEvent) -> None:
        canvas, position = self._canvas, event.position()
        if self._gesture is not None or not canvas.contains(position):
            return
        handle = canvas.handle_at(position) if self.tool in (PENCIL, POINTS) else None
        if event.button() == _Button.RightButton and handle is not None:
            self._delete(handle)
        elif event.button() != _Button.LeftButton:
            self._panning_from = position.x()
        else:
            self._before, self._start, self._is_dragging = canvas.subject.curve, position, False
            canvas.holds_still = True
            self._document.begin_gesture()
            if self.tool == POINTS and handle is None:
                handle = self._add(canvas.age_at(position.x()), canvas.value_at(position.y()))
            canvas.selected = handle
            if handle is not None:
                self._gesture = gestures.MovePoint(canvas, position, handle)
            else:
                self._gesture = _GESTURES[self.tool](canvas, position)
            canvas.redraw()

    def _double_click(self, event: QMouseEvent) -> None:
        canvas, position = self._canvas, event.position()
        if self.tool == PENCIL and canvas.contains(position) and canvas.handle_at(position) is None:
            self._add(canvas.age_at(position.x()), canvas.value_at(position.y()))
        else:
            self._press(event)

    def _move(self, event: QMouseEvent) -> None:
        canvas, position = self._canvas, event.position()
        if self._panning_from is not None:
            canvas.slide(position.x() - self._panning_from, position)
            self._panning_from = position.x()
        elif self._gesture is not None:
            self._drag(self._gesture, position)
        else:
            on_handle = self.tool in (PENCIL, POINTS) and canvas.handle_at(position) is not None
            canvas.viewport().setCursor(_Cursor.SizeAllCursor if on_handle else _CURSORS[self.tool])
        if self._gesture is None and not canvas.contains(position):
            self._leave()
            return
        age = canvas.age_at(position.x())
        value = canvas.subject.factor * float(canvas.subject.curve(np.array([age]))[0])
        across = canvas.subject.across
        place = f"{across.label.lower()} {brief(canvas.subject.origin + age, 6 if canvas.subject.origin else 4)}"
        scaled = f"× {brief(self._gesture.factor)}" if isinstance(self._gesture, gestures.Scale) else ""
        canvas.read_out.show_at(position, scaled or f"{place}: {brief(value)}")
        # The other plots would be repainted for a crosshair, just when the thresholds need the processor.
        self.hovered.emit({across.link: canvas.subject.origin + age} if self._gesture is None else {})

    def _drag(self, gesture: gestures.Gesture, position: QPointF) -> None:
        shift = position - self._start
        if not self._is_dragging:
            if shift.manhattanLength() < _DRAG_THRESHOLD:
                return
            self._is_dragging = True
            # A pencil that sets off sideways from a point means to draw from there.
            if self.tool == PENCIL and abs(shift.x()) > 1.5 * abs(shift.y()):
                self._gesture = gesture = gestures.Pencil(self._canvas, self._start)
                self._canvas.selected = None
        self._apply(lambda: gesture.move(position), gesture.verb)

    def _release(self) -> None:
        self._panning_from = None
        if self._gesture is not None:
            self._gesture, self._canvas.holds_still = None, False
            self._document.end_gesture()
            self._canvas.redraw()

    def _leave(self) -> None:
        self._canvas.read_out.hide()
        self.hovered.emit({})

    def _press_key(self, event: QKeyEvent) -> None:
        canvas, key = self._canvas, event.key()
        across, up = (key == _Key.Key_Right) - (key == _Key.Key_Left), (key == _Key.Key_Up) - (key == _Key.Key_Down)
        shifted = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        if self._gesture is not None:
            if key == _Key.Key_Escape:
                self._apply(lambda: self._before, "")
                self._release()
        elif key in (_Key.Key_Plus, _Key.Key_Equal, _Key.Key_Minus):
            x = canvas.frame.vb.sceneBoundingRect().left()
            x = x if canvas.selected is None else canvas.pixels(*canvas.handles())[0][canvas.selected]
            canvas.zoom_at(2.0 if key == _Key.Key_Minus else 0.5, QPointF(x, 0))
        elif key == _Key.Key_0:
            canvas.fit()
        elif up and (self.tool == SCALE or canvas.selected is None):
            self._apply(lambda: canvas.subject.curve.scaled((1.25 if shifted else 1.02) ** up), "scale")
        elif across and not (shifted and canvas.selected is not None):
            self._select(across)
        elif across or up:
            self._nudge(4 * across, up * (20 if shifted else 3))
        elif key in (_Key.Key_Insert, _Key.Key_Return, _Key.Key_Enter):
            self._add_after_selected()
        elif key in (_Key.Key_Delete, _Key.Key_Backspace) and canvas.selected is not None:
            self._delete(canvas.selected)
        elif key == _Key.Key_Escape:
            canvas.selected = None
            canvas.redraw()
        else:
            return
        event.accept()

    def _points(self) -> Points:
        return editing.as_points(self._canvas.subject.curve, self._canvas.subject.max_age)

    def _select(self, step: int) -> None:
        canvas = self._canvas
        if not isinstance(canvas.subject.curve, Points) and not self._apply(self._points, "turn into points"):
            return
        ages, values = canvas.handles()
        canvas.selected = 0 if canvas.selected is None else (canvas.selected + step) % len(ages)
        canvas.setAccessibleDescription(
            f"Point at age {brief(ages[canvas.selected])}: {brief(values[canvas.selected])}"
        )
        canvas.redraw()

    def _nudge(self, right: float, up: float) -> None:
        assert self._canvas.selected is not None
        gesture = gestures.MovePoint(self._canvas, QPointF(), self._canvas.selected)
        self._apply(lambda: gesture.move(QPointF(right, -up)), gesture.verb)

    def _add(self, age: float, value: float) -> int | None:
        canvas = self._canvas
        value = float(canvas.capped(np.array([age]), np.array([value]))[0])
        if not self._apply(lambda: editing.with_point(self._points(), age, value), "add a point"):
            return None
        canvas.selected = self._points().ages.index(age)
        canvas.redraw()
        return canvas.selected

    def _add_after_selected(self) -> None:
        curve, index = self._points(), self._canvas.selected or 0
        ages = (*curve.ages, self._canvas.subject.max_age)
        age = rounded((ages[index] + ages[index + 1 if ages[index + 1] > ages[index] else index - 1]) / 2, 6)
        self._add(age, rounded(float(curve(np.array([age]))[0]), 6))

    def _delete(self, index: int) -> None:
        if self._apply(lambda: editing.without_point(self._points(), index), "delete a point"):
            self._canvas.selected = max(index - 1, 0)
            self._canvas.redraw()
