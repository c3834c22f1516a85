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
_SAME = 1e-6
_DISTINCT = 1e-2
"""Two points are one if their relative gap is below the first, and two if it is above the second."""
_FAR_BELOW_BALANCE = 1 / 30
_SCATTERED_STARTS = 96
"""They are shared among a face's channels, since each start costs a solve for every one of them."""
_FEWEST_STARTS = 3
_MOST_ROUNDS = 6
_DESCENTS = 10

ForceMap = Callable[[Array], tuple[Array, Array]]
"""From rows of forces: the forces produced, and the children of one newborn."""


class FixedPoints(NamedTuple):
    forces: list[Array]
    """The fixed points other than zero."""
    indices_add_up: bool
    curve: Array
    """Rows of forces along the main branch, each followed by its balance, which is 1 at a fixed point."""


class _Faces(NamedTuple):
    """Each is a mask of the channels."""

    to_search: list[Array]
    """The smallest first."""
    primitive: Array
    """Those that one channel gives rise to."""
    is_complete: bool
    """Whether none was left out."""


class _OutOfWork(Exception):
    pass


class Search:
    def __init__(self, produce: ForceMap, ceiling: Array, once_a_life: float, cells: int, is_free: bool) -> None:
        """No force exceeds its `ceiling`. In a free population the births can be any number, but must replace."""
        self._produce = produce
        self._ceiling = ceiling
        self._highest_log = math.log(ceiling.max()) + 10
        """Higher forces are taken as this one, so a zero of G beyond it is no fixed point."""
        self._unit = once_a_life
        self._is_free = is_free
        self._cases_left = WORK_LIMIT / cells
        self._random = np.random.default_rng(0)
        self._points: list[Array] = []
        self._curves: list[Array] = []

    def run(self, is_thorough: bool = True) -> FixedPoints:
        """Unless it `is_thorough`, starts are scattered only where the indices show that a state is missing."""
        try:
            faces = self._faces()
            is_complete = faces.is_complete
            for face in faces.to_search:
                is_primitive = any(np.array_equal(face, primitive) for primitive in faces.primitive)
                is_complete &= self._search(face, is_primitive, is_thorough)
        except _OutOfWork:
            is_complete = False
        no_curve = np.empty((0, len(self._ceiling) + 1))
        main_branch = max(self._curves, key=_balance_when_rare, default=no_curve)
        return FixedPoints(self._points, is_complete, main_branch)

    def polished(self, guesses: Sequence[Array]) -> list[Array] | None:
        """The fixed points near these, from a coarser mesh; None if any has been lost."""
        with suppress(_OutOfWork):
            for guess in guesses:
                face = guess > 0
                self._add(face, np.log(guess[face])[None])
        return self._points if len(self._points) == len(guesses) else None

    def highest(self) -> list[Array]:
        """The fixed point that is reached by coming down from the ceiling, if there is one. It seeks no others."""
        with suppress(_OutOfWork):
            forces = self._ceiling[None]
            for _ in range(_DESCENTS):
                produced, _children = self._map(forces)
                forces = np.sqrt(forces * produced)  # a full step could swing to and fro
            face = forces[0] > 0
            if face.any():
                self._add(face, np.log(forces[:, face]))
        return self._points

    def _map(self, forces: Array) -> tuple[Array, Array]:
        self._cases_left -= max(len(forces), LANES)
        if self._cases_left < 0:
            raise _OutOfWork
        return self._produce(forces)

    def _faces(self) -> _Faces:
        """The primitive ones, and their unions."""
        primitive = self._primitive_faces()
        faces = primitive
        while len(faces) > 1:
            unions = (faces[:, None] | primitive).reshape(-1, len(self._ceiling))
            grown = self._closed(np.unique(unions, axis=0)[: 8 * MOST_FACES])
            if len(grown) == len(faces):
                break
            faces = grown
            if len(faces) > MOST_FACES:
                break
        ordered = sorted(faces, key=np.sum)
        if len(ordered) > MOST_FACES:
            all_together = faces.max(axis=0)
            return _Faces([*ordered[: MOST_FACES - 1], all_together], primitive, is_complete=False)
        return _Faces(ordered, primitive, is_complete=True)

    def _primitive_faces(self) -> Array:
        size = len(self._ceiling)
        none_then_each_alone = np.eye(size + 1, size, -1)
        produced = self._sets_going(none_then_each_alone)
        from_outside = produced[0]
        direct = produced[1:]
        reached = direct | np.eye(size, dtype=bool)
        for _ in range(size.bit_length()):
            reached = reached @ reached
        # Only a channel that feeds back to itself can sustain infection.
        sustaining = reached[(direct @ reached).diagonal()]
        imported = from_outside @ reached
        return self._closed(np.unique(np.vstack([sustaining | imported, imported]), axis=0))

    def _sets_going(self, active: Array) -> Array:
        """For each row of active channels, those into which they produce a force."""
        produced, _ = self._map(self._unit * active)
        return produced > 0

    def _closed(self, faces: Array) -> Array:
        """With every channel that they set going, even if that takes two of them together."""
        faces = faces[faces.any(axis=1)]
        while len(faces):
            grown = faces | self._sets_going(faces)
            if np.array_equal(grown, faces):
                break
            faces = grown
        return np.unique(faces, axis=0)

    def _function(self, face: Array) -> newton.Function:
        """G, of the logarithms of the forces in this face."""

        def excess(logs: Array) -> Array:
            forces = np.zeros((len(logs), len(face)))
            forces[:, face] = np.exp(np.minimum(logs, self._highest_log))
            produced, children = self._map(forces)
            produced = produced[:, face] + _FLOOR * produced.max(axis=1, keepdims=True) + 1e-300
            values = np.log(produced) - logs
            if self._is_free:  # the births take up whatever the forces have in common
                values += np.log(children + 1e-300)[:, None] - values.mean(axis=1, keepdims=True)
            return values

        return excess

    def _search(self, face: Array, is_primitive: bool, is_thorough: bool) -> bool:
        """Returns whether the indices add up in the end."""
        starts = self._from_smaller_faces(face)
        if is_primitive:
            starts = np.vstack([starts, self._along_the_branch(face)])
        self._add(face, starts)
        count = max(_SCATTERED_STARTS // int(face.sum()), _FEWEST_STARTS)
        for attempt in range(_MOST_ROUNDS):
            may_stop = attempt > 0 or not is_thorough
            if may_stop and self._indices_add_up(face):
                return True
            self._add(face, self._scattered(face, count), deflate=attempt % 2 == 1)
        return self._indices_add_up(face)

    def _within(self, face: Array) -> list[Array]:
        return [point for point in self._points if not point[~face].any()]

    def _logs_inside(self, face: Array) -> list[Array]:
        """Of the states found in which every channel of the face is active, and no other."""
        return [np.log(point[face]) for point in self._within(face) if point[face].all()]

    def _from_smaller_faces(self, face: Array) -> Array:
        """Each state with the missing channels brought in at a few levels."""
        levels = np.array([[1e-3], [0.1], [1.0]])
        starts = [np.where(point > 0, point, levels * point.max())[:, face] for point in self._within(face)]
        return np.log(np.vstack([np.empty((0, face.sum())), *starts]))

    def _along_the_branch(self, face: Array) -> Array:
        """Follows λ = s·Φ(λ) up from a rare infection. Starts are where s passes 1 or turns back, and the ends."""
        function = self._function(face)
        top = np.log(self._ceiling[face] + 1e-300)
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
        in_all_channels = np.zeros((len(curve), len(face) + 1))
        in_all_channels[:, np.append(face, True)] = np.exp(curve)
        self._curves.append(in_all_channels)
        return self._starts_on(face, logs=curve[:, :-1], balance=curve[:, -1])

    def _starts_on(self, face: Array, logs: Array, balance: Array) -> Array:
        """Of a branch whose balance is given by its logarithm."""
        crossed = np.flatnonzero(balance[:-1] * balance[1:] <= 0)
        if self._is_imported and balance[0] < 0:  # a weak source is met at once
            return np.vstack([logs[crossed], np.log(self._from_outside()[:, face] + 1e-300)])
        part = balance[crossed] / (balance[crossed] - balance[crossed + 1] + 1e-300)
        crossings = logs[crossed] + part[:, None] * (logs[crossed + 1] - logs[crossed])
        rises = np.diff(balance)
        before_turns = np.flatnonzero((rises[:-1] * rises[1:] < 0) & (np.abs(balance[1:-1]) < 0.3))
        starts = [crossings, logs[before_turns], logs[before_turns + 2]]
        # A state below the first point shows as a balance that is heading for 1 there.
        if balance[0] * rises[0] > 0 and abs(balance[0]) < 1e3 * abs(rises[0]):
            starts.append(logs[:1])
        return np.vstack(starts)

    def _scattered(self, face: Array, count: int) -> Array:
        """Half lie about the states already found, and the rest anywhere in the range of Φ."""
        top = min(math.log(self._ceiling.max()), math.log(1e6 * self._unit))
        bottom = min(math.log(1e-2 * self._unit), top - 5)
        levels = self._random.uniform(bottom, top, (count, 1))
        anywhere = levels + self._random.uniform(-6, 0, (count, int(face.sum())))
        produced = anywhere + self._function(face)(anywhere)
        starts = produced - produced.max(axis=1, keepdims=True) + anywhere.max(axis=1, keepdims=True)
        if known := self._logs_inside(face):
            first, second = self._random.choice(known, (2, count // 2))
            starts[: count // 2] = (first + second) / 2 + self._random.normal(0, 1.5, first.shape)
        return starts

    def _add(self, face: Array, starts: Array, deflate: bool = False) -> None:
        """Keeps the new fixed points that these starts lead to."""
        deflated = np.array(self._logs_inside(face)) if deflate else None
        lowest = -math.inf if self._is_imported else math.log(_LINEAR * self._unit)
        for logs in newton.zeros(self._function(face), starts, lowest, deflated):
            if not np.isfinite(logs).all() or logs.max() >= self._highest_log:
                continue
            point = np.zeros(len(face))
            point[face] = np.exp(logs)
            if not any(self._is_same(point, known) for known in self._points):
                self._points.append(point)

    def _is_same(self, point: Array, known: Array) -> bool:
        """Near a threshold G is so flat that rounding scatters one zero. Then it is zero in between, too."""
        gap = np.abs(point - known).max() / known.max()
        if gap <= _SAME:
            return True
        if gap > _DISTINCT:
            return False
        face = known > 0
        between = np.log((point + known)[face] / 2)
        return bool(np.abs(self._function(face)(between[None])).max() <= newton.SOLVED)

    def _from_outside(self) -> Array:
        """Φ(0), as one row."""
        produced, _ = self._map(np.zeros((1, len(self._ceiling))))
        return produced

    @cached_property
    def _is_imported(self) -> bool:
        return bool(self._from_outside().any())

    def _indices_add_up(self, face: Array) -> bool:
        if self._is_free:  # Φ has no bound there, so the sum is not known
            return True
        points = self._within(face)
        if not self._is_imported:
            points.append(np.zeros(len(face)))
        return sum(self._index(point, face) for point in points) == 1

    def _index(self, point: Array, face: Array) -> float:
        """sign det(I − Φ′), or 0 if other channels of the face can invade."""
        absent = face & (point == 0)
        if absent.any() and invasion_number(self._map, point, absent, self._unit) > 1:
            return 0.0
        active = point > 0
        if not active.any():
            return 1.0
        _, jacobians = newton.with_jacobian(self._function(active), np.log(point[active])[None])
        return float(np.linalg.slogdet(-jacobians[0]).sign)


def _balance_when_rare(curve: Array) -> float:
    return curve[0, -1]


def invasion_number(produce: ForceMap, resident: Array, invaders: Array, once_a_life: float) -> float:
    """The spectral radius of ∂Φ/∂λ among the channels of the `invaders`, which are zero in the `resident` state."""
    rare = _LINEAR * once_a_life
    produced, _ = produce(resident + rare * np.eye(len(resident))[invaders])
    return spectral_radius(produced[:, invaders] / rare)
