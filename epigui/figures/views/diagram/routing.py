"""The paths of a flow diagram's arrows. Points are complex numbers, in the units of the plot."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from epigui.support.arrays import Array

HALF_WIDTH, HALF_HEIGHT = 0.2, 0.5
ROW = 3.0
"""The height of one row of boxes."""
_LANE = 0.62
_SQUARE = 4.0
"""About this many units of height look as long as one of width."""
_ALONG = np.linspace(0, 1, 61)
_BENDS = np.array([0, 0.16, -0.16, 0.3, -0.3, 0.45, -0.45, 0.62, -0.62])
_EXITS = np.exp(1j * np.pi / 4 * np.array([-2, 2, -1, 1, -3, 3, 0, 4]))


class Arrow(NamedTuple):
    source: str
    target: str | None
    label: str


class Route(NamedTuple):
    path: Array
    label: complex


def in_lanes(order: Sequence[str], arrows: Sequence[Arrow]) -> list[Route]:
    """For boxes in one row. Flows to the next go straight, others forward above and back below."""
    ports: Counter[tuple[int, int]] = Counter()
    lanes: dict[tuple[int, int], list[tuple[float, float]]] = {}
    straight: set[int] = set()

    def port(place: int, side: int, towards: int) -> float:
        ports[place, side * (2 + towards)] += 1
        return place + towards * HALF_WIDTH * (1.0 - 0.3 * min(ports[place, side * (2 + towards)], 3))

    def free_lane(side: int, low: float, high: float) -> complex:
        lane = next(k for k in range(1, 999) if all(high < a or b < low for a, b in lanes.setdefault((side, k), [])))
        lanes[side, lane].append((low, high))
        return 1j * side * (HALF_HEIGHT + _LANE * lane)

    def route(arrow: Arrow) -> Route:
        start, end, edge = order.index(arrow.source), order.index(arrow.target or arrow.source), 1j * HALF_HEIGHT
        if end == start + 1 and start not in straight:
            straight.add(start)
            return Route(np.array([start + HALF_WIDTH, end - HALF_WIDTH - 0.01 + 0j]), start + 0.5 + 0.28j)
        if arrow.target is None:
            depth = free_lane(1, start - 0.05, start + 0.05)
            # It leans away from any arrows that come down on the box from the left.
            lean = any(each.target == arrow.source and order.index(each.source) < start - 1 for each in arrows)
            path = start + np.array([edge + 0.1 * lean, depth - 0.04j + 0.25 * lean])
            return Route(path, start + depth + 0.22j + 0.35 * lean)
        side = 1 if end > start else -1
        left, right = port(start, side, side), port(end, side, -side)
        depth = free_lane(side, min(left, right), max(left, right))
        path = np.array([left + side * edge, left + depth, right + depth, right + side * 1.08 * edge])
        return Route(path, (left + right) / 2 + depth + side * 0.25j)

    spans = [abs(order.index(each.target or each.source) - order.index(each.source)) for each in arrows]
    routes = {index: route(arrows[index]) for index in np.argsort(spans, kind="stable").tolist()}
    return [routes[index] for index in range(len(arrows))]


def curved(centres: Mapping[str, complex], arrows: Sequence[Arrow], letter: float) -> list[Route]:
    """For boxes anywhere. Short arrows choose first, each the bend that meets fewest boxes, arrows and labels."""
    square = {name: complex(each.real, each.imag / _SQUARE) for name, each in centres.items()}
    boxes, box = np.array(list(square.values())), complex(HALF_WIDTH + 0.015, HALF_HEIGHT / _SQUARE + 0.015)
    drawn, labels, routes = np.empty(0, complex), np.empty(0, complex), {}
    spans = [abs(square[each.target] - square[each.source]) if each.target else np.inf for each in arrows]
    for index in np.argsort(spans, kind="stable").tolist():
        source, target, text = arrows[index]
        start, lines = square[source], text.split("\n")
        size = complex(letter * max(map(len, lines)) / 2, 0.06 * len(lines))
        options: list[tuple[float, int, Array, complex]] = []
        for rank, whole in enumerate(_arcs(start, square[target]) if target else _exits(start)):
            ends = np.array([start, square[target or source]])
            path = whole[~_within(whole, ends, box)] if abs(whole[-1] - start) > 0.45 or not target else whole
            path = path if len(path) > 1 else whole
            cost = 0.4 * rank + 20 * _within(path, boxes, box).sum() + 2 * _within(path, labels, 0.06 + 0.07j).sum()
            cost += 0.5 * _within(path, drawn, 0.04 + 0.04j).sum()
            beyond = path[-1] + complex(*((whole[-1] - start).real * size.real / 0.3, (whole[-1] - start).imag * 0.25))
            for order, at in enumerate(_label_places(path, size) if target else [beyond]):
                met = [_within(np.array([at]), each, size + room)[0] for each, room in ((boxes, box), (labels, 0.07j))]
                crossed = _within(drawn, np.array([at]), size).sum()
                options.append((cost + 0.3 * order + 15 * sum(met) + 0.7 * crossed, len(options), path, at))
        *_, path, at = min(options)
        drawn, labels = np.append(drawn, path[::2]), np.append(labels, at + np.linspace(-1, 1, 7) * size.real)
        routes[index] = Route(path.real + 1j * _SQUARE * path.imag, complex(at.real, _SQUARE * at.imag))
    return [routes[index] for index in range(len(arrows))]


def _arcs(start: complex, end: complex) -> Array:
    sideways = 1j * (end - start) / (abs(end - start) ** 0.7 or 1.0)
    return start + (end - start) * _ALONG + np.outer(_BENDS * sideways, 4 * _ALONG * (1 - _ALONG))


def _exits(start: complex) -> Array:
    return start + np.outer(0.42 * _EXITS.real + 0.36j * _EXITS.imag, _ALONG)


def _label_places(path: Array, size: complex) -> list[complex]:
    """Beside a level arrow, and otherwise on it."""
    on = [complex(path[int(share * (len(path) - 1))]) for share in (0.5, 0.35, 0.65)]
    is_level = np.ptp(path.imag) < 0.01
    ahead = np.sign(path[-1].real - path[0].real)
    gaps = (0.02, HALF_HEIGHT / _SQUARE + 0.02) if is_level else ()
    return [on[0] + side * 1j * (size.imag + gap) for gap in gaps for side in (ahead, -ahead)] + on


def _within(points: Array, centres: Array, half: complex) -> Array:
    """For each point, whether it lies in a rectangle around any of the centres."""
    apart = points[:, None] - centres
    return np.asarray(((np.abs(apart.real) < half.real) & (np.abs(apart.imag) < half.imag)).any(axis=1))
