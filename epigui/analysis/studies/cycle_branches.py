"""The long run at each value of a sweep: cycles beyond a Hopf point, and period doubling with the seasons."""

from dataclasses import dataclass, replace
from typing import Any

from epigui.analysis.engine.ending import ending
from epigui.analysis.engine.solving import summarize, with_stability
from epigui.analysis.results.long_run import LongRun
from epigui.model.changing.varying import Variation
from epigui.model.model import Model
from epigui.model.programme.timelines import CAMPAIGNS, CHANGES, TIMELINES
from epigui.model.structure.published import SEASON
from epigui.support.errors import InputError

_TOLERANCE, _WORK_LIMIT = 0.03, 1.5
"""Looser than for one model, since a diagram needs dozens and a pixel is about a third of a percent of it."""


@dataclass(frozen=True, eq=False)
class Attractor:
    at: float
    long_run: LongRun

    def to_dict(self) -> dict[str, Any]:
        yearly = self.long_run.yearly
        return {"at": self.at, **self.long_run.to_dict(), **({} if yearly is None else {"yearly": yearly.tolist()})}


def attractor(model: Model, over: Variation, value: float) -> Attractor:
    """From the model's own start, with nothing that varies in time but the seasons, if they are what is varied."""
    constant = {key: None for key in model.values if key.startswith((CHANGES, CAMPAIGNS, TIMELINES, SEASON.key))}
    try:
        changed = over.applied(model.replace(constant), value)
        found = ending(changed, with_stability(summarize(changed)), _TOLERANCE, _WORK_LIMIT).long_run
    except InputError:
        found = LongRun("unsettled")
    return Attractor(value, replace(found, state=None))
