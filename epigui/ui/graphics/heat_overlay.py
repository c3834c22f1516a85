"""What lies over a heat map on the screen and in no export: a stipple, and the outline of a brush."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPixmap
from PySide6.QtWidgets import QWidget

from epigui.figures.views.parts.colors import ORANGE
from epigui.support.arrays import Array
from epigui.ui.graphics.canvas import Canvas

# In pixels.
_SPACING = 13
_LARGEST_RADIUS = 3.2
_FAINTEST = 0.04
"""Of the strongest. Less has no dot."""
_OPACITY_WHEN_OLD = 0.45


class HeatOverlay(QWidget):
    """Dots leave the colours between them as they are, where a wash would change what the colour bar says."""

    def __init__(self, canvas: Canvas) -> None:
        super().__init__(canvas)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.stackUnder(canvas.read_out)
        self._canvas = canvas
        self.strengths: Array | None = None
        """[row, column], up to 1, on an even grid over the whole heat map."""
        self.is_old = False
        self.brush: tuple[QPointF, float] | None = None
        """Its middle and its radius."""
        self._stipple = QPixmap()
        self._stippled: object = None
        """What that picture is of."""

    def show_strengths(self, strengths: Array | None, is_old: bool = False) -> None:
        self.strengths = strengths
        self.is_old = is_old
        self.update()

    def show_brush(self, brush: tuple[QPointF, float] | None) -> None:
        self.brush = brush
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        boxes = self._canvas.heat_boxes()
        if boxes is None:
            return
        in_sight, whole = boxes
        with QPainter(self) as painter:
            painter.setClipRect(in_sight)
            if self.strengths is not None:
                painter.setOpacity(_OPACITY_WHEN_OLD if self.is_old else 1.0)
                painter.drawPixmap(0, 0, self._picture(self.strengths, in_sight, whole))
                painter.setOpacity(1.0)
            if self.brush:
                _paint_ring(painter, *self.brush)

    def _picture(self, strengths: Array, in_sight: QRectF, whole: QRectF) -> QPixmap:
        """It is kept, since every move of the brush repaints it."""
        ratio = self.devicePixelRatioF()
        subject = (strengths.tobytes(), in_sight, whole, self.size(), ratio)
        if subject != self._stippled:
            self._stippled = subject
            self._stipple = QPixmap(self.size() * ratio)
            self._stipple.setDevicePixelRatio(ratio)
            self._stipple.fill(Qt.GlobalColor.transparent)
            with QPainter(self._stipple) as painter:
                _paint_stipple(painter, strengths, in_sight, whole)
        return self._stipple


def _paint_stipple(painter: QPainter, strengths: Array, in_sight: QRectF, whole: QRectF) -> None:
    """The area of a dot is in proportion to the strength."""
    x, columns = _lattice(whole.left(), whole.width(), len(strengths), in_sight.left(), in_sight.right())
    y, rows = _lattice(whole.top(), whole.height(), len(strengths), in_sight.top(), in_sight.bottom())
    # Where cells are smaller than the spacing, a dot stands for the strongest of those around it.
    shown = np.maximum.reduceat(np.maximum.reduceat(strengths[::-1], rows, axis=0), columns, axis=1)[:-1, :-1]
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(ORANGE))
    for row, column in np.argwhere(shown > _FAINTEST).tolist():
        radius = _LARGEST_RADIUS * math.sqrt(shown[row, column])
        painter.drawEllipse(QPointF(x[column], y[row]), radius, radius)


def _lattice(start: float, length: float, cells: int, low: float, high: float) -> tuple[Array, Array]:
    """The places of the dots between `low` and `high`, and the first cell of each, with one more at the end.

    A cell that has room gets a whole number of dots.
    """
    in_a_cell = round(length / cells / _SPACING)
    count = cells * in_a_cell or max(round(length / _SPACING), 1)
    spacing = length / count
    first, last = np.clip([(low - start) // spacing, (high - start) // spacing + 1], 0, count).astype(int)
    dots = np.arange(first, last + 1)
    return start + (dots[:-1] + 0.5) * spacing, np.minimum(dots * cells // count, cells - 1)


def _paint_ring(painter: QPainter, middle: QPointF, radius: float) -> None:
    """Dark within light, so that it shows on any colour."""
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for color, width in ((QColor(255, 255, 255, 200), 3.0), (QColor(20, 20, 20), 1.0)):
        painter.setPen(QPen(color, width))
        painter.drawEllipse(middle, radius, radius)
