"""Everything that a view is built from."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from epigui.analysis.engine.comparing import Compared
from epigui.analysis.engine.comparison import Basis, Comparison
from epigui.analysis.engine.counting import run_with_counts
from epigui.analysis.engine.ending import Ending
from epigui.analysis.engine.solving import progress, summarize_in, with_stability
from epigui.analysis.fitting.calibration import Calibration
from epigui.analysis.fitting.predictions import Predictions
from epigui.analysis.results.run import Progress, Run
from epigui.analysis.steady.summary import Summary
from epigui.analysis.studies.uncertainty import Uncertainty
from epigui.model.changing.stated_year import StatedYear, stated_year
from epigui.model.model import Model
from epigui.support.progress import final


@dataclass(frozen=True, eq=False)
class Scenario:
    """A model with whatever has been worked out for it so far."""

    model: Model
    summary: Summary | None = None
    progress: Progress | None = None
    name: str = ""
    studies: Mapping[str, object] = field(default_factory=dict)
    """By the name of the view that needs each."""
    ending: Ending | None = None
    counts: Compared | None = None
    fit: Predictions | None = None
    draws: Uncertainty | None = None
    calibration: Calibration | None = None
    """The fit that gave this very model, for its report and its degrees of freedom."""
    year: float | None = None
    """The one chosen for the thresholds, the steady states and the studies. None for the usual one."""

    @property
    def stated(self) -> StatedYear:
        return stated_year(self.model, self.year)

    @property
    def run(self) -> Run | None:
        return self.progress.run if self.progress else None


@dataclass(frozen=True, eq=False)
class Scene:
    current: Scenario
    pins: tuple[Scenario, ...] = ()
    basis: Basis = field(default_factory=Basis)

    @property
    def comparison(self) -> Comparison:
        pins = tuple((pin.name, pin.model) for pin in self.pins)
        return Comparison(self.current.model, pins, self.basis, self.current.year)


@dataclass(frozen=True)
class Refusal:
    """Stands for the result of a study that could not be made of a pin."""

    reason: str


def scenario_of(
    model: Model,
    name: str = "",
    needs: Collection[str] = ("progress",),
    will_be_compared: bool = False,
    year: float | None = None,
) -> Scenario:
    """With at least the parts named in `needs`. If it `will_be_compared`, the solve of its run also counts."""
    run = None
    if "progress" in needs:
        runs = run_with_counts if will_be_compared else progress
        run = final(runs(model, previews=False))
    needs_summary = any(part not in ("model", "studies", "counts", "fit") for part in needs)
    summary = with_stability(summarize_in(stated_year(model, year))) if needs_summary else None
    return Scenario(model, summary=summary, progress=run, name=name, year=year)
