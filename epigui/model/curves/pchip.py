"""The shape-preserving cubic through points (PCHIP), with the slopes that SciPy gives it.

SciPy's own costs a fifth of a launch to import, and the pencil builds dozens of these for each move of the mouse.
"""

import numpy as np

from epigui.support.arrays import Array


class Pchip:
    def __init__(self, x: Array, y: Array) -> None:
        """Of three points or more."""
        widths, rises = x[1:] - x[:-1], y[1:] - y[:-1]
        slopes = np.empty(len(x))
        with np.errstate(all="ignore"):
            chords = rises / widths
            before, after = widths[:-1] + 2 * widths[1:], 2 * widths[:-1] + widths[1:]
            harmonic_mean = (before + after) / (before / chords[:-1] + after / chords[1:])
            slopes[1:-1] = np.where(np.sign(chords[:-1]) * chords[1:] > 0, harmonic_mean, 0.0)
            slopes[0], slopes[-1] = _at_end(widths, chords), _at_end(widths[::-1], chords[::-1])
            leaving, arriving = slopes[:-1] * widths, slopes[1:] * widths
            powers = leaving, 3 * rises - 2 * leaving - arriving, leaving + arriving - 2 * rises
        self._inner, self._pieces = x[1:-1], np.array([x[:-1], widths, y[:-1], *powers])

    def __call__(self, at: Array) -> Array:
        start, width, level, linear, square, cube = self._pieces.take(self._inner.searchsorted(at, "right"), axis=1)
        share = (at - start) / width
        return level + share * (linear + share * (square + share * cube))


def _at_end(widths: Array, chords: Array) -> float:
    """Of the parabola through the first three points, held to what keeps the first piece monotone."""
    slope = chords[0] + widths[0] * (chords[0] - chords[1]) / (widths[0] + widths[1])
    low, high = sorted((0.0, 3 * chords[0]))
    return float(min(max(slope, low), high))
