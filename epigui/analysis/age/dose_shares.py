"""Whom a routine dose reaches and whom it moves, given the doses that it follows."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from epigui.analysis.age.formulas_in_time import ValueInTime
from epigui.model.model import Model
from epigui.model.programme.doses import Dose
from epigui.support.arrays import Array


class DoseShares(NamedTuple):
    reached: Array
    """Of everyone of its age."""
    moved: Array
    """Of its source."""


class _Met(NamedTuple):
    """One dose of a series, as those who now get the last have met it."""

    years_ago: float
    coverage: ValueInTime
    efficacy: ValueInTime


class SharesInTime:
    def __init__(self, model: Model, series: Sequence[Dose]) -> None:
        """They are of the last dose of the series."""
        self._series = [
            _Met(
                years_ago=series[-1].age - dose.age,
                coverage=ValueInTime(model, dose.coverage, f"the coverage of {dose.name}"),
                efficacy=ValueInTime(model, dose.efficacy, f"the efficacy of {dose.name}"),
            )
            for dose in series
        ]

    @cached_property
    def constant(self) -> DoseShares:
        """While every factor in time is 1."""
        return _of_last([(np.array(dose.coverage.constant), np.array(dose.efficacy.constant)) for dose in self._series])

    def __call__(self, years: Array) -> DoseShares:
        """Nobody is dosed before the run starts. An earlier dose that was due before it counts as it is in year 0."""
        met = []
        for dose in self._series:
            then = np.maximum(years - dose.years_ago, 0.0)
            met.append((dose.coverage(then), dose.efficacy(then)))
        reached, moved = _of_last(met)
        return DoseShares(reached * (years > 0), moved * (years > 0))

    def breaks(self, start: float, end: float) -> Array:
        """The years at which they may jump or bend, of which the start of the run is one."""
        years = [np.zeros(1)]
        for years_ago, *values in self._series:
            years += [years_ago + value.breaks(start - years_ago, end - years_ago) for value in values]
        return np.clip(np.concatenate(years), start, end)


def _of_last(series: Sequence[tuple[Array, Array]]) -> DoseShares:
    """From the coverage and the efficacy of each dose. Each goes to some of those who had the one before.

    Dose k protects c_k·(1 − e_1)…(1 − e_{k−1})·e_k of everyone, out of the share U_{k−1} that was still unprotected.
    """
    reached = np.ones_like(series[0][0])
    unprotected = np.ones_like(reached)
    all_failed = np.ones_like(reached)
    for coverage, efficacy in series:
        reached = np.minimum(reached, coverage)
        protected = reached * all_failed * efficacy
        moved = protected / np.maximum(unprotected, 1e-300)
        unprotected = unprotected - protected
        all_failed = all_failed * (1 - efficacy)
    return DoseShares(reached, np.minimum(moved, 1.0))
