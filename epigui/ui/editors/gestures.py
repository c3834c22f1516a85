"""What a press, some moves and a release do to a curve. Each move gives the whole new curve."""

from typing import Protocol

import numpy as np
from PySide6.QtCore import QPointF

from epigui.model.curves import editing
from epigui.model.curves.curve import Curve
from epigui.support.numbers import rounded
from epigui.ui.editors.curve_canvas import CurveCanvas

# How far, in pixels, the points that remain may stray from the stroke.
_SLACK = {"linear": 2.0, "smooth": 2.0, "step": 6.0}
_PIXELS_TO_DOUBLE = 70


class Gesture(Protocol):
    verb: str

    def move(self, position: QPointF) -> Curve: ...


class Pencil:
    verb = "draw"

    def __init__(self, canvas: CurveCanvas, start: QPointF) -> None:
        self._canvas = canvas
        self._last = start
        self._before = editing.as_points(canvas.subject.curve, canvas.subject.max_age)
        self._heights: dict[float, float] = {}
        """The stroke so far: its height in pixels, by age."""

    def move(self, position: QPointF) -> Curve:
        self._extend_stroke(position)
        canvas = self._canvas
        ages = np.array(sorted(self._heights))
        heights = np.array([self._heights[age] for age in ages.tolist()])
        values = canvas.capped(ages, canvas.values_at(heights))
        allowed = _SLACK[self._before.interpolation] * canvas.values_per_pixel(heights)
        gap = 2 * _pixel_at(canvas, ages[0])
        return editing.redrawn(self._before, canvas.subject.max_age, ages, values, allowed, gap)

    def _extend_stroke(self, position: QPointF) -> None:
        """In a straight line, since a quick hand skips pixels."""
        last = self._last
        count = round(abs(position.x() - last.x())) + 2
        x, y = np.linspace((last.x(), last.y()), (position.x(), position.y()), count).T
        self._heights.update(zip(self._canvas.ages_at(x).tolist(), y.tolist(), strict=True))
        self._last = position


class MovePoint:
    verb = "move a point"

    def __init__(self, canvas: CurveCanvas, start: QPointF, index: int) -> None:
        self._canvas = canvas
        self._start = start
        self._index = index
        self._before = editing.as_points(canvas.subject.curve, canvas.subject.max_age)
        x, y = canvas.pixels(np.array(self._before.ages), np.array(self._before.values))
        self._handle = QPointF(x[index], y[index])

    def move(self, position: QPointF) -> Curve:
        shift = position - self._start
        ages = list(self._before.ages)
        values = list(self._before.values)
        # A hand that moves mostly one way leaves the other coordinate exactly as it was.
        if abs(shift.x()) > 2:
            ages[self._index] = self._age_at(self._handle.x() + shift.x())
        if abs(shift.y()) > 2:
            value = self._canvas.value_at(self._handle.y() + shift.y())
            values[self._index] = self._canvas.capped_at(ages[self._index], value)
        return editing.points(np.array(ages), values, self._before.interpolation)

    def _age_at(self, x: float) -> float:
        """A point cannot pass its neighbours."""
        canvas = self._canvas
        ages = self._before.ages
        index = self._index
        room = _pixel_at(canvas, ages[index]) / 4
        low = ages[index - 1] + room if index > 0 else 0.0
        high = ages[index + 1] - room if index + 1 < len(ages) else max(ages[index], canvas.subject.max_age)
        if low >= high:
            return ages[index]
        return rounded(min(max(canvas.age_at(x), low), high), 8)


class Smooth:
    verb = "smooth"

    def __init__(self, canvas: CurveCanvas, start: QPointF) -> None:
        self._canvas = canvas
        self._first_age = canvas.age_at(start.x())
        self._original = canvas.subject.curve
        self._before = editing.as_points(self._original, canvas.subject.max_age)

    def move(self, position: QPointF) -> Curve:
        canvas = self._canvas
        max_age = canvas.subject.max_age
        low, high = sorted((self._first_age, canvas.age_at(position.x())))
        if high - low < 4 * _pixel_at(canvas, low):
            return self._original
        ages = np.round(np.linspace(low, high, 61), 6)
        values = editing.smoothed(self._before, ages, max_age)
        _, heights = canvas.pixels(ages, values)
        allowed = canvas.values_per_pixel(heights)
        gap = 2 * _pixel_at(canvas, low)
        before = self._before
        if before.interpolation == "step":  # steps cannot be smooth, so the others become steep lines
            before = editing.as_lines(before, max_age)
        return editing.redrawn(before, max_age, ages, values, allowed, gap)


class Scale:
    verb = "scale"

    def __init__(self, canvas: CurveCanvas, start: QPointF) -> None:
        self._before = canvas.subject.curve
        self._start = start
        self.factor = 1.0

    def move(self, position: QPointF) -> Curve:
        self.factor = rounded(2 ** ((self._start.y() - position.y()) / _PIXELS_TO_DOUBLE), 3)
        return self._before.scaled(self.factor)


def _pixel_at(canvas: CurveCanvas, age: float) -> float:
    """The width in years of the pixel at this age, which on a stretched axis grows with age."""
    x, _ = canvas.pixels(np.array([age]), np.zeros(1))
    return float(canvas.years_per_pixel(x)[0])
