"""The infections and the peak of a run. A single outbreak is followed to its end, however long the model's run is."""

import math
from dataclasses import dataclass

import numpy as np

from epigui.analysis.age.lowering import can_reinfect
from epigui.analysis.engine.solving import engine_of, solved
from epigui.analysis.solve_request import NO_TIMES, QUICK, CountGrid, Keep, KeptRun
from epigui.model.changing.stated_year import stated_year
from epigui.model.model import Model
from epigui.model.programme.counts import INFECTIONS
from epigui.model.structure.schema import ThresholdName
from epigui.support.arrays import Array
from epigui.support.errors import LimitError

# All in years.
_FIRST_HORIZON = 1.0
_FIRST_HORIZON_WITH_WANING = 4.0
_LAST_HORIZON = 100.0

_LENGTHENING = 4
_STRETCHES = 20
"""The last two of them show whether infections are dying away."""
_STILL_TO_COME = 1e-4
"""Of the infections so far."""
_STILL_TO_COME_AT_LAST = 1e-3
"""For each person. With R0 at 1, a few cases smoulder for centuries."""
_ROUNDING = 1e-12
_ENDEMIC = 3.0
"""Infections for each person, past which a disease whose immunity wanes is not followed further."""
_TIMES = 1000


@dataclass(frozen=True)
class OutbreakSize:
    infections: float
    """For each person, as far as it was followed."""
    is_over: bool
    peak: float | None
    """Of prevalence. None if that was still rising."""
    peak_time: float | None
    followed_for: float

    @property
    def final_size(self) -> float | None:
        return self.infections if self.is_over else None


@dataclass(frozen=True)
class RunSize:
    """Of a population with births, whose infections have no end to be followed to."""

    infections_over_run: float
    """Their number, at all ages."""
    peak: float
    """The highest prevalence within the run."""
    peak_time: float


def run_size(model: Model) -> RunSize:
    keep = Keep(KeptRun(profile_times=NO_TIMES), CountGrid((0.0,), (0.0, model.years)))
    solution = solved(model, keep, QUICK)
    highest = int(solution.run.prevalence.argmax())
    return RunSize(
        infections_over_run=max(float(solution.outcomes.counts[INFECTIONS].sum()), 0.0),
        peak=float(solution.run.prevalence[highest]),
        peak_time=float(solution.run.time[highest]),
    )


def thresholds_at_start(model: Model) -> dict[ThresholdName, float | None]:
    found = engine_of(model).thresholds(stated_year(model).constant)
    return {name: threshold.value for name, threshold in found.items()}


def outbreak_size(model: Model) -> OutbreakSize:
    wanes = can_reinfect(model)  # then a lull can last for years, and be no end
    first = max(_FIRST_HORIZON_WITH_WANING, model.years) if wanes else _FIRST_HORIZON
    # The last stretches must come after every dated event, since a lockdown that lifts can bring a second wave.
    horizon = max(first, 1.5 * model.last_event, model.last_event + 3 * max(model.periods, default=0.0))
    size = _until(model, horizon)
    while not size.is_over and horizon < _LAST_HORIZON and not (wanes and size.infections > _ENDEMIC):
        horizon = min(_LENGTHENING * horizon, _LAST_HORIZON)
        try:
            size = _until(model, horizon)
        except LimitError:
            break
    return size


def _until(model: Model, horizon: float) -> OutbreakSize:
    stretch = horizon / _STRETCHES
    if turn := max(model.periods, default=0.0):  # so that like is compared with like
        stretch = turn * math.ceil(stretch / turn)
    edges = (0.0, horizon - 2 * stretch, horizon - stretch, horizon)
    times = _telling_times(model, edges)
    keep = Keep(KeptRun(times, profile_times=NO_TIMES, until=horizon), CountGrid((0.0,), edges))
    solution = solved(model, keep, QUICK)
    infections = solution.outcomes.counts[INFECTIONS].sum(axis=1) / solution.outcomes.denominators.sum()
    prevalence = solution.run.prevalence
    is_rising = prevalence[-1] > (1 + _STILL_TO_COME) * max(np.interp(edges[-2], times, prevalence), 0.0)
    highest = int(prevalence.argmax())
    has_peaked = not (is_rising and times[highest] > edges[-2])
    at_risk = {flow.source for flow in model.structure.flows if flow.force}
    left = sum(solution.run.totals[name][-1] for name in at_risk) / solution.outcomes.denominators.sum()
    is_spent = left < _STILL_TO_COME * infections.sum() and not can_reinfect(model)
    return OutbreakSize(
        infections=max(float(infections.sum()), 0.0),
        is_over=not is_rising and (is_spent or _are_dying_away(infections, horizon)),
        peak=float(prevalence[highest]) if has_peaked else None,
        peak_time=float(times[highest]) if has_peaked else None,
        followed_for=horizon,
    )


def _telling_times(model: Model, edges: tuple[float, ...]) -> Array:
    """Close enough to find a peak whether it comes in days or in years, or at the moment of a lockdown."""
    horizon = edges[-1]
    events = [
        model.disease_course.breaks(0.0, horizon),
        *(campaign.years(0.0, horizon) for campaign in model.campaigns),
    ]
    spread = [np.linspace(0.0, horizon, _TIMES), np.geomspace(1e-3, horizon, _TIMES)]
    return np.unique(np.clip(np.concatenate([edges, *spread, *events]), 0.0, horizon))


def _are_dying_away(infections: Array, horizon: float) -> bool:
    """From their number early on and in each of the last two stretches, taken to fall geometrically after that."""
    _, earlier, latest = infections.tolist()
    total = abs(float(infections.sum()))
    if latest <= _ROUNDING * total:
        return True
    negligible = _STILL_TO_COME_AT_LAST if horizon >= _LAST_HORIZON else _STILL_TO_COME * total
    return latest < earlier and latest * earlier / (earlier - latest) <= negligible
