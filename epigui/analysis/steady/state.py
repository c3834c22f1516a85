"""A steady state in full, from its forces and its newborns."""

import numpy as np

from epigui.analysis.age.mesh import OpenMesh
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.results.states import SteadyState
from epigui.support.arrays import Array


def steady_state(system: AgeSystem, forces: Array | float, shares: Array, births: float) -> SteadyState:
    """`shares` are those of each kind of newborn."""
    lowered = system.lowered
    structure = system.model.structure
    forces = forces * np.ones(system.channel_count)
    newborns = births * shares
    # In a thin layer a node can fall below zero while the cell's integral is right, so only profiles are clamped.
    course = system.life_course(system.under(forces), newborns)
    totals = np.maximum(np.einsum("cn,cnp->p", system.people, course), 0.0)
    living = system.living(course)
    mean_forces = system.by_force(forces) @ living / living.sum()
    profiles = _profiles(system, course, newborns)
    residual = max(_force_error(system, course, forces, living), _birth_error(system, course, newborns, births))
    return SteadyState(
        kind="endemic" if totals @ lowered.carriers > 0 else "disease-free",
        population=float(totals.sum()),
        prevalence=float(totals @ lowered.infected / totals.sum()),
        newborn_prevalence=float(shares @ lowered.infected[lowered.newborns]),
        mean_age_at_infection=_mean_age_at_infection(system, course, forces),
        force=float(mean_forces.sum()),
        births=float(births),
        residual=float(residual),
        ages=system.mesh.closed.edges,
        profiles=dict(zip(structure.names, lowered.by_compartment(profiles.T), strict=True)),
        totals=dict(zip(structure.names, lowered.by_compartment(totals).tolist(), strict=True)),
        open_group=_open_group(system, course),
        forces=dict(zip(structure.force_names, mean_forces.tolist(), strict=True)),
        group_forces=forces,
        strains=tuple(name for name, channels in system.strains.items() if forces[channels].any()),
        newborns=newborns,
    )


def _profiles(system: AgeSystem, course: Array, newborns: Array) -> Array:
    """[edge, state]. The ends of cells are where the solution has its full order."""
    at_birth = np.bincount(system.lowered.newborns, newborns, system.lowered.size)
    at_ends = np.maximum(course[:, -1], 0.0) * system.survival[:, -1:]
    return np.vstack([at_birth, at_ends[: len(system.mesh.closed)]])


def _open_group(system: AgeSystem, course: Array) -> dict[str, float]:
    if not system.model.is_open_ended:
        return {}
    people = system.lowered.by_compartment(np.maximum(system.people[-1] @ course[-1], 0.0))
    return dict(zip(system.model.structure.names, people.tolist(), strict=True))


def _mean_age_at_infection(system: AgeSystem, course: Array, forces: Array) -> float | None:
    mesh = system.mesh
    incidence = system.incidence(course, forces)
    if not incidence.sum() > 0:
        return None
    years = np.sum(incidence * mesh.ages)
    if isinstance(mesh, OpenMesh):
        # The years already spent in the open group, by state, are (1/stay − A)⁻¹ times its people.
        leaving = np.eye(system.lowered.size) / mesh.stay - system.under(forces)[-1, 0]
        spent = np.zeros_like(course)
        spent[-1] = np.linalg.solve(leaving, course[-1, 0])
        years += system.incidence(spent, forces).sum()
    return float(years / incidence.sum())


def _force_error(system: AgeSystem, course: Array, forces: Array, living: Array) -> float:
    """How far the forces that this life course produces are from those that made it, relatively."""
    produced = system.forces_from(np.einsum("cnkp,cnp->k", system.emission, course), living)
    return np.abs(produced - forces).max() / (forces.max() or 1.0)


def _birth_error(system: AgeSystem, course: Array, newborns: Array, births: float) -> float:
    """The same for its children."""
    children = system.lowered.births @ np.einsum("cn,cnp->p", system.fertility, course)
    if not system.model.is_free:
        children *= births / (children.sum() or births)
    return np.abs(children - newborns).max() / births
