"""Three grids, which give a better answer and its error."""

from dataclasses import dataclass

import numpy as np

from tests.plain_solver.scheme import run_on_grid


@dataclass(frozen=True)
class Estimate:
    value: np.ndarray
    error: np.ndarray

    def summed(self):
        """Over the periods."""
        return Estimate(self.value.sum(axis=0), self.error.sum(axis=0))


@dataclass(frozen=True)
class Solution:
    series: dict[str, Estimate]  # over the times
    counts: dict[str, Estimate]  # as [period, band]


def solve(model, width, times, bands=(0,), by_birth=False):
    """Every age and year at which something jumps, and all `times` and `bands`, must be multiples of `width`."""
    runs = [run_on_grid(model, width / parts, times, bands, by_birth) for parts in (1, 2, 4)]
    series, counts = zip(*runs, strict=True)
    return Solution(series=_estimates(*series), counts=_estimates(*counts))


def _estimates(coarse, middle, fine):
    """Richardson extrapolation from the two finer grids. Its error is at most its change from the two coarser."""
    estimates = {}
    for name in fine:
        rough = middle[name] + (middle[name] - coarse[name]) / 3
        best = fine[name] + (fine[name] - middle[name]) / 3
        estimates[name] = Estimate(value=best, error=np.abs(best - rough))
    return estimates
