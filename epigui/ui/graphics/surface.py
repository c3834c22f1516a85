"""What every plotting widget shares: its pens follow the theme and the screen, and it reads wheels and pinches."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QNativeGestureEvent, QWheelEvent
from PySide6.QtWidgets import QGraphicsView

from epigui.figures.views.parts.view import Axis, Span
from epigui.ui.graphics.read_out import ReadOut
from epigui.ui.widgets.theme import theme

_GREATEST_ZOOM = 2000


class Surface(pg.GraphicsView):
    _ratio = 0.0
    """The pixel ratio that the pens were made for. Zero until the widget is built."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setBackground(theme().colors.card)
        self.setAccessibleName(name)
        self.setAcceptDrops(False)
        # Partial updates leave pieces of the crosshair behind.
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.FullViewportUpdate)
        self.setMinimumSize(160, 90)
        self.read_out = ReadOut(self)
        self._ratio = self.devicePixelRatioF()
        theme().changed.connect(self.recolor)

    def recolor(self) -> None:
        self.setBackground(theme().colors.card)

    def zoom_at(self, factor: float, position: QPointF) -> None:
        """A factor below 1 shows less."""

    def slide(self, pixels: float, position: QPointF) -> None:
        """Moves what is shown to the right."""

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn = event.angleDelta()
        if abs(turn.x()) > abs(turn.y()):  # a trackpad always gives some of both
            self.slide(turn.x() / 3, event.position())
        elif turn.y():
            self.zoom_at(0.998 ** turn.y(), event.position())
        event.accept()

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QNativeGestureEvent) and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
            self.zoom_at(1 / max(1 + event.value(), 0.1), event.position())
            return True
        if event.type() == QEvent.Type.Paint and self._ratio not in (0.0, self.devicePixelRatioF()):
            self._ratio = self.devicePixelRatioF()  # the window has moved to another screen
            self.recolor()
        return super().viewportEvent(event)


def moved_span(axis: Axis, span: Span, factor: float, about: float, shift: float, bounds: Span | None) -> Span:
    """Zoomed about a share of its length, slid by another, and kept within `bounds`."""
    low, high = axis.placed(np.array(span))
    start = low + (about * (1 - factor) - shift) * (high - low)
    length = factor * (high - low)
    if bounds:
        first, last = axis.placed(np.array(bounds))
        length = min(max(length, (last - first) / _GREATEST_ZOOM), last - first)
        start = min(max(start, first), last - length)
    least, most = bounds or (-1e200, 1e200)
    ends = np.clip(axis.values_at(np.array([start, start + length])), least, most)
    moved = float(f"{ends[0]:.9g}"), float(f"{ends[1]:.9g}")
    return moved if _has_distinct_ends(moved) else span


def _has_distinct_ends(span: Span) -> bool:
    """Distinct enough for ticks between them to survive rounding and underflow."""
    low, high = span
    least_length = 1e-7 * max(abs(low), abs(high))
    return high - low > least_length > 1e-290
