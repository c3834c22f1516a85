"""A routine dose as the solvers in age take it: a flow so fast and so brief that it is a jump."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epigui.model.curves.curve import Points
from epigui.model.model import Model
from epigui.model.programme.doses import Dose
from epigui.support.arrays import Array

PULSE_LENGTH = 2e-9
"""As a share of a life: about six seconds."""
_MOST_HAZARD = 25.0
"""A share of 1 would need an infinite one. This leaves 1e-11 behind."""
_HAZARD_PER_CELL, _MOST_CELLS = 0.4, 16


class Pulse(NamedTuple):
    dose: Dose
    edges: Array
    rate: Points


def pulses(model: Model) -> Iterator[Pulse]:
    """One after the other, where doses share an age."""
    end = 0.0
    for dose in model.doses:
        start = max(dose.age, end)
        end, share = start + PULSE_LENGTH * model.max_age, model.share(dose.share)
        hazard = min(-math.log1p(-share), _MOST_HAZARD) if share < 1 else _MOST_HAZARD
        edges = np.linspace(start, end, min(math.ceil(hazard / _HAZARD_PER_CELL), _MOST_CELLS) + 1)
        steps = {0.0: 0.0, start: hazard / (end - start), end: 0.0}
        if share:
            yield Pulse(dose, edges, Points(tuple(steps), tuple(steps.values()), "step"))
