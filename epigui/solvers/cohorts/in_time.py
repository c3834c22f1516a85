"""What changes in time, as the solver applies it."""

import numpy as np

from epigui.solvers.compiler import helper
from epigui.support.arrays import Numbers


@helper
def seasonal_factor(amplitude: float, peak: float, year: Numbers) -> Numbers:
    """What the season multiplies every force by."""
    return 1.0 + amplitude * np.cos(2 * np.pi * (year - peak))
