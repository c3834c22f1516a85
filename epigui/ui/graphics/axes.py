"""pyqtgraph plots with calm axes. Log axes are done here, since pyqtgraph's own mode skips most items."""

import html
import sys
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPen, QTextOption
from PySide6.QtWidgets import QApplication, QGraphicsItem

from epigui.figures.views.parts.events import Events
from epigui.figures.views.parts.ticks import names_that_fit, tick_labels, tick_values
from epigui.figures.views.parts.view import Axis, Span
from epigui.support.arrays import Array
from epigui.support.numbers import rounded
from epigui.ui.graphics.event_strip import EventStrip, height_for
from epigui.ui.widgets.theme import theme

_DASHES: dict[str, list[float]] = {
    "solid": [],
    "dashed": [4, 3],
    "dotted": [1.2, 1.8],
    "long": [9, 3],
    "dashdot": [5, 2.5, 1, 2.5],
}
_TICK_LENGTH = 3
_LINES_PER_TICK = {"bottom": 2.9, "left": 1.4, "right": 1.4}


def pen(ratio: float, color: str, width: float = 1.0, dash: str = "solid", opacity: float = 1.0) -> QPen:
    """`width` is in logical pixels. Cosmetic pens count device pixels, hence the `ratio` of what is painted on."""
    return _pen(theme().color(color, opacity).rgba(), width * ratio, dash)


def ratio_of(painter: QPainter) -> float:
    return painter.device().devicePixelRatioF()


@lru_cache(maxsize=256)
def _pen(rgba: int, width: float, dash: str) -> QPen:
    new_pen = QPen(QColor.fromRgba(rgba), width)
    new_pen.setCosmetic(True)
    new_pen.setCapStyle(Qt.PenCapStyle.RoundCap if dash == "solid" else Qt.PenCapStyle.FlatCap)
    if _DASHES[dash]:
        new_pen.setDashPattern(_DASHES[dash])
    return new_pen


def small_font() -> QFont:
    font = QApplication.font()
    font.setPointSizeF(font.pointSizeF() * 0.9)
    return font


def _tick_settings(axis: Axis) -> tuple[object, ...]:
    return axis.log, axis.is_stretched, axis.ticks, axis.open_from


class ValueAxis(pg.AxisItem):
    def __init__(self, side: str) -> None:
        self.axis = Axis("")
        self._caption = ""
        self._events: tuple[Events, ...] = ()
        self._long_number = ""
        super().__init__(side)
        self.enableAutoSIPrefix(False)
        for item in (self, self.label):  # text is slow to paint, and the same in every frame
            item.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
        self.setStyle(tickFont=small_font(), tickLength=_TICK_LENGTH, hideOverlappingLabels=False, tickAlpha=1.0)
        self.label.setFont(small_font())
        self._text_height = self.label.boundingRect().height()
        self.recolor(1.0)

    def recolor(self, ratio: float) -> None:
        self.setPen(pen(ratio, theme().colors.border))
        self.setTextPen(pen(ratio, theme().colors.muted))
        self._caption = "?"  # so that it is set again, in the new colour
        self._fit_caption()

    def describe(self, axis: Axis) -> None:
        old = self.axis
        self.axis = axis
        if old.is_hidden != axis.is_hidden:
            self.setVisible(not axis.is_hidden)
            self._fit_caption()
        if _tick_settings(old) != _tick_settings(axis):
            self.picture = None
            self.update()
        if (old.caption, old.ticks) != (axis.caption, axis.ticks):
            self._fit_caption()

    def leave_room_for(self, number: str) -> None:
        """Beside an upright axis, if it is longer than the usual ones."""
        if number != self._long_number:
            self._long_number = number
            self._fit_caption()

    def show_events(self, events: tuple[Events, ...]) -> None:
        """Between the bottom axis and its numbers, which move down on longer ticks."""
        before = self._events
        self._events = events
        if height_for(events) != height_for(before):
            self.setStyle(tickLength=_TICK_LENGTH + height_for(events))
            self._fit_caption()
        if events != before:
            self.update()

    def event_words(self, position: QPointF) -> str:
        """What is marked at this place in the scene, if anything."""
        return self._strip().words_at(self.mapFromScene(position), self.axis) if self._events else ""

    def _strip(self) -> EventStrip:
        return EventStrip(self._events, self.span(), self.width())

    def paint(self, painter: QPainter, *options: object) -> None:
        super().paint(painter, *options)
        if self._events:
            try:
                self._strip().paint(painter)
            except Exception as error:  # PySide can crash on an error that leaves this method
                sys.excepthook(type(error), error, error.__traceback__)

    def place(self, values: Array | float) -> Array:
        """Data to plot coordinates."""
        return self.axis.placed(values)

    def value(self, position: float) -> float:
        return float(self.axis.values_at(position))

    def span(self) -> Span:
        return self.value(self.range[0]), self.value(self.range[1])

    def tick_positions(self) -> list[float]:
        size = self.width() if self.orientation == "bottom" else self.height()
        low, high = self.range
        return self._ticks_between(low, high, size)

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        """pyqtgraph takes levels of ticks, each with its spacing. Here there is one level."""
        return [(1.0, self._ticks_between(low, high, size))]

    def tickStrings(self, positions: list[float], scale: float, spacing: float) -> list[str]:
        if self.axis.ticks:
            names = {float(self.place(at)): text for at, text in self.axis.ticks}
            return [names.get(position, "") for position in positions]
        return tick_labels(
            [rounded(self.value(position), 10) for position in positions], self.axis.log, self.axis.open_from
        )

    def resizeEvent(self, event: object = None) -> None:
        self._fit_caption()
        super().resizeEvent(event)
        self.update()  # or the cached picture would keep the old ticks

    def _ticks_between(self, low: float, high: float, pixels: float) -> list[float]:
        if self.axis.ticks:
            return [float(self.place(at)) for at, _ in self._named_ticks(pixels / (high - low or 1.0))]
        most = pixels / (_LINES_PER_TICK[self.orientation] * self._text_height)
        values = tick_values(self.value(low), self.value(high), self.axis, most)
        return self.place(np.array(values)).tolist()

    def _named_ticks(self, pixels_for_one: float) -> Sequence[tuple[float, str]]:
        if self.orientation != "bottom":
            return self.axis.ticks
        metrics = QFontMetrics(small_font())
        return names_that_fit(self.axis.ticks, lambda name: metrics.horizontalAdvance(f"{name} "), pixels_for_one)

    def _fit_caption(self) -> None:
        """Fits the caption to the length of the axis, and the thickness of the axis to the caption."""
        if not hasattr(self, "_text_height"):  # pyqtgraph's constructor can get here first
            return
        is_upright = self.orientation != "bottom"
        metrics = QFontMetrics(small_font())
        room = round(self.height() + 12 if is_upright else self.width() + 24)
        lines = [self.axis.caption]
        if is_upright and self.axis.unit and metrics.horizontalAdvance(self.axis.caption) >= room - 1:
            lines = [self.axis.label, f"({self.axis.unit})"]
        self._show_caption([metrics.elidedText(line, Qt.TextElideMode.ElideRight, room) for line in lines])
        if is_upright:
            self._fit_width(metrics, room, len(lines))
        else:
            self.setHeight(round((1.65 if self._caption else 0.95) * self._text_height) + height_for(self._events))

    def _show_caption(self, lines: list[str]) -> None:
        caption = "<br>".join(map(html.escape, lines))
        if caption == self._caption:
            return
        self._caption = caption
        self.setLabel(caption, color=theme().colors.muted)
        self.label.setTextWidth(-1)
        self.label.document().setDefaultTextOption(QTextOption(Qt.AlignmentFlag.AlignHCenter))
        self.label.setTextWidth(self.label.boundingRect().width() + 1)
        super().resizeEvent(None)

    def _fit_width(self, metrics: QFontMetrics, room: int, caption_lines: int) -> None:
        tick_width = max(
            (metrics.horizontalAdvance(text) + 6 for _, text in self.axis.ticks),
            default=max(2.55 * self._text_height - 8, metrics.horizontalAdvance(self._long_number) + 6),
        )
        if not self._caption:
            caption_lines = 0
        elif room < 12 * metrics.height():
            # Short plots are stacked ones, which stay aligned only if all leave room for two lines.
            caption_lines = 2
        self.setWidth(round(tick_width + 8 + caption_lines * metrics.height()))


class Layer(pg.GraphicsObject):
    """An item that covers whatever part of the plot is in view."""

    def boundingRect(self) -> QRectF:
        return QRectF(self.viewRect() or QRectF())

    def viewTransformChanged(self) -> None:
        self.prepareGeometryChange()
        super().viewTransformChanged()


class _GridLines(Layer):
    def __init__(self, x: ValueAxis, y: ValueAxis) -> None:
        super().__init__()
        self._x = x
        self._y = y
        self.setZValue(-1000)

    def paint(self, painter: QPainter, *_: object) -> None:
        if self._y.axis.is_hidden:
            return
        left, right = self._x.range
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(pen(ratio_of(painter), theme().colors.grid))
        painter.drawLines([QLineF(left, y, right, y) for y in self._y.tick_positions()])


class Frame(pg.PlotItem):
    """One pair of axes."""

    def __init__(self) -> None:
        self.x_axis = ValueAxis("bottom")
        self.y_axis = ValueAxis("left")
        super().__init__(axisItems={"bottom": self.x_axis, "left": self.y_axis}, enableMenu=False)
        self._title: object = None
        self.hideButtons()
        # Or a plot's share of the room would depend on what it showed before.
        self.setPreferredSize(4000, 4000)
        self.layout.setContentsMargins(0, 8, 14, 0)
        self.vb.disableAutoRange()
        self.vb.addItem(_GridLines(self.x_axis, self.y_axis), ignoreBounds=True)
        self.cursors = {self.x_axis: self._add_cursor(angle=90), self.y_axis: self._add_cursor(angle=0)}

    def recolor(self, ratio: float) -> None:
        for axis, cursor in self.cursors.items():
            axis.recolor(ratio)
            cursor.setPen(pen(ratio, theme().colors.muted, opacity=0.6))

    @property
    def bottom_margin(self) -> float:
        return float(self.x_axis.maximumHeight())

    def show_title(self, title: str) -> None:
        if (title, theme().colors) != self._title:
            self._title = (title, theme().colors)
            self.setTitle(html.escape(title) or None, color=theme().colors.text, size=f"{small_font().pointSizeF()}pt")
            self.titleLabel.setMinimumWidth(0)
            self.layout.setRowFixedHeight(0, QFontMetrics(small_font()).height() + 2 if title else 0)

    def show_span(self, x: Span, y: Span) -> None:
        x_range = self.x_axis.place(np.array(x)).tolist()
        y_range = self.y_axis.place(np.array(y)).tolist()
        if [x_range, y_range] != self.vb.viewRange():
            self.vb.setRange(xRange=x_range, yRange=y_range, padding=0)
            self.vb.updateMatrix()  # left until the paint, this would call for a second one

    def show_crosshair(self, positions: dict[str, float]) -> None:
        for axis, cursor in self.cursors.items():
            link = axis.axis.link
            cursor.setVisible(link in positions)
            if link in positions:
                cursor.setPos(float(axis.place(positions[link])))

    def _add_cursor(self, angle: int) -> pg.InfiniteLine:
        cursor = pg.InfiniteLine(angle=angle)
        cursor.setZValue(900)
        cursor.hide()
        self.vb.addItem(cursor, ignoreBounds=True)
        return cursor
