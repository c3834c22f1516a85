"""Events in rows between the time axis and its numbers, and what the read-out says of them."""

from dataclasses import dataclass

import numpy as np
from pyqtgraph.graphicsItems.ScatterPlotItem import Symbols
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter, QTransform

from epigui.figures.views.parts.events import EventKind, Events, kinds_of, lanes
from epigui.figures.views.parts.view import Axis, Span
from epigui.support.numbers import brief
from epigui.ui.widgets.theme import theme

# In pixels.
_SYMBOL = 7
_PITCH = 9
_TOP = 3
_REACH = 6

_MOST_NAMED = 6
# Each has a size that makes them look equally large.
_SHAPES = {"triangle": ("t1", 1.0), "circle": ("o", 0.95), "square": ("s", 0.85), "diamond": ("d", 1.25)}


@dataclass(frozen=True)
class EventStrip:
    """Places are in pixels from the left end of the axis."""

    events: tuple[Events, ...]
    limits: Span
    length: float

    def paint(self, painter: QPainter) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for row, lane in enumerate(lanes(self.events, self.limits, _SYMBOL * self._per_pixel)):
            y = _TOP + (row + 0.5) * _PITCH
            color = theme().color(lane.kind.color)
            for start, end in lane.bars.tolist():
                painter.fillRect(QRectF(QPointF(self._x(start), y - 1), QPointF(self._x(end), y + 1)), color)
            for time in lane.strokes.tolist():
                painter.fillRect(QRectF(self._x(time) - 0.5, y - 2.5, 1, 5), color)
            for time in lane.symbols.tolist():
                paint_symbol(painter, lane.kind, QPointF(self._x(time), y))

    def words_at(self, place: QPointF, axis: Axis) -> str:
        """What is marked there, and when. It is empty if nothing is."""
        if not 0 <= place.y() <= height_for(self.events) + _REACH:
            return ""
        kinds = kinds_of(self.events)
        row = min(max(int((place.y() - _TOP) // _PITCH), 0), len(kinds) - 1)
        time = self.limits[0] + place.x() * self._per_pixel
        lines = []
        for mark in self.events:
            if mark.kind == kinds[row]:
                ends = mark.starts if mark.ends is None else mark.ends
                distances = np.maximum(mark.starts - time, time - ends)
                nearest = int(distances.argmin())
                if distances[nearest] <= _REACH * self._per_pixel:
                    lines.append(f"{_what(mark)}, {_when(mark.starts[nearest], ends[nearest], axis)}")
        return "\n".join(lines[:_MOST_NAMED])

    @property
    def _per_pixel(self) -> float:
        low, high = self.limits
        return (high - low) / max(self.length, 1.0)

    def _x(self, time: float) -> float:
        return (time - self.limits[0]) / self._per_pixel


def height_for(events: tuple[Events, ...]) -> int:
    return _PITCH * len(kinds_of(events))


def paint_symbol(painter: QPainter, kind: EventKind, centre: QPointF) -> None:
    shape, size = _SHAPES[kind.symbol]
    placed = QTransform.fromTranslate(centre.x(), centre.y()).scale(size * _SYMBOL, size * _SYMBOL)
    painter.fillPath(placed.map(Symbols[shape]), theme().color(kind.color))


def _what(mark: Events) -> str:
    return mark.name if mark.name.startswith(mark.label) else f"{mark.label}: {mark.name}"


def _when(start: float, end: float, axis: Axis) -> str:
    """An axis without a unit is named after it, as "Year" is."""
    unit = axis.unit.removesuffix("s") or axis.label.lower()
    first, last = (brief(time, 6 if time >= 1000 else 4) for time in (start, end))
    return f"{unit} {first}" if first == last else f"{unit} {first} to {last}"
