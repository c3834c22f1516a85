"""How fast a free population grows when the disease cannot hold it."""

import numpy as np

from epigui.analysis.age.system import AgeSystem, Fates


def runaway_rate(system: AgeSystem, disease_free_rate: float) -> float:
    """The force grows with the population, so in the end people are infected as soon as they can be."""
    from scipy.optimize import brentq

    force = np.array([1e9 / (float(np.abs(system.infection).max()) * system.model.max_age or 1.0)])

    def totals(rate: float) -> Fates:
        return system.fates(force, system.transfer - rate * np.eye(system.size))

    def surplus(rate: float) -> float:
        fates = totals(rate)
        born_infected = system.inheritance * fates.while_infected[0]
        return float(np.abs(np.linalg.eigvals([fates.children[0] - born_infected, born_infected])).max() - 1)

    settled = totals(0.0)
    emitted = settled.forces[0, 0]
    spreads = emitted[0] > 0 or (emitted[1] > 0 and system.inheritance * settled.while_infected[0, 0] > 0)
    if not spreads or surplus(disease_free_rate) >= 0:
        return disease_free_rate
    return 0.0 if surplus(0.0) <= 0 else float(brentq(surplus, 0.0, disease_free_rate, xtol=1e-10))
