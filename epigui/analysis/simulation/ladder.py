"""The passes of one solve. Each has cohorts half as wide as the last, so it is known by its number of halvings."""

import math
from typing import NamedTuple

from epigui.analysis.age.mesh import base_width
from epigui.analysis.simulation.cohort_pass import MOST_STEPS, NO_PROFILES, Pass
from epigui.analysis.simulation.cohort_setup import Setup
from epigui.analysis.simulation.run_maker import RunMaker
from epigui.analysis.solve_request import Keep, Resolution
from epigui.support.errors import LimitError

# The first pass's tolerance for one step, in a solve that meets the model's tolerance.
_SHARE_OF_TOLERANCE = 0.2
_LOOSEST_STEP = 2e-3
_TIGHTEST_STEP = 1e-13
_STEP_OF_A_SKETCH = 1e-3
_STEP_OF_A_COARSE_PASS = 5e-4
_STEP_ON_A_FIXED_GRID = 3e-7
"""Far below the differences from which an optimiser takes its slopes."""
_AS_AT_BIRTH = 1 / 128
"""In years."""


class _Spacing(NamedTuple):
    first_width: float
    first_step_tolerance: float
    fewest_halvings: int
    """Before a pass may be the last."""


class Ladder:
    def __init__(self, setup: Setup, keep: Keep, resolution: Resolution) -> None:
        self.setup = setup
        self.resolution = resolution
        self.pending = keep
        """What is still to be settled. New passes keep only that."""
        self.until = keep.until(setup.model.years)
        self._spacing = _spacing(setup, self.until, resolution)
        self._run_maker = RunMaker(setup, keep.run, self.until, resolution) if keep.run else None

    @property
    def fewest_halvings(self) -> int:
        return self._spacing.fewest_halvings

    @property
    def run_maker(self) -> RunMaker:
        """Of a solve that keeps a run."""
        assert self._run_maker is not None
        return self._run_maker

    def new_pass(self, halvings: int, *, is_previewed: bool = False) -> Pass:
        width = self._spacing.first_width / 2**halvings
        step_tolerance = self._spacing.first_step_tolerance
        if self.resolution.meets_tolerance:  # so that the errors in time are seen to fall too
            step_tolerance = max(step_tolerance / 2**halvings, _TIGHTEST_STEP)
        may_be_shown = is_previewed or halvings >= self.fewest_halvings
        profiles = self.run_maker.profiles if self.pending.run and may_be_shown else NO_PROFILES
        has_census = self.pending.run is not None and self.pending.run.has_census
        return Pass(self.setup, width, self.until, step_tolerance, profiles, self.pending.counts, has_census=has_census)


def _spacing(setup: Setup, until: float, resolution: Resolution) -> _Spacing:
    base = base_width(setup.model.max_age)
    scale = 0.5**resolution.halvings
    if resolution.kind == "sketch":
        return _Spacing(2 * base * scale, _STEP_OF_A_SKETCH, fewest_halvings=1)
    # Four passes let the changes between extrapolations be seen to fall. A quick solve may stop at three.
    widest_last = min(base / (2 if resolution.kind in ("quick", "coarse") else 4), _youngest_dose(setup))
    if until / widest_last > MOST_STEPS:
        raise LimitError(f"run.years is past the work limit for this model. The most is {MOST_STEPS * widest_last:g}.")
    if resolution.kind == "fixed":
        return _Spacing(2 * widest_last * scale, _STEP_ON_A_FIXED_GRID * scale, fewest_halvings=1)
    if resolution.kind == "coarse":
        return _Spacing(widest_last * scale, _STEP_OF_A_COARSE_PASS * scale, fewest_halvings=0)
    step_tolerance = min(_SHARE_OF_TOLERANCE * setup.model.tolerance, _LOOSEST_STEP)
    return _Spacing(2 * base, step_tolerance, fewest_halvings=math.ceil(math.log2(2 * base / widest_last) - 1e-9))


def _youngest_dose(setup: Setup) -> float:
    """The last two passes must tell it from a dose at birth."""
    return min((max(jump.age, _AS_AT_BIRTH) for jump in setup.jumps.by_age if jump.age), default=math.inf)
