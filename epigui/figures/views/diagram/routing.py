"""The paths of a flow diagram's arrows. Points are complex numbers, in the units of the plot."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from epigui.support.arrays import Array

HALF_WIDTH = 0.2
HALF_HEIGHT = 0.5
ROW = 3.0
"""The height of one row of boxes."""
LINE = 0.4
"""The height of one line of words."""
_LANE = 0.62
_SQUARE = 4.0
"""About this many units of height look as long as one of width."""
_AROUND_BOX = complex(HALF_WIDTH + 0.015, HALF_HEIGHT / _SQUARE + 0.015)
"""Half the width and height of a box with its margin, once heights are divided by _SQUARE."""
_ABOVE = 1
_BELOW = -1
_ALONG = np.linspace(0, 1, 61)
_BENDS = np.array([0, 0.16, -0.16, 0.3, -0.3, 0.45, -0.45, 0.62, -0.62])
_EXITS = np.exp(1j * np.pi / 4 * np.array([-2, 2, -1, 1, -3, 3, 0, 4]))


class Arrow(NamedTuple):
    source: str
    target: str | None
    label: str
    note: str = ""
    """Its mean duration, if it has one."""


class Route(NamedTuple):
    path: Array
    label: complex


def in_lanes(order: Sequence[str], arrows: Sequence[Arrow]) -> list[Route]:
    """For boxes in one row. Flows to the next go straight, others forward above and back below."""
    spans = [abs(order.index(arrow.target or arrow.source) - order.index(arrow.source)) for arrow in arrows]
    return _shortest_first(arrows, spans, _ArrowLanes(order, arrows).route)


def curved(centres: Mapping[str, complex], arrows: Sequence[Arrow], letter: float) -> list[Route]:
    """For boxes anywhere. Each arrow takes the bend that meets fewest boxes, arrows and labels.

    `letter` is the width of one letter.
    """
    square = {name: complex(centre.real, centre.imag / _SQUARE) for name, centre in centres.items()}
    spans = [abs(square[arrow.target] - square[arrow.source]) if arrow.target else np.inf for arrow in arrows]
    return _shortest_first(arrows, spans, _Bends(square, letter).route)


def _shortest_first(arrows: Sequence[Arrow], spans: Sequence[float], route: Callable[[Arrow], Route]) -> list[Route]:
    """Short arrows choose first. The routes come back in the order of the arrows."""
    routes = {index: route(arrows[index]) for index in np.argsort(spans, kind="stable").tolist()}
    return [routes[index] for index in range(len(arrows))]


class _ArrowLanes:
    """Routes arrows one at a time along a row of boxes, and remembers the room that each has taken."""

    def __init__(self, order: Sequence[str], arrows: Sequence[Arrow]) -> None:
        self._order = order
        self._arrows = arrows
        self._lane = _LANE + LINE * max((arrow.label.count("\n") for arrow in arrows), default=0)
        self._has_straight_arrow: set[int] = set()
        self._ports_taken: Counter[tuple[int, int, int]] = Counter()
        self._stretches_taken: dict[tuple[int, int], list[tuple[float, float]]] = {}

    def route(self, arrow: Arrow) -> Route:
        start = self._order.index(arrow.source)
        if arrow.target is None:
            return self._death(start)
        end = self._order.index(arrow.target)
        if end == start + 1 and start not in self._has_straight_arrow:
            self._has_straight_arrow.add(start)
            path = np.array([start + HALF_WIDTH, end - HALF_WIDTH - 0.01], dtype=complex)
            return Route(path, label=start + 0.5 + 0.28j)
        return self._detour(start, end)

    def _death(self, start: int) -> Route:
        """Straight up, but leaning away from any arrows that come down on the box from the left."""
        depth = self._free_lane(_ABOVE, start - 0.05, start + 0.05)
        sources = [self._order.index(arrow.source) for arrow in self._arrows if arrow.target == self._order[start]]
        lean = 1.0 if any(source < start - 1 for source in sources) else 0.0
        path = start + np.array([1j * HALF_HEIGHT + 0.1 * lean, depth - 0.04j + 0.25 * lean])
        return Route(path, label=start + depth + 0.22j + 0.35 * lean)

    def _detour(self, start: int, end: int) -> Route:
        side = _ABOVE if end > start else _BELOW
        heading = 1 if end > start else -1
        leaves = self._free_port(start, side, towards=heading)
        arrives = self._free_port(end, side, towards=-heading)
        depth = self._free_lane(side, min(leaves, arrives), max(leaves, arrives))
        edge = 1j * HALF_HEIGHT
        path = np.array([leaves + side * edge, leaves + depth, arrives + depth, arrives + side * 1.08 * edge])
        return Route(path, label=(leaves + arrives) / 2 + depth + side * 0.25j)

    def _free_port(self, box: int, side: int, towards: int) -> float:
        """Where across an arrow meets a box. Each further one at the same corner is nearer the middle."""
        self._ports_taken[box, side, towards] += 1
        taken = min(self._ports_taken[box, side, towards], 3)
        return box + towards * HALF_WIDTH * (1.0 - 0.3 * taken)

    def _free_lane(self, side: int, low: float, high: float) -> complex:
        """Takes this stretch of the nearest lane where it is free, and gives that lane's height."""
        lane = 1
        while any(low <= right and left <= high for left, right in self._stretches_taken.get((side, lane), [])):
            lane += 1
        self._stretches_taken.setdefault((side, lane), []).append((low, high))
        return 1j * side * (HALF_HEIGHT + _LANE + self._lane * (lane - 1))


class _Bends:
    """Routes arrows one at a time among boxes, away from those before. Heights here are divided by _SQUARE."""

    def __init__(self, centres: Mapping[str, complex], letter: float) -> None:
        self._centres = centres
        self._letter = letter
        self._boxes = np.array(list(centres.values()))
        self._arrow_points = np.empty(0, complex)
        self._label_points = np.empty(0, complex)

    def route(self, arrow: Arrow) -> Route:
        lines = arrow.label.split("\n")
        half_label = complex(self._letter * max(map(len, lines)) / 2, 0.06 * len(lines))
        _, (path, at) = min(self._choices(arrow, half_label), key=lambda choice: choice[0])
        self._arrow_points = np.append(self._arrow_points, path[::2])
        self._label_points = np.append(self._label_points, at + np.linspace(-1, 1, 7) * half_label.real)
        return Route(path.real + 1j * _SQUARE * path.imag, complex(at.real, _SQUARE * at.imag))

    def _choices(self, arrow: Arrow, half_label: complex) -> Iterator[tuple[float, Route]]:
        """Each path with each place for its label, and what that costs. The earlier ones are preferred."""
        start = self._centres[arrow.source]
        wholes = _arcs(start, self._centres[arrow.target]) if arrow.target else _exits(start)
        for path_rank, whole in enumerate(wholes):
            path = self._outside_own_boxes(arrow, whole)
            path_cost = (
                0.4 * path_rank
                + 20 * _within(path, self._boxes, _AROUND_BOX).sum()
                + 2 * _within(path, self._label_points, 0.06 + 0.07j).sum()
                + 0.5 * _within(path, self._arrow_points, 0.04 + 0.04j).sum()
            )
            if arrow.target:
                places = _label_places(path, half_label)
            else:
                places = [_beyond_tip(path[-1], whole[-1] - start, half_label)]
            for place_rank, at in enumerate(places):
                centre = np.array([at])
                on_boxes = _within(centre, self._boxes, half_label + _AROUND_BOX).sum()
                on_labels = _within(centre, self._label_points, half_label + 0.07j).sum()
                on_arrows = _within(self._arrow_points, centre, half_label).sum()
                yield path_cost + 0.3 * place_rank + 15 * (on_boxes + on_labels) + 0.7 * on_arrows, Route(path, at)

    def _outside_own_boxes(self, arrow: Arrow, whole: Array) -> Array:
        """All of it, where the boxes are so close that too little would be left."""
        start = self._centres[arrow.source]
        if arrow.target and abs(whole[-1] - start) <= 0.45:
            return whole
        ends = np.array([start, self._centres[arrow.target or arrow.source]])
        outside = whole[~_within(whole, ends, _AROUND_BOX)]
        return outside if len(outside) > 1 else whole


def _arcs(start: complex, end: complex) -> Array:
    """A row of points for each bend."""
    sideways = 1j * (end - start) / (abs(end - start) ** 0.7 or 1.0)
    return start + (end - start) * _ALONG + np.outer(_BENDS * sideways, 4 * _ALONG * (1 - _ALONG))


def _exits(start: complex) -> Array:
    """A row of points for each way out of a box, for a flow to death."""
    return start + np.outer(0.42 * _EXITS.real + 0.36j * _EXITS.imag, _ALONG)


def _beyond_tip(tip: complex, direction: complex, half_label: complex) -> complex:
    return tip + complex(direction.real * half_label.real / 0.3, direction.imag * 0.25)


def _label_places(path: Array, half_label: complex) -> list[complex]:
    """Beside a level arrow, and otherwise on it."""
    on = [complex(path[int(share * (len(path) - 1))]) for share in (0.5, 0.35, 0.65)]
    beside = []
    if np.ptp(path.imag) < 0.01:
        ahead = np.sign(path[-1].real - path[0].real)
        for gap in (0.02, HALF_HEIGHT / _SQUARE + 0.02):
            beside += [on[0] + side * 1j * (half_label.imag + gap) for side in (ahead, -ahead)]
    return beside + on


def _within(points: Array, centres: Array, half: complex) -> Array:
    """For each point, whether it lies in a rectangle around any of the centres."""
    apart = points[:, None] - centres
    return np.asarray(((np.abs(apart.real) < half.real) & (np.abs(apart.imag) < half.imag)).any(axis=1))
