"""A model's thresholds, steady states and their stability, lean enough to be taken hundreds of times."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from epigui.analysis import two_sex
from epigui.analysis.characteristic import Characteristic, Uncertain
from epigui.analysis.engine import AgeSystem
from epigui.analysis.stability import WORK_LIMIT
from epigui.analysis.states import SteadyState
from epigui.analysis.summary import Summary, summarize
from epigui.model.model import Model


@dataclass(frozen=True)
class StateMark:
    kind: str
    prevalence: float
    population: float
    growing: int | None
    """The number of roots right of zero; None if they were not, or could not be, counted."""

    @property
    def stable(self) -> bool | None:
        return None if self.growing is None else self.growing == 0

    def to_dict(self) -> dict[str, Any]:
        return {"kind": self.kind, "prevalence": self.prevalence, "population": self.population, "stable": self.stable}


@dataclass(frozen=True, eq=False)
class Snapshot:
    thresholds: dict[str, float | None]
    states: tuple[StateMark, ...]
    is_continuum: bool


def snapshot(model: Model, with_stability: bool = True) -> Snapshot:
    summary = summarize(model)
    marks = (
        StateMark(
            state.kind, state.prevalence or 0.0, state.population, _growing(summary, state) if with_stability else None
        )
        for state in summary.states
    )
    return Snapshot(
        {name: summary.threshold(name) for name in summary.thresholds}, tuple(marks), bool(summary.families)
    )


def invasion_threshold(model: Model) -> str:
    """The name of the threshold that decides whether the disease can settle."""
    order = ("R_alpha", "R0") if model.is_free else ("Rv", "R0")
    return next(name for name in (*order, "R_alpha") if name in model.structure.thresholds)


def _growing(summary: Summary, state: SteadyState) -> int | None:
    if summary.families:
        return None
    if summary.system is None:
        roots = two_sex.stability(two_sex.TwoSex.of(summary.model), state).roots
        return sum(2 if root.imag else 1 for root in roots if root.real > 0)
    # Where nobody is infected the feedback is positive, so its real root leads and the threshold decides.
    if state.kind == "trivial" and summary.demography:
        return int(summary.demography.net_reproduction > 1)
    if state.kind == "disease-free" and (threshold := summary.threshold(invasion_threshold(summary.model))) is not None:
        return int(threshold > 1)
    return _count(summary.system, state)


def _count(system: AgeSystem, state: SteadyState) -> int | None:
    function = Characteristic(system, state)
    function.work_limit = WORK_LIMIT / 5
    try:
        return 0 if function.is_constant else function.count(0.0).roots
    except (Uncertain, np.linalg.LinAlgError):
        return None
