"""The standard disturbance of a steady state."""

from collections.abc import Mapping

from epigui.support.arrays import Array

CURED = 0.2
"""Large enough to see in a plot, and small enough that the waves have the period of small ones."""
_SEEDED = 1e-4
NEARLY_EXTINCT = 1e-3


def nudge(amounts: Array, cures: Mapping[int, int]) -> Array:
    """Cures a fifth of the infected, or infects one in 10,000 if there are none.

    `amounts` is [compartment, ...], and `cures` leads from each infected compartment to its susceptible one.
    """
    nudged = amounts.copy()
    infected = list(cures)
    if amounts[infected].any():
        for source, target in cures.items():
            nudged[target] += CURED * amounts[source]
            nudged[source] *= 1 - CURED
    else:
        nudged *= 1 - _SEEDED
        nudged[infected] += _SEEDED * amounts.sum(axis=0) / len(infected)
    return nudged
