"""Shows a View, with zoom, a time cursor and a crosshair."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QResizeEvent

from epigui.figures.views.panels import Zoom
from epigui.figures.views.view import Line, Mark, Plot, Shape, Span, View
from epigui.support.numbers import brief
from epigui.ui.plots.axes import Frame, pen, prepare_view
from epigui.ui.plots.marks import ColorBar, MarkPainter
from epigui.ui.plots.read_out import ReadOut
from epigui.ui.theme import theme

_TALLEST_UNIT = 62
"""In pixels, of a diagram's height, so that its boxes keep their shape in a tall window."""


class Drag(NamedTuple):
    start: tuple[float, float]
    end: tuple[float, float]
    is_over: bool


class Canvas(pg.GraphicsLayoutWidget):
    hovered = Signal(object)
    """Positions by axis link; none when the mouse has left."""
    clicked = Signal(int, float, float)
    dragged = Signal(object)
    """A Drag across a diagram, which has no axes to pan."""
    view: View | None = None

    def __init__(self, name: str = "View") -> None:
        super().__init__()
        prepare_view(self, name)
        self.ci.setContentsMargins(0, 0, 0, 0)
        self.ci.setSpacing(0)
        self.read_out = ReadOut(self)
        self._overlay: tuple[Mark, ...] = ()
        self._drag_from: tuple[float, float] | None = None
        self.frames: list[Frame] = []
        self._parts: list[_Part] = []
        self._arrangement: object = None
        self._zooms: dict[object, tuple[Span, Span]] = {}
        self._pressed_at = QPointF()
        theme().changed.connect(self._recolor)

    def show_view(self, view: View) -> None:
        self.view = view
        arrangement = (view.columns, tuple(plot.heat is not None for plot in view.plots))
        if arrangement != self._arrangement:
            self._arrange(view)
            self._arrangement = arrangement
        for index, (plot, part) in enumerate(zip(view.plots, self._parts, strict=False)):
            drawn, (across, up) = view.as_drawn(index), self._zooms.get(_identity(index, plot)) or plot.limits()
            part.frame.vb.setMouseEnabled(not plot.x.is_hidden, not plot.x.is_hidden)
            if plot.x.is_hidden:
                spare = max(self.height() / _TALLEST_UNIT - (up[1] - up[0]), 0.0) / 2
                drawn, up = replace(drawn, marks=drawn.marks + self._overlay), (up[0] - spare, up[1] + spare)
            part.painter.draw(drawn, across, up)
            if plot.heat:
                part.color_bar().draw(plot.heat, part.frame.bottom_margin)

    def show_overlay(self, marks: tuple[Mark, ...]) -> None:
        """Over a diagram. They are in no export."""
        if marks != self._overlay and self.view:
            self._overlay = marks
            self.show_view(self.view)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if self.view and self.view.plots[0].x.is_hidden:
            self.show_view(self.view)

    def zoom_of(self, view: View) -> tuple[Zoom, ...]:
        """Where the user has zoomed this view's plots."""
        return tuple(self._zooms.get(_identity(index, plot)) for index, plot in enumerate(view.plots))

    def show_time(self, year: float | None) -> None:
        for part in self._parts:
            part.now.setVisible(year is not None and part.frame.x_axis.axis.link == "time")
            if part.now.isVisible():
                part.now.setPos(year)

    def show_crosshair(self, positions: dict[str, float]) -> None:
        for frame in self.frames:
            frame.show_crosshair(positions)

    def reset_zoom(self) -> None:
        self._zooms.clear()
        if self.view:
            self.show_view(self.view)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = event.position()
        is_diagram = self.view and self.view.plots[0].x.is_hidden and event.button() == Qt.MouseButton.LeftButton
        self._drag_from = self._position(event, self.frames[0]) if is_diagram else None
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        if (event.position() - self._pressed_at).manhattanLength() < 4 and (found := self._locate(event)):
            self.clicked.emit(*found)
        elif self._drag_from:
            self.dragged.emit(Drag(self._drag_from, self._position(event, self.frames[0]), True))
        self._drag_from = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = QPointF(-10, -10)
        self.reset_zoom()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if self._drag_from and (event.position() - self._pressed_at).manhattanLength() >= 4:
            self.dragged.emit(Drag(self._drag_from, self._position(event, self.frames[0]), False))
        if self.view is None or not (found := self._locate(event)) or self.view.plots[found[0]].x.is_hidden:
            self._leave()
            return
        index, x, y = found
        plot = self.view.plots[index]
        self.hovered.emit({axis.link: at for axis, at in ((plot.x, x), (plot.y, y)) if axis.link})
        self.read_out.show_at(event.position(), _read_out(plot, x, y))

    def leaveEvent(self, event: QEvent) -> None:
        self._leave()
        super().leaveEvent(event)

    def _leave(self) -> None:
        self.read_out.hide()
        self.hovered.emit({})

    def _locate(self, event: QMouseEvent) -> tuple[int, float, float] | None:
        position = self.mapToScene(event.position().toPoint())
        for index, frame in enumerate(self.frames):
            if frame.vb.sceneBoundingRect().contains(position):
                return index, *self._position(event, frame)
        return None

    def _position(self, event: QMouseEvent, frame: Frame) -> tuple[float, float]:
        point = frame.vb.mapSceneToView(self.mapToScene(event.position().toPoint()))
        return frame.x_axis.value(point.x()), frame.y_axis.value(point.y())

    def _arrange(self, view: View) -> None:
        self.ci.clear()
        while len(self._parts) < len(view.plots):
            self._parts.append(_Part())
            self._parts[-1].frame.vb.sigRangeChangedManually.connect(self._remember_zoom)
        self.frames = [part.frame for part in self._parts[: len(view.plots)]]
        stride = 2 if any(plot.heat for plot in view.plots) else 1
        for index, (plot, part) in enumerate(zip(view.plots, self._parts, strict=False)):
            line, place = divmod(index, view.columns)
            self.ci.addItem(part.frame, line, stride * place)
            if plot.heat:
                self.ci.addItem(part.color_bar(), line, stride * place + 1)

    def _remember_zoom(self) -> None:
        for index, (plot, frame) in enumerate(zip(self.view.plots if self.view else (), self.frames, strict=False)):
            if frame.vb is self.sender() and not plot.x.is_hidden:
                self._zooms[_identity(index, plot)] = (frame.x_axis.span(), frame.y_axis.span())

    def _recolor(self) -> None:
        self.setBackground(theme().colors.card)
        for part in self._parts:
            part.recolor()
        if self.view:
            self.show_view(self.view)


class _Part:
    """The items of one plot. They are kept for reuse, since pyqtgraph makes them slowly and frees them badly."""

    def __init__(self) -> None:
        self.frame = Frame()
        self.painter = MarkPainter(self.frame)
        self.now = pg.InfiniteLine()
        self.now.setZValue(800)
        self.now.hide()
        self.frame.vb.addItem(self.now, ignoreBounds=True)
        self._color_bar: ColorBar | None = None
        self.recolor()

    def color_bar(self) -> ColorBar:
        if self._color_bar is None:
            self._color_bar = ColorBar()
        return self._color_bar

    def recolor(self) -> None:
        self.frame.recolor()
        self.now.setPen(pen("#7fa6ef", 1.5))
        if self._color_bar is not None:
            self._color_bar.scale_axis.recolor()


def _identity(index: int, plot: Plot) -> object:
    return index, plot.title.partition(":")[0], plot.x.caption, plot.x.log, plot.y.caption, plot.y.log


def _read_out(plot: Plot, x: float, y: float) -> str:
    bars = [(mark.label, *mark.measured) for mark in plot.marks if isinstance(mark, Shape) and mark.measured]
    if bars and plot.y.ticks:
        name, values, _ = min(bars, key=lambda bar: abs(bar[2][0] - y))
        return f"{name} {brief(float(values[0]))}{plot.x.unit}"
    parts = [] if plot.x.ticks else [f"{plot.x.label} {brief(x)}"]
    lines = [mark for mark in plot.marks if isinstance(mark, Line) and mark.in_legend and mark.label and len(mark.x)]
    if plot.x.link and lines and not plot.heat:
        parts += [
            f"{line.label} {brief(float(np.interp(x, line.x, line.y)))}"
            for line in lines[-8:]
            if line.x[0] <= x <= line.x[-1]
        ]
    elif not plot.y.ticks:
        parts.append(f"{plot.y.label} {brief(y)}")
    if plot.heat:
        value = plot.heat.values[np.abs(plot.heat.x - x).argmin(), np.abs(plot.heat.y - y).argmin()]
        parts.append(f"{plot.heat.scale.label} {brief(float(value))}")
    return "\n".join(parts)
