"""Solves from the oldest age back to birth, as every adjoint does."""

import numpy as np

from epigui.solvers import collocation, radau
from epigui.support.arrays import Array

_TO_POWERS = np.linalg.inv(np.vander(collocation.NODES, 3))
_MIRROR = np.vander(1 - collocation.NODES, 3) @ _TO_POWERS
"""Values at the nodes of a cell, to those at the nodes of its mirror image."""


def backward(widths: Array, flows: Array, source: Array) -> Array:
    """Solves −φ' = Aᵀ·φ + source from φ = 0 at the oldest age. The source and φ are [cell, node, state, column].

    The `widths` are signed, so an open group is solved first.
    """
    start = np.zeros(source.shape[2:])
    return _mirrored(radau.profiles(widths[::-1], _mirrored(flows.swapaxes(2, 3)), start, _mirrored(source)))


def at_birth(values: Array) -> Array:
    """Of values at the nodes, [cell, node, ...]."""
    return np.tensordot(_TO_POWERS[-1], values[0], 1)


def _mirrored(values: Array) -> Array:
    """[cell, node, ...], with age running the other way."""
    return (_MIRROR @ values[::-1].reshape(len(values), 3, -1)).reshape(values.shape)
