"""How the people of each compartment are spread over narrow age bands, through a run.

A census is taken at the end of each step of the solver, so it follows every transient and peak. It holds only shares,
since the run's totals are known more exactly than any one pass knows them.
"""

from dataclasses import dataclass, replace

import numpy as np

from epigui.support.arrays import Array


@dataclass(frozen=True, eq=False)
class Census:
    edges: Array
    """Of the bands. An open group is the last, and is as wide as its mean stay."""
    times: Array
    """Rising. The moment of a campaign is there twice, before it and after it, except in a very long run."""
    shares: Array
    """[time, compartment, band]. They add up to 1 over the bands, unless the compartment is empty."""
    sizes: Array
    """Of the population without the disease, over that of a stable one. They are 1 unless they divide transmission."""

    def at(self, times: Array) -> Array:
        """The shares at other times. A compartment that is filling from empty has those of the census after."""
        later = np.clip(self.times.searchsorted(times), 1, len(self.times) - 1)
        length = np.maximum(self.times[later] - self.times[later - 1], 1e-300)
        part = np.clip((times - self.times[later - 1]) / length, 0.0, 1.0)[:, None, None]
        return normalised((1 - part) * self.shares[later - 1] + part * self.shares[later])

    def split_at(self, youngest: float, oldest: float) -> "Census":
        """With three bands: below these ages, between them, and above them. An `oldest` of infinity takes in all."""
        edges = np.array([0.0, youngest, min(oldest, self.edges[-1]), self.edges[-1]])
        covered = np.clip((edges[:, None] - self.edges[:-1]) / np.diff(self.edges), 0.0, 1.0)
        return replace(self, edges=edges, shares=self.shares @ np.diff(covered, axis=0).T.astype(self.shares.dtype))

    def thinned(self) -> "Census":
        """With every other time left out, but never the last, nor either side of a campaign."""
        is_kept = np.arange(len(self.times)) % 2 == 0
        is_jump = np.diff(self.times) == 0
        is_kept |= np.append(is_jump, True) | np.append(False, is_jump)
        return self.only(is_kept)

    def only(self, places: Array) -> "Census":
        return Census(self.edges, self.times[places], self.shares[places], self.sizes[places])


def normalised(people: Array) -> Array:
    """As shares along the last axis."""
    return people / np.maximum(people.sum(axis=-1, keepdims=True), 1e-300)
