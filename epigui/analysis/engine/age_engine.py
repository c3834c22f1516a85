"""The engine of every model with ages. It only joins up `steady`, `stability` and `simulation`."""

from collections.abc import Iterator
from dataclasses import replace

from epigui.analysis.age import starts
from epigui.analysis.age.mesh import model_mesh
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.results.long_run import Trajectory
from epigui.analysis.results.roots import Stability
from epigui.analysis.results.run import Progress, Run
from epigui.analysis.results.sensitivity import Sensitivity
from epigui.analysis.results.states import SteadyState
from epigui.analysis.results.threshold import Threshold, invasion_threshold
from epigui.analysis.simulation.cohort_events import after_changes
from epigui.analysis.simulation.refinement import fixed_run, refined_runs
from epigui.analysis.simulation.seasons import seasonal_growth
from epigui.analysis.simulation.sketch import sketched
from epigui.analysis.simulation.trajectory import CohortTrajectory
from epigui.analysis.stability import search
from epigui.analysis.steady.adjoint import full_sensitivity, outbreak_sensitivity
from epigui.analysis.steady.growth import runaway_rate
from epigui.analysis.steady.steady_programme import with_programme
from epigui.analysis.steady.summary import Summary, refined
from epigui.analysis.steady.thresholds import thresholds
from epigui.model.changing.vaccination import vaccination_of
from epigui.model.model import Model
from epigui.model.structure.schema import ThresholdName
from epigui.support.arrays import Array

_ALWAYS = frozenset(
    {Feature.AGE_PROFILES, Feature.TABLES, Feature.TARGETS, Feature.EVENTS, Feature.FLOWS, Feature.OUTCOMES}
)


class AgeEngine:
    def features(self, model: Model) -> frozenset[Feature]:
        if model.is_closed:
            return _ALWAYS
        return _ALWAYS | {Feature.STEADY_STATES} | ({Feature.VACCINATION} if vaccination_of(model) else set())

    def summarize(self, model: Model, positions: tuple[float, ...], may_preview: bool, last: Summary | None) -> Summary:
        summary = refined(model, positions, may_preview, last)
        if not summary.has_only_extinction:
            return summary
        assert summary.system is not None
        natural = summary.system.demography.growth_rate
        if natural is None or natural <= 0:
            return replace(summary, growth_rate=natural)
        return summary if model.mixing else replace(summary, growth_rate=runaway_rate(summary.system, natural))

    def stability(self, summary: Summary, state: SteadyState) -> Stability:
        assert summary.system is not None
        return search.stability(summary.system, state)

    def growing_roots(self, summary: Summary, state: SteadyState) -> int | None:
        assert summary.system is not None
        # Where nobody is infected the feedback is positive, so its real root leads and the threshold decides.
        if state.kind == "trivial":
            return int(summary.system.demography.net_reproduction > 1)
        threshold = summary.threshold(invasion_threshold(summary.model))
        if state.kind == "disease-free" and threshold is not None:
            return int(threshold > 1)
        return search.growing_roots(summary.system, state)

    def sensitivity(self, model: Model) -> Sensitivity:
        return outbreak_sensitivity(model) if model.is_closed else full_sensitivity(model)

    def runs(self, model: Model, until: float, times: Array | None, previews: bool) -> Iterator[Progress]:
        return refined_runs(model, until, times, previews)

    def sketch(self, model: Model, fineness: int) -> Progress:
        return sketched(model, fineness)

    def thresholds(self, model: Model) -> dict[ThresholdName, Threshold]:
        return thresholds(AgeSystem(model, model_mesh(model)))

    def fixed_run(self, model: Model, times: Array, level: int) -> Run:
        return fixed_run(model, times, level)

    def rough_run(self, model: Model, times: Array, frames: Array) -> Run:
        return next(refined_runs(model, model.years, times, False, frames, is_rough=True)).run

    def with_programme(self, summary: Summary) -> Summary:
        return with_programme(summary)

    def after_changes(self, summary: Summary) -> Model:
        assert summary.system is not None
        return after_changes(summary.system)

    def seasonal_growth(self, summary: Summary) -> float | None:
        return seasonal_growth(summary) if summary.model.is_periodic else None

    def trajectory(self, model: Model, halvings: int, is_dying_out: bool) -> Trajectory:
        return CohortTrajectory.of(model, halvings, is_dying_out)

    def started_at(self, model: Model, state: SteadyState, nudged: bool) -> Model:
        return starts.started_at(model, state, nudged)
