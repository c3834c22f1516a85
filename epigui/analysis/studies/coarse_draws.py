"""Most draws need only one pass of wide cohorts. A few that are also solved to the tolerance say how far that errs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from epigui.analysis.solve_request import Resolution
from epigui.analysis.studies.draws import TOLERANCE_OF_DRAWS, Arrays, Draw, DrawnKey
from epigui.support.arrays import Array

CHECKS = 4
OF_A_BAND = 0.05
"""Of its width: how far a curve may err where that is more than the tolerance."""
_MOST_CORRECTION = 1.25
_FAINT = 0.01
"""Of the peak. Where the checked draws are this low, they say little about a draw that is not."""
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
        weights = 1 / (np.sum((self.shapes - _shape_of(values)) ** 2, axis=1) + 1e-30)
        return values * (weights @ self.factors / weights.sum())

    def without(self, row: int) -> "_Correction":
        return _Correction(np.delete(self.shapes, row, axis=0), np.delete(self.factors, row, axis=0))


@dataclass(frozen=True, eq=False)
class CoarseGrid:
    """On which one part of the draws is solved."""

    halvings: int = 0
    is_checked: bool = False
    corrections: Mapping[DrawnKey, _Correction] = field(default_factory=dict)
    error: float = 0.0
    """The largest of a count, as a share of its total, or of a curve that meets the tolerance, as one of its peak."""
    error_of_a_band: float = 0.0
    """The largest of any other curve, as a share of its band's width: root mean squares, over time and the checks."""

    @property
    def resolution(self) -> Resolution:
        return Resolution.coarse(self.halvings)

    @property
    def is_fine_enough(self) -> bool:
        return self.error <= TOLERANCE_OF_DRAWS and self.error_of_a_band <= OF_A_BAND

    def corrected(self, draw: Draw) -> Draw:
        arrays = dict(draw.arrays)
        for key in self.corrections.keys() & arrays.keys():
            arrays[key] = self.corrections[key].applied(arrays[key]).astype(arrays[key].dtype)
        return replace(draw, arrays=_with_one_total(arrays))


def checked_grid(halvings: int, coarse: Sequence[Draw], fine: Sequence[Draw], spread: Sequence[Draw]) -> CoarseGrid:
    """The same draws are `coarse` on this grid and `fine` to the tolerance. `spread` shows how wide the bands are.

    Each is judged with the correction that the others give, as a draw that was never checked would be.
    """
    corrections = {}
    errors = [0.0]
    errors_of_bands = [0.0]
    for key, ours, truth in _stacks(coarse, fine):
        correction = corrections[key] = _Correction.between(ours, truth)
        gaps = np.array([correction.without(row).applied(values) for row, values in enumerate(ours)]) - truth
        if key.kind == "by band":
            errors.append(_relative(np.abs(gaps.cumsum(axis=1)).max(axis=1), truth.sum(axis=1)))
            continue
        of_the_peak = _relative(np.abs(gaps).max(axis=1), truth.max(axis=1))
        if of_the_peak <= TOLERANCE_OF_DRAWS:
            errors.append(of_the_peak)
        else:
            errors_of_bands.append(_relative(_root_mean_square(gaps.ravel()), _usual_width(key, spread)))
    return CoarseGrid(halvings, True, corrections, error=max(errors), error_of_a_band=max(errors_of_bands))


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
