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
        self.mixing = now.model.get("mixing", {})
        self.has_contacts = "contacts" in self.mixing or "layers" in self.mixing
        if self.has_contacts:
            self.contacts = _contacts(self.mixing, now)
            self.group_of_cell = group_of(now.ages, self.mixing["ages"])
        else:
            self.pair_rates = _pair_rates(self.mixing, now)

    def forces(self, people):
        """Each force λ in each cell, before susceptibility and the season multiply it."""
        forces = {}
        for name, weights in self.weights.items():
            emitted = (weights * people).sum(axis=0)
            forces[name] = self._by_contacts(emitted, people) if self.has_contacts else self._by_pairs(emitted, people)
        return forces

    def _by_pairs(self, emitted, people):
        divisor = people.sum() if self.mixing.get("frequency_dependent") else self.relative_size
        if self.pair_rates is None:
            return np.full_like(emitted, emitted.sum() / divisor)
        return self.pair_rates @ emitted / divisor

    def _by_contacts(self, emitted, people):
        """Contacts are shared among the living, so the size of the population does not matter."""
        emitted_by_group = np.bincount(self.group_of_cell, emitted)
        living_by_group = np.bincount(self.group_of_cell, people.sum(axis=0))
        force_on_group = DAYS_A_YEAR * self.contacts @ (emitted_by_group / living_by_group)
        return force_on_group[self.group_of_cell]


def _pair_rates(mixing, now):
    """From each cell to each. A row is the person, and a column the infective. None if all are 1."""
    if "kernel" in mixing:
        return now.value(mixing["kernel"], a=now.ages[:, None], b=now.ages)
    if "waifw" not in mixing:
        return None
    groups = group_of(now.ages, mixing["ages"])
    return np.array([[now.value(entry) for entry in row] for row in mixing["waifw"]])[groups][:, groups]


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
