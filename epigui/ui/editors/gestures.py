"""What a press, some moves and a release do to a curve. Each move gives the whole new curve."""

from abc import ABC, abstractmethod

import numpy as np
from PySide6.QtCore import QPointF

from epigui.model.curves import editing
from epigui.model.curves.curve import Curve, probe_ages
from epigui.model.quantity import LARGEST_VALUE
from epigui.support.arrays import Array
from epigui.support.numbers import rounded
from epigui.ui.editors.curve_canvas import CurveCanvas
from epigui.ui.editors.stroke import Stroke
from epigui.ui.editors.subjects import Subject

# How far, in pixels, the points that remain may stray from the stroke.
_SLACK = {"linear": 2.0, "smooth": 2.0, "step": 6.0}
_PIXELS_TO_DOUBLE = 70
# The rest are in pixels too.
_SHAKE = 6
"""A hand that moves no further than this has only clicked."""
_ALMOST_AT_END = 4
_NEAR_MISS = 12
_FADE_PER_MISS = 3
_CLIFF = 1


class Gesture(ABC):
    verb: str

    def pass_through(self, position: QPointF) -> None:  # noqa: B027
        """A move whose curve is not wanted. It matters only where the way does, and not just its end."""

    @abstractmethod
    def move(self, position: QPointF) -> Curve: ...


class Pencil(Gesture):
    verb = "draw"

    def __init__(self, canvas: CurveCanvas, start: QPointF, on: Curve | None = None) -> None:
        """It draws `on` that curve, or else on the one that is shown."""
        self._canvas = canvas
        self._start = start
        self._original = on or canvas.subject.curve
        self._before = editing.as_points(self._original, canvas.subject.max_age)
        self._is_steps = self._before.interpolation == "step"
        self._is_click = True
        self._ages = canvas.drawable_ages()
        self._x, _ = canvas.pixels(self._ages, np.zeros_like(self._ages))
        # A step holds until the next age, so it takes the height of the hand halfway there.
        columns = (self._x[:-1] + self._x[1:]) / 2 if self._is_steps else self._x
        self._stroke = Stroke(columns, start, rounds_outward=not self._is_steps)

    def pass_through(self, position: QPointF) -> None:
        self._stroke.extend(position)
        if (position - self._start).manhattanLength() > _SHAKE:
            self._is_click = False

    def move(self, position: QPointF) -> Curve:
        self.pass_through(position)
        if self._is_click or np.isnan(self._stroke.heights).all():
            return self._original
        canvas = self._canvas
        ages, values = self._with_ends(*self._drawn())
        _, heights = canvas.pixels(ages, values)
        allowed = _SLACK[self._before.interpolation] * canvas.values_per_pixel(heights)
        return editing.redrawn(self._before, canvas.subject.max_age, ages, values, allowed)

    def _drawn(self) -> tuple[Array, Array]:
        """Ages and values. A stroke that all but reaches an end of the axis goes on to it, and leaves no needle."""
        canvas = self._canvas
        heights = self._stroke.heights
        reached = np.flatnonzero(~np.isnan(heights))
        first = reached[0]
        last = reached[-1]
        if self._ages[0] == 0 and self._x[first] - self._x[0] <= _ALMOST_AT_END:
            first = 0
        if self._ages[-1] == canvas.subject.max_age and self._x[len(heights) - 1] - self._x[last] <= _ALMOST_AT_END:
            last = len(self._ages) - 1
        columns = np.arange(first, last + 1)
        ages = self._ages[columns]
        return ages, canvas.capped(ages, canvas.values_at(heights[np.clip(columns, reached[0], reached[-1])]))

    def _with_ends(self, ages: Array, values: Array) -> tuple[Array, Array]:
        """With the way back to the old curve on either side."""
        if self._is_steps:
            following = self._ages[self._ages > ages[-1]][:1]
            return np.append(ages, following), np.append(values, self._before(following))
        ages_before, values_before = self._join(ages[0], values[0], direction=-1)
        ages_after, values_after = self._join(ages[-1], values[-1], direction=1)
        return np.concatenate([ages_before, ages, ages_after]), np.concatenate([values_before, values, values_after])

    def _join(self, age: float, value: float, direction: int) -> tuple[Array, Array]:
        """A near miss fades away beyond the end of the stroke. A wide one was meant, and is a cliff."""
        canvas = self._canvas
        old = float(self._before(np.array([age]))[0])
        x, y = canvas.pixels(np.array([age, age]), np.array([value, old]))
        miss = abs(y[0] - y[1])
        width = _FADE_PER_MISS * miss if miss <= _NEAR_MISS else 0.0
        ages = self._ages_beyond(age, x[0], direction, max(width, _CLIFF))
        values = self._before(ages)
        if width > _CLIFF and len(ages):
            distances = np.abs(canvas.pixels(ages, values)[0] - x[0])
            is_cut_short = ages[0] == 0 or ages[-1] == canvas.subject.max_age
            remaining = (1 + np.cos(np.pi * np.minimum(distances / width, 1.0))) / 2
            if not is_cut_short:
                remaining[distances.argmax()] = 0.0
            if canvas.subject.axis.log and old > 0:
                values = values * (value / old) ** remaining
            else:
                values = np.maximum(values + (value - old) * remaining, canvas.subject.lowest)
            values = canvas.capped(ages, values)
        return ages, values

    def _ages_beyond(self, age: float, x: float, direction: int, pixels: float) -> Array:
        """Rising. Where ages are whole numbers, they reach at least the next."""
        near = self._canvas.ages_at(x + direction * np.arange(1.0, pixels + 1))
        place = self._ages.searchsorted(age) + direction
        ages = np.union1d(near, self._ages[np.clip([place], 0, len(self._ages) - 1)])
        return ages[ages != age]


class MovePoint(Gesture):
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
        return editing.points(np.array(ages), values, self._before.interpolation, self._before.is_signed)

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


class Smooth(Gesture):
    verb = "smooth"

    def __init__(self, canvas: CurveCanvas, start: QPointF) -> None:
        self._canvas = canvas
        self._left = start.x()
        self._right = start.x()
        self._in_sight = canvas.drawable_ages()[[0, -1]]
        self._original = canvas.subject.curve
        self._before = editing.as_points(self._original, canvas.subject.max_age)

    def pass_through(self, position: QPointF) -> None:
        self._left = min(self._left, position.x())
        self._right = max(self._right, position.x())

    def move(self, position: QPointF) -> Curve:
        """Over every age that the hand has crossed, so rubbing to and fro undoes nothing."""
        canvas = self._canvas
        max_age = canvas.subject.max_age
        self.pass_through(position)
        low, high = np.clip(canvas.ages_at(np.array([self._left, self._right])), *self._in_sight).tolist()
        if high - low < _SHAKE * _pixel_at(canvas, low):
            return self._original
        ages, values = self._smoothed(low, high)
        _, heights = canvas.pixels(ages, values)
        before = self._before
        if before.interpolation == "step":  # steps cannot be smooth, so the others become steep lines
            before = editing.as_lines(before, max_age)
        return editing.redrawn(before, max_age, ages, values, canvas.values_per_pixel(heights))

    def _smoothed(self, low: float, high: float) -> tuple[Array, Array]:
        """Evenly on the screen, or a stretched infancy would be wiped out by the years beside it."""
        canvas = self._canvas
        across = canvas.subject.across
        places = np.linspace(float(across.placed(low)), float(across.placed(high)), 61)
        end = float(across.placed(canvas.subject.max_age))
        values = editing.smoothed(lambda place: self._before(across.values_at(place)), places, end)
        ages = np.round(across.values_at(places), 9)
        values = canvas.capped(ages, values)
        values[[0, -1]] = self._before(ages[[0, -1]])
        return ages, values


class ScaleDrag(Gesture):
    verb = "scale"

    def __init__(self, canvas: CurveCanvas, start: QPointF) -> None:
        self._before = canvas.subject.curve
        self._start = start
        self._most = _largest_factor(canvas.subject)
        self.factor = 1.0

    def move(self, position: QPointF) -> Curve:
        factor = rounded(2 ** ((self._start.y() - position.y()) / _PIXELS_TO_DOUBLE), 3)
        self.factor = min(factor, self._most)
        return self._before.scaled(self.factor)


def _largest_factor(subject: Subject) -> float:
    """A quick hand must stop at the curve's limit, and not wherever it was last seen below it."""
    ages = probe_ages((subject.curve, *subject.rivals), subject.max_age)
    values = np.abs(subject.curve(ages))
    room = subject.highest - sum((rival(ages) for rival in subject.rivals), np.zeros_like(ages))
    is_felt = values > 1e-12 * values.max()
    most = float(np.min(room[is_felt] / values[is_felt], initial=LARGEST_VALUE))
    short = rounded(most, 4)
    return max(short if short <= most else rounded(0.999 * most, 4), 1.0)


def _pixel_at(canvas: CurveCanvas, age: float) -> float:
    """The width in years of the pixel at this age, which on a stretched axis grows with age."""
    x, _ = canvas.pixels(np.array([age]), np.zeros(1))
    return float(canvas.years_per_pixel(x)[0])
