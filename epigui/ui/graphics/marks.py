"""Draws a Plot's marks in a Frame."""

import math
import sys
from collections.abc import Callable
from functools import lru_cache

import numpy as np
import pyqtgraph as pg
from pyqtgraph.functions import arrayToQPolygonF
from pyqtgraph.graphicsItems.ScatterPlotItem import Symbols
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QTransform
from PySide6.QtWidgets import QApplication

from epigui.figures.views.parts.events import Events
from epigui.figures.views.parts.view import UNDEFINED, Axis, Dots, Heat, Line, Mark, Plot, Rule, Shape, Span, Text
from epigui.support.arrays import Array
from epigui.ui.graphics.axes import Frame, Layer, ValueAxis, pen, ratio_of, small_font
from epigui.ui.widgets.theme import LIGHT, Colors, theme

LINE_WIDTH = 2.0
RULE_WIDTH = 1.2
_FAR = 3e4  # pixels; zero on a log axis lies here
_LONGEST_STROKE = 80  # points
_LEAST_PLAIN_SCALE = 1e-3
_SHADES = 255
_ARROW_HEAD = np.array([2, -9 + 4.5j, -9 - 4.5j])  # its corners in pixels, as x + iy, when it points right
_SYMBOLS = {"circle": "o", "square": "s", "diamond": "d"}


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
        self._frame.x_axis.describe(plot.x)
        self._frame.x_axis.show_events(plot.events)
        self._frame.y_axis.describe(plot.y)
        self._frame.show_span(x, y)
        if plot.heat:
            self._draw_heat(plot.heat, plot.y)
        if self._image is not None:
            self._image.setVisible(plot.heat is not None)
        self._marks = plot.marks
        self.update()

    def paint(self, painter: QPainter, *_: object) -> None:
        painter.save()
        try:
            self._paint_marks(painter)
        except Exception as error:  # PySide can crash on an error that leaves this method
            sys.excepthook(type(error), error, error.__traceback__)
        painter.restore()

    def _paint_marks(self, painter: QPainter) -> None:
        to_pixels = painter.transform()
        box = to_pixels.mapRect(self.boundingRect())

        def pixels(x: Array | float, y: Array | float) -> tuple[Array, Array]:
            across = to_pixels.m11() * self._frame.x_axis.place(x) + to_pixels.dx()
            down = to_pixels.m22() * self._frame.y_axis.place(y) + to_pixels.dy()
            return np.minimum(np.maximum(across, -_FAR), _FAR), np.minimum(np.maximum(down, -_FAR), _FAR)

        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for mark in self._marks:
            if isinstance(mark, Rule):
                x, y = map(float, pixels(mark.at, mark.at))
                _paint_rule(painter, mark, x, y, box)
            elif isinstance(mark, Events):  # the axis paints them
                continue
            elif np.size(mark.x):  # an empty mark is only for the legend
                _PAINTERS[type(mark)](painter, mark, *pixels(mark.x, mark.y))

    def _draw_heat(self, heat: Heat, upward: Axis) -> None:
        if self._image is None:
            self._image = pg.ImageItem()
            self._image.setZValue(-500)
            self._frame.vb.addItem(self._image, ignoreBounds=True)
        left, right, lowest, highest = heat.extent
        bottom, top = upward.placed(np.array([lowest, highest]))
        values = heat.values
        if upward.is_stretched:  # an image's rows are even on the screen
            middles = np.linspace(bottom, top, 2 * len(heat.y) + 1)[1::2]
            rows = np.interp(upward.values_at(middles), heat.y, np.arange(len(heat.y)))
            values = values[:, np.rint(rows).astype(int)]
        self._image.setImage(_shades(heat, values), levels=None, lut=palette(heat.colors))
        self._image.setRect(QRectF(left, bottom, right - left, top - bottom))


def _shades(heat: Heat, values: Array) -> Array:
    """The place of each value in the palette."""
    low, high = heat.levels
    first, last = heat.scale.placed(np.array([low, high]))
    shades = (heat.scale.placed(np.clip(values, low, high)) - first) * ((_SHADES - 1) / (last - first))
    return np.nan_to_num(shades, nan=_SHADES).astype(np.uint8)


class ColorBar(pg.PlotItem):
    def __init__(self) -> None:
        self.scale_axis = ValueAxis("right")
        super().__init__(axisItems={"right": self.scale_axis}, enableMenu=False)
        only_right = (False, False, True, False)
        self.showAxes(only_right, showValues=only_right, size=False)
        self.hideButtons()
        self.setMouseEnabled(False, False)
        self.vb.setFixedWidth(12)
        self._image = pg.ImageItem()
        self.addItem(self._image)

    def draw(self, heat: Heat, bottom_margin: float) -> None:
        self.layout.setContentsMargins(0, 8, 6, bottom_margin)
        self.scale_axis.describe(heat.scale)
        has_powers_of_ten = not heat.scale.log and 0 < heat.levels[1] < _LEAST_PLAIN_SCALE
        self.scale_axis.leave_room_for("2.5×10⁻⁴" if has_powers_of_ten else "")
        self.setFixedWidth(self.scale_axis.maximumWidth() + 20)
        low, high = self.scale_axis.place(np.array(heat.levels))
        self._image.setImage(np.arange(_SHADES, dtype=np.uint8)[None], levels=None, lut=palette(heat.colors))
        self._image.setRect(QRectF(0, low, 1, high - low))
        self.vb.setRange(xRange=(0, 1), yRange=(low, high), padding=0)


def palette(colors: tuple[str, ...]) -> Array:
    """The shades, and then the colour of what is undefined. On a dark background they brighten from it."""
    stops = colors if theme().colors is LIGHT else (theme().colors.card, *colors[-2:0:-1])
    rgb = np.array([QColor(color).toTuple() for color in (*stops, UNDEFINED)])[:, :3]
    places = np.append(np.linspace(0, len(stops) - 1, _SHADES), len(stops))
    channels = [np.interp(places, np.arange(len(rgb)), channel) for channel in rgb.T]
    return np.array(channels, np.uint8).T.copy()


def paint_dots(painter: QPainter, dots: Dots, x: Array, y: Array) -> None:
    colors = theme().colors
    ratio = ratio_of(painter)
    fill = dots.color if dots.filled else colors.card
    stamp = _stamp(dots.symbol, dots.size, dots.color, fill, colors, ratio)
    middle = stamp.width() / ratio / 2
    known = np.isfinite(x + y)
    for left, top in zip((x[known] - middle).tolist(), (y[known] - middle).tolist(), strict=True):
        painter.drawImage(QPointF(left, top), stamp)


@lru_cache(maxsize=64)
def _stamp(symbol: str, size: float, outline: str, fill: str, _colors: Colors, ratio: float) -> QImage:
    """Copying a dot is many times faster than stroking it. `_colors` only keys the cache by the theme."""
    side = math.ceil((9 * size + 4) * ratio) | 1  # odd, so that it has a middle pixel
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
    painter.setPen(pen(ratio_of(painter), line.color, LINE_WIDTH * line.width, line.dash, line.opacity))
    x, y = _thinned(x, y)
    gaps = np.flatnonzero(np.isnan(x + y)).tolist()
    start = 0
    for end in [*gaps, len(x)]:
        # Qt strokes a thick path in quadratic time, so a long one goes in pieces.
        for first in range(start, end - 1, _LONGEST_STROKE):
            piece = slice(first, min(first + _LONGEST_STROKE + 1, end))
            painter.drawPolyline(arrayToQPolygonF(x[piece], y[piece]))
        start = end + 1
    if line.is_arrow:
        _paint_arrow_head(painter, line, x, y)


def _paint_arrow_head(painter: QPainter, line: Line, x: Array, y: Array) -> None:
    tip = complex(x[-1], y[-1])
    direction = np.angle(tip - complex(x[-2], y[-2]))
    head = tip + _ARROW_HEAD * np.exp(1j * direction)
    paint_shape(painter, Shape(x, y, color=line.color, opacity=line.opacity), head.real, head.imag)


def _paint_rule(painter: QPainter, rule: Rule, x: float, y: float, box: QRectF) -> None:
    painter.setPen(pen(ratio_of(painter), rule.color, RULE_WIDTH, rule.dash))
    if rule.axis == "x":
        painter.drawLine(QLineF(x, box.top(), x, box.bottom()))
    else:
        painter.drawLine(QLineF(box.left(), y, box.right(), y))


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
    """Leaves out points that move the line by less than about half a pixel."""
    if len(x) < 40:
        return x, y
    steps = np.diff(x + 1j * y)
    bend = np.abs(steps[1:] - steps[:-1])
    # A point is kept where the bends since the last one add up to enough, and at every sharp bend or gap.
    effort = np.fmin(np.sqrt(bend), 1.0).cumsum().astype(int)
    kept = np.ones(len(x), bool)
    kept[2:-1] = (effort[1:] != effort[:-1]) | ~(bend[1:] < 1)
    # One gentle corner between two long straight stretches adds up to too little, yet moves the line far.
    places = np.arange(len(x))
    points = x + 1j * y
    kept |= np.abs(np.interp(places, places[kept], points[kept]) - points) > 0.5
    return x[kept], y[kept]
