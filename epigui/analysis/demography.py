"""The population without the disease."""

import math
from dataclasses import dataclass

import numpy as np

from epigui.analysis.engine import AgeSystem


@dataclass(frozen=True)
class Demography:
    life_expectancy: float
    net_reproduction: float
    """∫βπ, with fertility as given."""
    growth_rate: float | None
    """Lotka's rate, with fertility as given; None if nobody has children."""
    alive_at_max_age: float


def demography(system: AgeSystem) -> Demography:
    alive = float(system.survival[-1, -1])
    return Demography(float(system.people.sum()), system.net_reproduction, _growth_rate(system), alive)


def _growth_rate(system: AgeSystem) -> float | None:
    children = system.given_fertility * system.people
    fertile = children > 0
    if not fertile.any():
        return None
    ages, log_children = system.mesh.ages[fertile], np.log(children[fertile])
    rate = 0.0
    # The log of Lotka's sum is convex and falling in the rate, so Newton's method converges from anywhere.
    for _ in range(200):
        exponents = log_children - rate * ages
        terms = np.exp(exponents - exponents.max())
        change = float((exponents.max() + math.log(terms.sum())) * terms.sum() / (terms @ ages))
        rate += change
        if abs(change) <= 1e-14 * (abs(rate) + 1 / system.model.max_age):
            break
    return rate
