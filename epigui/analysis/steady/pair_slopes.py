"""How a rise in the rate between two ages moves the reproduction number (docs/mathematics.md).

For each force it is a product: what a unit of force on those infected is worth, times what those who infect emit.
"""

import numpy as np

from epigui.analysis.age.lowered import UNFORCED
from epigui.analysis.age.lowering import derivative
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.age.transmission import per_person_met
from epigui.analysis.steady.leading_mode import LeadingMode, gain
from epigui.model.structure.contact_matrix import ContactMatrix
from epigui.model.structure.pair_rates import MixingKernel, WaifwMatrix
from epigui.model.structure.schema import INFECTIOUSNESS, SUSCEPTIBILITY
from epigui.support.arrays import Array
from epigui.support.units import DAYS_PER_YEAR

_BANDS = 100
_NOBODY = 1e-200


def pair_slopes(system: AgeSystem, mode: LeadingMode, value: float) -> Array:
    """[those infected, those who infect], given the reproduction number, which is above zero.

    For a matrix it is the change for a unit rise in each entry. For a kernel, or for k₁(a)·k₂(b), it is that for
    a unit rise over one year of each age, at the middles of even bands of age.
    """
    model = system.model
    mesh = system.mesh
    worth, emitted = _factors(system, mode)
    per_person = per_person_met(model, model.births * system.group_sizes, _NOBODY)
    emitted *= system.membership.at_nodes(per_person) / value
    if isinstance(model.mixing, ContactMatrix | WaifwMatrix):
        rows, columns = ([system.membership.total(part * mesh.weights) for part in side] for side in (worth, emitted))
    else:
        ages = model.max_age * (np.arange(_BANDS) + 0.5) / _BANDS
        nodes = mesh.ages.ravel()
        rows, columns = ([np.interp(ages, nodes, part.ravel()) for part in side] for side in (worth, emitted))
    slopes = np.array(rows).T @ np.array(columns)
    return DAYS_PER_YEAR * slopes if model.contact_matrix else slopes


def _factors(system: AgeSystem, mode: LeadingMode) -> tuple[Array, Array]:
    """Each is [force, cell, node]. With proportionate mixing they leave out k₁ and k₂, whose product is what rises."""
    model = system.model
    lowered = system.lowered
    flows, emitters = list(lowered.flows), lowered.emitters
    if not isinstance(model.mixing, ContactMatrix | WaifwMatrix | MixingKernel):
        flows, _ = derivative(model, SUSCEPTIBILITY, system.mesh.values)
        _, emitters = derivative(model, INFECTIOUSNESS, system.mesh.values)
    worth = np.zeros((lowered.force_count, *system.people.shape))
    emitted = np.zeros_like(worth)
    for flow in flows:
        if flow.force != UNFORCED:
            worth[flow.force] += flow.rate * gain(flow, mode.reproductive_value) * mode.healthy[..., flow.source]
    for force, state, weight in emitters:
        emitted[force] += weight * system.survival * mode.ill[..., state]
    return worth, emitted
