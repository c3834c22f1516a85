"""The array type that signatures use, and small sums on arrays."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Numbers = TypeVar("Numbers", float, Array)
"""One number, or an array of them."""

_SQUARINGS = 14


def bracket(times: Array, at: Array | float) -> tuple[Array, Array, Array]:
    """The indices of the rising `times` before and after, and the share of the way from one to the other."""
    position = np.asarray(np.interp(at, times, np.arange(len(times))))
    before = position.astype(int)
    after = np.minimum(before + 1, len(times) - 1)
    return before, after, position % 1


def spectral_radius(matrix: Array) -> float:
    eigenvalues = np.linalg.eigvals(matrix) if len(matrix) > 1 else matrix
    return float(np.abs(eigenvalues).max(initial=0.0))


def spectral_radii(matrices: Array) -> Array:
    """Of a stack of matrices with no negative entry, to about a thousandth, by Gelfand's formula ρ = lim ‖Kⁿ‖^(1/n).

    On large matrices it is several times quicker than finding the eigenvalues.
    """
    if matrices.shape[1] == 1:
        return matrices[:, 0, 0]
    radii = np.ones(len(matrices))
    for squarings in range(_SQUARINGS + 1):
        norms = np.abs(matrices).max(axis=(1, 2))
        radii *= norms ** (0.5**squarings)
        scaled = matrices / np.maximum(norms, 1e-300)[:, None, None]
        matrices = scaled @ scaled
    return radii
