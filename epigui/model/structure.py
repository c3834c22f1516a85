"""What a kind of model is made of. The engine, the editors and the equations all read these tables."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from epigui.model.curves import LARGEST_VALUE

FORCE = "force"
PER_YEAR = "per year"
SUSCEPTIBILITY, INFECTIOUSNESS = "curves.susceptibility", "curves.infectiousness"
Mode = Literal["stationary", "stable", "free"]
ThresholdName = Literal["R0", "Rv", "vertical", "R_alpha", "R1", "R2", "R3"]


@dataclass(frozen=True)
class Quantity:
    """A curve or a number that the user sets."""

    key: str
    """Its place in a model file, such as "curves.mortality"."""
    label: str
    symbol: str
    unit: str
    help: str
    default: float | None = None
    """None if a file must give it."""
    lowest: float = 0.0
    highest: float = LARGEST_VALUE
    exclusive: bool = False
    """Whether the two limits themselves are refused."""
    usual: tuple[float, float] = (0.0, 1.0)
    """The span of its slider, which is logarithmic unless it starts at 0; for a curve, of its empty axis."""
    is_curve: bool = False

    @property
    def name(self) -> str:
        return self.key.partition(".")[2]


@dataclass(frozen=True)
class Compartment:
    name: str
    label: str
    infected: bool = False
    infectious: bool = False


@dataclass(frozen=True)
class Flow:
    source: str
    target: str | None
    """None for death."""
    factors: tuple[str, ...]
    """Curves and parameters whose product is the rate; FORCE stands for k₁(a)·λ."""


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
    default_mode: Mode = "stationary"
    thresholds: tuple[ThresholdName, ...] = ()
    controls: tuple[str, ...] = ()
    """Curves that R0 leaves out and Rv keeps."""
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

    @property
    def reproduction_number(self) -> ThresholdName:
        """The name of the one that counts every flow."""
        return "Rv" if "Rv" in self.thresholds else "R0"

    @property
    def force_names(self) -> tuple[str, ...]:
        return (FORCE,)

    def key_of(self, name: str) -> str:
        """Of the curve or parameter with this name."""
        return self._keys[name]

    @cached_property
    def _keys(self) -> dict[str, str]:
        return {each.name: each.key for each in (*self.parameters, *self.curves)}
