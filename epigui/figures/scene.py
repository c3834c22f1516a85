"""Everything that a view is built from."""

from collections import deque
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from epigui.analysis.fitting import Survey
from epigui.analysis.run import Progress, Run
from epigui.analysis.simulation import progress
from epigui.analysis.stability import with_stability
from epigui.analysis.summary import Summary, summarize
from epigui.analysis.vaccination import USUAL_HIGHEST_RATE
from epigui.figures.view import Span
from epigui.model.model import Model


@dataclass(frozen=True, eq=False)
class Scenario:
    """A model with whatever has been worked out for it so far."""

    model: Model
    summary: Summary | None = None
    progress: Progress | None = None
    name: str = ""
    studies: Mapping[str, object] = field(default_factory=dict)
    """By the name of the view that needs each."""

    @property
    def run(self) -> Run | None:
        return self.progress.run if self.progress else None


@dataclass(frozen=True)
class Options:
    time: float | None = None
    """The year that animated views show; None for the end of the run."""
    shares: bool = False
    log: bool = False
    compartment: str = ""
    """Of the heat map; empty for all infected."""
    cohort: float = 0.0
    """The year of birth of the cohort that is followed."""
    survey: Survey = ()
    fit: str = ""
    """The shape of force fitted to the survey, if any."""
    breaks: tuple[float, ...] = ()
    vary: str = ""
    span: Span | None = None
    vary_y: str = ""
    span_y: Span | None = None
    quantity: str = ""
    levels: int = 5
    ages: Span | None = None
    highest_rate: float = USUAL_HIGHEST_RATE
    doses: float | None = None
    band: Span | None = None
    highest_factor: float = 3.0


@dataclass(frozen=True, eq=False)
class Scene:
    current: Scenario
    options: Options = Options()
    pins: tuple[Scenario, ...] = ()


def share_done(study: object | None) -> float:
    return 0.0 if study is None else getattr(study, "fraction", 1.0)


def solved(model: Model, name: str = "", needs: Collection[str] = ("progress",)) -> Scenario:
    """With at least the parts named in `needs`."""
    run = deque(progress(model, previews=False), maxlen=1)[0] if "progress" in needs else None
    return Scenario(model, with_stability(summarize(model)) if set(needs) - {"model", "studies"} else None, run, name)
