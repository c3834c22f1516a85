"""Everything that a view is built from."""

from dataclasses import dataclass

from epigui.analysis.run import Progress, Run
from epigui.analysis.summary import Summary
from epigui.model.model import Model


@dataclass(frozen=True, eq=False)
class Scenario:
    """A model with whatever has been worked out for it so far."""

    model: Model
    summary: Summary | None = None
    progress: Progress | None = None
    name: str = ""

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


@dataclass(frozen=True, eq=False)
class Scene:
    current: Scenario
    options: Options = Options()
