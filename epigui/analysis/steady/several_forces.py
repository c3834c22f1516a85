"""The fixed points λ = Φ(λ) when there are several channels: a contact matrix, several forces, or both.

Some channels can be zero while others are not, as when a strain is absent. Each set of channels that can be active
alone is a face, and is searched in turn by Newton's method on G = log Φ − log λ. The starts come from continuation
in the strength of transmission, from the smaller faces, and from a seeded scatter. On each face, the fixed points
that cannot be invaded have indices, sign det(I − Φ′), that add up to 1. The search goes on until they do.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from epigui.analysis.steady import newton
from epigui.solvers.lanes import LANES
from epigui.support.arrays import Array, spectral_radius

MOST_FACES = 32
WORK_LIMIT = 6e7
"""Cells solved: a few seconds."""
_RARE = 1e-4
"""Infections in a life. At lower forces Φ is as good as linear, so the curve of states need not be followed there."""
_LINEAR = 1e-13
_FLOOR = 1e-14
"""Of the largest force produced: it keeps the logarithm of a force that has all but vanished clear of rounding."""
_SAME, _SCATTER = 1e-6, 1e-2
_FAR_BELOW_BALANCE = 1 / 30
_SCATTERED_STARTS, _FEWEST_STARTS, _MOST_ROUNDS = 96, 3, 6
"""The first is shared among a face's channels, since each start costs a solve for every one of them."""

ForceMap = Callable[[Array], tuple[Array, Array]]
"""From rows of forces: the forces produced, and the children of one newborn."""


class Found(NamedTuple):
    forces: list[Array]
    """The fixed points other than zero."""
    indices_add_up: bool
    curve: Array
    """Rows of forces along the main branch, each followed by its balance, which is 1 at a fixed point."""


class _OutOfWork(Exception):
    pass


class Search:
    def __init__(self, produce: ForceMap, ceiling: Array, once_a_life: float, cells: int, is_free: bool) -> None:
        """No force exceeds its `ceiling`. In a free population the births can be any number, but must replace."""
        self._produce, self._ceiling, self._unit, self._is_free = produce, ceiling, once_a_life, is_free
        self._cases_left = WORK_LIMIT / cells
        self._random = np.random.default_rng(0)
        self._points: list[Array] = []
        self._curves: list[Array] = []

    def run(self, is_thorough: bool = True) -> Found:
        """Unless it `is_thorough`, starts are scattered only where the indices show that a state is missing."""
        try:
            faces, primitive, is_whole = self._faces()
            for face in faces:
                is_whole &= self._search(face, any(np.array_equal(face, each) for each in primitive), is_thorough)
        except _OutOfWork:
            is_whole = False
        curve = max(self._curves, key=lambda each: each[0, -1], default=np.empty((0, len(self._ceiling) + 1)))
        return Found(self._points, is_whole, curve)

    def polished(self, guesses: Sequence[Array]) -> list[Array] | None:
        """The fixed points near these, from a coarser mesh; None if any has been lost."""
        with suppress(_OutOfWork):
            for guess in guesses:
                self._add(guess > 0, np.log(guess[guess > 0])[None])
        return self._points if len(self._points) == len(guesses) else None

    def _map(self, forces: Array) -> tuple[Array, Array]:
        self._cases_left -= max(len(forces), LANES)
        if self._cases_left < 0:
            raise _OutOfWork
        return self._produce(forces)

    def _faces(self) -> tuple[list[Array], list[Array], bool]:
        """All of them, smallest first; those that one channel gives rise to; and whether none was left out."""
        size = len(self._ceiling)
        reached = self._map(self._unit * np.eye(size + 1, size, -1))[0] > 0
        base, links = reached[0], reached[1:] | np.eye(size, dtype=bool)
        for _ in range(size.bit_length()):
            links = links @ links
        # Only a channel that feeds back to itself can sustain infection.
        sustaining = links[(reached[1:] @ links).diagonal()]
        imported = base @ links
        primitive = self._closed(np.unique(np.vstack([sustaining | imported, imported]), axis=0))
        faces, is_whole = primitive, True
        while len(faces) and is_whole:
            unions = (faces[:, None] | primitive).reshape(-1, size)
            grown = self._closed(np.unique(unions, axis=0)[: 8 * MOST_FACES]) if len(faces) > 1 else faces
            if len(grown) == len(faces):
                break
            faces, is_whole = grown, len(grown) <= MOST_FACES
        ordered = sorted(faces, key=np.sum)
        if not is_whole or len(ordered) > MOST_FACES:
            return [*ordered[: MOST_FACES - 1], faces.max(axis=0)], list(primitive), False
        return ordered, list(primitive), True

    def _closed(self, faces: Array) -> Array:
        """With every channel that they set going, even if that takes two of them together."""
        faces = faces[faces.any(axis=1)]
        while len(faces) and not np.array_equal(faces, grown := faces | (self._map(self._unit * faces)[0] > 0)):
            faces = grown
        return np.unique(faces, axis=0)

    def _function(self, face: Array) -> newton.Function:
        def excess(logs: Array) -> Array:
            forces = np.zeros((len(logs), len(face)))
            forces[:, face] = np.exp(np.minimum(logs, math.log(self._ceiling.max()) + 10))
            produced, children = self._map(forces)
            produced = produced[:, face] + _FLOOR * produced.max(axis=1, keepdims=True) + 1e-300
            values = np.log(produced) - logs
            if self._is_free:  # the births take up whatever the forces have in common
                values += np.log(children + 1e-300)[:, None] - values.mean(axis=1, keepdims=True)
            return values

        return excess

    def _search(self, face: Array, is_primitive: bool, is_thorough: bool) -> bool:
        starts = [self._from_smaller_faces(face), *([self._along_the_branch(face)] if is_primitive else [])]
        self._add(face, np.vstack(starts))
        count = max(_SCATTERED_STARTS // int(face.sum()), _FEWEST_STARTS)
        for attempt in range(_MOST_ROUNDS):
            if (attempt or not is_thorough) and self._indices_add_up(face):
                return True
            self._add(face, self._scattered(face, count), deflate=attempt % 2 == 1)
        return self._indices_add_up(face)

    def _within(self, face: Array) -> list[Array]:
        return [point for point in self._points if not point[~face].any()]

    def _from_smaller_faces(self, face: Array) -> Array:
        """Each state with the missing channels brought in at a few levels."""
        levels = np.array([[1e-3], [0.1], [1.0]])
        starts = [np.where(point > 0, point, levels * point.max())[:, face] for point in self._within(face)]
        return np.log(np.vstack([np.empty((0, face.sum())), *starts]))

    def _along_the_branch(self, face: Array) -> Array:
        """Follows λ = s·Φ(λ) up from a rare infection. Starts are where s passes 1 or turns back, and the ends."""
        function, top = self._function(face), np.log(self._ceiling[face] + 1e-300)
        start = np.full(face.sum(), math.log(_RARE * self._unit))
        for _ in range(8):  # towards the pattern of a rare infection
            values = function(start[None])[0]
            start += 0.8 * (values - (start + values).max() + start.max())

        def has_ended(logs: Array, balance: float) -> bool:
            is_beyond = logs.max() > math.log(self._unit) and balance < math.log(_FAR_BELOW_BALANCE)
            return bool(is_beyond or np.all(logs > top))

        curve = newton.continued(function, start, has_ended)
        if len(curve) < 2:
            return start[None]
        logs, balance = curve[:, :-1], curve[:, -1]
        self._curves.append(np.zeros((len(curve), len(face) + 1)))
        self._curves[-1][:, np.append(face, True)] = np.exp(curve)
        crossed = np.flatnonzero(balance[:-1] * balance[1:] <= 0)
        part = (balance[crossed] / (balance[crossed] - balance[crossed + 1] + 1e-300))[:, None]
        turned = np.flatnonzero((np.diff(balance)[:-1] * np.diff(balance)[1:] < 0) & (np.abs(balance[1:-1]) < 0.3))
        # A state below the first point shows as a balance that is heading for 1 there. A weak source is met at once.
        if self._is_imported and balance[0] < 0:
            return np.vstack([logs[crossed], np.log(self._map(np.zeros((1, len(face))))[0][:, face] + 1e-300)])
        heading = balance[0] * (balance[1] - balance[0]) > 0 and abs(balance[0]) < 1e3 * abs(balance[1] - balance[0])
        crossings = logs[crossed] + part * (logs[crossed + 1] - logs[crossed])
        return np.vstack([crossings, logs[turned], logs[turned + 2], logs[: int(heading)]])

    def _scattered(self, face: Array, count: int) -> Array:
        """Half lie about the states already found, and the rest anywhere in the range of Φ."""
        size, function = int(face.sum()), self._function(face)
        top = min(math.log(self._ceiling.max()), math.log(1e6 * self._unit))
        anywhere = self._random.uniform(min(math.log(1e-2 * self._unit), top - 5), top, (count, 1))
        anywhere = anywhere + self._random.uniform(-6, 0, (count, size))
        produced = anywhere + function(anywhere)
        starts = produced - produced.max(axis=1, keepdims=True) + anywhere.max(axis=1, keepdims=True)
        if known := [np.log(point[face]) for point in self._within(face) if point[face].all()]:
            first, second = self._random.choice(known, (2, count // 2))
            starts[: count // 2] = (first + second) / 2 + self._random.normal(0, 1.5, first.shape)
        return starts

    def _add(self, face: Array, starts: Array, deflate: bool = False) -> None:
        known = np.log([point[face] for point in self._within(face) if point[face].all()]) if deflate else None
        lowest = -math.inf if self._is_imported else math.log(_LINEAR * self._unit)
        for logs in newton.zeros(self._function(face), starts, lowest, known):
            point = np.zeros(len(face))
            point[face] = np.exp(logs)
            if np.isfinite(logs).all() and not any(self._is_same(point, each) for each in self._points):
                self._points.append(point)

    def _is_same(self, point: Array, known: Array) -> bool:
        """Near a threshold G is so flat that rounding scatters one zero. Then it is zero in between, too."""
        gap, face = np.abs(point - known).max() / known.max(), known > 0
        if gap <= _SAME or gap > _SCATTER:
            return bool(gap <= _SAME)
        return bool(np.abs(self._function(face)(np.log((point + known)[face] / 2)[None])).max() <= newton.SOLVED)

    @cached_property
    def _is_imported(self) -> bool:
        return bool(self._map(np.zeros((1, len(self._ceiling))))[0].any())

    def _indices_add_up(self, face: Array) -> bool:
        if self._is_free:  # Φ has no bound there, so the sum is not known
            return True
        total = 0.0
        for point in [*self._within(face), *([] if self._is_imported else [np.zeros(len(face))])]:
            active, absent = point > 0, face & (point == 0)
            if absent.any() and invasion_number(self._map, point, absent, self._unit) > 1:
                continue
            if active.any():
                _, (jacobian,) = newton.with_jacobian(self._function(active), np.log(point[active])[None])
            total += np.linalg.slogdet(-jacobian).sign if active.any() else 1.0
        return total == 1


def invasion_number(produce: ForceMap, resident: Array, invaders: Array, once_a_life: float) -> float:
    """The spectral radius of ∂Φ/∂λ among the channels of the `invaders`, which are zero in the `resident` state."""
    rare = _LINEAR * once_a_life
    produced = produce(resident + rare * np.eye(len(resident))[invaders])[0]
    return spectral_radius(produced[:, invaders] / rare)
