"""Draws a Plot's marks in a Frame, reusing its graphics items from one animation frame to the next."""

from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QPen
from PySide6.QtWidgets import QApplication, QGraphicsPathItem

from epigui.figures.view import Dots, Heat, Line, Mark, Plot, Rule, Shape, Span, Text
from epigui.support.arrays import Array
from epigui.ui.plots.axes import Frame, ValueAxis, pen
from epigui.ui.theme import theme

LINE_WIDTH = 2.0
SYMBOLS = {"circle": "o", "square": "s", "diamond": "d", "triangle": "t1", "down": "t", "right": "t2"}


class MarkPainter:
    def __init__(self, frame: Frame) -> None:
        self._frame = frame
        self._pools: dict[type, list[Any]] = {Line: [], Shape: [], Dots: [], Rule: [], Text: []}
        self._pixel = np.zeros(2)
        self._image: pg.ImageItem | None = None

    def draw(self, plot: Plot, x: Span, y: Span) -> None:
        """Shows it between these limits."""
        self._frame.x_axis.describe(plot.x)
        self._frame.y_axis.describe(plot.y)
        self._frame.show_title(plot.title)
        for side, axis in (("bottom", plot.x), ("left", plot.y)):
            self._frame.showAxis(side, not axis.is_hidden)
        self._frame.show_span(x, y)
        # Of a window as large as any, so that resizing needs no redraw.
        self._pixel = np.diff(self._frame.vb.viewRange()).ravel() / (2000, 1000)
        used = dict.fromkeys(self._pools, 0)
        for order, mark in enumerate(plot.marks):
            pool = self._pools[type(mark)]
            if used[type(mark)] == len(pool):
                pool.append(self._new_item(mark))
            item = pool[used[type(mark)]]
            used[type(mark)] += 1
            item.setZValue(order)
            self._update(item, mark)
        for kind, pool in self._pools.items():
            for index, item in enumerate(pool):
                item.setVisible(index < used[kind])
        if plot.heat:
            self._draw_heat(plot.heat)
        if self._image is not None:
            self._image.setVisible(plot.heat is not None)

    def _new_item(self, mark: Mark) -> Any:
        makers = {
            Line: pg.PlotCurveItem,
            Shape: QGraphicsPathItem,
            Dots: pg.ScatterPlotItem,
            Rule: pg.InfiniteLine,
            Text: partial(pg.TextItem, anchor=(0.5, 0.5)),
        }
        item = makers[type(mark)]()
        self._frame.vb.addItem(item, ignoreBounds=True)
        return item

    def _update(self, item: Any, mark: Mark) -> None:
        if isinstance(mark, Text):
            font = QApplication.font()
            font.setBold(mark.is_bold)
            item.setFont(font)
            item.setText(mark.label, theme().color(mark.color))
            item.setPos(mark.x, mark.y)
            return
        if isinstance(mark, Rule):
            item.setAngle(90 if mark.axis == "x" else 0)
            item.setPos(float((self._frame.x_axis if mark.axis == "x" else self._frame.y_axis).place(mark.at)))
            item.setPen(pen(mark.color, 1.2, mark.dash))
            return
        x, y = _placed(self._frame.x_axis, mark.x), _placed(self._frame.y_axis, mark.y)
        if not isinstance(mark, Dots):
            x, y = _thinned(x, y, self._pixel)
        if isinstance(mark, Line):
            stroke = pen(mark.color, LINE_WIDTH * mark.width, mark.dash, mark.opacity)
            # Qt strokes a long thick path in quadratic time, and separate segments in linear time.
            item.setSegmentedLineMode("on" if mark.dash == "solid" and mark.opacity == 1 else "off")
            item.setData(x, y, pen=stroke, antialias=True, connect="all" if np.isfinite(y).all() else "finite")
        elif isinstance(mark, Shape):
            item.setPen(QPen(Qt.PenStyle.NoPen))
            item.setBrush(QBrush(theme().color(mark.color, mark.opacity)))
            item.setPath(pg.arrayToQPath(x, y))
        else:
            fill = theme().color(mark.color if mark.filled else theme().colors.card)
            style = {"symbol": SYMBOLS[mark.symbol], "size": 9 * mark.size, "antialias": True}
            item.setData(x, y, pen=pen(mark.color, 1.5), brush=QBrush(fill), **style)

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


def _placed(axis: ValueAxis, values: Array) -> Array:
    """Zero has no place on a log axis: it goes far below the rest, but not so far that Qt labours to clip it."""
    placed = axis.place(values)
    return np.maximum(placed, np.nanmax(placed, initial=-300) - 40) if axis.axis.log else placed


def _thinned(x: Array, y: Array, pixel: Array) -> tuple[Array, Array]:
    """Leaves out points that move the line by less than about half a pixel: painting is the cost of a frame."""
    if len(x) < 50:
        return x, y
    bend = np.hypot(np.diff(x, 2) / pixel[0], np.diff(y, 2) / pixel[1])
    effort = np.cumsum(np.fmin(np.sqrt(bend / 3), 1.0)).astype(int)
    kept = np.ones(len(x), bool)
    kept[2:-1] = effort[1:] != effort[:-1]
    return x[kept], y[kept]
