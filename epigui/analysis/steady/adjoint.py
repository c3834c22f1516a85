"""How a change at each age moves the reproduction number, by the adjoint method (docs/methods.md)."""

import math

import numpy as np

from epigui.analysis.age.system import AgeSystem
from epigui.analysis.results.sensitivity import Sensitivity, largest_first
from epigui.analysis.steady.thresholds import internal_flows, thresholds
from epigui.model.catalogue import BIRTHS
from epigui.model.structure import FORCE
from epigui.solvers import collocation, radau
from epigui.support.arrays import Array
from epigui.support.errors import InputError

_VERTICAL = "parameters.vertical_transmission"
# Values at the nodes of a cell, to those at the nodes of its mirror image.
_MIRROR = np.vander(1 - collocation.NODES, 3) @ np.linalg.inv(np.vander(collocation.NODES, 3))


def of_system(system: AgeSystem, value: float | None = None) -> Sensitivity:
    model, mesh = system.model, system.mesh
    name = model.structure.reproduction_number
    if model.is_free:
        raise InputError("A free population has no R₀ to be sensitive. Make it stationary or stable.")
    if value is None and (value := thresholds(system)[name].value) is None:
        raise InputError(f"{name} is undefined, since V = 1.")
    matrix = system.matrix(internal_flows(system))
    healthy = system.life_course(matrix, model.births * system.newborns(0))
    forces, worth, born, newborn_worth = _leading_mode(system, matrix, healthy)
    seeded = np.einsum("cnpq,cnq->cnp", system.infection, healthy) * forces[..., None] * system.infected
    ill = radau.profiles(mesh.widths, matrix, born * system.newborns(1)[:, None], seeded[..., None])[..., 0]
    emitting, infected = ill @ system.infectious, ill @ system.infected

    # What a person in each compartment is worth: first as an infective, then as someone at risk.
    payoff = (system.emission * worth)[..., None] * system.infectious
    payoff += (newborn_worth * system.inheritance * system.fertility)[..., None] * system.infected
    as_infective = _backward(system, matrix, payoff / mesh.weights[..., None]) * system.infected
    exposure = np.einsum("cnpq,cnp->cnq", system.infection, as_infective) * forces[..., None]
    at_risk = _backward(system, matrix, exposure)

    slopes = {
        key: np.zeros_like(mesh.ages)
        for key in (each.key for each in (*model.structure.curves, *model.structure.parameters))
    }
    index = model.structure.names.index
    for flow in (flow for flow in model.structure.flows if not model.structure.is_external(flow)):
        source = index(flow.source)
        gain, kept = (
            (each[..., index(flow.target)] if flow.target else 0) - each[..., source]
            for each in (as_infective, at_risk)
        )
        slope = (
            gain * healthy[..., source] * forces
            if FORCE in flow.factors
            else gain * ill[..., source] + kept * healthy[..., source]
        )
        keys = [model.factor_key(factor) for factor in flow.factors]
        for place, key in enumerate(keys):
            slopes[key] += slope * math.prod(mesh.sample(model, other) for other in keys[:place] + keys[place + 1 :])
    slopes["curves.infectiousness"] += system.survival * worth * emitting
    slopes[_VERTICAL] += newborn_worth * system.fertility * infected / mesh.weights
    _add_demography(system, slopes, worth * emitting, newborn_worth * (system.inheritance * infected - born))

    elasticities = {
        key: float(np.sum(slope * mesh.sample(model, key) * mesh.weights)) / (value or 1.0)
        for key, slope in slopes.items()
    }
    elasticities[BIRTHS.key] = 0.0 if model.mixing else 1.0
    by_age = {key: slope.ravel() for key, slope in slopes.items() if key.startswith("curves.")}
    return Sensitivity(
        name,
        value,
        largest_first(elasticities),
        mesh.ages.ravel(),
        by_age,
        model.births * exposure.reshape(-1, system.size),
    )


def _leading_mode(system: AgeSystem, matrix: Array, healthy: Array) -> tuple[Array, Array, float, float]:
    """In the next generation's leading mode: the force and the worth of emission at each node, then the infected
    births and the worth of each."""
    feedback, rank = system.linearised(matrix, healthy).feedback(np.zeros(1))[0], system.rank
    gap = 1 - feedback[rank, rank]
    generation = feedback[:rank, :rank] + np.outer(feedback[:rank, rank], feedback[rank, :rank]) / gap
    right, left = (
        np.abs(vectors[:, values.real.argmax()]) for values, vectors in map(np.linalg.eig, (generation, generation.T))
    )
    left /= left @ right or 1.0
    at_nodes = system.groups[:, None] * np.ones(3, int)
    return (
        (system.contacts @ right)[at_nodes],
        left[at_nodes],
        feedback[rank, :rank] @ right / gap,
        left @ feedback[:rank, rank] / gap,
    )


def _backward(system: AgeSystem, matrix: Array, source: Array) -> Array:
    """Solves −φ' = matrixᵀ·φ + source from φ = 0 at the oldest age."""

    def mirrored(values: Array) -> Array:
        return (_MIRROR @ values[::-1].reshape(len(values), 3, -1)).reshape(values.shape)

    flows, start = mirrored(matrix.swapaxes(2, 3)), np.zeros((system.size, 1))
    return mirrored(radau.profiles(system.mesh.widths[::-1], flows, start, mirrored(source)[..., None])[..., 0])


def _add_demography(system: AgeSystem, slopes: dict[str, Array], emitted: Array, parenthood: Array) -> None:
    """Mortality and fertility act through the weights that each age has."""
    mesh = system.mesh
    by_survival = system.emission * emitted + system.fertility * parenthood
    if system.model.mixing:  # more people in a group dilute its infectives
        per_person = np.bincount(system.groups, np.sum(system.emission * emitted, axis=1), system.rank)
        by_survival = (
            by_survival - system.people * (per_person / np.maximum(system.group_sizes, 1e-300))[system.groups, None]
        )
    survival_to_births = system.survival / np.sum(mesh.sample(system.model, "curves.fertility") * system.people)
    if system.model.is_stable:  # both also move the growth rate, which acts like mortality at every age
        per_birth = -np.sum(by_survival * mesh.ages) / np.sum(system.fertility * mesh.ages)
        by_survival, parenthood = by_survival + per_birth * system.fertility, parenthood + per_birth
    slopes["curves.fertility"] += survival_to_births * parenthood
    slopes["curves.mortality"] += mesh.running_integral(by_survival / mesh.weights) - by_survival.sum()
