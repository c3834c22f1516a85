"""The population without the disease."""

import math
from functools import lru_cache

import numpy as np

from epigui.analysis.age.mesh import Mesh, OpenMesh
from epigui.analysis.results.demography import Demography
from epigui.model.curves.curve import Curve
from epigui.support.arrays import Array


@lru_cache(maxsize=4)
def life_table(mesh: Mesh, mortality: Curve, fertility: Curve) -> tuple[Array, Demography]:
    """The cumulative hazard ∫μ at the nodes, and what follows from it. Most edits change neither curve."""
    hazard = np.maximum(mesh.running_integral(mesh.values(mortality)), 0.0)
    return hazard, demography(mesh, hazard, mesh.values(fertility))


def demography(mesh: Mesh, hazard: Array, fertility: Array) -> Demography:
    people = np.exp(-hazard) * mesh.weights
    children = fertility * people
    life_expectancy = float(people.sum())
    net_reproduction = float(children.sum())
    return Demography(life_expectancy, net_reproduction, _growth_rate(mesh, children), math.exp(-hazard[-1, -1]))


def _growth_rate(mesh: Mesh, children: Array) -> float | None:
    """The root r of Lotka's equation, ∫ β·π·exp(−r·a) da = 1."""
    fertile = children > 0
    if not fertile.any():
        return None
    if isinstance(mesh, OpenMesh) and fertile[-1].any():
        return _with_a_fertile_open_group(mesh, children)
    ages = mesh.ages[fertile]
    log_children = np.log(children[fertile])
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


def _with_a_fertile_open_group(mesh: OpenMesh, children: Array) -> float:
    """Its children are divided by 1 + r·stay, so Lotka's sum has no bound as r falls to −1/stay."""
    from scipy.optimize import brentq
    from scipy.special import logsumexp

    def log_of_the_sum(rate: float) -> float:
        exponents = -rate * mesh.ages
        exponents[-1] -= math.log1p(rate * mesh.stay)
        return float(logsumexp(exponents, b=children))

    lowest = -(1 - 1e-15) / mesh.stay
    if log_of_the_sum(lowest) <= 0:
        return lowest
    highest = 1.0
    while log_of_the_sum(highest) > 0:
        highest *= 4
    return float(brentq(log_of_the_sum, lowest, highest, xtol=1e-16))
