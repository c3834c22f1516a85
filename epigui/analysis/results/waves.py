"""The waves that prevalence shows after a nudge.

A small nudge changes prevalence by Σ r·exp(z·t), over the roots z with their residues r. The rightmost root lasts
longest, but its residue can be so small that nobody would see it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from epigui.support.arrays import Array

VISIBLE = 0.02
"""The share of the nudge that a wave must still have after one period, to be seen in a plot."""


@dataclass(frozen=True)
class Wave:
    rate: complex
    """z, per year."""
    residue: complex | None = None
    """As a share of the nudge. A growing wave needs none: it comes to show, however small it starts."""

    @property
    def period(self) -> float:
        return 2 * math.pi / self.rate.imag

    @property
    def visibility(self) -> float:
        """Its amplitude after one period, 2·|r|·exp(Re z·period)."""
        if self.residue is None:
            return math.inf
        return 2 * abs(self.residue) * math.exp(min(self.rate.real * self.period, 0.0))


def most_visible(rates: Array, residues: Array) -> Wave | None:
    """None if no wave could be seen."""
    waves = []
    for rate, residue in zip(rates, residues, strict=True):
        if rate.imag > 1e-6 * abs(rate):
            waves.append(Wave(complex(rate), complex(residue)))
    best = max(waves, key=lambda wave: wave.visibility, default=None)
    return best if best and best.visibility >= VISIBLE else None


def growing_wave(roots: Sequence[complex]) -> Wave | None:
    """Of an unstable state, whose roots come rightmost first."""
    return Wave(roots[0]) if roots[0].imag else None
