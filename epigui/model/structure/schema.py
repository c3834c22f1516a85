"""What a kind of model is made of. The engine, the editors and the equations all read these tables."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from epigui.model.quantity import Quantity

FORCE = "force"
OTHERS = "others"
PER_YEAR = "per year"
VERTICAL = "parameters.vertical_transmission"
SUSCEPTIBILITY = "curves.susceptibility"
INFECTIOUSNESS = "curves.infectiousness"
LIFE_LEFT = "life_left"
CHILDBEARING = "childbearing"
DERIVED = {LIFE_LEFT: "curves.mortality", CHILDBEARING: "curves.fertility"}
"""Names that the weight of an outcome can use, each with the curve that it follows from. A user's own name wins."""
Mode = Literal["stationary", "stable", "projected", "free", "closed"]
ThresholdName = Literal["R0", "Rv", "vertical", "R_alpha", "R1", "R2", "R3"]


@dataclass(frozen=True)
class Compartment:
    name: str
    label: str
    infected: bool = False
    """It counts as prevalence, and transmits by q."""
    stages: int = 1
    gives_birth: bool = True


@dataclass(frozen=True)
class Flow:
    source: str
    target: str | None
    """None for death."""
    rate: str
    """A formula, in which the name of a force stands for k₁(a)·λ."""
    force: str = ""
    """The force in the rate, if any."""
    name: str = ""
    infection: bool | None = None
    """Whether it counts as an infection, if the user overrules the usual rule."""

    @property
    def label(self) -> str:
        return f"{self.source} → {self.target or 'death'}"


Weights = tuple[tuple[str, str], ...]
"""Compartments, each with a formula."""


@dataclass(frozen=True)
class Force:
    name: str
    weights: Weights
    """They multiply k₂."""


@dataclass(frozen=True)
class Structure:
    name: str
    label: str
    paper: str
    citation: str
    compartments: tuple[Compartment, ...]
    parameters: tuple[Quantity, ...]
    curves: tuple[Quantity, ...] = ()
    flows: tuple[Flow, ...] = ()
    forces: tuple[Force, ...] = ()
    births: tuple[tuple[str, Weights], ...] = ()
    """By the mother's compartment, or OTHERS: the shares of her children. Without it, q says who is born infected."""
    default_mode: Mode = "stationary"
    thresholds: tuple[ThresholdName, ...] = ()
    controls: tuple[str, ...] = ()
    """Curves and parameters that R0 sets to zero and Rv keeps."""
    naive: tuple[str, ...] = ()
    """The compartments of people who have had neither the disease nor a vaccine, if the user names them."""
    infected_at_birth: str = ""
    """Where infected newborns enter, if not the first infected compartment."""
    transmission: str = "infectiousness"
    """The curve or parameter that all horizontal transmission is in proportion to."""

    @property
    def has_ages(self) -> bool:
        return bool(self.curves)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(compartment.name for compartment in self.compartments)

    @cached_property
    def infected(self) -> list[int]:
        return [index for index, compartment in enumerate(self.compartments) if compartment.infected]

    @property
    def born_infected(self) -> int:
        return self.names.index(self.infected_at_birth) if self.infected_at_birth else self.infected[0]

    @cached_property
    def acting_forces(self) -> tuple[Force, ...]:
        """Those that are in a rate. If none is, the first still shows what the infectious would exert."""
        used = {flow.force for flow in self.flows}
        return tuple(force for force in self.forces if force.name in used) or self.forces[:1]

    @cached_property
    def force_names(self) -> tuple[str, ...]:
        return tuple(force.name for force in self.acting_forces)

    @cached_property
    def infectious(self) -> set[str]:
        return {name for force in self.acting_forces for name, _ in force.weights}

    def children_of(self, mother: Compartment) -> Weights:
        """By the table of births, or else by q."""
        if not mother.gives_birth:
            return ()
        first = self.names[0]
        all_in_first = ((first, "1"),)
        if self.births:
            table = dict(self.births)
            return table.get(mother.name) or table.get(OTHERS) or all_in_first
        if not mother.infected:
            return all_in_first
        return (first, "1 - vertical_transmission"), (self.names[self.born_infected], "vertical_transmission")

    def key_of(self, name: str) -> str:
        """Of the curve or parameter with this name."""
        return self.keys[name]

    @cached_property
    def keys(self) -> dict[str, str]:
        return {quantity.name: quantity.key for quantity in (*self.parameters, *self.curves)}
