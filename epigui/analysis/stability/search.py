"""Whether steady states are stable: the rightmost characteristic roots, with a count that none was missed."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from functools import partial

import numpy as np

from epigui.analysis.age.system import AgeSystem
from epigui.analysis.results.roots import Stability
from epigui.analysis.results.states import SteadyState
from epigui.analysis.results.waves import growing_wave, most_visible
from epigui.analysis.stability.characteristic import Characteristic, Count, Uncertain
from epigui.analysis.stability.response import Response
from epigui.solvers.lanes import LANES
from epigui.support.arrays import Array

WORK_LIMIT = 1e8
"""Cells solved for one steady state: about half a minute."""
_OPTIONAL_WORK = 2e6
"""About half a second."""
# Lines of the count, in units of 1/max_age. The first is left of zero, so that its count settles stability.
# The numbers are uneven so that a line is unlikely to meet a root of a model with round ones.
_LADDER: tuple[float, ...] = (-1.03, -3.1, -6.7, -11.3, -17.9, -26.1, -41.3, -67.0)
_SHORT_LADDER = (-1.03, -11.3, -22.7, -29.3, -41.3, -67.0)
"""With several channels a count costs more than finding the few further roots that a long stride takes in."""
_REACH = -0.25
"""Per year. Beyond it, even a root that has been found is counted only if that is cheap."""
_MOST_SEEDS = 64
_MANY_SAMPLES = 800
"""A count that takes more is worth moving to the right, as far as the rightmost root that can be found first."""
_DEAR_TO_LOCATE = 1e4
"""Roots times the work of one value. Beyond it, counting again further right is cheaper than locating them all."""
_SCOUTS = 8
_NEAR_THE_LINE = 3.0
"""In units of 1/max_age. Roots come in rows, so one this far left of a line may well have another right of it."""
_DEEP_DIP = 0.05
"""In F, which is 1 far from any root."""
_SEVERAL_CHANNELS = 5
_MANY_CHANNELS = 10
_ROOT_ERROR = 2e-5
"""Between two meshes: a fifth of the promised accuracy."""
_MOST_LINES = 14
_SAME_WAVE = 0.02
"""Of the rate. Nobody could tell two spacings this close apart in a plot."""


def stability(system: AgeSystem, state: SteadyState) -> Stability:
    function = Characteristic(system, state)
    if function.is_constant:
        return Stability(roots=(), counted_from=-math.inf, count=0)
    search = _RootSearch(function, unit=1 / system.model.max_age)
    reason_stopped = ""
    try:
        search.run()
    except Uncertain as reason:
        reason_stopped = str(reason)
    judged = search.result(reason_stopped)
    if judged.stable is False:
        return replace(judged, wave=growing_wave(judged.roots))
    if not state.prevalence:
        return judged
    poles, residues = Response(system, state).poles(function.fastest)
    wave = most_visible(poles, residues)
    if wave is None:
        return judged
    wave = replace(wave, rate=search.root_near(wave.rate))  # which may locate one more root
    return replace(search.result(reason_stopped), wave=wave)


def growing_roots(system: AgeSystem, state: SteadyState) -> int | None:
    """The number of roots right of zero, without finding them. A study asks hundreds of times, so it may work less."""
    function = Characteristic(system, state)
    function.work_limit = WORK_LIMIT / 5
    try:
        return 0 if function.is_constant else function.count(0.0).roots
    except (Uncertain, np.linalg.LinAlgError):
        return None


class _RootSearch:
    def __init__(self, function: Characteristic, unit: float) -> None:
        self._function = function
        self._unit = unit
        self._roots: dict[complex, int] = {}
        """With multiplicities; of a conjugate pair, only the upper."""
        self._counts: dict[float, int] = {}
        """By the real part of a line, the number of roots to its right."""
        self._last_dips = np.empty(0, complex)

    def run(self) -> None:
        self._function.work_limit = WORK_LIMIT
        self._find_real_roots(_LADDER[0] * self._unit, 4 * self._function.fastest + self._unit)
        self._move_left_to_a_root()
        self._close_in_on_the_rightmost()

    def result(self, reason_stopped: str) -> Stability:
        roots = tuple(sorted(self._roots, key=lambda root: -root.real))
        line = min(filter(self._is_accounted_for, self._counts), default=None)
        count = 0 if line is None else self._counts[line]
        return Stability(roots, counted_from=line, count=count, reason_stopped=reason_stopped)

    def root_near(self, pole: complex) -> complex:
        """The root that a pole of the response stands for, or the pole itself if it stands for several."""
        if pole.real < min(self._counts, default=math.inf):
            with self._with_little_work(), suppress(Uncertain):
                self._add(np.array([pole]), most_steps=5)
        nearest = min(self._roots, key=lambda root: abs(root - pole), default=pole)
        return nearest if abs(nearest - pole) <= _SAME_WAVE * abs(pole) else pole

    @contextmanager
    def _with_little_work(self) -> Iterator[None]:
        usual = self._function.work_limit
        self._function.work_limit = self._function.work + _OPTIONAL_WORK
        try:
            yield
        finally:
            self._function.work_limit = usual

    def _ladder(self) -> tuple[float, ...]:
        fastest_growth = max((root.real for root in self._roots), default=0.0)
        if self._function.channels > _MANY_CHANNELS and fastest_growth > self._unit:
            # The state is unstable already, and with many age groups a count near zero would take minutes.
            return (0.9 * fastest_growth / self._unit,)
        return _LADDER if self._function.channels <= _SEVERAL_CHANNELS else _SHORT_LADDER

    def _move_left_to_a_root(self) -> None:
        """Surveys lines until one has a root to its right. Beyond the ladder only real roots are sought."""
        line = math.inf
        for rung in self._ladder():
            if line < _REACH:
                self._function.work_limit = self._function.work + _OPTIONAL_WORK
            line = rung * self._unit
            is_long_shot = False
            if self._function.samples_to_count(line) > _MANY_SAMPLES:
                self._scout(self._last_dips + 0.1j * self._unit)
                line = max(line, self._just_left_of_a_root())
                # An earlier count has settled stability, and this one will probably find no root either.
                is_root_near = self._just_left_of_a_root() > line - _NEAR_THE_LINE * self._unit
                is_long_shot = bool(self._counts) and not is_root_near
            if self._survey(line, is_long_shot):
                return
        self._find_real_roots(-4 * self._function.fastest + line, line)
        if self._roots:
            self._survey(1.02 * max(root.real for root in self._roots))

    def _just_left_of_a_root(self) -> float:
        """Of the rightmost so far."""
        rightmost = max((root.real for root in self._roots), default=-math.inf)
        return rightmost - max(0.37 * self._unit, 0.1 * rightmost)

    def _close_in_on_the_rightmost(self) -> None:
        """Surveys lines further right, which have fewer roots, until all those of one line have been located."""
        for _ in range(_MOST_LINES):
            with_roots = [line for line, count in self._counts.items() if count]
            if not with_roots or any(self._is_accounted_for(line) for line in with_roots):
                return
            left = max(with_roots)
            right = min((line for line in self._counts if line > left), default=None)
            if self._just_left_of_a_root() > left + 0.1 * self._unit:
                self._survey(self._just_left_of_a_root())
            elif right is None:
                self._survey(left + 2.1 * (abs(left) + self._unit))
            else:
                self._survey((left + right) / 2)
        raise Uncertain("some roots were counted but could not be located")

    def _is_accounted_for(self, line: float) -> bool:
        """Whether all the roots that were counted right of the line have been located."""
        located = 0
        for root, multiplicity in self._roots.items():
            if root.real > line:
                located += 2 * multiplicity if root.imag else multiplicity
        return located == self._counts[line]

    def _survey(self, line: float, is_long_shot: bool = False) -> int:
        """Counts the roots right of a line, which is moved clear of those known, and tries to locate them."""
        while any(abs(root.real - line) < 0.01 * self._unit for root in self._roots):
            line -= 0.03 * self._unit
        with self._with_little_work() if is_long_shot else nullcontext():
            count = self._function.count(line)
        self._counts[line] = count.roots
        self._last_dips = count.dips
        if count.roots * self._function.work_per_value > _DEAR_TO_LOCATE and self._can_move_right(line, count):
            return count.roots
        seeds = count.dips[:8] + 0.1j * self._unit
        # The cheapest first: a good seed converges in a few steps, and a bad one wanders for all it is given.
        searches = (
            partial(self._add, count.likely[: min(count.roots + 1, _MOST_SEEDS)], most_steps=8),
            partial(self._find_real_roots, line, line + 8 * (abs(line) + self._unit)),
            partial(self._add, seeds, most_steps=7),
            partial(self._add, seeds),
            partial(self._add, count.dips[8:_MOST_SEEDS]),
            partial(self._measure_multiplicities, line),
        )
        for search in searches:
            if not self._is_accounted_for(line):
                search()
        return count.roots

    def _can_move_right(self, line: float, count: Count) -> bool:
        """Whether a root is well right of the line."""
        self._scout(count.likely)
        return self._just_left_of_a_root() > line + 0.1 * self._unit

    def _scout(self, seeds: Array) -> None:
        """Tries the few with the lowest frequencies. Such roots are cheap to find, and usually lead."""
        slow = seeds[seeds.imag < _MANY_SAMPLES * self._unit]
        with self._with_little_work(), suppress(Uncertain):
            self._add(slow[np.argsort(slow.imag)[:_SCOUTS]], most_steps=12)

    def _find_real_roots(self, low: float, high: float, is_close_up: bool = False) -> None:
        """The four rightmost that show as changes of sign."""
        points = self._unit * np.sinh(np.linspace(math.asinh(low / self._unit), math.asinh(high / self._unit), 48))
        values = np.full(len(points), np.nan)
        # From the right, since far to the left the function may be out of reach.
        with suppress(Uncertain):
            for first in reversed(range(0, len(points), LANES)):
                pack = slice(first, first + LANES)
                self._function.poles.find_right_of(points[first])  # which changes no sign to their right
                values[pack] = self._function(points[pack]).real
                if high < 0 and not (values[pack] > 0).all():
                    break
        signs = np.sign(values)
        changes = np.flatnonzero(signs[:-1] * signs[1:] <= 0)
        # Two strains that grow almost alike have two roots between neighbouring points, which show only as a dip.
        is_dip = (values[1:-1] < np.minimum(values[:-2], values[2:])) & (np.abs(values[1:-1]) < _DEEP_DIP)
        dips = 1 + np.flatnonzero(is_dip & (points[1:-1] > self._unit))
        if len(dips) and not is_close_up and dips[-1] > changes.max(initial=-1) + 1:
            self._find_real_roots(points[dips[-1] - 1], points[dips[-1] + 1], is_close_up=True)
        for index in changes[-4:]:
            seed = self._near_the_change(points[index], points[index + 1], signs[index])
            self._add(np.array([seed + 0j]))

    def _near_the_change(self, left: float, right: float, sign_on_the_left: float) -> float:
        for _ in range(2):
            trials = np.linspace(left, right, LANES)
            has_changed = np.sign(self._function(trials).real) != sign_on_the_left
            first_changed = max(int(np.argmax(has_changed)), 1)
            left = trials[first_changed - 1]
            right = trials[first_changed]
        return (left + right) / 2

    def _add(self, seeds: Array, most_steps: int = 30) -> None:
        """Keeps what converges to the same place on two meshes, one twice as fine as the other."""
        reached = self._newton(seeds, halvings=0, most_steps=most_steps)
        reached = reached[~np.isnan(reached)]
        is_new = [self._is_new(root, others=reached[:index]) for index, root in enumerate(reached)]
        coarse = reached[np.array(is_new, dtype=bool)]
        for halvings in (1, 2, 3):
            fine = self._newton(coarse, halvings, most_steps=12)
            settled = np.abs(fine - coarse) <= _ROOT_ERROR * np.abs(fine) + 2e-8
            for root in fine[settled].tolist():
                self._keep(root)
            coarse = fine[~settled & np.isfinite(fine)]

    def _keep(self, root: complex) -> None:
        is_real = abs(root.imag) < 1e-6 * (abs(root) + self._unit)
        upper = complex(root.real, 0.0 if is_real else abs(root.imag))
        if self._is_new(upper, others=()):
            self._roots[upper] = 1

    def _is_new(self, root: complex, others: Iterable[complex]) -> bool:
        known = np.array([*self._roots, *others], dtype=complex)
        distances = np.abs(known.real - root.real) + np.abs(np.abs(known.imag) - abs(root.imag))
        return bool(np.all(distances > 1e-4 * abs(root) + 1e-4 * self._unit))

    def _newton(self, seeds: Array, halvings: int, most_steps: int) -> Array:
        """Where each seed converges to, or nan."""
        z = seeds.astype(complex)
        active = np.arange(len(seeds))
        converged = np.zeros(len(seeds), bool)
        for _ in range(most_steps):
            if not len(active):
                break
            here = z[active]
            scale = np.abs(here) + self._unit
            delta = 1e-7 * scale
            value, beside = np.split(self._function(np.concatenate([here, here + delta]), halvings), 2)
            with np.errstate(all="ignore"):
                step = value * delta / (beside - value)
                longest = 0.25 * np.abs(here.real) + 4 * self._unit + 0.02 * scale
                z[active] = here - step * np.minimum(1, longest / np.maximum(np.abs(step), 1e-300))
            done = np.abs(step) <= 1e-7 * scale
            converged[active[done]] = True
            active = active[~done & np.isfinite(step)]
        return np.where(converged, z, np.nan)

    def _measure_multiplicities(self, line: float) -> None:
        """By the number of times that F turns along a small circle about the root."""
        circle = np.exp(2j * np.pi * np.arange(16) / 16)
        right_of_the_line = [root for root in self._roots if root.real > line]
        for root in right_of_the_line[:8]:
            values = self._function(root + 2e-4 * (abs(root) + self._unit) * circle)
            turns = np.angle(np.roll(values, -1) / values).sum() / (2 * np.pi)
            self._roots[root] = max(round(turns), 1)
