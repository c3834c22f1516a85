"""The characteristic function F(z) = det(I − K(z)) of a steady state, and a count of its zeros.

F is entire, but for the poles of an open last group, and tends to 1 far from the origin in any right half-plane. So,
by the argument principle, the turning of F along one vertical line counts all the roots to the right of it.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from epigui.analysis.age.linearisation import Linearisation, at_state
from epigui.analysis.age.mesh import OpenMesh, most_cells
from epigui.analysis.age.pulses import PULSE_LENGTH
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.results.states import SteadyState
from epigui.analysis.stability.along_a_line import NODE_COUNT, FeedbackAlongLine, segment_count
from epigui.analysis.stability.open_poles import OpenPoles
from epigui.analysis.stability.reduction import best_reduction, majorant
from epigui.solvers.lanes import LANES
from epigui.solvers.local_part import local_part
from epigui.support.arrays import Array
from epigui.support.threads import on_all_cores

_MOST_CELLS = 40_000
_FREQUENCY_RATIO = 1.35
"""Between the frequencies at which the tail is checked. K₀ and its bound are smooth, so wide steps do."""
_ROUCHE_MARGIN = 0.5
"""Rouché's theorem needs the ratio below 1. The rest is room for the frequencies in between."""
_LARGEST_TURN = 1.0
"""In radians, from one such frequency to the next: well short of π, where the sense of the turn would be lost."""
_PHASE_STEP = 1.2
"""In radians: how far exp(−z·a) turns, at the oldest age, between two samples of the line."""
_HIDDEN = 25.0
"""In e-folds. A delay that is damped by more leaves no trace in F."""
_LARGEST_CHANGE = 0.8
"""Of F between two samples, relative to its size. Below 1, the chord between them cannot pass round zero."""
_MOST_BISECTIONS = 24
_WORK_PER_PIECE = 6e4
"""A few milliseconds, which repays handing it to another core."""
_WORK_PER_ENTRY = 1.0
"""Of the matrices that a whole line is interpolated from."""
_MOST_ENTRIES = 6e6
"""Of those. They then take about 100 MB."""
_OUT_OF_WORK = "the search for roots reached its work limit"
_OVERFLOW = "the characteristic function overflows"


class Uncertain(Exception):
    """The count cannot be completed. The message says why."""


@dataclass(frozen=True, eq=False)
class Count:
    roots: int
    dips: Array
    """Points of the line where |F| is locally least, the deepest first: roots are near them."""
    likely: Array
    """Where the turning of F puts the roots that are right of the line, the nearest first."""


class _Piece(NamedTuple):
    """A few values of z that are solved together."""

    level: Linearisation
    """On the mesh that they need."""
    places: Array


class _LocalPart(NamedTuple):
    """At one frequency of the tail."""

    frequency: float
    difference: Array
    """I − K₀"""
    determinant: complex
    ratio: float
    """ρ(|(I − K₀)⁻¹|·E), where E bounds |K − K₀|."""


class _Tail(NamedTuple):
    lower_end: _LocalPart
    turn: float
    """Of det(I − K₀), from there upward."""


class Characteristic:
    def __init__(self, system: AgeSystem, state: SteadyState) -> None:
        self._system = system
        self._state = state
        self._levels: dict[tuple[float, int], Linearisation] = {}
        self._tails: dict[float, _Tail] = {}
        self.work = 0.0
        """Cells solved so far."""
        self.work_limit = math.inf
        full = at_state(system, state)
        self._reduce = best_reduction(full, conserved=system.conserves_people)
        self._base = self._reduce(full)
        self._cell_cost = _cell_cost(len(self._base.start), self._base.columns)
        self._matrix_cost = self.channels**2 * (0.3 + self.channels / 100)
        self._slowest_decay = _slowest_decay(self._base.dense)
        self.fastest = _fastest_rate(system, self._base.dense)
        """The scale beyond which F is close to 1."""
        self.poles = OpenPoles(self._base, self._determinant, unit=1 / system.model.max_age)

    @property
    def is_constant(self) -> bool:
        """Nothing feeds back, so there are no roots at all."""
        return self._base.start.size == 0

    @property
    def channels(self) -> int:
        return int(self._base.start.shape[1])

    @property
    def work_per_value(self) -> float:
        """At a low frequency."""
        return self._cost(self._base)

    def __call__(self, z: Array, halvings: int = 0) -> Array:
        """F, with any poles that have been found multiplied out."""
        with np.errstate(all="ignore"):
            return self._determinant(z, halvings) * self.poles.factor(z)

    def _determinant(self, z: Array, halvings: int = 0) -> Array:
        """Each z on a mesh that resolves exp(−z·a)."""
        result = np.empty(len(z), complex)
        pieces = list(self._pieces(z, halvings))

        def solve(piece: _Piece) -> None:
            with np.errstate(all="ignore"):
                result[piece.places] = np.linalg.det(_return_difference(piece.level, z[piece.places]))

        if sum(len(piece.places) * self._cost(piece.level) for piece in pieces) > _WORK_PER_PIECE:
            on_all_cores(solve, pieces)
        else:
            for piece in pieces:
                solve(piece)
        return result

    def count(self, real_part: float) -> Count:
        """The number of roots right of this real part, conjugates and multiplicities included.

        N = −(1/π)·Δ arg F(σ + iω) for ω from 0 to ∞, by the argument principle (Delves and Lyness 1967).
        """
        with np.errstate(all="ignore"):
            tail = self._tail(real_part)
            top = tail.lower_end.frequency
            frequencies, values = self._follow(real_part, top)
            tail_turn = tail.turn - self._turn_from_local_part(real_part, tail.lower_end)
        angles = np.angle(values[1:] / values[:-1])
        half_turns = self.poles.half_turns_beyond(real_part + 1j * top) - (angles.sum() + tail_turn) / np.pi
        is_whole = abs(half_turns - np.round(half_turns)) < 0.05
        if not is_whole or half_turns < -0.5:
            raise Uncertain("the count of roots did not come out whole")
        return Count(
            roots=round(half_turns),
            dips=real_part + 1j * frequencies[_dips(values)],
            likely=self._likely_roots(real_part, frequencies, angles),
        )

    def samples_to_count(self, real_part: float) -> float:
        """About how many values of F that takes. It is infinite if there can be no count."""
        try:
            with np.errstate(all="ignore"):
                return self._samples(real_part, self._tail(real_part).lower_end.frequency)
        except Uncertain:
            return math.inf

    def _samples(self, real_part: float, top: float) -> int:
        """Enough for the longest delay that shows. Right of zero, exp(−z·a) hides the long ones."""
        longest = self._system.model.max_age
        if real_part > 0:
            longest = min(longest, _HIDDEN / real_part)
        return max(math.ceil(top * longest / _PHASE_STEP), 8)

    def _likely_roots(self, real_part: float, frequencies: Array, angles: Array) -> Array:
        """A root at a distance d to the right makes F turn backward at a rate that peaks at 1/d."""
        rates = -angles / np.diff(frequencies)
        padded = np.pad(rates, 1, mode="edge")
        peaks = np.flatnonzero((rates >= padded[:-2]) & (rates >= padded[2:]) & (rates > 0))
        peaks = peaks[np.argsort(-rates[peaks])]
        distances = np.minimum(1 / rates[peaks], 3 / self._system.model.max_age)
        return real_part + distances + 0.5j * (frequencies[peaks] + frequencies[peaks + 1])

    def _cost(self, level: Linearisation) -> float:
        return len(level.widths) * self._cell_cost + self._matrix_cost

    def _pieces(self, z: Array, halvings: int) -> Iterator[_Piece]:
        """It also counts their work."""
        widths = self._widths_for(z)
        fewest_packs = 2 if self.channels > LANES else 1
        for width in sorted(set(widths.tolist())):
            places = np.flatnonzero(widths == width)
            level = self._level(width, halvings)
            self._spend(len(places) * self._cost(level))
            size = LANES * max(round(_WORK_PER_PIECE / self._cost(level) / LANES), fewest_packs)
            for first in range(0, len(places), size):
                yield _Piece(level, places[first : first + size])

    def _widths_for(self, z: Array) -> Array:
        """Of the cells that resolve each exp(−z·a)."""
        pace = np.maximum(np.abs(z.imag), -z.real - self._slowest_decay)
        pace = np.maximum(pace, 1 / self._system.mesh.closed.widths.max())
        return 2.0 ** -np.ceil(np.log2(pace))

    def _spend(self, work: float) -> None:
        if self.work + work > self.work_limit:
            raise Uncertain(_OUT_OF_WORK)
        self.work += work

    def _on_line(self, real_part: float, top: float, samples: int) -> Callable[[Array], Array]:
        """F at frequencies up to `top`, by whichever way is cheaper for so many samples."""
        (width,) = self._widths_for(np.array([real_part + 1j * top])).tolist()
        max_age = self._system.model.max_age
        size, channels = self._base.start.shape
        cells = len(self._base.widths) + max_age / width
        entries = NODE_COUNT * segment_count(max_age, top) * (size + channels) ** 2
        together = NODE_COUNT * cells * _cell_cost(size, size + channels) + _WORK_PER_ENTRY * entries
        one_by_one = samples * (len(self._base.widths) + top * max_age / 2) * self._cell_cost
        if one_by_one < together or entries > _MOST_ENTRIES:
            if self.work + one_by_one > self.work_limit:
                raise Uncertain(_OUT_OF_WORK)
            return lambda frequencies: self(real_part + 1j * frequencies)
        self._spend(together + samples * self._matrix_cost)
        feedback = FeedbackAlongLine(self._level(width, halvings=0), real_part, top)

        def along_the_line(frequencies: Array) -> Array:
            determinants = np.linalg.det(np.eye(channels) - feedback(frequencies))
            return determinants * self.poles.factor(real_part + 1j * frequencies)

        return along_the_line

    def _level(self, width: float, halvings: int) -> Linearisation:
        """On a mesh whose cells are no wider than this, and are then halved."""
        if (width, halvings) not in self._levels:
            parts = np.ceil(np.maximum(self._system.mesh.signed_widths, 0.0) / width - 1e-9) * 2**halvings
            if parts.sum() > most_cells(self._system.lowered.size, _MOST_CELLS):
                raise Uncertain("the waves are too fast to follow over a whole life")
            level = self._base
            if parts.max() > 1:
                finer = AgeSystem(self._system.model, self._system.mesh.split(np.maximum(parts, 1)))
                level = self._reduce(at_state(finer, self._state))
            self._levels[width, halvings] = level
        return self._levels[width, halvings]

    def _follow(self, real_part: float, top: float) -> tuple[Array, Array]:
        """F up the line, sampled finely for the longest delay and more finely wherever it turns."""
        samples = self._samples(real_part, top)
        on_line = self._on_line(real_part, top, samples)
        frequencies = np.linspace(0, top, samples + 1)
        values = on_line(frequencies)
        for _ in range(_MOST_BISECTIONS):
            if not np.isfinite(values).all():
                raise Uncertain(_OVERFLOW)
            size = np.abs(values)
            rough = np.flatnonzero(np.abs(np.diff(values)) > _LARGEST_CHANGE * np.minimum(size[:-1], size[1:]))
            if not len(rough):
                return frequencies, values
            between = (frequencies[rough] + frequencies[rough + 1]) / 2
            frequencies = np.insert(frequencies, rough + 1, between)
            values = np.insert(values, rough + 1, on_line(between))
        raise Uncertain("a root lies on the line of the count")

    def _tail(self, real_part: float) -> _Tail:
        if real_part not in self._tails:
            self.poles.find_right_of(real_part)
            self._tails[real_part] = self._longest_tail(real_part)
        return self._tails[real_part]

    def _longest_tail(self, real_part: float) -> _Tail:
        """The frequencies at which Rouché's theorem lets a local approximation stand for K.

        If |K − K₀| ≤ E and ρ(|(I − K₀)⁻¹|·E) < 1, then I − K₀ − t·(K − K₀) is regular for every t from 0 to 1. So F
        turns as det(I − K₀) does, but for the angles of the eigenvalues of (I − K₀)⁻¹(I − K) at the lower end.
        """
        lowest = 4 / self._system.model.max_age
        if isinstance(self._system.mesh, OpenMesh):  # the bound holds for an open cell only clear of its poles
            lowest = max(lowest, min(2 * abs(real_part), 1 / self._system.mesh.stay), 2 * self.poles.highest_frequency)
        highest = 30 * (self.fastest + abs(real_part) + 1)
        frequencies = lowest * _FREQUENCY_RATIO ** np.arange(math.log(highest / lowest, _FREQUENCY_RATIO) + 2)
        last = None
        turned = 0.0
        for local in self._local_parts(real_part, frequencies[::-1]):
            above = 1.0 + 0j if last is None else last.determinant
            turn = float(np.angle(above / local.determinant))
            if not (local.ratio <= _ROUCHE_MARGIN and abs(turn) <= _LARGEST_TURN):
                break
            last = local
            turned += turn
        if last is None:
            raise Uncertain("high frequencies cannot be ruled out")
        return _Tail(last, turned)

    def _turn_from_local_part(self, real_part: float, local: _LocalPart) -> float:
        z = np.array([real_part + 1j * local.frequency])
        piece = next(self._pieces(z, halvings=0))
        exact = _return_difference(piece.level, z)[0]
        return float(np.angle(np.linalg.eigvals(np.linalg.solve(local.difference, exact))).sum())

    def _local_parts(self, real_part: float, frequencies: Array) -> Iterator[_LocalPart]:
        """They are solved a pack at a time, so those never asked for are spared."""
        base = self._base.dense
        bounding = majorant(base.matrix) - real_part * np.eye(len(base.start))
        for first in range(0, len(frequencies), LANES):
            pack = frequencies[first : first + LANES]
            z = real_part + 1j * pack
            local, bound = local_part(base.widths, base.matrix, bounding, z, base.start, base.source, base.readout)
            if not (np.isfinite(local).all() and np.isfinite(bound).all()):
                raise Uncertain(_OVERFLOW)
            differences = np.eye(local.shape[1]) - local
            relative_bounds = np.abs(np.linalg.inv(differences)) @ bound
            ratios = np.abs(np.linalg.eigvals(relative_bounds)).max(axis=1)
            yield from map(_LocalPart, pack.tolist(), differences, np.linalg.det(differences), ratios.tolist())


def _cell_cost(size: int, columns: int) -> float:
    return max(columns / 4, 1) * max(size / 4, 1)


def _slowest_decay(dense: Linearisation) -> float:
    """Column sums bound it, but can be negative once a compartment is left out, although flows never amplify."""
    losses = -majorant(dense.matrix).sum(axis=2)
    return max(float(np.min(losses, initial=np.inf)), 0.0)


def _fastest_rate(system: AgeSystem, dense: Linearisation) -> float:
    """Of the flows, of the direct feedback and of the readout, together."""
    is_lasting = np.abs(dense.widths) > 2 * PULSE_LENGTH * system.model.max_age  # a dose is a jump, and not a rate
    flows = np.abs(dense.matrix[is_lasting]).max(initial=0)
    direct = np.einsum("cnkp,cnpm->km", np.abs(dense.readout), np.abs(dense.source))
    density = np.abs(dense.readout).max(axis=(2, 3), initial=0) / system.mesh.weights
    return float(2 * flows + np.trace(direct) + min(density.max(), 1e3))


def _dips(values: Array) -> Array:
    """The places where the size is locally least, the deepest first."""
    size = np.log(np.abs(values))
    padded = np.pad(size, 1, mode="reflect")
    dips = np.flatnonzero((size <= padded[:-2]) & (size <= padded[2:]))
    return dips[np.argsort(size[dips])]


def _return_difference(level: Linearisation, z: Array) -> Array:
    """I − K(z)"""
    return np.eye(level.start.shape[1]) - level.feedback(z.astype(complex))
