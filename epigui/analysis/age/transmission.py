"""Every form of mixing, lowered to one: λ_g = Σ_h C_gh·E_h/N_h.

E_h is what the infectives of group h emit. N_h is the number of living people in that group, or in all, or else 1.
"""

from dataclasses import replace

import numpy as np

from epigui.analysis.age.age_groups import ONE_GROUP, AgeGroups, SharpGroups, SmoothGroups
from epigui.analysis.age.kernel_groups import kernel_groups, kernel_matrix
from epigui.model.model import Model
from epigui.model.structure.contact_matrix import ContactMatrix
from epigui.model.structure.mixing import MIXING, divisor_of
from epigui.model.structure.pair_rates import MixingKernel, WaifwMatrix
from epigui.support.arrays import Array
from epigui.support.frozen import FrozenMap
from epigui.support.units import DAYS_PER_YEAR


def groups_of(model: Model) -> AgeGroups:
    mixing = model.mixing
    if isinstance(mixing, ContactMatrix | WaifwMatrix):
        return SharpGroups(len(mixing.ages), tuple(age for age in mixing.ages[1:] if model.has_people_from(age)))
    if isinstance(mixing, MixingKernel):
        return kernel_groups(mixing, model.max_age, model.is_open_ended)
    return ONE_GROUP


def rates_between(model: Model, groups: AgeGroups) -> Array:
    """C, a year. The groups may be those of the same model at another time."""
    mixing = model.mixing
    if isinstance(mixing, ContactMatrix):
        return DAYS_PER_YEAR * mixing.array
    if isinstance(mixing, WaifwMatrix):
        return mixing.array
    if isinstance(mixing, MixingKernel):
        assert isinstance(groups, SmoothGroups)
        return kernel_matrix(replace(mixing, fineness=1.0), groups)
    return np.ones((1, 1))


def per_person_met(model: Model, living: Array, fewest: float = 0.0) -> Array:
    """1/N, from the living people of each group, [..., group]. It is 0 where there are no more than the `fewest`."""
    divisor = divisor_of(model.mixing)
    if divisor == "nobody":
        return np.ones_like(living)
    if divisor == "everyone":
        living = np.broadcast_to(living.sum(axis=-1, keepdims=True), living.shape)
    return 1 / np.where(living > fewest, living, np.inf)


def with_finer_kernel(model: Model, factor: float) -> Model:
    """The same model, to be solved with so many times the groups. One with no kernel stays as it is."""
    kernel = model.mixing
    if not isinstance(kernel, MixingKernel):
        return model
    finer = replace(kernel, fineness=factor * kernel.fineness)
    return replace(model, values=FrozenMap({**model.values, MIXING: finer}))
