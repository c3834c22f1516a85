"""The population without the disease."""

import math

import numpy as np

from epigui.analysis.age.mesh import Mesh
from epigui.analysis.results.demography import Demography
from epigui.support.arrays import Array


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
