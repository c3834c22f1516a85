"""The forces of infection."""

import numpy as np

from tests.plain_solver.grid import group_of

DAYS_A_YEAR = 365.25


class Transmission:
    """How the infectious make the forces at one moment.

    `relative_size` is that of a stable population, and 1 for any other.
    """

    def __init__(self, structure, now, relative_size):
        self.relative_size = relative_size
        self.weights = {name: _weights(structure, table, now) for name, table in structure.forces.items()}
        self.mixing = now.model.get("mixing")
        if self.mixing:
            self.contacts = _contacts(self.mixing, now)
            self.group_of_cell = group_of(now.ages, self.mixing["ages"])

    def forces(self, people):
        """Each force λ in each cell, before susceptibility and the season multiply it."""
        forces = {}
        for name, weights in self.weights.items():
            emitted = (weights * people).sum(axis=0)
            forces[name] = self._by_contacts(emitted, people) if self.mixing else self._proportionate(emitted)
        return forces

    def _proportionate(self, emitted):
        return np.full_like(emitted, emitted.sum() / self.relative_size)

    def _by_contacts(self, emitted, people):
        """Contacts are shared among the living, so the size of the population does not matter."""
        emitted_by_group = np.bincount(self.group_of_cell, emitted)
        living_by_group = np.bincount(self.group_of_cell, people.sum(axis=0))
        force_on_group = DAYS_A_YEAR * self.contacts @ (emitted_by_group / living_by_group)
        return force_on_group[self.group_of_cell]


def _weights(structure, table, now):
    """What one person in each row and cell adds to a force."""
    weights = np.zeros((structure.row_count, len(now.ages)))
    for compartment, weight in table.items():
        weights[structure.rows[compartment]] = now.value(weight) * now.value("infectiousness")
    return weights


def _contacts(mixing, now):
    """Contacts a day. A row is the person, and a column the people met."""
    if "layers" in mixing:
        return sum(now.factor(name) * np.array(layer) for name, layer in mixing["layers"].items())
    return np.array(mixing["contacts"])
