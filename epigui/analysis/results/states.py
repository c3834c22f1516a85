"""Steady states, as the results that every kind of model shares."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from epigui.analysis.results.roots import Stability
from epigui.support.arrays import Array
from epigui.support.numbers import brief
from epigui.support.tabular import Columns, Tabular, beside

Coverage = Literal["exhaustive", "searched", "incomplete"]
"""How sure it is that no state was missed. A search is incomplete if the states' indices do not add up."""
StateKind = Literal["trivial", "disease-free", "susceptible-free", "endemic"]


@dataclass(frozen=True, eq=False)
class SteadyState(Tabular):
    kind: StateKind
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
    open_group: dict[str, float] = field(default_factory=dict, repr=False, kw_only=True)
    """The people of an open last group, by compartment. They are in `totals`, but not in `profiles`."""
    forces: dict[str, float] = field(default_factory=dict, repr=False)
    """By name, the mean over the people. `force` is their sum."""
    group_forces: Array | None = field(default=None, repr=False)
    """Each force on each age group."""
    strains: tuple[str, ...] = ()
    """Those that are present, if the model has several."""
    invasion_numbers: dict[str, float] = field(default_factory=dict, repr=False)
    """Of each strain that is absent: the infections that one would cause here."""
    newborns: Array | None = field(default=None, repr=False)
    """The births into each state that one can be born into."""
    counts: dict[str, float] = field(default_factory=dict, repr=False)
    """Infections, deaths, doses, named flows and outcomes, a year."""
    stability: Stability | None = field(default=None, repr=False)

    @property
    def stable(self) -> bool | None:
        return self.stability.stable if self.stability else None

    @property
    def leading_root(self) -> complex | None:
        return self.stability.leading_root if self.stability else None

    @property
    def wave_period(self) -> float | None:
        return self.stability.wave_period if self.stability else None

    def to_dict(self) -> dict[str, Any]:
        names = ("kind", "population", "prevalence", "newborn_prevalence", "mean_age_at_infection", "force", "residual")
        known = {name: getattr(self, name) for name in names if getattr(self, name) is not None}
        if len(self.forces) > 1:
            known["forces"] = self.forces
        if self.counts:
            known["counts"] = self.counts
        if self.strains:
            known["strains"] = list(self.strains)
            known["invasion_numbers"] = self.invasion_numbers
        if self.stability:
            known |= self.stability.to_dict()
        return known

    def __repr__(self) -> str:
        stability = {True: ", stable", False: ", unstable", None: ""}[self.stable]
        return f"<epigui steady state: {self.kind}{stability}, prevalence {brief(self.prevalence or 0.0)}>"

    def _columns(self) -> Columns:
        if self.ages is None:
            return {name: [total] for name, total in self.totals.items()}
        is_oldest = np.arange(len(self.ages)) == len(self.ages) - 1
        open_group = {
            f"open_group_{name}": np.where(is_oldest, people, 0.0) for name, people in self.open_group.items()
        }
        return beside({"age": self.ages}, self.profiles | open_group)


@dataclass(frozen=True, eq=False)
class Family:
    """A continuum of steady states."""

    description: str
    index: str
    """What tells its members apart."""
    span: tuple[float, float]
    member: Callable[[float], SteadyState] = field(repr=False)

    def at(self, position: float) -> float:
        """The index at a position from 0 to 1 along the span: geometrically, unless that starts at zero."""
        low, high = self.span
        if low > 0:
            return low * (high / low) ** position
        return position * high


@dataclass(frozen=True, eq=False)
class Balance:
    """A function of the force that equals 1 exactly at the endemic states."""

    forces: Array
    values: Array
    label: str
    crossings: tuple[float, ...]
    is_logarithmic: bool = True


@dataclass(frozen=True, eq=False)
class SteadyStates:
    states: tuple[SteadyState, ...]
    families: tuple[Family, ...] = ()
    balance: Balance | None = None
    coverage: Coverage = "exhaustive"
