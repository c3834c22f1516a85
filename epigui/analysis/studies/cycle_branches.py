"""The long run at each value of a sweep: cycles beyond a Hopf point, and period doubling with the seasons."""

from dataclasses import dataclass, replace
from typing import Any

from epigui.analysis.engine.ending import from_its_start
from epigui.analysis.engine.solving import summarize, with_stability
from epigui.analysis.results.long_run import LongRun
from epigui.model.changing.varying import Variation
from epigui.model.model import Model
from epigui.model.programme.campaigns import CAMPAIGNS
from epigui.model.programme.timelines import CHANGES, TIMELINES
from epigui.model.structure.published import SEASON
from epigui.support.errors import InputError

# Both are looser than for one model, since a diagram needs dozens and a pixel is about a third of a percent of it.
_TOLERANCE = 0.03
_WORK_LIMIT = 1.5


@dataclass(frozen=True, eq=False)
class Attractor:
    at: float
    long_run: LongRun

    def to_dict(self) -> dict[str, Any]:
        data = {"at": self.at, **self.long_run.to_dict()}
        if self.long_run.yearly is not None:
            data["yearly"] = self.long_run.yearly.tolist()
        return data


def attractor(model: Model, over: Variation, value: float) -> Attractor:
    """From the model's own start, with nothing that varies in time but the seasons, if they are what is varied."""
    in_time = [key for key in model.values if key.startswith((CHANGES, CAMPAIGNS, TIMELINES, SEASON.key))]
    try:
        changed = over.applied(model.replace(dict.fromkeys(in_time, None)), value)
        long_run = from_its_start(changed, with_stability(summarize(changed)), _TOLERANCE, _WORK_LIMIT).long_run
    except InputError:
        long_run = LongRun("unsettled")
    return Attractor(value, replace(long_run, state=None))
