"""The engine of every model with ages. It only joins up `steady`, `stability` and `simulation`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from epigui.analysis.age import starts
from epigui.analysis.age.after_changes import after_changes
from epigui.analysis.age.mesh import model_mesh
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.results.long_run import Trajectory
from epigui.analysis.results.roots import Stability
from epigui.analysis.results.sensitivity import Sensitivity
from epigui.analysis.results.solution import Solution
from epigui.analysis.results.states import SteadyState
from epigui.analysis.results.threshold import Threshold, invasion_threshold
from epigui.analysis.simulation.seasons import with_repeats
from epigui.analysis.simulation.solve import solve
from epigui.analysis.simulation.trajectory import CohortTrajectory
from epigui.analysis.solve_request import Keep, Resolution
from epigui.analysis.stability import search
from epigui.analysis.steady.adjoint import full_sensitivity, outbreak_sensitivity
from epigui.analysis.steady.equilibria import Effort, steady_states
from epigui.analysis.steady.growth import runaway_rate
from epigui.analysis.steady.steady_programme import with_programme
from epigui.analysis.steady.summary import Summary, refined
from epigui.analysis.steady.thresholds import thresholds
from epigui.model.changing.vaccination import vaccination_of
from epigui.model.model import Model
from epigui.model.structure.schema import ThresholdName
from epigui.support.arrays import Array
from epigui.support.errors import InputError

_ALWAYS = frozenset(
    {Feature.AGE_PROFILES, Feature.TABLES, Feature.TARGETS, Feature.EVENTS, Feature.FLOWS, Feature.OUTCOMES}
)


class AgeEngine:
    def features(self, model: Model) -> frozenset[Feature]:
        if model.is_closed:
            return _ALWAYS | {Feature.FINAL_SIZE}
        if vaccination_of(model):
            return _ALWAYS | {Feature.STEADY_STATES, Feature.VACCINATION}
        return _ALWAYS | {Feature.STEADY_STATES}

    def summarize(self, model: Model, positions: tuple[float, ...], may_preview: bool, last: Summary | None) -> Summary:
        summary = refined(model, positions, may_preview, last)
        if not summary.has_only_extinction:
            return summary
        assert summary.system is not None
        natural = summary.system.demography.growth_rate
        if natural is None or natural <= 0:
            return replace(summary, growth_rate=natural)
        return (
            summary
            if model.is_frequency_dependent
            else replace(summary, growth_rate=runaway_rate(summary.system, natural))
        )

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

    def solve(self, model: Model, keep: Keep, resolution: Resolution, previews: bool) -> Iterator[Solution]:
        # A band may start at the oldest age itself, as when it is compared with a model whose last group is open.
        if keep.counts and max(keep.counts.ages, default=0.0) > model.max_age:
            raise InputError(f"Its oldest age is {model.max_age:g}, so it cannot be compared at every age.")
        return solve(model, keep, resolution, previews)

    def thresholds(self, model: Model) -> dict[ThresholdName, Threshold]:
        return thresholds(AgeSystem(model, model_mesh(model)))

    def states_at_ages(self, model: Model, ages: Array, resolution: Resolution) -> Sequence[SteadyState]:
        settled = self.summarize(model, (), may_preview=False, last=None).system if resolution.meets_tolerance else None
        mesh = settled.mesh if settled else model_mesh(model).split(2**resolution.halvings)
        effort = Effort(is_thorough=resolution.meets_tolerance, needs_only_highest=not resolution.meets_tolerance)
        return steady_states(AgeSystem(settled.model if settled else model, mesh.including(ages)), effort).states

    def with_programme(self, summary: Summary) -> Summary:
        return with_programme(summary)

    def after_changes(self, summary: Summary) -> Model:
        assert summary.system is not None
        return after_changes(summary.system)

    def with_repeats(self, summary: Summary) -> Summary:
        return with_repeats(summary)

    def trajectory(self, model: Model, halvings: int, is_dying_out: bool) -> Trajectory:
        return CohortTrajectory.of(model, halvings, is_dying_out)

    def started_at(self, model: Model, state: SteadyState, nudged: bool) -> Model:
        return starts.started_at(model, state, nudged)
