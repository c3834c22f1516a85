"""Draws a Plot's marks in a Frame."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
import pyqtgraph as pg
from pyqtgraph.functions import arrayToQPolygonF
from pyqtgraph.graphicsItems.ScatterPlotItem import Symbols
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QImage, QPainter, QPen, QTransform
from PySide6.QtWidgets import QApplication

from epigui.figures.views.view import Dots, Heat, Line, Mark, Plot, Rule, Shape, Span, Text
from epigui.support.arrays import Array
from epigui.ui.plots.axes import Frame, Layer, ValueAxis, pen, small_font
from epigui.ui.theme import Colors, theme

LINE_WIDTH = 2.0
_FAR = 3e4  # pixels; zero on a log axis lies here
_LONGEST_STROKE = 80
_ARROW_HEAD = np.array([2, -9 + 4.5j, -9 - 4.5j])
_SYMBOLS = {"circle": "o", "square": "s", "diamond": "d", "triangle": "t1"}


class MarkPainter(Layer):
    """One item paints them all: an item for each mark would cost more than the painting."""

    def __init__(self, frame: Frame) -> None:
        super().__init__()
        self._frame = frame
        self._marks: tuple[Mark, ...] = ()
        self._image: pg.ImageItem | None = None
        frame.vb.addItem(self, ignoreBounds=True)

    def draw(self, plot: Plot, x: Span, y: Span) -> None:
        """Shows it between these limits."""
        self._frame.show_title(plot.title)
        for item, axis in ((self._frame.x_axis, plot.x), (self._frame.y_axis, plot.y)):
            item.describe(axis)
        self._frame.show_span(x, y)
        if plot.heat:
            self._draw_heat(plot.heat)
        if self._image is not None:
            self._image.setVisible(plot.heat is not None)
        self._marks = plot.marks
        self.update()

    def paint(self, painter: QPainter, *_: object) -> None:
        to_pixels = painter.transform()
        box = to_pixels.mapRect(self.boundingRect())

        def pixels(x: Array | float, y: Array | float) -> tuple[Array, Array]:
            across = to_pixels.m11() * self._frame.x_axis.place(x) + to_pixels.dx()
            down = to_pixels.m22() * self._frame.y_axis.place(y) + to_pixels.dy()
            return np.minimum(np.maximum(across, -_FAR), _FAR), np.minimum(np.maximum(down, -_FAR), _FAR)

        painter.save()
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for mark in self._marks:
            if isinstance(mark, Rule):
                x, y = map(float, pixels(mark.at, mark.at))
                painter.setPen(pen(mark.color, 1.2, mark.dash))
                painter.drawLine(
                    QLineF(x, box.top(), x, box.bottom()) if mark.axis == "x" else QLineF(box.left(), y, box.right(), y)
                )
            else:
                _PAINTERS[type(mark)](painter, mark, *pixels(mark.x, mark.y))
        painter.restore()

    def _draw_heat(self, heat: Heat) -> None:
        if self._image is None:
            self._image = pg.ImageItem()
            self._image.setZValue(-500)
            self._frame.vb.addItem(self._image, ignoreBounds=True)
        low, high = heat.levels
        values = np.clip(heat.values, low, high)
        levels = np.log10([low, high]) if heat.scale.log else (low, high)
        self._image.setImage(np.log10(values) if heat.scale.log else values, levels=levels, lut=_lookup(heat))
        left, right, bottom, top = heat.extent
        self._image.setRect(QRectF(left, bottom, right - left, top - bottom))


class ColorBar(pg.PlotItem):
    def __init__(self) -> None:
        self.scale_axis = ValueAxis("right")
        super().__init__(axisItems={"right": self.scale_axis}, enableMenu=False)
        self.showAxes((False, False, True, False), showValues=(False, False, True, False), size=False)
        self.hideButtons()
        self.setMouseEnabled(False, False)
        self.vb.setFixedWidth(12)
        self._image = pg.ImageItem()
        self.addItem(self._image)

    def draw(self, heat: Heat, bottom_margin: float) -> None:
        self.layout.setContentsMargins(0, 8, 6, bottom_margin)
        self.scale_axis.describe(heat.scale)
        self.setFixedWidth(self.scale_axis.maximumWidth() + 20)
        low, high = self.scale_axis.place(np.array(heat.levels))
        self._image.setImage(np.linspace(0, 1, 256)[None], levels=(0, 1), lut=_lookup(heat))
        self._image.setRect(QRectF(0, low, 1, high - low))
        self.vb.setRange(xRange=(0, 1), yRange=(low, high), padding=0)


def _lookup(heat: Heat) -> Array:
    return pg.colormap.get(heat.colormap).getLookupTable(nPts=256)


def paint_dots(painter: QPainter, dots: Dots, x: Array, y: Array) -> None:
    colors, ratio = theme().colors, painter.device().devicePixelRatioF()
    stamp = _stamp(dots.symbol, dots.size, dots.color, dots.color if dots.filled else colors.card, colors, ratio)
    middle = stamp.width() / ratio / 2
    known = np.isfinite(x + y)
    for left, top in zip((x[known] - middle).tolist(), (y[known] - middle).tolist(), strict=True):
        painter.drawImage(QPointF(left, top), stamp)


@lru_cache(maxsize=64)
def _stamp(symbol: str, size: float, outline: str, fill: str, _colors: Colors, ratio: float) -> QImage:
    """Copying a dot is many times faster than stroking it."""
    side = math.ceil((9 * size + 4) * ratio) | 1
    stamp = QImage(side, side, QImage.Format.Format_ARGB32_Premultiplied)
    stamp.fill(Qt.GlobalColor.transparent)
    with QPainter(stamp) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(theme().color(outline), 1.5 * ratio))
        painter.setBrush(theme().color(fill))
        placed = QTransform.fromTranslate(side / 2, side / 2).scale(9 * size * ratio, 9 * size * ratio)
        painter.drawPath(placed.map(Symbols[_SYMBOLS[symbol]]))
    stamp.setDevicePixelRatio(ratio)
    return stamp


def paint_line(painter: QPainter, line: Line, x: Array, y: Array) -> None:
    painter.setPen(pen(line.color, LINE_WIDTH * line.width, line.dash, line.opacity))
    x, y = _thinned(x, y)
    breaks = np.flatnonzero(np.isnan(x + y)).tolist()
    for start, end in zip([0, *(index + 1 for index in breaks)], [*breaks, len(x)], strict=True):
        # Qt strokes a thick path in quadratic time, so a long one goes in pieces.
        for first in range(start, end - 1, _LONGEST_STROKE):
            piece = slice(first, min(first + _LONGEST_STROKE + 1, end))
            painter.drawPolyline(arrayToQPolygonF(x[piece], y[piece]))
    if line.is_arrow:
        tip = complex(x[-1], y[-1])
        head = tip + _ARROW_HEAD * np.exp(1j * np.angle(tip - complex(x[-2], y[-2])))
        paint_shape(painter, Shape(x, y, color=line.color, opacity=line.opacity), head.real, head.imag)


def paint_shape(painter: QPainter, shape: Shape, x: Array, y: Array) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme().color(shape.color, shape.opacity))
    painter.drawPolygon(arrayToQPolygonF(*_thinned(x, y)))


def _paint_text(painter: QPainter, text: Text, x: Array, y: Array) -> None:
    font = small_font() if text.is_backed else QApplication.font()
    font.setBold(text.is_bold)
    painter.setFont(font)
    painter.setPen(theme().color(text.color))
    room = QRectF(float(x) - 500, float(y) - 40, 1000, 80)
    if text.is_backed:
        taken = painter.boundingRect(room, Qt.AlignmentFlag.AlignCenter, text.label)
        painter.fillRect(taken.adjusted(-2, 1, 2, -1), theme().color(theme().colors.card))
    painter.drawText(room, Qt.AlignmentFlag.AlignCenter, text.label)


_PAINTERS: dict[type, Callable[..., None]] = {
    Line: paint_line,
    Shape: paint_shape,
    Dots: paint_dots,
    Text: _paint_text,
}


def _thinned(x: Array, y: Array) -> tuple[Array, Array]:
    """Leaves out points that move the line by less than about a quarter of a pixel."""
    if len(x) < 40:
        return x, y
    steps = np.diff(x + 1j * y)
    bend = np.abs(steps[1:] - steps[:-1])
    effort = np.fmin(np.sqrt(bend), 1.0).cumsum().astype(int)
    kept = np.ones(len(x), bool)
    kept[2:-1] = (effort[1:] != effort[:-1]) | ~(bend[1:] < 1)
    return x[kept], y[kept]
