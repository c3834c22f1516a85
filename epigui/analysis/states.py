"""Steady states, as the results that every kind of model shares."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from epigui.support.arrays import Array


@dataclass(frozen=True, eq=False)
class SteadyState:
    kind: str
    """trivial, disease-free, susceptible-free or endemic."""
    population: float
    prevalence: float | None = None
    newborn_prevalence: float | None = None
    mean_age_at_infection: float | None = None
    force: float | None = None
    births: float | None = None
    residual: float = 0.0
    """How far the state is from reproducing itself, as a relative error."""
    ages: Array | None = field(default=None, repr=False)
    profiles: dict[str, Array] = field(default_factory=dict, repr=False)
    """People per year of age, by compartment, at `ages`."""
    totals: dict[str, float] = field(default_factory=dict, repr=False)

    def to_dict(self) -> dict[str, Any]:
        names = ("kind", "population", "prevalence", "newborn_prevalence", "mean_age_at_infection", "force", "residual")
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}


@dataclass(frozen=True, eq=False)
class Family:
    """A continuum of steady states."""

    description: str
    index: str
    """What tells its members apart."""
    span: tuple[float, float]
    typical: float
    member: Callable[[float], SteadyState] = field(repr=False)


@dataclass(frozen=True, eq=False)
class Balance:
    """A function of the force that equals 1 exactly at the endemic states."""

    forces: Array
    values: Array
    label: str


@dataclass(frozen=True, eq=False)
class SteadyStates:
    states: tuple[SteadyState, ...]
    families: tuple[Family, ...] = ()
    balance: Balance | None = None
