"""The surface on which a curve is drawn: axes, the curve, its handles, and the map from pixels to values."""

from collections.abc import Iterator

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent

from epigui.figures.views.builders.curve_views import faint_years
from epigui.figures.views.calendar import moved
from epigui.figures.views.parts.colors import BLUE, INFECTED
from epigui.figures.views.parts.view import MUTED, Dots, Line, Mark, Plot, Rule, Shape, Span, under
from epigui.model.curves.curve import Points, probe_ages
from epigui.model.programme.clock import Clock
from epigui.support.arrays import Array
from epigui.ui.editors.subjects import Subject
from epigui.ui.graphics.axes import Frame
from epigui.ui.graphics.marks import MarkPainter
from epigui.ui.graphics.surface import Surface, moved_span

_MOST_HANDLES = 150
_REACH = 8
"""How near to a handle, in pixels, the mouse must be to take it."""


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
        """While it is set, the axes do not move under the hand."""
        self._ages: Span = (0.0, 100.0)
        self._values: Span = (0.0, 1.0)

    @property
    def ages(self) -> Span:
        """Those on show."""
        return self._ages

    def show_subject(self, subject: Subject, ages: Span | None = None) -> None:
        """Without `ages`, a new subject is shown whole."""
        before = self.subject
        ages_before = self._ages
        self.subject = subject
        if (before.key, before.max_age) != (subject.key, subject.max_age):
            self.selected = None
            self._ages = (0.0, subject.max_age)
        self._ages = ages or self._ages
        if before.curve != subject.curve and not self.holds_still:  # as after an undo, with the mouse at rest
            self.read_out.hide()
        if self.selected is not None and self.selected >= len(self.handles()[0]):
            self.selected = None
        is_rescaled = (before.key, before.axis.log, before.factor) != (subject.key, subject.axis.log, subject.factor)
        self.redraw(refit=is_rescaled or self._ages != ages_before)

    def redraw(self, refit: bool = False) -> None:
        subject = self.subject
        ages = np.union1d(probe_ages((subject.curve,), subject.max_age, 2), self._evenly(0.0, 1.0, 500))
        ages = np.unique(np.clip(ages, *self._ages))
        values = subject.factor * np.maximum(subject.curve(ages), subject.lowest)
        others = self._other_years()
        # The axis suits every year, so that it holds still from one to the next.
        in_any_year = np.concatenate([values, *(line.y for line in others)])
        if refit or not (self.holds_still or self._shows_well(in_any_year)):
            self._values = self._fitting_span(in_any_year)
        self._paint([*others, *self._curve_marks(ages, values), *self._handle_marks()])

    def _other_years(self) -> list[Line]:
        subject = self.subject
        if subject.over_years is None:
            return []
        ages = np.union1d(probe_ages((subject.over_years,), subject.max_age, 2), self._evenly(0.0, 1.0, 150))
        return faint_years(subject.over_years, np.unique(np.clip(ages, *self._ages)), subject.color, subject.factor)

    def _curve_marks(self, ages: Array, values: Array) -> list[Mark]:
        color = self.subject.color
        marks: list[Mark] = [*self._shades(), *self.backdrop]
        if self.subject.curve.is_signed:
            marks.append(Rule("y", 0.0, color=MUTED, dash="solid"))
        if self.shading is None:
            floor = self._values[0] / 10 if self.subject.axis.log else 0.0
            marks.append(under(ages, values, color, floor=floor))
        marks.append(Line(ages, values, color=color, width=1.15))
        return marks

    def _handle_marks(self) -> list[Mark]:
        color = self.subject.color
        x, y = self.handles()
        y = np.maximum(y, self._values[0])
        visible = (x >= self._ages[0]) & (x <= self._ages[1])
        marks: list[Mark] = []
        if visible.sum() <= _MOST_HANDLES:
            marks.append(Dots(x[visible], y[visible], color=color, filled=False, size=0.9))
        if self.selected is not None:
            marks.append(Dots(x[[self.selected]], y[[self.selected]], color=color, size=1.25))
        return marks

    def _paint(self, marks: list[Mark]) -> None:
        subject = self.subject
        clock = Clock(origin=subject.origin)
        if clock.origin:
            marks = [moved(mark, clock) for mark in marks]
        # A margin keeps the handles at age 0 and at rate 0 whole and within reach.
        first, last = self._evenly(-0.008, 1.008, 2).tolist()
        low, high = self._values
        bottom = low * (low / high) ** 0.035 if subject.axis.log else low - 0.035 * (high - low)
        plot = Plot(subject.across, subject.axis, tuple(marks))
        self._painter.draw(plot, (clock.shown(first), clock.shown(last)), (bottom, high))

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
                yield under(ages, heights, color, opacity=0.13, floor=self._values[0])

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
        """Where these points are on the canvas. The values are in the model's units."""
        box = self._box()
        left, right = self.frame.vb.viewRange()[0]
        bottom, top = self.frame.vb.viewRange()[1]
        across = self.frame.x_axis.place(ages + self.subject.origin)
        up = self.frame.y_axis.place(np.maximum(self.subject.factor * values, self._values[0]))
        x = box.left() + box.width() * (across - left) / (right - left)
        y = box.bottom() - box.height() * (up - bottom) / (top - bottom)
        return x, y

    def _box(self) -> QRectF:
        """The pixels inside the axes."""
        return self.frame.vb.sceneBoundingRect()

    def age_at(self, x: float) -> float:
        return float(self.ages_at(np.array([x]))[0])

    def ages_at(self, x: Array) -> Array:
        """Within the life span, and no more precise than a pixel can tell."""
        ages = self._exact_ages(x)
        step = self.subject.coarsest
        if step and self._ages[1] - self._ages[0] > 16 * step:
            ages = step * np.rint(ages / step)
            return np.clip(ages, 0.0, self.subject.max_age)
        ages = _to_resolution(ages, self.years_per_pixel(x))
        return np.minimum(np.maximum(ages, 0.0), self.subject.max_age)

    def drawable_ages(self) -> Array:
        """Each age in sight that the hand can tell from its neighbours."""
        box = self._box()
        return np.unique(self.ages_at(np.arange(np.floor(box.left()), box.right() + 1)))

    def _exact_ages(self, x: Array | float) -> Array:
        box = self._box()
        left, right = self.frame.vb.viewRange()[0]
        placed = left + (right - left) * (x - box.left()) / max(box.width(), 1.0)
        return self.subject.across.values_at(placed) - self.subject.origin

    def values_at(self, heights: Array) -> Array:
        """In the model's units, negative only if the curve may be, and no more precise than a pixel can tell."""
        shown = self._shown_at(heights)
        per_pixel = self._shown_at(heights - 1) - shown
        return np.maximum(_to_resolution(shown, per_pixel), self.subject.lowest) / self.subject.factor

    def capped(self, ages: Array, values: Array) -> Array:
        """No higher than what the curve's rivals leave for it."""
        taken = sum((rival(ages) for rival in self.subject.rivals), np.zeros_like(ages))
        # Short of the limit where it varies, since the curve between points is only near the stroke.
        margin = np.where(taken > 0, 0.03, 0.0) if np.ptp(taken) > 0 else 0.0
        return np.minimum(values, np.maximum(self.subject.highest - taken - margin, 0.0))

    def capped_at(self, age: float, value: float) -> float:
        return float(self.capped(np.array([age]), np.array([value]))[0])

    def value_at(self, height: float) -> float:
        return float(self.values_at(np.array([height]))[0])

    def values_per_pixel(self, heights: Array) -> Array:
        return (self._shown_at(heights - 1) - self._shown_at(heights)) / self.subject.factor

    def years_per_pixel(self, x: Array | float) -> Array:
        return self._exact_ages(x + 1) - self._exact_ages(x)

    def contains(self, position: QPointF) -> bool:
        return self._box().adjusted(-6, -6, 6, 6).contains(position)

    def zoom_at(self, factor: float, position: QPointF) -> None:
        box = self._box()
        about = (position.x() - box.left()) / box.width()
        if self._ages[0] == 0 and about < 0.15:  # near birth, zooming keeps age 0 in sight
            about = 0.0
        self._move(factor, about=about, shift=0.0)

    def slide(self, pixels: float, position: QPointF) -> None:
        self._move(1.0, about=0.0, shift=pixels / self._box().width())

    def fit(self) -> None:
        self.show_ages((0.0, self.subject.max_age))

    def _move(self, factor: float, about: float, shift: float) -> None:
        if not self.holds_still:
            bounds = (0, self.subject.max_age)
            self.show_ages(moved_span(self.subject.across, self._ages, factor, about, shift, bounds))

    def show_ages(self, ages: Span) -> None:
        self._ages = ages
        self.redraw(refit=True)
        self.zoomed.emit(ages)

    def _shown_at(self, heights: Array) -> Array:
        box = self._box()
        bottom, top = self.frame.vb.viewRange()[1]
        placed = bottom + (top - bottom) * (box.bottom() - heights) / box.height()
        return 10**placed if self.subject.axis.log else placed

    def _fitting_span(self, values: Array) -> Span:
        subject = self.subject
        largest = float(np.abs(values).max())
        top = largest if largest > 1e-280 else subject.usual_top * subject.factor / 1.5
        if subject.curve.is_signed:
            return -1.3 * top, 1.3 * top
        if subject.axis.log:
            least = float(np.min(values, where=values > 0, initial=top))
            return max(least / 4, top * 1e-6), 4 * top
        ceiling = 1.05 * subject.highest * subject.factor
        return 0.0, min(1.5 * top, ceiling)

    def _shows_well(self, values: Array) -> bool:
        """If so the axis stays as it is, so that one edit can be compared with the last."""
        low, high = self._values
        top = np.abs(values).max()
        if top == 0:
            return True
        if self.subject.axis.log:
            return bool(top < high / 1.2 and self._fitting_span(values)[0] > low / 3.5)
        return bool(0.25 * high < top < 0.96 * high)

    def recolor(self) -> None:
        super().recolor()
        self.frame.recolor(self.devicePixelRatioF())
        self.redraw()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.pressed.emit(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.moved.emit(event)
        if not event.buttons() and (words := self.frame.x_axis.event_words(event.position())):
            self.read_out.show_at(event.position(), words)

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
    up = 10.0 ** np.maximum(digits, 0)
    down = 10.0 ** np.maximum(-digits, 0)
    return np.rint(values * up / down) * down / up + 0.0  # adding 0 turns −0 into 0
