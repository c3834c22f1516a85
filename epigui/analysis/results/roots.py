"""The characteristic roots of a steady state, and what they say of its stability."""

import math
from dataclasses import dataclass
from typing import Any

from epigui.analysis.results.waves import Wave

NEAR_ZERO = 2e-7
"""Per year. A real part this small is within the error of the steady state itself."""


@dataclass(frozen=True)
class Stability:
    roots: tuple[complex, ...]
    """Those found, rightmost first; of a conjugate pair only the upper."""
    counted_from: float | None
    """Every root with a larger real part is among `roots`. None if no count succeeded."""
    count: int
    """Of the roots right of `counted_from`, with both of a conjugate pair."""
    reason_stopped: str = ""
    """Why the search stopped short, if it did."""
    wave: Wave | None = None

    @property
    def is_certified(self) -> bool:
        return self.counted_from is not None and (self.count > 0 or self.counted_from < 0)

    @property
    def leading_root(self) -> complex | None:
        return self.roots[0] if self.count else None

    @property
    def stable(self) -> bool | None:
        """None if it cannot be certified or is too near to call."""
        if self.roots and self.roots[0].real > self._margin:
            return False
        if self.roots and self.roots[0].real >= -self._margin:
            return None
        return True if self.is_certified else None

    @property
    def word(self) -> str:
        if self.stable is not None:
            return "stable" if self.stable else "unstable"
        return "too near zero to call" if self.is_certified else "not certified"

    @property
    def period(self) -> float | None:
        root = self.leading_root
        if root is None or not root.imag:
            return None
        return 2 * math.pi / root.imag

    @property
    def wave_period(self) -> float | None:
        """The spacing of the waves that prevalence shows after a nudge. They need not be the leading root's."""
        return self.wave.period if self.wave else None

    @property
    def damping_time(self) -> float | None:
        """In which a small disturbance shrinks by a factor e."""
        root = self.leading_root
        if root is None or not self.stable:
            return None
        return -1 / root.real

    @property
    def _margin(self) -> float:
        """The error in the real part of the first root."""
        return NEAR_ZERO + 2e-5 * self.roots[0].imag

    def to_dict(self) -> dict[str, Any]:
        leading = self.leading_root
        line = self.counted_from
        return {
            "stable": self.stable,
            "leading_root": None if leading is None else [leading.real, leading.imag],
            "period": self.period,
            "wave_period": self.wave_period,
            "damping_time": self.damping_time,
            "certified": self.is_certified,
            "roots": [[root.real, root.imag] for root in self.roots],
            "counted_from": line if line is not None and math.isfinite(line) else None,
        }
