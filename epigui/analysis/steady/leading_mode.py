"""The leading mode of a next generation, from which the slopes of the reproduction number follow."""

from typing import NamedTuple

import numpy as np

from epigui.analysis.age.lowered import DEATH, LoweredFlow
from epigui.support.arrays import Array


class LeadingMode(NamedTuple):
    """Each is [cell, node, state]. As in an `AgeSystem`, the numbers of people are divided by survival."""

    healthy: Array
    ill: Array
    reproductive_value: Array
    """What a person in each state adds to the size of the mode."""


def leading_vectors(matrix: Array) -> tuple[Array, Array]:
    """The left and the right one, whose product is 1."""
    right = _perron_vector(matrix)
    left = _perron_vector(matrix.T)
    return left / (left @ right or 1.0), right


def gain(flow: LoweredFlow, value: Array) -> Array:
    """In a person's value, by taking this flow. The dead have none."""
    after = 0 if flow.target == DEATH else value[..., flow.target]
    return after - value[..., flow.source]


def _perron_vector(matrix: Array) -> Array:
    values, vectors = np.linalg.eig(matrix)
    vector = vectors[:, values.real.argmax()]
    return (vector / vector[np.abs(vector).argmax()]).real
