"""The poles that an open last group gives the characteristic function F.

They lie among the rates at which that group forgets its own past, which are all left of zero. Multiplying them out
leaves a function with the same roots and no poles, to which the argument principle applies as before.
"""

from collections.abc import Callable

import numpy as np

from epigui.analysis.age.linearisation import Linearisation
from epigui.support.arrays import Array

_RADIUS = 1e-4
"""Of the circle about a pole, relatively. A root nearer than this is all but cancelled by it, and never shows."""
_CIRCLE = np.exp(2j * np.pi * (np.arange(32) + 0.5) / 32)


class OpenPoles:
    """Each is looked at only once a search comes near, since F can overflow far to the left."""

    def __init__(self, linearisation: Linearisation, function: Callable[[Array], Array], unit: float) -> None:
        """`unit` is a rate that counts as slow."""
        self._function = function
        self._unit = unit
        self._unseen: list[complex] = []
        self._poles: list[complex] = []
        """Each as often as its order."""
        stay = -linearisation.widths[-1]
        if stay > 0:
            for rate in np.linalg.eigvals(linearisation.matrix[-1, 0]) - 1 / stay:
                if all(abs(rate - other) > self._radius(rate) for other in self._unseen):
                    self._unseen.append(complex(rate))

    def find_right_of(self, real_part: float) -> None:
        """A candidate's order is the number of times that F turns backward along a small circle about it."""
        for rate in [rate for rate in self._unseen if rate.real > real_part - self._unit]:
            values = self._function(rate + self._radius(rate) * _CIRCLE)
            with np.errstate(all="ignore"):
                turns = np.angle(np.roll(values, -1) / values).sum() / (2 * np.pi)
            self._unseen.remove(rate)
            if np.isfinite(turns):
                self._poles += [rate] * max(-round(turns), 0)

    def factor(self, z: Array) -> Array:
        """Π (z − p), over the poles found."""
        return np.prod(z[:, None] - np.array(self._poles, complex), axis=1)

    @property
    def highest_frequency(self) -> float:
        return max((pole.imag for pole in self._poles), default=0.0)

    def half_turns_beyond(self, top: complex) -> float:
        """What the factor adds to a count of roots along a line that is followed only up to `top`."""
        return float(np.angle(top - np.array(self._poles, complex)).sum() / np.pi)

    def _radius(self, rate: complex) -> float:
        return _RADIUS * (abs(rate) + self._unit)
