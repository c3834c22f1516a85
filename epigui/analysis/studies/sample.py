"""A model's thresholds, steady states and their stability, lean enough to be taken hundreds of times."""

from dataclasses import dataclass
from typing import Any

from epigui.analysis.engine.solving import engine_of, summarize
from epigui.analysis.results.states import StateKind
from epigui.model.model import Model
from epigui.model.structure.schema import ThresholdName


@dataclass(frozen=True)
class SampledState:
    kind: StateKind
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
class Sample:
    thresholds: dict[ThresholdName, float | None]
    states: tuple[SampledState, ...]
    is_continuum: bool


def sample(model: Model, with_stability: bool = True) -> Sample:
    summary = summarize(model)
    is_continuum = bool(summary.families)
    states = []
    for state in summary.states:
        growing = None
        if with_stability and not is_continuum:
            growing = engine_of(model).growing_roots(summary, state)
        states.append(SampledState(state.kind, state.prevalence or 0.0, state.population, growing))
    thresholds = {name: summary.threshold(name) for name in summary.thresholds}
    return Sample(thresholds, tuple(states), is_continuum)
