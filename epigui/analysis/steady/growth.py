"""How fast a free population grows when the disease cannot hold it."""

import numpy as np

from epigui.analysis.age.system import AgeSystem, Lifetimes
from epigui.analysis.steady.force_map import leading_shares
from epigui.support.arrays import Array, spectral_radius

OVERWHELMING = 1e9
"""Times the force that infects once in a life: people are then infected as soon as they can be."""
_MOST_ROUNDS = 60
_SAME_SHARES = 1e-7


def runaway_rate(system: AgeSystem, disease_free_rate: float) -> float:
    """Under forces that have grown without bound. Several compete for people, so their proportions must settle too."""
    shares = np.full(system.channel_count, 1 / system.channel_count)
    for _ in range(_MOST_ROUNDS):
        forces = OVERWHELMING * system.once_a_life * shares[None]
        rate = _rate_under(system, forces, disease_free_rate)
        totals = _discounted(system, forces, rate)
        produced = system.forces_from(totals.emitted[0] @ leading_shares(totals.children)[0])
        if not produced.any() or np.abs(produced / produced.sum() - shares).max() <= _SAME_SHARES:
            break
        shares = (shares + 3 * produced / produced.sum()) / 4  # a full step could swing to and fro for ever
    return rate


def _discounted(system: AgeSystem, forces: Array, rate: float) -> Lifetimes:
    return system.lifetimes(forces, system.transfer - rate * np.eye(system.lowered.size))


def _rate_under(system: AgeSystem, forces: Array, disease_free_rate: float) -> float:
    """The r at which ∫ exp(−r·a)·β·π·B·u da has spectral radius 1."""
    from scipy.optimize import brentq

    def surplus(rate: float) -> float:
        return spectral_radius(_discounted(system, forces, rate).children[0]) - 1

    undiscounted = _discounted(system, forces, 0.0)
    is_born = np.append(True, undiscounted.children[0, 1:, 0] > 0)
    is_passed_on = (undiscounted.emitted[0][:, is_born] > 0).any()
    if not is_passed_on or surplus(disease_free_rate) >= 0:
        return disease_free_rate
    if surplus(0.0) <= 0:
        return 0.0
    return float(brentq(surplus, 0.0, disease_free_rate, xtol=1e-10))
