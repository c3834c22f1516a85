"""The engine of the two-sex model, a small system of ordinary differential equations."""

from collections.abc import Iterator
from dataclasses import replace

from epigui.analysis.engine.protocol import Feature
from epigui.analysis.results.long_run import Trajectory
from epigui.analysis.results.roots import Stability
from epigui.analysis.results.run import Progress, Run
from epigui.analysis.results.sensitivity import Sensitivity
from epigui.analysis.results.states import SteadyState
from epigui.analysis.results.threshold import Threshold
from epigui.analysis.steady.summary import Summary, assembled
from epigui.analysis.two_sex import fixed_points, integration, reproduction_numbers, starting_counts
from epigui.analysis.two_sex.dynamics import TwoSex
from epigui.model.model import Model
from epigui.model.structure.schema import ThresholdName
from epigui.support.arrays import Array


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

    def runs(self, model: Model, until: float, times: Array | None, previews: bool) -> Iterator[Progress]:
        yield Progress(model, integration.two_sex_run(model, until, times), 1.0, final=True)

    def sketch(self, model: Model, fineness: int) -> Progress:
        return Progress(model, integration.two_sex_run(model, model.years, None), 1.0, final=True)

    def thresholds(self, model: Model) -> dict[ThresholdName, Threshold]:
        return reproduction_numbers.thresholds(TwoSex.of(model))

    def fixed_run(self, model: Model, times: Array, level: int) -> Run:
        return integration.two_sex_run(model, max(float(times.max()), 1e-9), times)

    def rough_run(self, model: Model, times: Array, frames: Array) -> Run:
        return integration.two_sex_run(model, model.years, times)

    def with_programme(self, summary: Summary) -> Summary:
        return summary

    def after_changes(self, summary: Summary) -> Model:
        return summary.model

    def seasonal_growth(self, summary: Summary) -> float | None:
        return None

    def trajectory(self, model: Model, halvings: int, is_dying_out: bool) -> Trajectory:
        return integration.TwoSexTrajectory.of(model, halvings)

    def started_at(self, model: Model, state: SteadyState, nudged: bool) -> Model:
        return starting_counts.started_at(model, state, nudged)
