"""Shows a View, with zoom, a time cursor and a crosshair."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QResizeEvent

from epigui.figures.views.parts.colors import CURSOR
from epigui.figures.views.parts.view import Line, Mark, Plot, Shape, Span, View
from epigui.support.numbers import brief
from epigui.ui.plots.axes import Frame, pen
from epigui.ui.plots.marks import ColorBar, MarkPainter
from epigui.ui.plots.surface import Surface, moved_span
from epigui.ui.widgets.layouts import em_of

_TALLEST_UNIT = 62
"""In pixels, of a diagram's height, so that its boxes keep their shape in a tall window."""
_EMS_FOR_A_STACK = 11
_LEAST_FILLED, _SPARE = 0.5, 0.15


class Drag(NamedTuple):
    start: tuple[float, float]
    end: tuple[float, float]
    is_over: bool


class Canvas(Surface):
    hovered = Signal(object)
    """Positions by axis link; none when the mouse has left."""
    clicked = Signal(int, float, float)
    dragged = Signal(object)
    """A Drag across a diagram, which has no axes to pan."""
    zoomed = Signal(int, object)
    """A plot's index and its Zoom, in which an axis that has not moved is None."""
    zoom_reset = Signal()
    view: View | None = None
    _is_low = False
    """Too low for one plot above another, and wide enough to have them side by side."""

    def __init__(self, name: str = "View") -> None:
        super().__init__(name)
        self.ci = pg.GraphicsLayout()
        self.setCentralItem(self.ci)
        self.ci.setContentsMargins(0, 0, 0, 0)
        self.ci.setSpacing(0)
        self.bounds: dict[str, Span] = {}
        """By axis link, how far one can zoom out."""
        self._overlay: tuple[Mark, ...] = ()
        self._drag_from: tuple[float, float] | None = None
        self.frames: list[Frame] = []
        self._parts: list[_Part] = []
        self._arrangement: object = None
        self._pressed_at = QPointF()
        self._panned_to: QPointF | None = None

    def show_view(self, view: View, holds_still: bool = False) -> None:
        """If it `holds_still`, the heights keep their scale while they can, so that it is the curves that move."""
        before, self.view = self.view, view
        holds_still = holds_still and before is not None and _axes(before) == _axes(view)
        if view.columns == 1 and self._is_low:
            view = replace(view, columns=len(view.plots))
        arrangement = (view.columns, tuple(plot.heat is not None for plot in view.plots))
        if arrangement != self._arrangement:
            self._arrange(view)
            self._arrangement = arrangement
        for index, (plot, part) in enumerate(zip(view.plots, self._parts, strict=False)):
            drawn, (across, up) = view.as_shown(index), plot.limits()
            if plot.x.is_hidden:
                spare = max(self.height() / _TALLEST_UNIT - (up[1] - up[0]), 0.0) / 2
                drawn, up = replace(drawn, marks=drawn.marks + self._overlay), (up[0] - spare, up[1] + spare)
            elif holds_still and not (plot.heat or plot.y.link or plot.y.ticks or plot.y.log):
                up = _held(part.frame.y_axis.span(), up)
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
        was_low, self._is_low = (
            self._is_low,
            self.height() < _EMS_FOR_A_STACK * em_of(self) < self.width() / 2,
        )
        if self.view and (self.view.plots[0].x.is_hidden or was_low != self._is_low):
            self.show_view(self.view)

    def show_time(self, year: float | None) -> None:
        for part in self._parts:
            part.now.setVisible(year is not None and part.frame.x_axis.axis.link == "time")
            if part.now.isVisible():
                part.now.setPos(year)

    def show_crosshair(self, positions: dict[str, float]) -> None:
        for frame in self.frames:
            frame.show_crosshair(positions)

    def zoom_at(self, factor: float, position: QPointF) -> None:
        self._move(position, factor, QPointF())

    def slide(self, pixels: float, position: QPointF) -> None:
        self._move(position, 1.0, QPointF(pixels, 0))

    def _move(self, position: QPointF, factor: float, shift: QPointF) -> None:
        """Over an axis, only that axis moves. Over a plot by age or time, the heights are left to the data."""
        index = next((k for k, frame in enumerate(self.frames) if frame.sceneBoundingRect().contains(position)), None)
        if self.view is None or index is None or (plot := self.view.plots[index]).x.is_hidden:
            return
        box, (across, upward) = self.frames[index].vb.sceneBoundingRect(), plot.limits()
        x, y = (position.x() - box.left()) / box.width(), (box.bottom() - position.y()) / box.height()
        across = moved_span(plot.x, across, factor, x, shift.x() / box.width(), self.bounds.get(plot.x.link))
        upward = moved_span(plot.y, upward, factor, y, -shift.y() / box.height(), self.bounds.get(plot.y.link))
        moves_upward = x < 0 or (y >= 0 and (bool(plot.y.link) or not plot.x.link))
        self.zoomed.emit(index, (across if x >= 0 else None, upward if moves_upward else None))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = event.position()
        is_diagram = self.view and self.view.plots[0].x.is_hidden and event.button() == Qt.MouseButton.LeftButton
        self._drag_from = self._position(event, self.frames[0]) if is_diagram else None
        self._panned_to = None if is_diagram else event.position()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._panned_to = None
        if (event.position() - self._pressed_at).manhattanLength() < 4 and (found := self._locate(event)):
            self.clicked.emit(*found)
        elif self._drag_from:
            self.dragged.emit(Drag(self._drag_from, self._position(event, self.frames[0]), True))
        self._drag_from = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = QPointF(-10, -10)
        self.zoom_reset.emit()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._panned_to is not None and (event.position() - self._pressed_at).manhattanLength() >= 4:
            self._move(self._pressed_at, 1.0, event.position() - self._panned_to)
            self._panned_to = event.position()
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
            self._parts.append(_Part(self.devicePixelRatioF()))
        self.frames = [part.frame for part in self._parts[: len(view.plots)]]
        stride = 2 if any(plot.heat for plot in view.plots) else 1
        for index, (plot, part) in enumerate(zip(view.plots, self._parts, strict=False)):
            line, place = divmod(index, view.columns)
            self.ci.addItem(part.frame, line, stride * place)
            if plot.heat:
                self.ci.addItem(part.color_bar(), line, stride * place + 1)

    def recolor(self) -> None:
        super().recolor()
        for part in self._parts:
            part.recolor(self.devicePixelRatioF())
        if self.view:
            self.show_view(self.view)


class PreviewCanvas(Canvas):
    """For a dialog: it keeps its own zoom, until the next view."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._whole = View("")
        self.zoomed.connect(self._zoom)
        self.zoom_reset.connect(lambda: self.show_view(self._whole))

    def show_whole(self, view: View) -> None:
        self._whole = view
        self.show_view(view)

    def _zoom(self, index: int, zoom: tuple[Span | None, Span | None]) -> None:
        assert self.view is not None
        plots = (plot.zoomed(*zoom) if k == index else plot for k, plot in enumerate(self.view.plots))
        self.show_view(replace(self.view, plots=tuple(plots)))


class _Part:
    """The items of one plot. They are kept for reuse, since pyqtgraph makes them slowly and frees them badly."""

    def __init__(self, ratio: float) -> None:
        self.frame = Frame()
        self.painter = MarkPainter(self.frame)
        self.now = pg.InfiniteLine()
        self.now.setZValue(800)
        self.now.hide()
        self.frame.vb.addItem(self.now, ignoreBounds=True)
        self._color_bar: ColorBar | None = None
        self.recolor(ratio)

    def color_bar(self) -> ColorBar:
        if self._color_bar is None:
            self._color_bar = ColorBar()
            self.recolor(self._ratio)
        return self._color_bar

    def recolor(self, ratio: float) -> None:
        self._ratio = ratio
        self.frame.recolor(ratio)
        self.now.setPen(pen(ratio, CURSOR, 1.5))
        if self._color_bar is not None:
            self._color_bar.scale_axis.recolor(ratio)


def _axes(view: View) -> list[tuple[str, bool]]:
    return [(plot.y.caption, plot.y.log) for plot in view.plots]


def _held(shown: Span, wanted: Span) -> Span:
    """What is shown, if it still suits. Otherwise one with room for the next few moves."""
    (low, high), (bottom, top) = shown, wanted
    if low <= bottom and top <= high and top - bottom > _LEAST_FILLED * (high - low):
        return shown
    spare = _SPARE * (top - bottom)
    return bottom - spare * (bottom < 0), top + spare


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
