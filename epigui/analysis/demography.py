"""The population without the disease."""

import math
from dataclasses import dataclass

import numpy as np

from epigui.analysis.mesh import Mesh
from epigui.support.arrays import Array


@dataclass(frozen=True)
class Demography:
    life_expectancy: float
    net_reproduction: float
    """∫βπ, with fertility as given."""
    growth_rate: float | None
    """Lotka's rate, with fertility as given; None if nobody has children."""
    alive_at_max_age: float


def demography(mesh: Mesh, survival: Array, fertility: Array) -> Demography:
    people = survival * mesh.weights
    children = fertility * people
    return Demography(float(people.sum()), float(children.sum()), _growth_rate(mesh, children), float(survival[-1, -1]))


def _growth_rate(mesh: Mesh, children: Array) -> float | None:
    fertile = children > 0
    if not fertile.any():
        return None
    ages, log_children = mesh.ages[fertile], np.log(children[fertile])
    rate = 0.0
    # The log of Lotka's sum is convex and falling in the rate, so Newton's method converges from anywhere.
    for _ in range(200):
        exponents = log_children - rate * ages
        terms = np.exp(exponents - exponents.max())
        change = float((exponents.max() + math.log(terms.sum())) * terms.sum() / (terms @ ages))
        rate += change
        if abs(change) <= 1e-14 * (abs(rate) + 1 / mesh.edges[-1]):
            break
    return rate
