"""New infections by age."""

import math

import numpy as np

from epigui.model.curves import Curve
from epigui.model.model import Model
from epigui.model.structure import FORCE
from epigui.support.arrays import Array


def incidence_by_age(model: Model, ages: Array, densities: dict[str, Array], force: Array) -> Array:
    """Per year and per year of age. Densities are [..., age], with one force for each leading index."""
    total = np.zeros_like(densities[model.structure.names[0]])
    for flow in filter(model.structure.infects, model.structure.flows):
        factors = [model.values[model.factor_key(factor)] for factor in flow.factors]
        rate = math.prod(each(ages) if isinstance(each, Curve) else float(each) for each in factors)
        total += rate * densities[flow.source] * (force[..., None] if FORCE in flow.factors else 1.0)
    return total
