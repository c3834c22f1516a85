"""The result of a simulation."""

from dataclasses import dataclass, field

from epigui.model.model import Model
from epigui.support.arrays import Array


@dataclass(frozen=True, eq=False)
class Run:
    """Series at `time`, in years. `force` is λ; in the two-sex model it is the force on women."""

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


@dataclass(frozen=True, eq=False)
class Progress:
    """A simulation under way: the best run so far, which may be partial or coarse."""

    model: Model
    run: Run
    fraction: float
    """Of the pass now being solved."""
    final: bool = False
