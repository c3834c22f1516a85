"""Ages and times are cut into cells of one width."""

import numpy as np


def cells_in(span, width):
    cells = round(span / width)
    if abs(cells * width - span) > 1e-9:
        raise ValueError(f"{span} is not a multiple of {width}")
    return cells


def middles(span, width):
    return width * (np.arange(cells_in(span, width)) + 0.5)


def group_of(ages, lower_bounds):
    return np.searchsorted(lower_bounds, ages, side="right") - 1
