"""A jump at an age as the solvers in age take it: a pulse, which is a flow so fast and so brief that it is a jump."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epigui.analysis.age.jumps import AgeJump, jumps_of
from epigui.model.curves.curve import Points
from epigui.model.model import Model
from epigui.model.programme.doses import MOST_DOSES
from epigui.support.arrays import Array

PULSE_LENGTH = 2e-9
"""As a share of a life: about six seconds."""
_MOST_HAZARD = 25.0
"""A share of 1 would need an infinite one. This leaves 1e-11 behind."""
_HAZARD_PER_CELL = 0.4
_MOST_CELLS = 16


class Pulse(NamedTuple):
    jump: AgeJump
    edges: Array
    """Of the cells that a mesh needs to follow it."""
    hazard: float

    def rate(self, total: float) -> Points:
        """The one that adds up to this over the pulse."""
        start, end = self.edges[[0, -1]].tolist()
        rates = {0.0: 0.0, start: total / (end - start), end: 0.0}  # by age, so a pulse at birth replaces the first
        return Points(tuple(rates), tuple(rates.values()), "step")


def pulses(model: Model) -> Iterator[Pulse]:
    """One after the other, where jumps share an age."""
    end = 0.0
    latest = model.max_age * (1 - (MOST_DOSES + 1) * PULSE_LENGTH)  # so a dose on entering an open group fits before it
    for jump in jumps_of(model).by_age:
        start = max(min(jump.age, latest), end)
        end = start + PULSE_LENGTH * model.max_age
        reached, share = map(float, jump.shares.constant)
        if not reached:
            continue
        hazard = min(-math.log1p(-share), _MOST_HAZARD) if share < 1 else _MOST_HAZARD
        cells = min(math.ceil(hazard / _HAZARD_PER_CELL), _MOST_CELLS) or 1
        yield Pulse(jump, np.linspace(start, end, cells + 1), hazard)
