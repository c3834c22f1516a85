"""A steady state in full, from its forces and its newborns."""

import numpy as np

from epigui.analysis.age.system import AgeSystem
from epigui.analysis.results.states import SteadyState
from epigui.support.arrays import Array


def steady_state(system: AgeSystem, forces: Array | float, shares: Array, births: float) -> SteadyState:
    """`shares` are those of each kind of newborn."""
    lowered, structure = system.lowered, system.model.structure
    forces, newborns = forces * np.ones(system.channel_count), births * shares
    # In a thin layer a node can fall below zero while the cell's integral is right, so only profiles are clamped.
    state = system.life_course(system.under(forces), newborns)
    totals = np.maximum(np.einsum("cn,cnp->p", system.people, state), 0.0)
    incidence = system.incidence(state, forces)
    living = np.bincount(system.groups, np.einsum("cn,cnp->c", system.people, state), system.group_count)
    children = lowered.births @ np.einsum("cn,cnp->p", system.fertility, state)
    children *= 1.0 if system.model.is_free else births / (children.sum() or births)
    produced = system.forces_from(np.einsum("cnkp,cnp->k", system.emission, state), living)
    residual = max(np.abs(produced - forces).max() / (forces.max() or 1.0), np.abs(children - newborns).max() / births)
    # The ends of cells are where the solution has its full order.
    at_birth = np.bincount(lowered.newborns, newborns, lowered.size)
    profiles = np.vstack([at_birth, np.maximum(state[:, -1], 0.0) * system.survival[:, -1:]])
    prevalence, means = float(totals @ lowered.infected / totals.sum()), system.by_force(forces) @ living / living.sum()
    return SteadyState(
        "endemic" if totals @ lowered.carriers > 0 else "disease-free",
        float(totals.sum()),
        prevalence,
        float(shares @ lowered.infected[lowered.newborns]),
        float(np.sum(incidence * system.mesh.ages) / incidence.sum()) if incidence.sum() > 0 else None,
        float(means.sum()),
        float(births),
        float(residual),
        system.mesh.edges,
        dict(zip(structure.names, lowered.by_compartment(profiles.T), strict=True)),
        dict(zip(structure.names, lowered.by_compartment(totals).tolist(), strict=True)),
        dict(zip(structure.force_names, means.tolist(), strict=True)),
        forces,
        tuple(name for name, channels in system.strains.items() if forces[channels].any()),
        newborns=newborns,
    )
