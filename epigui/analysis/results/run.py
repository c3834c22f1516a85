"""The result of a simulation."""

from dataclasses import dataclass, field

from epigui.model.model import Model
from epigui.support.arrays import Array
from epigui.support.numbers import brief


@dataclass(frozen=True, eq=False)
class Run:
    """Series at `time`, in years. `force` is λ without the seasonal factor; in the two-sex model, that on women."""

    time: Array
    prevalence: Array
    population: Array
    force: Array
    totals: dict[str, Array] = field(repr=False)
    """People in each compartment."""
    error: float
    """The estimated error of prevalence, population and force, each relative to its peak."""
    ages: Array = field(repr=False)
    profile_time: Array = field(repr=False)
    profiles: dict[str, Array] = field(repr=False)
    """People per year of age, by compartment, as [profile_time, ages]. Empty in the two-sex model."""
    forces: dict[str, Array] = field(repr=False)
    """By name. `force` is their sum."""
    trusted_until: float | None = None
    """In a chaotic run, the year after which the tolerance is not met. Later epidemics are typical, not foretold."""


@dataclass(frozen=True, eq=False)
class Progress:
    """A simulation under way: the best run so far, which may be partial or coarse."""

    model: Model
    run: Run
    fraction: float
    """Of the pass now being solved."""
    final: bool = False
    sketch: int | None = None
    """If it is only a sketch: how finely the next should start."""

    @property
    def is_trusted(self) -> bool:
        return self.final and self.run.trusted_until is None


def lost_timing(run: Run) -> str:
    if run.trusted_until is None:
        return ""
    return f"Chaotic: after year {brief(run.trusted_until)} the timing and size of each epidemic cannot be trusted"
