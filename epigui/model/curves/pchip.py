"""The shape-preserving cubic through points (PCHIP), with the slopes that SciPy gives it.

SciPy's own costs a fifth of a launch to import, and the pencil builds dozens of these for each move of the mouse.
"""

import numpy as np

from epigui.support.arrays import Array


class Pchip:
    def __init__(self, x: Array, y: Array) -> None:
        """Of three points or more."""
        widths = x[1:] - x[:-1]
        rises = y[1:] - y[:-1]
        slopes = np.empty(len(x))
        with np.errstate(all="ignore"):
            chords = rises / widths
            before = widths[:-1] + 2 * widths[1:]
            after = 2 * widths[:-1] + widths[1:]
            harmonic_mean = (before + after) / (before / chords[:-1] + after / chords[1:])
            slopes[1:-1] = np.where(np.sign(chords[:-1]) * chords[1:] > 0, harmonic_mean, 0.0)
            slopes[0] = _at_end(widths, chords)
            slopes[-1] = _at_end(widths[::-1], chords[::-1])
            leaving = slopes[:-1] * widths
            arriving = slopes[1:] * widths
            square = 3 * rises - 2 * leaving - arriving
            cube = leaving + arriving - 2 * rises
        self._inner = x[1:-1]
        self._pieces = np.array([x[:-1], widths, y[:-1], leaving, square, cube])

    def __call__(self, at: Array) -> Array:
        start, width, level, linear, square, cube = self._pieces.take(self._inner.searchsorted(at, "right"), axis=1)
        share = (at - start) / width
        return level + share * (linear + share * (square + share * cube))


def _at_end(widths: Array, chords: Array) -> float:
    """Of the parabola through the first three points, held to what keeps the first piece monotone."""
    slope = chords[0] + widths[0] * (chords[0] - chords[1]) / (widths[0] + widths[1])
    low, high = sorted((0.0, 3 * chords[0]))
    return float(min(max(slope, low), high))
