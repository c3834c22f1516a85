"""The path of a soft brush as the paint that it leaves on each cell, all in pixels."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from epigui.support.arrays import Array

_SPACING = 2.0
"""Between dabs. They go by the way travelled, so the paint does not depend on how fast the hand is."""
_MEAN_STRENGTH = 8 / 15
"""Along a line through the middle of the brush."""


class BrushStroke:
    def __init__(self, groups: int, boxes: tuple[QRectF, QRectF], radius: float, start: QPointF) -> None:
        self._radius = radius
        self._last = start
        self._to_next_dab = 0.0
        self.coats = np.zeros((groups, groups))
        """[row, column]. One straight pass over the whole of a cell leaves about 1."""
        self.place(*boxes)

    def place(self, in_sight: QRectF, whole: QRectF) -> None:
        """Where the matrix now lies. The brush paints only while its middle is in sight."""
        self._box = in_sight
        self._columns = np.linspace(whole.left(), whole.right(), len(self.coats) + 1)
        self._rows = np.linspace(whole.bottom(), whole.top(), len(self.coats) + 1)

    def extend(self, position: QPointF) -> None:
        """In a straight line, since a quick hand skips pixels."""
        start, shift = self._last, position - self._last
        self._last = position
        length = math.hypot(shift.x(), shift.y())
        if not length:
            return
        along = np.arange(self._to_next_dab, length, _SPACING)
        self._to_next_dab += _SPACING * len(along) - length
        across, down = shift.x() / length, shift.y() / length
        x = start.x() + along * across
        y = start.y() + along * down
        box = self._box
        is_inside = (box.left() <= x) & (x <= box.right()) & (box.top() <= y) & (y <= box.bottom())
        self.coats += self._dabs(x[is_inside], y[is_inside]) * _SPACING / self._length_of_a_pass(across, down)

    def _dabs(self, x: Array, y: Array) -> Array:
        """Their sum. A cell takes the strength of the brush where it is nearest, so a large one is not missed."""
        squares = _gaps(y, self._rows)[:, :, None] ** 2 + _gaps(x, self._columns)[:, None, :] ** 2
        return (np.maximum(1 - squares / self._radius**2, 0.0) ** 2).sum(axis=0)

    def _length_of_a_pass(self, across: float, down: float) -> float:
        """Over one cell in this direction, counting the way on either side by the strength of the brush."""
        width, height = (abs(edges[1] - edges[0]) for edges in (self._columns, self._rows))
        return 1 / max(abs(across) / width, abs(down) / height) + 2 * self._radius * _MEAN_STRENGTH


def _gaps(places: Array, edges: Array) -> Array:
    """[place, cell]: the distance to each cell, which is 0 within it."""
    middles = (edges[:-1] + edges[1:]) / 2
    return np.maximum(np.abs(places[:, None] - middles) - np.abs(np.diff(edges)) / 2, 0.0)
