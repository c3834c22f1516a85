"""What a press, some moves and a release do to a curve. Each move gives the whole new curve."""

from typing import Protocol

import numpy as np
from PySide6.QtCore import QPointF

from epigui.model import editing
from epigui.model.curves import Curve
from epigui.ui.editors.curve_canvas import CurveCanvas

# How far, in pixels, the points that remain may stray from the stroke.
_SLACK = {"linear": 2.0, "smooth": 2.0, "step": 9.0}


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
        for share in np.linspace(0, 1, round(abs(position.x() - last.x())) + 2).tolist():
            between = last + (position - last) * share
            self._heights[canvas.age_at(between.x())] = between.y()
        self._last = position
        ages = sorted(self._heights)
        heights = np.array([self._heights[age] for age in ages])
        allowed = _SLACK[self._before.interpolation] * canvas.values_per_pixel(heights)
        stroke = (np.array(ages), canvas.values_at(heights), allowed)
        return editing.redrawn(self._before, canvas.subject.max_age, *stroke, gap=2 * canvas.years_per_pixel)
