"""Most draws need only one pass of wide cohorts. A few that are also solved to the tolerance say how far that errs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from epigui.analysis.solve_request import QUICK, Resolution
from epigui.analysis.studies.draws import TOLERANCE_OF_DRAWS, Arrays, Draw, DrawnKey, DrawnPart, DrawRequest, Task
from epigui.support.arrays import Array

CHECKS = 4
OF_A_BAND = 0.05
"""Of its width: how far a curve may err where that is more than the tolerance."""
_MOST_CORRECTION = 1.25
_FAINT = 0.01
"""Of the peak. Where the checked draws are this low, they say little about a draw that is not."""
_FAR = 1.5
"""Times the widest gap between the checked draws. Nothing is known of the error of a draw that is further from all."""
_SAME_SHAPE = 0.1
"""Of its size. A shape this near to a checked one is never far."""
_WIDTH_OF_A_BAND = 3.92
"""In standard deviations."""


class _Correction(NamedTuple):
    """Of one array. Each row is from one of the checked draws."""

    shapes: Array
    """As the coarse grid has them, each adding up to 1."""
    factors: Array
    """At each time or age, from the coarse grid to the truth."""

    @classmethod
    def between(cls, ours: Array, truth: Array) -> "_Correction":
        faint = _FAINT * ours.max(axis=1, keepdims=True) + 1e-200
        factors = np.clip((truth + faint) / (ours + faint), 1 / _MOST_CORRECTION, _MOST_CORRECTION)
        return cls(_shape_of(ours), factors)

    def applied(self, values: Array) -> Array:
        """Draws of a like shape err alike, so each counts by the inverse square of its distance."""
        weights = 1 / (self.distances(values) ** 2 + 1e-30)
        return values * (weights @ self.factors / weights.sum())

    def distances(self, values: Array) -> Array:
        return np.linalg.norm(self.shapes - _shape_of(values), axis=1)

    @property
    def reach(self) -> float:
        """The distance up to which the checked draws speak for another."""
        gaps = [self.without(row).distances(shape).min() for row, shape in enumerate(self.shapes)]
        return float(max(_FAR * max(gaps), _SAME_SHAPE * np.linalg.norm(self.shapes, axis=1).max()))

    def without(self, row: int) -> "_Correction":
        return _Correction(np.delete(self.shapes, row, axis=0), np.delete(self.factors, row, axis=0))


class Errors(NamedTuple):
    """Of a corrected draw. Each is the largest among its kind of array."""

    totals: float = 0.0
    """Of a count, as a share of its total."""
    of_peak: float = 0.0
    """Of a curve that meets the tolerance, as a share of its peak."""
    of_band: float = 0.0
    """Of any other curve, as a share of its band's width. Both are root mean squares, over time and the checks."""


@dataclass(frozen=True, eq=False)
class CoarseGrid:
    """On which one part of the draws is solved."""

    halvings: int = 0
    errors: Errors | None = None
    """None until it has been checked."""
    corrections: Mapping[DrawnKey, _Correction] = field(default_factory=dict)

    @property
    def resolution(self) -> Resolution:
        return Resolution.coarse(self.halvings)

    @property
    def is_fine_enough(self) -> bool:
        errors = self.errors
        return errors is not None and errors.totals <= TOLERANCE_OF_DRAWS and errors.of_band <= OF_A_BAND

    def vouches_for(self, draw: Draw) -> bool:
        """Not if it is unlike all the checked draws, as one with larger or irregular epidemics is."""
        keys = self.corrections.keys() & draw.arrays.keys()
        return all(self.corrections[key].distances(draw.arrays[key]).min() <= self._reaches[key] for key in keys)

    def corrected(self, draw: Draw) -> Draw:
        arrays = dict(draw.arrays)
        for key in self.corrections.keys() & arrays.keys():
            arrays[key] = self.corrections[key].applied(arrays[key]).astype(arrays[key].dtype)
        return replace(draw, arrays=_with_one_total(arrays))

    @cached_property
    def _reaches(self) -> dict[DrawnKey, float]:
        return {key: correction.reach for key, correction in self.corrections.items()}


def solved_on(grids: Mapping[DrawnPart, CoarseGrid | None], task: Task, request: DrawRequest) -> dict[DrawnPart, Draw]:
    """Each part on its own grid. It is solved to the tolerance where it has none, or none that vouches for it."""
    by_resolution: dict[Resolution, list[DrawnPart]] = {}
    for part in request.parts:
        grid = grids[part]
        if grid:
            by_resolution.setdefault(grid.resolution, []).append(part)
    draws = {}
    for resolution, parts in by_resolution.items():
        for part, draw in task.solve(request._replace(parts=parts, resolution=resolution)).items():
            grid = grids[part]
            if grid and grid.vouches_for(draw):
                draws[part] = grid.corrected(draw)
    lacking = [part for part in request.parts if part not in draws]
    return draws | task.solve(request._replace(parts=lacking, resolution=QUICK)) if lacking else draws


def draws_to_check(samples: Array, thresholds: Array) -> list[int]:
    """Of these draws, those with the lowest and the highest threshold, and then always the furthest from the rest.

    A draw whose threshold is nan is left out. With thresholds that no range moves, the ranges alone decide.
    """
    solved = np.flatnonzero(~np.isnan(thresholds))
    if len(solved) < CHECKS:
        solved = np.arange(len(samples))
    places = samples.argsort(axis=0).argsort(axis=0)[solved]
    chosen = []
    if np.ptp(thresholds[solved]) > 1e-9:
        chosen = [int(thresholds[solved].argmin()), int(thresholds[solved].argmax())]
    while len(chosen) < CHECKS:
        others = places[chosen] if chosen else places.mean(axis=0, keepdims=True)
        chosen.append(int(np.linalg.norm(places[:, None] - others, axis=2).min(axis=1).argmax()))
    return solved[chosen].tolist()


def checked_grid(halvings: int, coarse: Sequence[Draw], fine: Sequence[Draw], spread: Sequence[Draw]) -> CoarseGrid:
    """The same draws are `coarse` on this grid and `fine` to the tolerance. `spread` shows how wide the bands are.

    Each is judged with the correction that the others give, as a draw that was never checked would be.
    """
    corrections = {}
    of_totals = [0.0]
    of_peaks = [0.0]
    of_bands = [0.0]
    for key, ours, truth in _stacks(coarse, fine):
        correction = corrections[key] = _Correction.between(ours, truth)
        gaps = np.array([correction.without(row).applied(values) for row, values in enumerate(ours)]) - truth
        if key.kind == "by band":
            of_totals.append(_relative(np.abs(gaps.cumsum(axis=1)).max(axis=1), truth.sum(axis=1)))
            continue
        of_the_peak = _relative(np.abs(gaps).max(axis=1), truth.max(axis=1))
        if of_the_peak <= TOLERANCE_OF_DRAWS:
            of_peaks.append(of_the_peak)
        else:
            of_bands.append(_relative(_root_mean_square(gaps.ravel()), _usual_width(key, spread)))
    errors = Errors(totals=float(np.max(of_totals)), of_peak=float(np.max(of_peaks)), of_band=float(np.max(of_bands)))
    return CoarseGrid(halvings, errors, corrections)


def _stacks(coarse: Sequence[Draw], fine: Sequence[Draw]) -> Iterator[tuple[DrawnKey, Array, Array]]:
    """No tolerance covers the age profiles."""
    for key in fine[0].arrays:
        if key.kind != "profiles":
            yield key, _stack(key, coarse), _stack(key, fine)


def _stack(key: DrawnKey, draws: Sequence[Draw]) -> Array:
    return np.array([draw.arrays[key] for draw in draws if key in draw.arrays], float)


def _shape_of(values: Array) -> Array:
    return values / (values.sum(axis=-1, keepdims=True, dtype=float) + 1e-200)


def _with_one_total(arrays: Arrays) -> Arrays:
    """A count adds up to the same over time as over age."""
    matched = dict(arrays)
    for key, values in arrays.items():
        by_band = arrays.get(key._replace(kind="by band"))
        if by_band is not None and key.kind in ("by period", "running total"):
            total = values[-1] if key.kind == "running total" else values.sum()
            matched[key] = values * (by_band.sum() / total) if total else values
    return matched


def _usual_width(key: DrawnKey, draws: Sequence[Draw]) -> Array:
    return _WIDTH_OF_A_BAND * _root_mean_square(_stack(key, draws).std(axis=0))


def _root_mean_square(values: Array) -> Array:
    return np.sqrt(np.mean(values**2, axis=-1))


def _relative(errors: Array, sizes: Array) -> float:
    """The largest."""
    return float(np.max(errors / (sizes + 1e-200)))
