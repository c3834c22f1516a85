"""The waves that prevalence shows after a nudge.

A small nudge changes prevalence by Σ r·exp(z·t), over the roots z with their residues r. The rightmost root lasts
longest, but its residue can be so small that nobody would see it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from epigui.analysis.results.peaks import peak_spacing
from epigui.support.arrays import Array

VISIBLE = 0.02
"""The share of the nudge that a wave must still have after one period, to be seen in a plot."""
_FAINTEST_PEAK = 1e-3
"""Of the nudge."""
_PERIODS = 6
_SAMPLES_A_PERIOD = 1000
_SAME_SPACING = 0.005
"""Peaks are not placed more closely than this, whereas a root is exact."""


@dataclass(frozen=True)
class Wave:
    rate: complex
    """z, per year."""
    residue: complex | None = None
    """As a share of the nudge. A growing wave needs none: it comes to show, however small it starts."""
    spacing: float | None = None
    """Of the peaks after a nudge, in years. Other roots that beat against this one shift them."""

    @property
    def own_period(self) -> float:
        return 2 * math.pi / self.rate.imag

    @property
    def period(self) -> float:
        """As it is seen."""
        if self.spacing is None or abs(self.spacing / self.own_period - 1) <= _SAME_SPACING:
            return self.own_period
        return self.spacing

    @property
    def visibility(self) -> float:
        """Its amplitude after one period, 2·|r|·exp(Re z·period)."""
        if self.residue is None:
            return math.inf
        return 2 * abs(self.residue) * math.exp(min(self.rate.real * self.own_period, 0.0))


def most_visible(rates: Array, residues: Array) -> Wave | None:
    """None if no wave could be seen."""
    waves = []
    for rate, residue in zip(rates, residues, strict=True):
        if rate.imag > 1e-6 * abs(rate):
            waves.append(Wave(complex(rate), complex(residue)))
    best = max(waves, key=lambda wave: wave.visibility, default=None)
    if best is None or best.visibility < VISIBLE:
        return None
    return replace(best, spacing=_spacing_of_peaks(rates, residues, _PERIODS * best.own_period))


def _spacing_of_peaks(rates: Array, residues: Array, years: float) -> float | None:
    """In the prevalence of a stable state after some of the infected are cured. None without two peaks."""
    # The state is stable, so a pole right of zero is either a flaw of the fit or a wave that hardly fades.
    is_real = (rates.real < 0) | (2 * np.abs(residues) >= VISIBLE)
    fading = np.minimum(rates.real, 0.0) + 1j * rates.imag
    times = np.linspace(0, years, _PERIODS * _SAMPLES_A_PERIOD + 1)
    prevalence = -(np.exp(np.outer(times, fading[is_real])) @ residues[is_real]).real
    return peak_spacing(times, prevalence, _FAINTEST_PEAK)


def growing_wave(roots: Sequence[complex]) -> Wave | None:
    """Of an unstable state, whose roots come rightmost first."""
    return Wave(roots[0]) if roots[0].imag else None
