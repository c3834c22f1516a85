"""Turns drags on the heat map of who infects whom into strokes of a brush. It leaves clicks, pans and zooms alone."""

from PySide6.QtCore import QEvent, QObject, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent

from epigui.analysis.edits.kinds import r0_of
from epigui.analysis.edits.painting import Painting, as_paintable
from epigui.analysis.text.wording import in_words
from epigui.figures.views.builders.mixing_view import colour_range
from epigui.model.model import Model
from epigui.model.structure.contact_matrix import ContactMatrix
from epigui.model.structure.pair_rates import MixingKernel, WaifwMatrix
from epigui.support.errors import InputError
from epigui.ui.editors.brush_stroke import BrushStroke
from epigui.ui.editors.curve_tools import report_every_move
from epigui.ui.graphics.canvas import Canvas
from epigui.ui.graphics.heat_overlay import HeatOverlay
from epigui.ui.state.document import Document

_SHAKE = 6
"""In pixels. A hand that moves no further has only clicked."""
_COAT = 0.15
"""What one pass adds, as a share of the colour scale."""
_STEP = "paint who infects whom"
_Type = QEvent.Type
_LEFT = Qt.MouseButton.LeftButton


class BrushTool(QObject):
    said = Signal(str, str)
    """Words about a stroke, with the role of their label."""
    ended = Signal()

    def __init__(self, canvas: Canvas, document: Document) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        self._viewport = canvas.viewport()
        self._document = document
        self.overlay = HeatOverlay(canvas)
        self.overlay.hide()
        self.radius = 1.0
        self.lowers = False
        self.is_mirrored = False
        self._layer = ""
        self._is_on = False
        self._press: QMouseEvent | None = None
        """Of the left button, while it is down."""
        self._is_abandoned = False
        """Whether the rest of this drag is to do nothing."""
        self._stroke: tuple[BrushStroke, Painting] | None = None
        self._has_news = False
        self._backlog = QTimer(self, singleShot=True, interval=0)
        """It runs from an edit until the moves that piled up meanwhile have been read."""
        self._backlog.timeout.connect(self._catch_up)

    @property
    def is_painting(self) -> bool:
        return self._stroke is not None

    def turn(self, is_on: bool, layer: str) -> None:
        self._layer = layer
        if is_on == self._is_on:
            return
        self._is_on = is_on
        self.overlay.setGeometry(self._viewport.geometry())
        self.overlay.setVisible(is_on)
        for watched in (self._canvas, self._viewport):
            if is_on:
                watched.installEventFilter(self)
            else:
                watched.removeEventFilter(self)
        if not is_on:
            self._end_stroke()
            self._press = None
            self._viewport.unsetCursor()
            self._leave()

    def _leave(self) -> None:
        report_every_move(self._press is not None)
        self.overlay.show_brush(None)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if isinstance(event, QMouseEvent):
            return watched is self._viewport and self._take_mouse(event)
        if kind == _Type.Resize:
            self.overlay.setGeometry(self._viewport.geometry())
        elif kind == _Type.Leave:
            self._leave()
        elif self._press and kind in (_Type.ShortcutOverride, _Type.KeyPress, _Type.Wheel):
            # Nothing else may change the model or the view under the hand.
            if isinstance(event, QKeyEvent) and kind == _Type.KeyPress and event.key() == Qt.Key.Key_Escape:
                self._abandon()
            event.accept()
            return True
        return False

    def _take_mouse(self, event: QMouseEvent) -> bool:
        """Returns whether the canvas is not to see it."""
        boxes = self._canvas.heat_boxes()
        position = event.position()
        is_inside = boxes is not None and boxes[0].contains(position)
        if event.type() == _Type.MouseMove:
            # Not just from the press on: a busy window reads the press and the moves after it in one go.
            report_every_move(self._press is not None or not event.buttons())
            self.overlay.show_brush((position, self.radius) if is_inside else None)
            self._viewport.setCursor(Qt.CursorShape.CrossCursor if is_inside else Qt.CursorShape.ArrowCursor)
        if self._press is None:
            # A double click may yet turn out to be a stroke that began just after a click.
            is_press = event.type() in (_Type.MouseButtonPress, _Type.MouseButtonDblClick)
            if is_press and is_inside and event.buttons() == _LEFT:
                self._press = event.clone()
                self._is_abandoned = False
                self._canvas.setFocus()
            return self._press is not None
        if event.type() == _Type.MouseMove:
            self._drag(self._press, position)
        elif event.type() == _Type.MouseButtonRelease and event.button() == _LEFT:
            self._release(self._press, event)
        return True

    def _drag(self, press: QMouseEvent, position: QPointF) -> None:
        has_set_off = (position - press.position()).manhattanLength() > _SHAKE
        if has_set_off and not (self._stroke or self._is_abandoned):
            self._begin_stroke(press)
        if self._stroke and (boxes := self._canvas.heat_boxes()):
            stroke, _ = self._stroke
            stroke.place(*boxes)  # a formula's axes take other room than its matrix's
            stroke.extend(position)
            self._has_news = True
            if not self._backlog.isActive():
                self._catch_up()

    def _release(self, press: QMouseEvent, release: QMouseEvent) -> None:
        self._drag(press, release.position())
        self._press = None
        if self._stroke:
            self._catch_up()
            self._end_stroke()
        elif self._is_abandoned:
            return
        elif press.type() == _Type.MouseButtonDblClick:
            self._canvas.zoom_reset.emit()
        else:
            self._canvas.click_at(press)

    def _begin_stroke(self, press: QMouseEvent) -> None:
        document = self._document
        canvas = self._canvas
        before = document.model
        try:
            model = as_paintable(before)
        except InputError as error:
            self._is_abandoned = True
            self.said.emit(f"It cannot become a matrix to paint on. {in_words(before, str(error))}", "bad")
            return
        mixing = model.mixing
        boxes = canvas.heat_boxes()
        assert isinstance(mixing, ContactMatrix | WaifwMatrix) and boxes and canvas.view and canvas.view.plots[0].heat
        views = document.views
        levels = canvas.view.plots[0].heat.levels
        if not isinstance(before.mixing, ContactMatrix | WaifwMatrix):  # its zoom was in years, and not in groups
            views = views.zoomed("contacts", ())
            levels = _suited(levels, colour_range(mixing.array, levels[1]))
        lowers = self.lowers != bool(press.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        coat = _COAT * levels[1]
        self._stroke = (
            BrushStroke(len(mixing.ages), boxes, self.radius, press.position()),
            Painting(model, self._layer, -coat if lowers else coat, self.is_mirrored),
        )
        canvas.held_levels = levels
        canvas.read_out.hide()
        document.begin_gesture()
        if model is not before:
            document.become(model, _STEP, views)
        self.said.emit(*(("", "muted") if model is before else (_conversion(before, model), "accent")))

    def _catch_up(self) -> None:
        """One edit for all the moves since the last, so that a slow model neither lags nor cuts a corner."""
        if self._stroke is None or not self._has_news:
            return
        self._has_news = False
        stroke, painting = self._stroke
        try:
            self._document.become(painting.after(stroke.coats), _STEP)
        except InputError as error:
            self.said.emit(in_words(self._document.model, str(error)), "bad")
        self._backlog.start()

    def _abandon(self) -> None:
        self._is_abandoned = True
        if self._stroke:
            self._document.take_back_gesture()
            self._end_stroke()

    def _end_stroke(self) -> None:
        if self._stroke:
            self._stroke = None
            self._backlog.stop()
            self._canvas.held_levels = None
            self._document.end_gesture()
            self.ended.emit()


def _suited(shown: tuple[float, float], own: tuple[float, float]) -> tuple[float, float]:
    """The colour scale of a formula, unless its matrix would be lost on it."""
    return shown if 1 / 3 < own[1] / shown[1] < 1.3 else own


def _conversion(before: Model, after: Model) -> str:
    assert isinstance(after.mixing, WaifwMatrix)
    groups = f"a matrix of {len(after.mixing.ages)} age groups"
    if r0_of(after):
        groups += ", at the same R₀"
    if isinstance(before.mixing, WaifwMatrix):
        change = "The entries are now plain numbers"
    elif isinstance(before.mixing, MixingKernel):
        change = f"The kernel became {groups}"
    else:
        change = f"k₁ × k₂ became {groups}"
    gone = [name for name in before.structure.keys if name not in after.structure.keys]
    if before.course != after.course:
        gone.append("a change in time")
    unused = f" No longer used: {', '.join(gone)}." if gone else ""
    return f"{change}. Undo takes it back.{unused}"
