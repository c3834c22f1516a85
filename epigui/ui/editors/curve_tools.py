"""Turns mouse and key events on the canvas into edits of the curve."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QCoreApplication, QObject, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent

from epigui.model.curves import editing
from epigui.model.curves.curve import Curve, Formula, Points
from epigui.support.numbers import brief, rounded
from epigui.ui.editors import gestures
from epigui.ui.editors.curve_canvas import CurveCanvas
from epigui.ui.editors.subjects import TryEdit
from epigui.ui.state.document import Document

_DRAG_THRESHOLD = 4
_SIDEWAYS = 20
"""A pencil that takes a point this many pixels to one side is drawing."""
_KEEPS_THE_FORMULA = "This curve is a formula. Double-click, or drag, to replace it with points."
_HAS_NO_POINTS = "This curve has no points to choose. Press Enter to replace it with points."
_Key = Qt.Key
_Button = Qt.MouseButton
_Cursor = Qt.CursorShape


@dataclass(frozen=True)
class Tool:
    name: str
    help: str
    icon: str
    cursor: Qt.CursorShape
    gesture: Callable[[CurveCanvas, QPointF], gestures.Gesture]
    """What a drag does, unless it starts on a handle that the tool takes."""
    takes_handles: bool = False


PENCIL = Tool(
    name="Pencil",
    help="Drag to draw. Drag a point up or down to move it; double-click to add one; right-click to delete one.",
    icon="pencil",
    cursor=_Cursor.CrossCursor,
    gesture=gestures.Pencil,
    takes_handles=True,
)
POINTS = Tool(
    name="Points",
    help="Click to add a point, drag to move it, right-click to delete it. Arrow keys work too.",
    icon="points",
    cursor=_Cursor.ArrowCursor,
    gesture=gestures.Pencil,
    takes_handles=True,
)
SMOOTH = Tool(
    name="Smooth",
    help="Drag across the ages to smooth.",
    icon="smooth",
    cursor=_Cursor.SizeHorCursor,
    gesture=gestures.Smooth,
)
SCALE = Tool(
    name="Scale",
    help="Drag up or down to scale the whole curve.",
    icon="scale",
    cursor=_Cursor.SizeVerCursor,
    gesture=gestures.ScaleDrag,
)
TOOLS = (PENCIL, POINTS, SMOOTH, SCALE)


class CurveTools(QObject):
    hovered = Signal(object)
    hinted = Signal(str)
    """How the tool is used, after a click or a key that did nothing."""

    def __init__(self, canvas: CurveCanvas, document: Document, apply: TryEdit) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        self._document = document
        self._apply = apply
        self.tool = PENCIL
        self._gesture: gestures.Gesture | None = None
        self._before = canvas.subject.curve
        self._start = QPointF()
        self._path: list[QPointF] = []
        """Where the hand has dragged since it pressed."""
        self._followed = 0
        """How much of that path the gesture has been told of."""
        self._backlog = QTimer(self, singleShot=True, interval=0)
        """It runs until the moves that have piled up have been read, so that an edit follows the newest."""
        self._backlog.timeout.connect(self._catch_up)
        self._panning_from: float | None = None
        self._ages_before_pan = canvas.ages
        self._views_before_pan = document.views
        canvas.pressed.connect(self._press)
        canvas.double_clicked.connect(self._double_click)
        canvas.moved.connect(self._move)
        canvas.released.connect(self._release)
        canvas.released.connect(self._move)  # brings back the crosshair
        canvas.key_pressed.connect(self._press_key)
        canvas.left.connect(self._leave)

    def _press(self, event: QMouseEvent) -> None:
        position = event.position()
        if self._gesture is not None or not self._canvas.contains(position):
            return
        handle = self._handle_at(position)
        if event.button() == _Button.LeftButton:
            self._begin_gesture(position, handle, adds_point=self.tool is POINTS and not self._is_formula())
        elif event.button() == _Button.RightButton and handle is not None:
            self._delete(handle)
        else:
            self._panning_from = position.x()
            self._ages_before_pan = self._canvas.ages
            self._views_before_pan = self._document.views

    def _is_formula(self) -> bool:
        """Points cannot give it back, so one stray click must not replace it."""
        return isinstance(self._canvas.subject.curve, Formula)

    def _handle_at(self, position: QPointF) -> int | None:
        return self._canvas.handle_at(position) if self.tool.takes_handles else None

    def _begin_gesture(self, position: QPointF, handle: int | None, adds_point: bool) -> None:
        canvas = self._canvas
        self._before = canvas.subject.curve
        self._start = position
        self._path = []
        self._followed = 0
        report_every_move(True)
        canvas.holds_still = True
        self._document.begin_gesture()
        if adds_point and handle is None:
            handle = self._add_at(position)
        canvas.selected = handle
        if handle is not None:
            self._gesture = gestures.MovePoint(canvas, position, handle)
        else:
            self._gesture = self.tool.gesture(canvas, position)
        canvas.redraw()

    def _double_click(self, event: QMouseEvent) -> None:
        """It may yet turn out to be a stroke that began just after a click."""
        position = event.position()
        is_free = self._gesture is None and self._canvas.contains(position)
        if self.tool.takes_handles and is_free and event.button() == _Button.LeftButton:
            self._begin_gesture(position, self._handle_at(position), adds_point=True)
        else:
            self._press(event)

    def _move(self, event: QMouseEvent) -> None:
        canvas = self._canvas
        position = event.position()
        # Not just from the press on: a busy window reads the press and the moves after it in one go.
        report_every_move(self._panning_from is None)
        if self._panning_from is not None:
            canvas.slide(position.x() - self._panning_from, position)
            self._panning_from = position.x()
        elif self._gesture is not None:
            self._drag(self._gesture, position)
        elif self._handle_at(position) is not None:
            canvas.viewport().setCursor(_Cursor.SizeAllCursor)
        else:
            canvas.viewport().setCursor(self.tool.cursor)
        if self._gesture is None and not canvas.contains(position):
            self._leave()
        elif not self._backlog.isActive():
            self._hover(position)

    def _hover(self, position: QPointF) -> None:
        subject = self._canvas.subject
        age = self._canvas.age_at(position.x())
        self._canvas.read_out.show_at(position, self._read_out(age))
        # The other plots would be repainted for a crosshair, just when the thresholds need the processor.
        self.hovered.emit({subject.across.link: subject.origin + age} if self._gesture is None else {})

    def _read_out(self, age: float) -> str:
        if isinstance(self._gesture, gestures.ScaleDrag):
            return f"× {brief(self._gesture.factor)}"
        subject = self._canvas.subject
        digits = 6 if subject.origin else 4  # a calendar year takes four by itself
        value = subject.factor * _value_at(subject.curve, age)
        sign = "%" if subject.is_share else ""
        return f"{subject.across.label.lower()} {brief(subject.origin + age, digits)}: {brief(value)}{sign}"

    def _drag(self, gesture: gestures.Gesture, position: QPointF) -> None:
        shift = position - self._start
        if not self._path and shift.manhattanLength() < _DRAG_THRESHOLD:
            return
        if self.tool is PENCIL and isinstance(gesture, gestures.MovePoint) and self._is_sideways(shift):
            self._draw_instead()
        elif self.tool is POINTS and isinstance(gesture, gestures.Pencil):
            self._take_new_point()
        self._path.append(position)
        if not self._backlog.isActive():
            self._backlog.start()

    def _catch_up(self) -> None:
        """One edit for all the moves since the last, so that a slow model neither lags nor cuts a corner."""
        gesture = self._gesture
        moves = self._path[self._followed :]
        if gesture is None or not moves:
            return
        self._followed = len(self._path)
        for position in moves[:-1]:
            gesture.pass_through(position)
        self._apply(lambda: gesture.move(moves[-1]), gesture.verb)
        self._hover(moves[-1])

    def _take_new_point(self) -> None:
        """A press on a formula adds its point only once it proves to be a drag."""
        handle = self._add_at(self._start)
        if handle is not None:
            self._gesture = gestures.MovePoint(self._canvas, self._start, handle)

    def _is_sideways(self, shift: QPointF) -> bool:
        sets_off_sideways = not self._path and abs(shift.x()) > 1.5 * abs(shift.y())
        return sets_off_sideways or abs(shift.x()) > _SIDEWAYS

    def _draw_instead(self) -> None:
        """The pencil only happened to start on a point, so the whole of its path is a stroke."""
        self._gesture = gestures.Pencil(self._canvas, self._start, on=self._before)
        self._followed = 0
        self._canvas.selected = None

    def _release(self) -> None:
        self._panning_from = None
        if self._gesture is not None:
            self._catch_up()
            self._backlog.stop()
            self._gesture = None
            self._canvas.holds_still = False
            self._document.end_gesture()
            self._canvas.redraw()
            if not self._path and self._canvas.selected is None:
                keeps_formula = self.tool is POINTS and self._is_formula()
                self.hinted.emit(_KEEPS_THE_FORMULA if keeps_formula else self.tool.help)

    def _leave(self) -> None:
        report_every_move(self._gesture is not None)
        self._canvas.read_out.hide()
        self.hovered.emit({})

    def _press_key(self, event: QKeyEvent) -> None:
        if self._gesture is not None:
            if event.key() == _Key.Key_Escape:
                self._followed = len(self._path)
                self._document.take_back_gesture()
                self._release()
            event.accept()
        elif self._panning_from is not None and event.key() == _Key.Key_Escape:
            self._canvas.show_ages(self._ages_before_pan)
            self._document.arrange(self._views_before_pan)
            self._release()
            event.accept()
        elif self._zoom_by_key(event) or self._move_by_key(event) or self._edit_by_key(event):
            event.accept()

    def _zoom_by_key(self, event: QKeyEvent) -> bool:
        """Returns whether the key was one of its own, as do the next two."""
        key = event.key()
        if key in (_Key.Key_Plus, _Key.Key_Equal):
            self._zoom(0.5)
        elif key == _Key.Key_Minus:
            self._zoom(2.0)
        elif key == _Key.Key_0:
            self._canvas.fit()
        else:
            return False
        return True

    def _move_by_key(self, event: QKeyEvent) -> bool:
        key = event.key()
        is_shifted = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        if key in (_Key.Key_Left, _Key.Key_Right):
            self._step_across(1 if key == _Key.Key_Right else -1, is_shifted)
        elif key in (_Key.Key_Down, _Key.Key_Up):
            self._step_up(1 if key == _Key.Key_Up else -1, is_shifted)
        else:
            return False
        return True

    def _edit_by_key(self, event: QKeyEvent) -> bool:
        key = event.key()
        canvas = self._canvas
        if key in (_Key.Key_Insert, _Key.Key_Return, _Key.Key_Enter):
            self._add_after_selected()
        elif key in (_Key.Key_Delete, _Key.Key_Backspace) and canvas.selected is not None:
            self._delete(canvas.selected)
        elif key == _Key.Key_Escape:
            canvas.selected = None
            canvas.redraw()
        else:
            return False
        return True

    def _zoom(self, factor: float) -> None:
        """About the selected point, or else the left edge."""
        canvas = self._canvas
        if canvas.selected is None:
            x = canvas.frame.vb.sceneBoundingRect().left()
        else:
            handles_x, _ = canvas.pixels(*canvas.handles())
            x = handles_x[canvas.selected]
        canvas.zoom_at(factor, QPointF(x, 0))

    def _step_across(self, direction: int, is_shifted: bool) -> None:
        if is_shifted and self._canvas.selected is not None:
            self._nudge(right=4 * direction, up=0)
        else:
            self._select(direction)

    def _step_up(self, direction: int, is_shifted: bool) -> None:
        if self.tool is SCALE or self._canvas.selected is None:
            factor = 1.25 if is_shifted else 1.02
            self._apply(lambda: self._canvas.subject.curve.scaled(factor**direction), "scale")
        else:
            pixels = 20 if is_shifted else 3
            self._nudge(right=0, up=pixels * direction)

    def _points(self) -> Points:
        return editing.as_points(self._canvas.subject.curve, self._canvas.subject.max_age)

    def _select(self, step: int) -> None:
        canvas = self._canvas
        if not isinstance(canvas.subject.curve, Points):
            self.hinted.emit(_HAS_NO_POINTS)
            return
        ages, values = canvas.handles()
        index = 0 if canvas.selected is None else (canvas.selected + step) % len(ages)
        canvas.selected = index
        sign = "%" if canvas.subject.is_share else ""
        canvas.setAccessibleDescription(f"Point at age {brief(ages[index])}: {brief(values[index])}{sign}")
        canvas.redraw()

    def _nudge(self, right: float, up: float) -> None:
        assert self._canvas.selected is not None
        gesture = gestures.MovePoint(self._canvas, QPointF(), self._canvas.selected)
        self._apply(lambda: gesture.move(QPointF(right, -up)), gesture.verb)

    def _add_at(self, position: QPointF) -> int | None:
        return self._add(self._canvas.age_at(position.x()), self._canvas.value_at(position.y()))

    def _add(self, age: float, value: float) -> int | None:
        """Selects the new point and returns its index, unless it is refused."""
        canvas = self._canvas
        value = canvas.capped_at(age, value)
        if not self._apply(lambda: editing.with_point(self._points(), age, value), "add a point"):
            return None
        canvas.selected = self._points().ages.index(age)
        canvas.redraw()
        return canvas.selected

    def _add_after_selected(self) -> None:
        """Halfway to the next point or to the end of the axis. From the very end, halfway back."""
        curve = self._points()
        index = self._canvas.selected or 0
        ages = (*curve.ages, self._canvas.subject.max_age)
        neighbour = ages[index + 1] if ages[index + 1] > ages[index] else ages[index - 1]
        age = rounded((ages[index] + neighbour) / 2, 6)
        self._add(age, rounded(_value_at(curve, age), 6))

    def _delete(self, index: int) -> None:
        if self._apply(lambda: editing.without_point(self._points(), index), "delete a point"):
            self._canvas.selected = max(index - 1, 0)
            self._canvas.redraw()


def report_every_move(is_wanted: bool) -> None:
    """Qt otherwise keeps only the last of the moves that arrive while the window is busy."""
    QCoreApplication.setAttribute(Qt.ApplicationAttribute.AA_CompressHighFrequencyEvents, not is_wanted)


def _value_at(curve: Curve, age: float) -> float:
    return float(curve(np.array([age]))[0])
