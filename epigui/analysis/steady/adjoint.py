"""How a change at each age moves the reproduction number, by the adjoint method (docs/mathematics.md)."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from epigui.analysis.age.lowering import DEATH, UNFORCED, Emitter, LoweredFlow, derivative
from epigui.analysis.age.mesh import curve_keys, model_mesh
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.results.sensitivity import Sensitivity, largest_first
from epigui.analysis.steady.thresholds import next_generation, thresholds
from epigui.model.catalogue import BIRTHS
from epigui.model.model import Model
from epigui.solvers import collocation, radau
from epigui.support.arrays import Array
from epigui.support.errors import InputError

# Values at the nodes of a cell, to those at the nodes of its mirror image.
_MIRROR = np.vander(1 - collocation.NODES, 3) @ np.linalg.inv(np.vander(collocation.NODES, 3))
_STEP = 1e-4
"""Of a central difference, whose error of about its square is then well under that of a threshold."""


def curve_sensitivity(system: AgeSystem, value: float | None = None) -> Sensitivity:
    """With the elasticities of the curves only. `value` is the reproduction number, if it is known."""
    model, mesh, name = system.model, system.mesh, system.model.structure.reproduction_number
    if model.is_free:
        raise InputError("A free population has no R₀ to be sensitive. Make it stationary or stable.")
    if value is None and (value := thresholds(system)[name].value) is None:
        raise InputError(f"{name} is undefined, since V = 1.")
    adjoint = _Adjoint(system)
    slopes = {key: adjoint.slope(*derivative(model, key, mesh.values)) for key in curve_keys(model)}
    slopes["curves.mortality"] += adjoint.mortality_slope()
    slopes["curves.fertility"] += adjoint.fertility_slope
    elasticities = {
        key: float(np.sum(slope * mesh.sample(model, key) * mesh.weights)) / (value or 1.0)
        for key, slope in slopes.items()
    }
    by_age = {key: slope.ravel() for key, slope in slopes.items()}
    exposure = model.births * adjoint.exposure.reshape(-1, system.lowered.size)
    return Sensitivity(name, value, elasticities, mesh.ages.ravel(), by_age, exposure)


def full_sensitivity(model: Model) -> Sensitivity:
    """A parameter is one number, and may move a curve's corners, so its elasticity is taken by a difference."""
    found = curve_sensitivity(_fine_system(model))

    def moved(name: str, factor: float) -> float:
        value = thresholds(_fine_system(model.with_factors({name: factor})))[found.threshold].value
        return found.value if value is None else value

    elasticities = dict(found.elasticities)
    for each in model.structure.parameters:
        change = moved(each.name, 1 + _STEP) - moved(each.name, 1 - _STEP) if model.number(each.key) else 0.0
        elasticities[each.key] = change / (2 * _STEP) / (found.value or 1.0)
    elasticities[BIRTHS.key] = 0.0 if model.mixing else 1.0
    return replace(found, elasticities=largest_first(elasticities))


def _fine_system(model: Model) -> AgeSystem:
    return AgeSystem(model, model_mesh(model).split(4))


class _Adjoint:
    """The leading mode of the next generation, and what a person in each state adds to its size.

    With ℓ·G = R·ℓ, G·e = R·e and ℓ·e = 1, the mode's infected y solve y' = A₀·y + λ·A₁·ū. Their reproductive value
    φ solves −φ' = A₀ᵀ·φ + (ℓ·w + m·βB)·π. The value ψ of a disease-free person solves −ψ' = A₀ᵀ·ψ + λ·A₁ᵀ·φ + ….
    """

    def __init__(self, system: AgeSystem) -> None:
        self._system, lowered, weights = system, system.lowered, system.mesh.weights
        generation, matrix = next_generation(system), system.internal_transfer
        right, left = (_perron_vector(each) for each in (generation.matrix, generation.matrix.T))
        left /= left @ right or 1.0
        self._healthy = healthy = generation.healthy
        self._forces = system.by_force(system.forces_from(right))[:, system.groups, None]
        self._emission_value = system.by_force(left)[:, system.groups, None] * system.survival
        born, newborn_value = generation.to_births @ right, left @ generation.from_births @ generation.chains
        start = np.eye(lowered.size)[:, lowered.newborns[1:]] @ born
        seeded = np.einsum("fcnpq,cnq,fcn->cnp", system.infection, healthy, self._forces) * lowered.carriers
        self._ill = radau.profiles(system.mesh.widths, matrix, start[:, None], seeded[..., None])[..., 0]

        parent_value = newborn_value @ lowered.births[1:]
        payoff = np.einsum("k,cnkp->cnp", left, system.emission) + system.fertility[..., None] * parent_value
        self._reproductive_value = _backward(system, matrix, payoff / weights[..., None]) * lowered.carriers
        self.exposure = np.einsum("fcnpq,cnp,fcn->cnq", system.infection, self._reproductive_value, self._forces)

        # The disease-free also dilute the infected: among the newborns and, with a matrix, among those met.
        per_child = -float(newborn_value @ born)
        diluted = np.zeros_like(weights)
        if system.model.mixing:
            emitted = left * np.einsum("cnkp,cnp->k", system.emission, self._ill)
            per_person = system.by_force(emitted).sum(axis=0) / np.maximum(system.group_sizes, 1e-300)
            diluted = -system.survival * per_person[system.groups, None]
        children = (system.fertility / weights)[..., None] * lowered.mothers / system.model.births
        source = self.exposure + per_child * children + diluted[..., None] / system.model.births
        self._healthy_value = _backward(system, matrix, source)
        mothers = healthy @ lowered.mothers / system.model.births
        if system.model.is_stable:  # more children also raise the growth rate, which acts as mortality at every age
            per_growth = np.sum(self.mortality_slope() * weights) / np.sum(
                system.fertility * mothers * system.mesh.ages
            )
            self._healthy_value += _backward(system, matrix, per_growth * children)
            per_child += per_growth
        parenthood = self._ill @ parent_value + per_child * mothers
        self.fertility_slope = system.fertility_scale * system.survival * parenthood

    def slope(self, flows: Iterable[LoweredFlow], emitters: Iterable[Emitter]) -> Array:
        """δR/δx(a), given the derivatives of the rates and weights with respect to x."""
        total = np.zeros_like(self._system.people)
        carriers = self._system.lowered.carriers
        for flow in flows:
            if flow.force == UNFORCED and flow.target != DEATH and carriers[flow.target] and not carriers[flow.source]:
                continue  # an outside source, which the reproduction number leaves out
            gain, kept = (
                (0 if flow.target == DEATH else each[..., flow.target]) - each[..., flow.source]
                for each in (self._reproductive_value, self._healthy_value)
            )
            if flow.force == UNFORCED:
                total += flow.rate * (gain * self._ill[..., flow.source] + kept * self._healthy[..., flow.source])
            else:
                total += flow.rate * gain * self._healthy[..., flow.source] * self._forces[flow.force]
        for force, state, weight in emitters:
            total += weight * self._emission_value[force] * self._ill[..., state]
        return total

    def mortality_slope(self) -> Array:
        """Mortality is a flow to death from every state: −φ·y − ψ·ū."""
        return -np.sum(self._reproductive_value * self._ill + self._healthy_value * self._healthy, axis=-1)


def _perron_vector(matrix: Array) -> Array:
    values, vectors = np.linalg.eig(matrix)
    return np.abs(vectors[:, values.real.argmax()])


def _backward(system: AgeSystem, matrix: Array, source: Array) -> Array:
    """Solves −φ' = matrixᵀ·φ + source from φ = 0 at the oldest age."""

    def mirrored(values: Array) -> Array:
        return (_MIRROR @ values[::-1].reshape(len(values), 3, -1)).reshape(values.shape)

    flows, start = mirrored(matrix.swapaxes(2, 3)), np.zeros((system.lowered.size, 1))
    return mirrored(radau.profiles(system.mesh.widths[::-1], flows, start, mirrored(source)[..., None])[..., 0])
