"""What the rest of the program may ask of a model, whichever engine solves it."""

from collections.abc import Iterator, Sequence
from enum import Enum, auto
from typing import Protocol

from epigui.analysis.results.long_run import Trajectory
from epigui.analysis.results.roots import Stability
from epigui.analysis.results.sensitivity import Sensitivity
from epigui.analysis.results.solution import Solution
from epigui.analysis.results.states import SteadyState
from epigui.analysis.results.threshold import Threshold
from epigui.analysis.solve_request import Keep, Resolution
from epigui.analysis.steady.summary import Summary
from epigui.model.model import Model
from epigui.model.structure.schema import ThresholdName
from epigui.support.arrays import Array


class Feature(Enum):
    """What a model may offer. Menus, panels and the catalogue of views ask for these, and never for its kind."""

    AGE_PROFILES = auto()
    """Its runs and steady states are by age."""
    PHASE_PLANE = auto()
    """Its state is a few numbers, which can be plotted against each other."""
    TABLES = auto()
    """It can take a country's or a table's figures."""
    TARGETS = auto()
    """A curve can be scaled until a threshold takes a chosen value."""
    EVENTS = auto()
    """It can have dated changes, timelines, campaigns and routine doses."""
    FLOWS = auto()
    """It is a table of flows, which can be copied and edited."""
    STEADY_STATES = auto()
    """It goes on for ever, unlike a single outbreak."""
    FINAL_SIZE = auto()
    """It is a single outbreak."""
    OUTCOMES = auto()
    """Its infections, deaths and doses can be counted."""
    VACCINATION = auto()
    """Its vaccination can be planned."""


class Engine(Protocol):
    """Engines hold nothing: each method takes the model, or a summary that has it."""

    def features(self, model: Model) -> frozenset[Feature]: ...

    def summarize(self, model: Model, positions: tuple[float, ...], may_preview: bool, last: Summary | None) -> Summary:
        """Thresholds and steady states, without their stability. A preview may start from the `last` one."""

    def stability(self, summary: Summary, state: SteadyState) -> Stability:
        """The rightmost roots of one of the summary's states."""

    def growing_roots(self, summary: Summary, state: SteadyState) -> int | None:
        """How many roots lie right of zero, which costs less than finding them. None if they cannot be counted."""

    def sensitivity(self, model: Model) -> Sensitivity: ...

    def solve(self, model: Model, keep: Keep, resolution: Resolution, previews: bool) -> Iterator[Solution]:
        """Ever more complete solutions, of which the last has all that is to be kept."""

    def thresholds(self, model: Model) -> dict[ThresholdName, Threshold]:
        """Alone, and from one mesh with no check of its error."""

    def states_at_ages(self, model: Model, ages: Array, resolution: Resolution) -> Sequence[SteadyState]:
        """The steady states alone, with profiles that are exact at these ages, to hold a survey against.

        On a fixed grid, any below the highest may be left out.
        """

    def with_programme(self, summary: Summary) -> Summary:
        """With the yearly counts of its states, and the critical coverage of its routine doses."""

    def after_changes(self, summary: Summary) -> Model:
        """The model that holds from the last dated change on."""

    def with_repeats(self, summary: Summary) -> Summary:
        """With the growth of a rare infection, and of a free population, under all that repeats for ever."""

    def trajectory(self, model: Model, halvings: int, is_dying_out: bool) -> Trajectory:
        """A run without an end. Each halving makes it more exact."""

    def started_at(self, model: Model, state: SteadyState, nudged: bool) -> Model:
        """The model with its start at, or just beside, a steady state."""
