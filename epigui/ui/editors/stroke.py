"""The path of the hand as one height for each age, in pixels."""

import numpy as np
from PySide6.QtCore import QPointF

from epigui.support.arrays import Array


class Stroke:
    """The columns are fixed when it starts, so that a later pass overwrites the very ones that an earlier one set."""

    def __init__(self, columns: Array, start: QPointF, rounds_outward: bool) -> None:
        """`columns` are rising places across the plot. With `rounds_outward`, coming nearest to one is enough."""
        self._columns = columns
        self._last = start
        self._rounds_outward = rounds_outward
        self._is_crossed = np.zeros(len(columns), dtype=bool)
        self.heights = np.full(len(columns), np.nan)
        """nan where the hand has not been."""
        if rounds_outward:
            self._touch_nearest(start)

    def extend(self, position: QPointF) -> None:
        """In a straight line, since a quick hand skips pixels."""
        last = self._last
        self._last = position
        left, right = sorted((last.x(), position.x()))
        crossed = slice(self._columns.searchsorted(left), self._columns.searchsorted(right, "right"))
        if right > left:
            share = (self._columns[crossed] - last.x()) / (position.x() - last.x())
            self.heights[crossed] = last.y() + share * (position.y() - last.y())
        else:
            self.heights[crossed] = position.y()
        self._is_crossed[crossed] = True
        if self._rounds_outward:
            self._touch_nearest(position)

    def _touch_nearest(self, position: QPointF) -> None:
        """A hand beside the plot leaves the edge at the height at which it went out."""
        nearest = np.abs(self._columns - position.x()).argmin()
        is_inside = self._columns[0] <= position.x() <= self._columns[-1]
        if is_inside and not self._is_crossed[nearest]:
            self.heights[nearest] = position.y()
