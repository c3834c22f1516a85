"""The usual patterns of who infects whom, with their rates as parameters."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

from epigui.model.structure.mixing import MIXING
from epigui.model.structure.pair_rates import MixingKernel, WaifwMatrix

_PEERS = "{beta_other} + {beta_own}*exp(-((a - b)/{age_spread})^2)"
_FAMILY = "{beta_family}*exp(-((abs(a - b) - {generation})/{age_spread})^2)"
_YEARS = {"age_spread": 8, "generation": 28}
_SCHOOL = 2


@dataclass(frozen=True)
class MatrixPattern:
    label: str
    about: str
    cell: Callable[[int, int, int], str]
    """The parameter of a pair of groups, from the younger, the older and the oldest of all. They count from 1."""
    first_rates: Mapping[str, float] = field(default_factory=dict)
    """Relative to any that are not listed, and uneven enough to show the pattern."""

    def values(self, ages: tuple[float, ...], is_divided: bool, taken: Collection[str]) -> dict[str, object]:
        """For `Model.replace`. No parameter gets a name that is `taken`."""
        groups = range(1, len(ages) + 1)
        cells = [[self.cell(min(row, column), max(row, column), len(ages)) for column in groups] for row in groups]
        names = {name: _free_name(name, taken) for row in cells for name in row}
        entries = tuple(tuple(names[name] for name in row) for row in cells)
        rates = {f"parameters.{own}": f"{self.first_rates.get(name, 1)}/year" for name, own in names.items()}
        return {**rates, MIXING: WaifwMatrix(ages, entries, frequency_dependent=is_divided)}


@dataclass(frozen=True)
class KernelPattern:
    label: str
    about: str
    template: str
    first_rates: Mapping[str, float]

    def values(self, ages: tuple[float, ...], is_divided: bool, taken: Collection[str]) -> dict[str, object]:
        """As for a matrix, though it has no use for ages."""
        given = {name: f"{rate}/year" for name, rate in self.first_rates.items()}
        given |= {name: f"{years} years" for name, years in _YEARS.items() if name in self.template}
        names = {name: _free_name(name, taken) for name in given}
        kernel = MixingKernel(self.template.format(**names), frequency_dependent=is_divided)
        return {**{f"parameters.{names[name]}": value for name, value in given.items()}, MIXING: kernel}


def _free_name(name: str, taken: Collection[str]) -> str:
    return _free_name(f"pair_{name}", taken) if name in taken else name


def _own_group(younger: int, older: int, oldest: int) -> str:
    return "beta_own" if younger == older else "beta_other"


def _by_the_older(younger: int, older: int, oldest: int) -> str:
    return f"beta{older}"


def _school(younger: int, older: int, oldest: int) -> str:
    return "beta1" if (younger, older) == (1, _SCHOOL) else f"beta{older}"


def _diagonal(younger: int, older: int, oldest: int) -> str:
    return f"beta{older if younger == older else oldest}"


OWN_AGE = KernelPattern(
    "Own age",
    "People mostly infect those of about their own age, over an even background.",
    _PEERS,
    {"beta_other": 1, "beta_own": 6},
)
FAMILIES = KernelPattern(
    "Own age, parents and children",
    "People mostly infect those of about their own age, and those a generation older or younger.",
    f"{_PEERS} + {_FAMILY}",
    {"beta_other": 1, "beta_own": 6, "beta_family": 2},
)
KERNEL_PATTERNS = (OWN_AGE, FAMILIES)
MATRIX_PATTERNS = (
    MatrixPattern("Own age", "One rate within every group, and one between groups.", _own_group, {"beta_own": 5}),
    MatrixPattern(
        "Classical: school children",
        "The second group has a rate of its own. The first mixes with it as with itself, and any other pair takes "
        "the rate of the older group.",
        _school,
        {"beta1": 2, "beta2": 6, "beta3": 1.5},
    ),
    MatrixPattern(
        "Classical: by the older group",
        "Each pair of groups takes the rate of the older one.",
        _by_the_older,
        {"beta1": 4, "beta2": 3, "beta3": 2},
    ),
    MatrixPattern(
        "Classical: own group",
        "Each group has a rate of its own, and all other pairs take that of the oldest group.",
        _diagonal,
        {"beta1": 3, "beta2": 6, "beta3": 4},
    ),
)
Pattern = MatrixPattern | KernelPattern
