"""The population without the disease, in four numbers."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Demography:
    life_expectancy: float
    net_reproduction: float
    """∫βπ, with fertility as given."""
    growth_rate: float | None
    """Lotka's rate, with fertility as given; None if nobody has children."""
    alive_at_max_age: float
