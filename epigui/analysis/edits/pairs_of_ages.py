"""Any form of mixing as the rate at which one infective infects one person, on a grid of their two ages."""

from collections.abc import Sequence

import numpy as np

from epigui.analysis.age.mesh import model_mesh
from epigui.analysis.age.system import AgeSystem
from epigui.model.model import Model
from epigui.model.structure.contact_matrix import ContactMatrix
from epigui.model.structure.mixing import divisor_of
from epigui.model.structure.pair_rates import MixingKernel, WaifwMatrix
from epigui.model.structure.schema import INFECTIOUSNESS, SUSCEPTIBILITY
from epigui.support.arrays import Array
from epigui.support.units import DAYS_PER_YEAR

_BANDS = 200
_NEARLY_NOBODY = 1e-12
"""Of the fullest age. It lets an empty group have a mean."""


def group_starts(model: Model) -> tuple[float, ...]:
    """Empty unless it has a matrix."""
    return model.mixing.ages if isinstance(model.mixing, ContactMatrix | WaifwMatrix) else ()


class PairGrid:
    """Narrow bands of one model's population without the disease. None of them straddles two groups.

    An open group is the last band, at the oldest age.
    """

    def __init__(self, model: Model, further_edges: Sequence[float] = ()) -> None:
        even = np.linspace(0, model.max_age, _BANDS + 1)
        edges = np.union1d(even, np.minimum([*group_starts(model), *further_edges], model.max_age))
        system = AgeSystem(model, model_mesh(model))
        self.ages = (edges[:-1] + edges[1:]) / 2
        nodes = system.mesh.ages.ravel()
        people = np.diff(edges) * np.interp(self.ages, nodes, system.survival.ravel())
        if model.is_open_ended:
            self.ages = np.append(self.ages, model.max_age)
            people = np.append(people, system.people[-1].sum())
        self.size = model.births * float(system.people.sum())
        self.shares = np.maximum(people / people.sum(), _NEARLY_NOBODY * people.max() / people.sum())

    def groups(self, starts: Sequence[float]) -> Array:
        """[band, group]: 1 where it belongs."""
        return np.eye(len(starts))[np.searchsorted(starts[1:], self.ages, side="right")]

    def rates(self, model: Model) -> Array:
        """[person, infective], a year and before k₁ and k₂, times the number of people."""
        mixing = model.mixing
        people = 1.0 if divisor_of(mixing) != "nobody" else self.size
        if isinstance(mixing, MixingKernel):
            return people * mixing(self.ages[:, None], self.ages)
        if not isinstance(mixing, ContactMatrix | WaifwMatrix):
            return np.full((len(self.ages), len(self.ages)), people)
        groups = self.groups(mixing.ages)
        rates = people * groups @ mixing.array @ groups.T
        if isinstance(mixing, ContactMatrix):
            return DAYS_PER_YEAR * rates / (groups @ (self.shares @ groups))
        return rates

    def means(self, rates: Array, starts: Sequence[float]) -> Array:
        """Over the pairs of people in each pair of groups. It is 0 for a group beyond the oldest age."""
        weights = self.groups(starts) * self.shares[:, None]
        weights /= np.maximum(weights.sum(axis=0), 1e-300)
        return weights.T @ rates @ weights

    def transmission(self, model: Model) -> Array:
        """[person, infective]: the parts of the mean force, if everyone were infectious."""
        person = self.shares * model.curve(SUSCEPTIBILITY)(self.ages)
        infective = self.shares * model.curve(INFECTIOUSNESS)(self.ages)
        return person[:, None] * self.rates(model) * infective
