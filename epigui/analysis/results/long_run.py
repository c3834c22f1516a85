"""What a model does in the end, and what an engine must give for that to be found."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Protocol

from epigui.analysis.results.plotted import Plotted
from epigui.analysis.results.states import SteadyState
from epigui.support.arrays import Array

LongRunKind = Literal["steady", "cycle", "irregular", "unsettled", "growth", "extinction"]
TOLERANCE = 0.01


@dataclass(frozen=True, eq=False)
class LongRun:
    """How a model ends. `growth` and `extinction` describe the size of a free population, and not the disease."""

    kind: LongRunKind
    period: float | None = None
    """Of a cycle, in years."""
    lowest: float | None = None
    highest: float | None = None
    """Prevalence: of the steady state or over the cycle. Otherwise it is the range that was seen, if any."""
    years: float = 0.0
    """How far the model was run."""
    state: SteadyState | None = field(default=None, repr=False)
    """The steady state that was reached, if the analysis lists it."""
    yearly: Array | None = field(default=None, repr=False)
    """If steady, or with seasons: prevalence at the start of each year, over one cycle or else over the last years."""
    strains: tuple[str, ...] = ()
    """Those that persist, if the model has several."""
    approach: "Approach | None" = field(default=None, repr=False)

    def to_dict(self) -> dict[str, Any]:
        figures = {name: getattr(self, name) for name in ("kind", "period", "lowest", "highest", "years")}
        if self.strains:
            figures["strains"] = list(self.strains)
        return figures


@dataclass(frozen=True)
class Approach:
    """What happens on the way."""

    is_infected: bool
    """Whether anyone ever is."""
    has_outbreak: bool
    """Whether prevalence rises well above its start."""
    is_flat: bool
    fade_out_year: float | None
    """The first in which fewer than one person is infected, although the disease comes back."""
    fewest: float
    """People infected in the deepest such trough."""
    plotted: Plotted
    population_growth: float = 0.0
    """Per year, over the last years that were followed."""


class Stretch(NamedTuple):
    """Part of a run, sampled at and between the solver's steps. A stable population's growth is left out."""

    times: Array
    prevalence: Array
    population: Array
    carriers: Array
    """The people who are infected, or can become so with no further force."""
    forces: Array
    """[time, force]"""


class Trajectory(Protocol):
    """A run at one resolution that can always go further."""

    @property
    def memory(self) -> float:
        """The years after which the start no longer shows directly: a life."""

    @property
    def ripple_years(self) -> float:
        """The years after which a steady run repeats a slight wave that only its solver makes. It is 0 if none does."""

    @property
    def work(self) -> float:
        """So far, in about the seconds that it takes. It is counted and not timed, so results never vary."""

    @property
    def has_infection(self) -> bool: ...

    def advance(self, until: float, most_work: float) -> Stretch:
        """It stops short once `work` passes `most_work`."""

    def scaled(self, factor: float) -> "Trajectory":
        """A copy with the infected multiplied."""
