"""How fast a free population grows when the disease cannot hold it."""

import numpy as np

from epigui.analysis.age.system import AgeSystem, Lifetimes
from epigui.support.arrays import spectral_radius

OVERWHELMING = 1e9
"""Times the force that infects once in a life: people are then infected as soon as they can be."""


def runaway_rate(system: AgeSystem, disease_free_rate: float) -> float:
    """The r at which ∫ exp(−r·a)·β·π·B·u da has spectral radius 1, under a force that has grown without bound."""
    from scipy.optimize import brentq

    force = np.array([OVERWHELMING * system.once_a_life])

    def totals(rate: float) -> Lifetimes:
        return system.lifetimes(force, system.transfer - rate * np.eye(system.lowered.size))

    def surplus(rate: float) -> float:
        return spectral_radius(totals(rate).children[0]) - 1

    undiscounted = totals(0.0)
    is_born = np.append(True, undiscounted.children[0, 1:, 0] > 0)
    is_passed_on = (undiscounted.emitted[0][:, is_born] > 0).any()
    if not is_passed_on or surplus(disease_free_rate) >= 0:
        return disease_free_rate
    if surplus(0.0) <= 0:
        return 0.0
    return float(brentq(surplus, 0.0, disease_free_rate, xtol=1e-10))
