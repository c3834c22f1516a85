"""Two calculations whose kernels have helpers, for tests that compile them in a process of their own."""

import numpy as np

from epigui.solvers import radau
from epigui.solvers.compiler import helper, kernel


def radau_profiles():
    """The smallest real kernel that has helpers."""
    flows = np.array([[-2.0, 0.5], [2.0, -0.7]])
    widths = np.full(4, 0.25)
    return radau.profiles(widths, np.broadcast_to(flows, (4, 3, 2, 2)), np.array([[1.0], [0.0]])).ravel().tolist()


def toy_squares():
    values = np.arange(4.0)
    _square_all(values)
    return values.tolist()


@helper
def square(value):
    return value * value


@kernel
def _square_all(values):
    for place in range(len(values)):
        values[place] = square(values[place])
