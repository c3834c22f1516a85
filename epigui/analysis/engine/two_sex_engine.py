"""The engine of the two-sex model, a small system of ordinary differential equations."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from epigui.analysis.engine.protocol import Feature
from epigui.analysis.results.long_run import Trajectory
from epigui.analysis.results.roots import Stability
from epigui.analysis.results.run import Progress
from epigui.analysis.results.sensitivity import Sensitivity
from epigui.analysis.results.solution import Solution
from epigui.analysis.results.states import SteadyState
from epigui.analysis.results.threshold import Threshold
from epigui.analysis.solve_request import Keep, Resolution
from epigui.analysis.steady.summary import Summary, assembled
from epigui.analysis.two_sex import fixed_points, integration, reproduction_numbers, starting_counts
from epigui.analysis.two_sex.dynamics import TwoSex
from epigui.model.model import Model
from epigui.model.structure.schema import ThresholdName
from epigui.support.arrays import Array
from epigui.support.errors import InputError


class TwoSexEngine:
    def features(self, model: Model) -> frozenset[Feature]:
        return frozenset({Feature.PHASE_PLANE, Feature.STEADY_STATES})

    def summarize(self, model: Model, positions: tuple[float, ...], may_preview: bool, last: Summary | None) -> Summary:
        rates = TwoSex.of(model)
        summary = assembled(
            model, None, reproduction_numbers.thresholds(rates), fixed_points.steady_states(rates), positions
        )
        if summary.has_only_extinction:
            return replace(summary, growth_rate=fixed_points.compositions(rates)[0].growth_rate)
        return summary

    def stability(self, summary: Summary, state: SteadyState) -> Stability:
        return fixed_points.stability(TwoSex.of(summary.model), state)

    def growing_roots(self, summary: Summary, state: SteadyState) -> int | None:
        return sum(2 if root.imag else 1 for root in self.stability(summary, state).roots if root.real > 0)

    def sensitivity(self, model: Model) -> Sensitivity:
        return reproduction_numbers.sensitivity(model)

    def solve(self, model: Model, keep: Keep, resolution: Resolution, previews: bool) -> Iterator[Solution]:
        """It is so quick that every resolution gets the model's tolerance."""
        if keep.counts or keep.run is None:
            raise InputError(f"Outcomes are counted by age, and the {model.kind} model has no ages.")
        run = integration.two_sex_run(model, keep.until(model.years), keep.run.times)
        yield Solution(Progress(model, run, fraction=1.0, final=True))

    def thresholds(self, model: Model) -> dict[ThresholdName, Threshold]:
        return reproduction_numbers.thresholds(TwoSex.of(model))

    def states_at_ages(self, model: Model, ages: Array, resolution: Resolution) -> Sequence[SteadyState]:
        raise InputError(f"The {model.kind} model has no ages to hold a survey against.")

    def with_programme(self, summary: Summary) -> Summary:
        return summary

    def after_changes(self, summary: Summary) -> Model:
        return summary.model

    def with_repeats(self, summary: Summary) -> Summary:
        return summary

    def trajectory(self, model: Model, halvings: int, is_dying_out: bool) -> Trajectory:
        return integration.TwoSexTrajectory.of(model, halvings)

    def started_at(self, model: Model, state: SteadyState, nudged: bool) -> Model:
        return starting_counts.started_at(model, state, nudged)
