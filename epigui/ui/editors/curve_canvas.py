"""The surface on which a curve is drawn: axes, the curve, its handles, and the map from pixels to values."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent

from epigui.figures.views.calendar import moved
from epigui.figures.views.parts.colors import BLUE, INFECTED
from epigui.figures.views.parts.view import Axis, Dots, Line, Mark, Plot, Shape, Span, under
from epigui.model.curves.curve import ZERO, Curve, Points, probe_ages
from epigui.model.programme.clock import Clock
from epigui.support.arrays import Array
from epigui.ui.plots.axes import Frame
from epigui.ui.plots.marks import MarkPainter
from epigui.ui.plots.surface import Surface, moved_span

_MOST_HANDLES = 150
_REACH = 8


@dataclass(frozen=True)
class Subject:
    """What is being edited. Values are shown multiplied by `factor`."""

    key: str = ""
    curve: Curve = ZERO
    max_age: float = 100.0
    axis: Axis = Axis("")  # noqa: RUF009
    factor: float = 1.0
    color: str = "ink"
    usual_top: float = 1.0
    highest: float = math.inf
    rivals: tuple[Curve, ...] = ()
    """Curves that share `highest` with this one."""
    across: Axis = Axis("Age", "years", link="age")  # noqa: RUF009
    origin: float = 0.0
    """What is shown for 0 along `across`: the calendar year at the start of a timeline."""
    is_marks: bool = False
    """Its points stand alone, as doses do."""
    coarsest: float = 0.0
    """Places along `across` are multiples of this, until the view is zoomed in."""


class CurveCanvas(Surface):
    pressed = Signal(QMouseEvent)
    moved = Signal(QMouseEvent)
    released = Signal(QMouseEvent)
    double_clicked = Signal(QMouseEvent)
    key_pressed = Signal(QKeyEvent)
    left = Signal()
    zoomed = Signal(object)
    """The ages that the user has chosen to see."""

    def __init__(self) -> None:
        super().__init__("Curve editor")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.frame = Frame()
        self.setCentralItem(self.frame)
        self._painter = MarkPainter(self.frame)
        self.frame.recolor(self.devicePixelRatioF())
        self.subject = Subject()
        self.backdrop: tuple[Mark, ...] = ()
        self.shading: tuple[Array, Array] | None = None
        """Ages, and how much a rise at each matters, from −1 to 1."""
        self.selected: int | None = None
        self.holds_still = False
        self._ages: Span = (0.0, 100.0)
        self._values: Span = (0.0, 1.0)

    def show_subject(self, subject: Subject, ages: Span | None = None) -> None:
        """Without `ages`, a new subject is shown whole."""
        before, self.subject, shown = self.subject, subject, self._ages
        if (before.key, before.max_age) != (subject.key, subject.max_age):
            self.selected, self._ages = None, (0.0, subject.max_age)
        self._ages = ages or self._ages
        if before.curve != subject.curve and not self.holds_still:  # as after an undo, with the mouse at rest
            self.read_out.hide()
        rescaled = (before.key, before.axis.log, before.factor) != (subject.key, subject.axis.log, subject.factor)
        if self.selected is not None and self.selected >= len(self.handles()[0]):
            self.selected = None
        self.redraw(refit=rescaled or shown != self._ages)

    def redraw(self, refit: bool = False) -> None:
        subject = self.subject
        ages = np.union1d(probe_ages((subject.curve,), subject.max_age, 2), self._evenly(0.0, 1.0, 500))
        ages = np.unique(np.clip(ages, *self._ages))
        values = subject.factor * np.maximum(subject.curve(ages), 0.0)
        if refit or not (self.holds_still or self._shows_well(values)):
            self._values = self._fitting_span(values)
        floor = self._values[0] / 10 if subject.axis.log else 0.0
        area = under(ages, values, subject.color, floor=floor)
        marks: list[Mark] = [
            *self._shades(),
            *self.backdrop,
            *([] if self.shading else [area]),
            Line(ages, values, color=subject.color, width=1.15),
        ]
        x, y = self.handles()
        if subject.is_marks:
            marks = [
                Line(np.array([at, at]), np.array([0, top]), color=subject.color) for at, top in zip(x, y, strict=True)
            ]
        y = np.maximum(y, self._values[0])
        visible = (x >= self._ages[0]) & (x <= self._ages[1])
        if visible.sum() <= _MOST_HANDLES:
            marks.append(Dots(x[visible], y[visible], color=subject.color, filled=False, size=0.9))
        if self.selected is not None:
            marks.append(Dots(x[[self.selected]], y[[self.selected]], color=subject.color, size=1.25))
        # A margin keeps the handles at age 0 and at rate 0 whole and within reach.
        first, last = self._evenly(-0.008, 1.008, 2).tolist()
        (low, high), clock = self._values, Clock(origin=subject.origin)
        low = low * (low / high) ** 0.035 if subject.axis.log else -0.035 * high
        self._painter.draw(
            Plot(
                subject.across,
                subject.axis,
                tuple(moved(each, clock) for each in marks) if clock.origin else tuple(marks),
            ),
            (clock.shown(first), clock.shown(last)),
            (low, high),
        )

    def _evenly(self, start: float, stop: float, count: int) -> Array:
        """Ages that are evenly spaced on the screen, between two shares of the range."""
        low, high = self.subject.across.placed(np.array(self._ages))
        return self.subject.across.values_at(low + (high - low) * np.linspace(start, stop, count))

    def _shades(self) -> Iterator[Shape]:
        if self.shading is None:
            return
        ages, strength = self.shading
        low, high = np.log10(self._values) if self.subject.axis.log else self._values
        for sign, color in ((1, INFECTED), (-1, BLUE)):
            placed = low + 0.95 * (high - low) * np.maximum(sign * strength, 0)
            heights = 10**placed if self.subject.axis.log else placed
            if (sign * strength).max() > 0:
                yield under(ages, heights, color, 0.13, self._values[0])

    def handles(self) -> tuple[Array, Array]:
        """Their ages, and their values as shown."""
        curve = self.subject.curve
        if not isinstance(curve, Points):
            return np.empty(0), np.empty(0)
        return np.array(curve.ages), self.subject.factor * curve.scale * np.array(curve.values)

    def handle_at(self, position: QPointF) -> int | None:
        ages, values = self.handles()
        if not len(ages):
            return None
        x, y = self.pixels(ages, values / self.subject.factor)
        distances = np.hypot(x - position.x(), y - position.y())
        return int(distances.argmin()) if distances.min() <= _REACH else None

    def pixels(self, ages: Array, values: Array) -> tuple[Array, Array]:
        box, ((left, right), (bottom, top)) = self.frame.vb.sceneBoundingRect(), self.frame.vb.viewRange()
        placed = self.frame.y_axis.place(np.maximum(self.subject.factor * values, self._values[0]))
        return (
            box.left() + box.width() * (self.frame.x_axis.place(ages + self.subject.origin) - left) / (right - left),
            box.bottom() - box.height() * (placed - bottom) / (top - bottom),
        )

    def age_at(self, x: float) -> float:
        return float(self.ages_at(np.array([x]))[0])

    def ages_at(self, x: Array) -> Array:
        """Within the life span, and no more precise than a pixel can tell."""
        ages = self._exact_ages(x)
        if (step := self.subject.coarsest) and self._ages[1] - self._ages[0] > 16 * step:
            ages = step * np.rint(ages / step)
            return np.clip(ages, 0.0, self.subject.max_age)
        return np.minimum(np.maximum(_to_resolution(ages, self.years_per_pixel(x)), 0.0), self.subject.max_age)

    def _exact_ages(self, x: Array | float) -> Array:
        box, (left, right) = self.frame.vb.sceneBoundingRect(), self.frame.vb.viewRange()[0]
        placed = left + (right - left) * (x - box.left()) / max(box.width(), 1.0)
        return self.subject.across.values_at(placed) - self.subject.origin

    def values_at(self, heights: Array) -> Array:
        """In the model's units, never negative, and no more precise than a pixel can tell."""
        shown = self._shown_at(heights)
        return np.maximum(_to_resolution(shown, self._shown_at(heights - 1) - shown), 0.0) / self.subject.factor

    def capped(self, ages: Array, values: Array) -> Array:
        taken = sum((rival(ages) for rival in self.subject.rivals), np.zeros_like(ages))
        # Short of the limit where it varies, since the curve between points is only near the stroke.
        return np.minimum(
            values, np.maximum(self.subject.highest - taken - 0.03 * (taken > 0) * (np.ptp(taken) > 0), 0.0)
        )

    def value_at(self, height: float) -> float:
        return float(self.values_at(np.array([height]))[0])

    def values_per_pixel(self, heights: Array) -> Array:
        return (self._shown_at(heights - 1) - self._shown_at(heights)) / self.subject.factor

    def years_per_pixel(self, x: Array | float) -> Array:
        return self._exact_ages(x + 1) - self._exact_ages(x)

    def contains(self, position: QPointF) -> bool:
        return self.frame.vb.sceneBoundingRect().adjusted(-6, -6, 6, 6).contains(position)

    def zoom_at(self, factor: float, position: QPointF) -> None:
        box = self.frame.vb.sceneBoundingRect()
        about = (position.x() - box.left()) / box.width()
        # Near birth, zooming keeps age 0 in sight.
        self._move(factor, 0.0 if self._ages[0] == 0 and about < 0.15 else about, 0.0)

    def slide(self, pixels: float, position: QPointF) -> None:
        self._move(1.0, 0.0, pixels / self.frame.vb.sceneBoundingRect().width())

    def fit(self) -> None:
        self._show_ages((0.0, self.subject.max_age))

    def _move(self, factor: float, about: float, shift: float) -> None:
        if not self.holds_still:
            self._show_ages(
                moved_span(self.subject.across, self._ages, factor, about, shift, (0, self.subject.max_age))
            )

    def _show_ages(self, ages: Span) -> None:
        self._ages = ages
        self.redraw(refit=True)
        self.zoomed.emit(ages)

    def _shown_at(self, heights: Array) -> Array:
        box, (bottom, top) = self.frame.vb.sceneBoundingRect(), self.frame.vb.viewRange()[1]
        placed = bottom + (top - bottom) * (box.bottom() - heights) / box.height()
        return 10**placed if self.subject.axis.log else placed

    def _fitting_span(self, values: Array) -> Span:
        top = float(values.max()) if values.max() > 1e-280 else self.subject.usual_top * self.subject.factor / 1.5
        if not self.subject.axis.log:
            return 0.0, min(
                math.inf if self.subject.is_marks else 1.5 * top, 1.05 * self.subject.highest * self.subject.factor
            )
        return max(float(np.min(values, where=values > 0, initial=top)) / 4, top * 1e-6), 4 * top

    def _shows_well(self, values: Array) -> bool:
        """If so the axis stays as it is, so that one edit can be compared with the last."""
        (low, high), top = self._values, values.max()
        if self.subject.axis.log:
            return bool(top == 0 or (top < high / 1.2 and self._fitting_span(values)[0] > low / 3.5))
        return bool(top == 0 or 0.25 * high < top < 0.96 * high)

    def recolor(self) -> None:
        super().recolor()
        self.frame.recolor(self.devicePixelRatioF())
        self.redraw()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.pressed.emit(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.moved.emit(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.released.emit(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.double_clicked.emit(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        event.ignore()
        self.key_pressed.emit(event)

    def leaveEvent(self, event: QEvent) -> None:
        self.left.emit()


def _to_resolution(values: Array, resolution: Array | float) -> Array:
    """Whole powers of ten are exact and their inverses are not, so this gives the shortest decimals."""
    digits = -np.floor(np.log10(np.maximum(resolution, 1e-300)))
    up, down = 10.0 ** np.maximum(digits, 0), 10.0 ** np.maximum(-digits, 0)
    return np.rint(values * up / down) * down / up + 0.0
