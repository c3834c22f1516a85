"""The characteristic function F(z) = det(I − K(z)) of a steady state, and a count of its zeros.

F is entire and tends to 1 far from the origin in any right half-plane. So, by the argument principle, the turning
of F along one vertical line counts all the roots to the right of it.
"""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from epigui.analysis.age.linearisation import Linearisation, at_state
from epigui.analysis.age.mesh import most_cells
from epigui.analysis.age.routine import PULSE_LENGTH
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.results.states import SteadyState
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
_LARGEST_CHANGE = 0.8
"""Of F between two samples, relative to its size. Below 1, the chord between them cannot pass round zero."""
_MOST_BISECTIONS = 24
_WORK_PER_PIECE = 6e4
"""A few milliseconds, which repays handing it to another core."""


class Uncertain(Exception):
    """The count cannot be completed. The message says why."""


@dataclass(frozen=True, eq=False)
class Count:
    roots: int
    dips: Array
    """Points of the line where |F| is locally least, the deepest first: roots are near them."""
    likely: Array
    """Where the turning of F puts the roots that are right of the line, the nearest first."""


class Characteristic:
    def __init__(self, system: AgeSystem, state: SteadyState) -> None:
        self._system, self._state = system, state
        self._levels: dict[tuple[float, int], Linearisation] = {}
        self.work = 0.0
        """Cells solved so far."""
        self.work_limit = math.inf
        full = at_state(system, state)
        self._reduce = best_reduction(full, conserved=system.conserves_people)
        self._base = self._reduce(full)
        self._cell_cost = max(self._base.columns / 4, 1) * max(len(self._base.start) / 4, 1)
        self._matrix_cost, base = self.channels**2 * (0.3 + self.channels / 100), self._base.dense
        # Column sums bound it, but can be negative once a compartment is left out, although flows never amplify.
        self._slowest_decay = max(float(np.min(-majorant(base.matrix).sum(axis=2), initial=np.inf)), 0.0)
        direct = np.einsum("cnkp,cnpm->km", np.abs(base.readout), np.abs(base.source))
        density = np.abs(base.readout).max(axis=(2, 3), initial=0) / system.mesh.weights
        lasting = base.matrix[base.widths > 2 * PULSE_LENGTH * system.model.max_age]  # a dose is a jump, and not a rate
        self.fastest = float(2 * np.abs(lasting).max(initial=0) + np.trace(direct) + min(density.max(), 1e3))
        """The scale beyond which F is close to 1."""

    @property
    def is_constant(self) -> bool:
        """Nothing feeds back, so there are no roots at all."""
        return self._base.start.size == 0

    @property
    def channels(self) -> int:
        return int(self._base.start.shape[1])

    def __call__(self, z: Array, halvings: int = 0) -> Array:
        """Each z on a mesh that resolves exp(−z·a)."""
        result, pieces = np.empty(len(z), complex), list(self._pieces(z, halvings))

        def solve(piece: tuple[Linearisation, Array]) -> None:
            with np.errstate(all="ignore"):
                result[piece[1]] = np.linalg.det(_return_difference(piece[0], z[piece[1]]))

        if sum(len(places) * self._cost(level) for level, places in pieces) > _WORK_PER_PIECE:
            on_all_cores(solve, pieces)
        else:
            deque(map(solve, pieces), maxlen=0)
        return result

    def count(self, real_part: float) -> Count:
        """The number of roots right of this real part, conjugates and multiplicities included.

        N = −(1/π)·Δ arg F(σ + iω) for ω from 0 to ∞, by the argument principle (Delves and Lyness 1967).
        """
        with np.errstate(all="ignore"):
            top, tail_turn = self._tail(real_part)
            frequencies, values = self._follow(real_part, top)
        turns = -(np.angle(values[1:] / values[:-1]).sum() + tail_turn) / np.pi
        if not abs(turns - np.round(turns)) < 0.05 or turns < -0.5:
            raise Uncertain("the count of roots did not come out whole")
        size = np.log(np.abs(values))
        padded = np.pad(size, 1, mode="reflect")
        dips = np.flatnonzero((size <= padded[:-2]) & (size <= padded[2:]))
        # A root at a distance d to the right makes F turn backward at a rate that peaks at 1/d.
        rates = np.pad(-np.angle(values[1:] / values[:-1]) / np.diff(frequencies), 1, mode="edge")
        peaks = np.flatnonzero((rates[1:-1] >= rates[:-2]) & (rates[1:-1] >= rates[2:]) & (rates[1:-1] > 0))
        peaks = peaks[np.argsort(-rates[peaks + 1])]
        likely = real_part + np.minimum(1 / rates[peaks + 1], 3 / self._system.model.max_age)
        likely = likely + 0.5j * (frequencies[peaks] + frequencies[peaks + 1])
        return Count(round(turns), real_part + 1j * frequencies[dips[np.argsort(size[dips])]], likely)

    def _cost(self, level: Linearisation) -> float:
        return len(level.widths) * self._cell_cost + self._matrix_cost

    def _pieces(self, z: Array, halvings: int) -> Iterator[tuple[Linearisation, Array]]:
        """Places in `z`, a few at a time, with the mesh that they need."""
        pace = np.maximum(np.abs(z.imag), -z.real - self._slowest_decay)
        widths = 2.0 ** -np.ceil(np.log2(np.maximum(pace, 1 / self._system.mesh.widths.max())))
        for width in sorted(set(widths.tolist())):
            places, level = np.flatnonzero(widths == width), self._level(width, halvings)
            self.work += len(places) * self._cost(level)
            if self.work > self.work_limit:
                raise Uncertain("the search for roots reached its work limit")
            size = LANES * max(round(_WORK_PER_PIECE / self._cost(level) / LANES), 1 + (self.channels > LANES))
            yield from ((level, places[first : first + size]) for first in range(0, len(places), size))

    def _level(self, width: float, halvings: int) -> Linearisation:
        if (width, halvings) not in self._levels:
            parts = np.ceil(self._system.mesh.widths / width - 1e-9) * 2**halvings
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
        samples = max(math.ceil(top * self._system.model.max_age / _PHASE_STEP), 8)
        if self.work + samples * self._cost(self._base) > self.work_limit:
            raise Uncertain("the search for roots reached its work limit")
        frequencies = np.linspace(0, top, samples + 1)
        values = self(real_part + 1j * frequencies)
        for _ in range(_MOST_BISECTIONS):
            if not np.isfinite(values).all():
                raise Uncertain("the characteristic function overflows")
            size = np.abs(values)
            rough = np.flatnonzero(np.abs(np.diff(values)) > _LARGEST_CHANGE * np.minimum(size[:-1], size[1:]))
            if not len(rough):
                return frequencies, values
            between = (frequencies[rough] + frequencies[rough + 1]) / 2
            frequencies = np.insert(frequencies, rough + 1, between)
            values = np.insert(values, rough + 1, self(real_part + 1j * between))
        raise Uncertain("a root lies on the line of the count")

    def _tail(self, real_part: float) -> tuple[float, float]:
        """A frequency above which Rouché's theorem lets a local approximation stand for K, and F's turn from there.

        If |K − K₀| ≤ E and ρ(|(I − K₀)⁻¹|·E) < 1, then I − K₀ − t·(K − K₀) is regular for every t from 0 to 1. So F
        turns as det(I − K₀) does, but for the angles of the eigenvalues of (I − K₀)⁻¹(I − K) at the lower end.
        """
        lowest, highest = 4 / self._system.model.max_age, 30 * (self.fastest + abs(real_part) + 1)
        frequencies = lowest * _FREQUENCY_RATIO ** np.arange(math.log(highest / lowest, _FREQUENCY_RATIO) + 2)
        last, turned = None, 0.0
        above = 1.0 + 0j
        for frequency, difference, determinant, ratio in self._descending(real_part, frequencies[::-1]):
            turn = float(np.angle(above / determinant))
            if not (ratio <= _ROUCHE_MARGIN and abs(turn) <= _LARGEST_TURN):
                break
            last, turned, above = (frequency, difference), turned + turn, determinant
        if last is None:
            raise Uncertain("high frequencies cannot be ruled out")
        frequency, difference = last
        exact = _return_difference(next(self._pieces(at := np.array([real_part + 1j * frequency]), 0))[0], at)[0]
        remainder = np.angle(np.linalg.eigvals(np.linalg.solve(difference, exact))).sum()
        return frequency, float(turned - remainder)

    def _descending(self, real_part: float, frequencies: Array) -> Iterator[tuple[float, Array, complex, float]]:
        """Each frequency with I − K₀, its determinant and the ratio ρ(|(I − K₀)⁻¹|·E), where E bounds |K − K₀|.

        Those never asked for are spared.
        """
        base = self._base.dense
        bounding = majorant(base.matrix) - real_part * np.eye(len(base.start))
        for first in range(0, len(frequencies), LANES):
            some = frequencies[first : first + LANES]
            problem = (base.start, base.source, base.readout)
            local, bound = local_part(base.widths, base.matrix, bounding, real_part + 1j * some, *problem)
            if not (np.isfinite(local).all() and np.isfinite(bound).all()):
                raise Uncertain("the characteristic function overflows")
            differences = np.eye(local.shape[1]) - local
            ratios = np.abs(np.linalg.eigvals(np.abs(np.linalg.inv(differences)) @ bound)).max(axis=1)
            yield from zip(some.tolist(), differences, np.linalg.det(differences), ratios.tolist(), strict=True)


def _return_difference(level: Linearisation, z: Array) -> Array:
    """I − K(z)"""
    return np.eye(level.start.shape[1]) - level.feedback(z.astype(complex))
