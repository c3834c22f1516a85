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
        self._canvas, self._last = canvas, start
        self._before = editing.as_points(canvas.subject.curve, canvas.subject.max_age)
        self._heights: dict[float, float] = {}

    def move(self, position: QPointF) -> Curve:
        canvas, last = self._canvas, self._last
        x, y = np.linspace(
            (last.x(), last.y()), (position.x(), position.y()), round(abs(position.x() - last.x())) + 2
        ).T
        self._heights.update(zip(canvas.ages_at(x).tolist(), y.tolist(), strict=True))
        self._last = position
        ages = sorted(self._heights)
        heights = np.array([self._heights[age] for age in ages])
        allowed = _SLACK[self._before.interpolation] * canvas.values_per_pixel(heights)
        stroke = (np.array(ages), canvas.capped(np.array(ages), canvas.values_at(heights)), allowed)
        return editing.redrawn(self._before, canvas.subject.max_age, *stroke, gap=2 * _pixel_at(canvas, ages[0]))


class MovePoint:
    verb = "move a point"

    def __init__(self, canvas: CurveCanvas, start: QPointF, index: int) -> None:
        self._canvas, self._start, self._index = canvas, start, index
        self._before = editing.as_points(canvas.subject.curve, canvas.subject.max_age)
        x, y = canvas.pixels(np.array(self._before.ages), np.array(self._before.values))
        self._handle = QPointF(x[index], y[index])

    def move(self, position: QPointF) -> Curve:
        canvas, index, shift = self._canvas, self._index, position - self._start
        ages, values = list(self._before.ages), list(self._before.values)
        # A hand that moves mostly one way leaves the other coordinate exactly as it was.
        if abs(shift.x()) > 2:
            age, room = canvas.age_at(self._handle.x() + shift.x()), _pixel_at(canvas, ages[index]) / 4
            low = ages[index - 1] + room if index else 0.0
            high = ages[index + 1] - room if index + 1 < len(ages) else max(ages[index], canvas.subject.max_age)
            ages[index] = rounded(min(max(age, low), high), 8) if low < high else ages[index]
        if abs(shift.y()) > 2:
            height = np.array([self._handle.y() + shift.y()])
            values[index] = float(canvas.capped(np.array([ages[index]]), canvas.values_at(height))[0])
        return editing.points(np.array(ages), values, self._before.interpolation)


class Smooth:
    verb = "smooth"

    def __init__(self, canvas: CurveCanvas, start: QPointF) -> None:
        self._canvas, self._start = canvas, canvas.age_at(start.x())
        self._original = canvas.subject.curve
        self._before = editing.as_points(self._original, canvas.subject.max_age)

    def move(self, position: QPointF) -> Curve:
        canvas, max_age = self._canvas, self._canvas.subject.max_age
        low, high = sorted((self._start, canvas.age_at(position.x())))
        if high - low < 4 * _pixel_at(canvas, low):
            return self._original
        ages = np.round(np.linspace(low, high, 61), 6)
        values = editing.smoothed(self._before, ages, max_age)
        allowed = canvas.values_per_pixel(canvas.pixels(ages, values)[1])
        gap, before = 2 * _pixel_at(canvas, low), self._before
        if before.interpolation == "step":  # steps cannot be smooth, so the others become steep lines
            before = editing.as_lines(before, max_age)
        return editing.redrawn(before, max_age, ages, values, allowed, gap)


class Scale:
    verb = "scale"

    def __init__(self, canvas: CurveCanvas, start: QPointF) -> None:
        self._before, self._start = canvas.subject.curve, start
        self.factor = 1.0

    def move(self, position: QPointF) -> Curve:
        self.factor = rounded(2 ** ((self._start.y() - position.y()) / _PIXELS_TO_DOUBLE), 3)
        return self._before.scaled(self.factor)


def _pixel_at(canvas: CurveCanvas, age: float) -> float:
    """Its width in years, which on a stretched axis grows with age."""
    return float(canvas.years_per_pixel(canvas.pixels(np.array([age]), np.zeros(1))[0])[0])
