"""Shows a View, with zoom, a time cursor and a crosshair."""

from dataclasses import replace
from typing import NamedTuple

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QResizeEvent

from epigui.figures.views.parts.colors import CURSOR
from epigui.figures.views.parts.view import Mark, Plot, Span, View
from epigui.ui.graphics.axes import Frame, pen
from epigui.ui.graphics.marks import ColorBar, MarkPainter
from epigui.ui.graphics.read_out import numbers_at
from epigui.ui.graphics.surface import Surface, moved_span
from epigui.ui.widgets.layouts import em_of

_TALLEST_UNIT = 62
"""In pixels, of a diagram's height, so that its boxes keep their shape in a tall window."""
_EMS_FOR_A_STACK = 11
_LEAST_FILLED = 0.5
"""A scale is held only while the data fill this share of it."""
_SPARE = 0.15
"""The share by which a new held scale is larger than the data."""
_LEAST_DRAG = 4
"""In pixels. A shorter move is a click."""
_NOWHERE = QPointF(-10, -10)
"""As the place of a press, it makes the release that follows no click."""


class Drag(NamedTuple):
    start: tuple[float, float]
    end: tuple[float, float]
    is_over: bool


class _PlotPoint(NamedTuple):
    plot: int
    x: float
    y: float


class Canvas(Surface):
    hovered = Signal(object)
    """Positions by axis link; none when the mouse has left."""
    clicked = Signal(int, float, float)
    """A plot's index, and the place in its data."""
    dragged = Signal(object)
    """A Drag across a diagram, which has no axes to pan."""
    zoomed = Signal(int, object)
    """A plot's index and its Zoom, in which an axis that has not moved is None."""
    zoom_reset = Signal()
    pan_began = Signal()
    pan_abandoned = Signal()
    # These two are set here because pyqtgraph's constructor already calls resizeEvent.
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
        self.held_levels: Span | None = None
        """The colour scale of a heat map, while it is being painted."""
        self._overlay: tuple[Mark, ...] = ()
        self._drag_from: tuple[float, float] | None = None
        self.frames: list[Frame] = []
        self._parts: list[_PlotItems] = []
        self._arrangement: object = None
        self._pressed_at = QPointF()
        self._panned_to: QPointF | None = None

    def show_view(self, view: View, holds_still: bool = False) -> None:
        """If it `holds_still`, the heights keep their scale while they can, so that it is the curves that move."""
        holds_still = holds_still and self.view is not None and _upright_axes(self.view) == _upright_axes(view)
        self.view = view
        view = self._reflowed(view)
        arrangement = (view.widths, view.cells, tuple(plot.heat is not None for plot in view.plots))
        if arrangement != self._arrangement:
            self._arrange(view)
            self._arrangement = arrangement
            self._share_width(view)
        for index, (plot, part) in enumerate(zip(view.plots, self._parts, strict=False)):
            shown = view.as_shown(index)
            across, upward = plot.limits()
            if _is_diagram(plot):
                shown = replace(shown, marks=shown.marks + self._overlay)
                upward = self._padded(upward)
            elif holds_still and _can_hold_still(plot):
                upward = _held(part.frame.y_axis.span(), upward)
            if plot.heat and self.held_levels:
                shown = replace(shown, heat=replace(plot.heat, scale=replace(plot.heat.scale, limits=self.held_levels)))
            part.painter.draw(shown, across, upward)
            if shown.heat:
                part.color_bar().draw(shown.heat, part.frame.bottom_margin)

    def heat_boxes(self) -> tuple[QRectF, QRectF] | None:
        """In pixels: what is in sight of the first plot's heat map, and the whole of it."""
        heat = self.view.plots[0].heat if self.view and self.view.plots else None
        if heat is None:
            return None
        left, right, bottom, top = heat.extent
        box = self.frames[0].vb
        whole = QRectF(box.mapViewToScene(QPointF(left, top)), box.mapViewToScene(QPointF(right, bottom)))
        return box.mapRectToScene(box.rect()), whole

    def click_at(self, event: QMouseEvent) -> None:
        if point := self._locate(event):
            self.clicked.emit(point.plot, point.x, point.y)

    def _reflowed(self, view: View) -> View:
        is_stacked = view.columns == 1 or view.has_main_plot
        return replace(view, columns=len(view.plots)) if is_stacked and self._is_low and view.plots else view

    def _share_width(self, view: View) -> None:
        """The layout would give every plot the same, so a narrow one is held to its share."""
        for plot, frame in zip(view.plots, self.frames, strict=False):
            share = self.width() * plot.width / sum(view.widths) if plot.width < 1 else -1
            frame.setMinimumWidth(share if view.has_main_plot else -1)
            frame.setMaximumWidth(share)

    def _padded(self, upward: Span) -> Span:
        """With room above and below a diagram that would otherwise be drawn too tall."""
        bottom, top = upward
        spare = max(self.height() / _TALLEST_UNIT - (top - bottom), 0.0) / 2
        return bottom - spare, top + spare

    @property
    def _shows_a_diagram(self) -> bool:
        return self.view is not None and bool(self.view.plots) and _is_diagram(self.view.plots[0])

    def keep_clear(self, pixels: int) -> None:
        """A strip along the top."""
        if self.ci.layout.getContentsMargins()[1] != pixels:
            self.ci.setContentsMargins(0, pixels, 0, 0)

    def show_overlay(self, marks: tuple[Mark, ...]) -> None:
        """Over a diagram. They are in no export."""
        if marks != self._overlay and self.view:
            self._overlay = marks
            self.show_view(self.view)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        was_low = self._is_low
        self._is_low = self.height() < _EMS_FOR_A_STACK * em_of(self) < self.width() / 2
        if self.view:
            self._share_width(self._reflowed(self.view))
        if self.view and (self._shows_a_diagram or was_low != self._is_low):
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
        self._move(position, factor=factor, shift=QPointF())

    def slide(self, pixels: float, position: QPointF) -> None:
        self._move(position, factor=1.0, shift=QPointF(pixels, 0))

    def _move(self, position: QPointF, factor: float, shift: QPointF) -> None:
        """Over an axis, only that axis moves. Over a plot by age or time, the heights are left to the data."""
        index = self._frame_at(position)
        if self.view is None or index is None:
            return
        plot = self.view.plots[index]
        if _is_diagram(plot):
            return
        box = self.frames[index].vb.sceneBoundingRect()
        # As shares of the box. Over the upright axis x is negative, and over the other y is.
        x = (position.x() - box.left()) / box.width()
        y = (box.bottom() - position.y()) / box.height()
        across, upward = plot.limits()
        across = moved_span(plot.x, across, factor, x, shift.x() / box.width(), self.bounds.get(plot.x.link))
        upward = moved_span(plot.y, upward, factor, y, -shift.y() / box.height(), self.bounds.get(plot.y.link))
        heights_follow_data = bool(plot.x.link) and not plot.y.link
        if x < 0:
            self.zoomed.emit(index, (None, upward))
        elif y < 0 or heights_follow_data:
            self.zoomed.emit(index, (across, None))
        else:
            self.zoomed.emit(index, (across, upward))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = event.position()
        if self._shows_a_diagram and event.button() == Qt.MouseButton.LeftButton:
            self._drag_from = self._position(event, self.frames[0])
            self._panned_to = None
        else:
            self._drag_from = None
            self._panned_to = event.position()
            self.pan_began.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_escape = event.key() == Qt.Key.Key_Escape
        if is_escape and self._drag_from:
            # A drag that ends where it began changes nothing.
            self.dragged.emit(Drag(self._drag_from, self._drag_from, is_over=True))
        elif is_escape and self._panned_to is not None:
            self.pan_abandoned.emit()
        else:
            super().keyPressEvent(event)
            return
        self._drag_from = None
        self._panned_to = None
        self._pressed_at = _NOWHERE

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._panned_to = None
        point = None if self._has_moved(event) else self._locate(event)
        if point:
            self.clicked.emit(point.plot, point.x, point.y)
        elif self._drag_from:
            self.dragged.emit(Drag(self._drag_from, self._position(event, self.frames[0]), is_over=True))
        self._drag_from = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = _NOWHERE
        self.zoom_reset.emit()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._panned_to is not None and self._has_moved(event):
            self._move(self._pressed_at, factor=1.0, shift=event.position() - self._panned_to)
            self._panned_to = event.position()
        if self._drag_from and self._has_moved(event):
            self.dragged.emit(Drag(self._drag_from, self._position(event, self.frames[0]), is_over=False))
        self._hover(event)

    def leaveEvent(self, event: QEvent) -> None:
        self._leave()
        super().leaveEvent(event)

    def _hover(self, event: QMouseEvent) -> None:
        for frame in self.frames:
            if words := frame.x_axis.event_words(event.position()):
                self.hovered.emit({"time": self._position(event, frame)[0]})
                self.read_out.show_at(event.position(), words)
                return
        point = self._locate(event)
        if self.view is None or point is None or _is_diagram(self.view.plots[point.plot]):
            self._leave()
            return
        plot = self.view.plots[point.plot]
        self.hovered.emit({axis.link: at for axis, at in ((plot.x, point.x), (plot.y, point.y)) if axis.link})
        self.read_out.show_at(event.position(), numbers_at(plot.as_drawn(), point.x, point.y))

    def _leave(self) -> None:
        self.read_out.hide()
        self.hovered.emit({})

    def _has_moved(self, event: QMouseEvent) -> bool:
        return (event.position() - self._pressed_at).manhattanLength() >= _LEAST_DRAG

    def _frame_at(self, position: QPointF) -> int | None:
        """The index of the plot here, counting its axes as part of it."""
        for index, frame in enumerate(self.frames):
            if frame.sceneBoundingRect().contains(position):
                return index
        return None

    def _locate(self, event: QMouseEvent) -> _PlotPoint | None:
        """None unless the mouse is within a pair of axes."""
        position = self.mapToScene(event.position().toPoint())
        for index, frame in enumerate(self.frames):
            if frame.vb.sceneBoundingRect().contains(position):
                x, y = self._position(event, frame)
                return _PlotPoint(index, x, y)
        return None

    def _position(self, event: QMouseEvent, frame: Frame) -> tuple[float, float]:
        point = frame.vb.mapSceneToView(self.mapToScene(event.position().toPoint()))
        return frame.x_axis.value(point.x()), frame.y_axis.value(point.y())

    def _arrange(self, view: View) -> None:
        self.ci.clear()
        while len(self._parts) < len(view.plots):
            self._parts.append(_PlotItems(self.devicePixelRatioF()))
        self.frames = [part.frame for part in self._parts[: len(view.plots)]]
        stride = 2 if any(plot.heat for plot in view.plots) else 1  # a colour bar takes a column
        for plot, part, cell in zip(view.plots, self._parts, view.cells, strict=False):
            self.ci.addItem(part.frame, cell.row, stride * cell.column, rowspan=cell.rows)
            if plot.heat:
                self.ci.addItem(part.color_bar(), cell.row, stride * cell.column + 1)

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
        plots = list(self.view.plots)
        plots[index] = plots[index].zoomed(*zoom)
        self.show_view(replace(self.view, plots=tuple(plots)))


class _PlotItems:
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


def _is_diagram(plot: Plot) -> bool:
    return plot.x.is_hidden


def _upright_axes(view: View) -> list[tuple[str, bool]]:
    return [(plot.y.caption, plot.y.log) for plot in view.plots]


def _can_hold_still(plot: Plot) -> bool:
    """Only a plain scale of heights can."""
    return not (plot.heat or plot.y.link or plot.y.ticks or plot.y.log)


def _held(shown: Span, wanted: Span) -> Span:
    """What is shown, if it still suits. Otherwise one with room for the next few moves."""
    low, high = shown
    bottom, top = wanted
    if low <= bottom and top <= high and top - bottom > _LEAST_FILLED * (high - low):
        return shown
    spare = _SPARE * (top - bottom)
    bottom = bottom - spare if bottom < 0 else max(bottom - spare, 0.0)
    return bottom, top + spare
