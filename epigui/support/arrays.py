"""The array type that signatures use, and small sums on arrays."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Numbers = TypeVar("Numbers", float, Array)
"""One number, or an array of them."""


def bracket(times: Array, at: Array | float) -> tuple[Array, Array, Array]:
    """The indices of the rising `times` before and after, and the share of the way from one to the other."""
    position = np.asarray(np.interp(at, times, np.arange(len(times))))
    before = position.astype(int)
    after = np.minimum(before + 1, len(times) - 1)
    return before, after, position % 1


def spectral_radius(matrix: Array) -> float:
    eigenvalues = np.linalg.eigvals(matrix) if len(matrix) > 1 else matrix
    return float(np.abs(eigenvalues).max(initial=0.0))
