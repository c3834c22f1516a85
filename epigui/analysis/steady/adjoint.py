"""How a change at each age moves the reproduction number, by the adjoint method (docs/mathematics.md)."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from epigui.analysis.age.linearisation import births_readout
from epigui.analysis.age.lowered import DEATH, UNFORCED, Emitter, LoweredFlow
from epigui.analysis.age.lowering import derivative
from epigui.analysis.age.mesh import curve_keys
from epigui.analysis.age.system import AgeSystem, fine_system
from epigui.analysis.results.sensitivity import Sensitivity, largest_first
from epigui.analysis.steady.thresholds import next_generation, thresholds
from epigui.model.changing.varying import layer_quantities, timed
from epigui.model.model import Model
from epigui.model.structure.published import BIRTHS
from epigui.solvers import collocation, radau
from epigui.support.arrays import Array
from epigui.support.errors import InputError

# Values at the nodes of a cell, to those at the nodes of its mirror image.
_MIRROR = np.vander(1 - collocation.NODES, 3) @ np.linalg.inv(np.vander(collocation.NODES, 3))
_AT_START = np.linalg.inv(np.vander(collocation.NODES, 3))[-1]
_STEP = 1e-4
"""Of a central difference, whose error of about its square is then well under that of a threshold."""


def curve_sensitivity(system: AgeSystem, value: float | None = None) -> Sensitivity:
    """With the elasticities of the curves only. `value` is the reproduction number, if it is known."""
    model, mesh, name = system.model, system.mesh, system.model.reproduction_number
    if model.is_free:
        raise InputError("A free population has no R₀ to be sensitive. Make it stationary or stable.")
    if value is None and (value := thresholds(system)[name].value) is None:
        raise InputError(f"{name} is undefined, since V = 1.")
    adjoint = _Adjoint(system)
    slopes = {key: adjoint.slope(*derivative(model, key, mesh.values)) for key in curve_keys(model)}
    slopes["curves.mortality"] += adjoint.mortality_slope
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
    found = curve_sensitivity(fine_system(model))
    elasticities = dict(found.elasticities)
    for each in (*model.structure.parameters, *layer_quantities(model)):
        elasticities[each.key] = _elasticity(model, each.name, found.value) if model.values.get(each.key, 1) else 0.0
    elasticities[BIRTHS.key] = 0.0 if model.mixing else 1.0
    return replace(found, elasticities=largest_first(elasticities))


def outbreak_sensitivity(model: Model) -> Sensitivity:
    """Of a single outbreak: elasticities alone, by differences."""
    name, nothing = model.reproduction_number, np.empty(0)
    if (value := thresholds(fine_system(model))[name].value) is None:
        raise InputError(f"{name} is undefined, since some infections never end.")
    elasticities = {
        each.key: _elasticity(model, each.name, value) for each in timed(model).values() if each.key not in model.unused
    }
    return Sensitivity(name, value, largest_first(elasticities), nothing, {}, nothing)


def _elasticity(model: Model, name: str, value: float) -> float:
    """At the edge of what is valid, as with a share of 1, the difference is one-sided."""
    slopes = []
    for step in (_STEP, -_STEP):
        with suppress(InputError):
            moved = thresholds(fine_system(model.with_factors({name: 1 + step})))[model.reproduction_number].value
            slopes += [] if moved is None else [(moved - value) / step]
    return sum(slopes) / max(len(slopes), 1) / (value or 1.0)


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
        born_ill, parents = lowered.carriers[lowered.newborns[1:]], births_readout(system, healthy, keeps_people=False)
        start = np.eye(lowered.size)[:, lowered.newborns[1:][born_ill]] @ born
        seeded = np.einsum("fcnpq,cnq,fcn->cnp", system.infection, healthy, self._forces) * lowered.carriers
        self._ill = radau.profiles(system.mesh.widths, matrix, start[:, None], seeded[..., None])[..., 0]

        parent_value, fertility = newborn_value @ parents[born_ill], (system.fertility / weights)[..., None]
        payoff = np.einsum("k,cnkp->cnp", left, system.emission) / weights[..., None] + fertility * parent_value
        self._reproductive_value = _backward(system, matrix, payoff) * lowered.carriers
        self.exposure = np.einsum("fcnpq,cnp,fcn->cnq", system.infection, self._reproductive_value, self._forces)

        # The disease-free also dilute the infected: among the newborns and, with a matrix, among those met.
        children = np.einsum("cn,cnp,p->", system.fertility, healthy, lowered.mothers)
        as_parent = -float(newborn_value @ born) / children * lowered.mothers
        self._healthy_value = _backward(system, matrix, self.exposure + fertility * as_parent + self._dilution(left))
        if not born_ill.all():  # and they decide the shares of uninfected newborns, as with maternal antibodies
            kinds, at_birth = system.channel_count + np.flatnonzero(~born_ill), _AT_START @ self._healthy_value[0]
            gains = at_birth[lowered.newborns[1:][~born_ill]] - at_birth[lowered.newborns[0]]
            added = (
                np.linalg.solve(np.eye(len(kinds)) - generation.feedback[kinds][:, kinds].T, gains) @ parents[~born_ill]
            )
            self._healthy_value += _backward(system, matrix, fertility * added)
            as_parent = as_parent + added
        parenthood = self._ill @ parent_value + healthy @ as_parent
        # Mortality is a flow to death from every state.
        self.mortality_slope = -np.sum(self._reproductive_value * self._ill + self._healthy_value * healthy, axis=-1)
        if system.model.is_stable:  # more children also raise the growth rate, which acts as mortality at every age
            generation_time = np.sum(system.fertility * system.mothers_share * system.mesh.ages)
            per_child = np.sum(self.mortality_slope * weights) / generation_time * system.mothers_share
            parenthood += per_child
            births = per_child * system.fertility
            self.mortality_slope += system.mesh.running_integral(births / weights) - births.sum()
        self.fertility_slope = system.fertility_scale * system.survival * parenthood

    def _dilution(self, left: Array) -> Array | float:
        system = self._system
        if not system.model.mixing:
            return 0.0
        emitted = system.by_force(left * np.einsum("cnkp,cnp->k", system.emission, self._ill)).sum(axis=0)
        living = np.bincount(system.groups, np.einsum("cn,cnp->c", system.people, self._healthy), system.group_count)
        return -(system.survival * (emitted / np.maximum(living, 1e-300))[system.groups, None])[..., None]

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


def _perron_vector(matrix: Array) -> Array:
    values, vectors = np.linalg.eig(matrix)
    return np.abs(vectors[:, values.real.argmax()])


def _backward(system: AgeSystem, matrix: Array, source: Array) -> Array:
    """Solves −φ' = matrixᵀ·φ + source from φ = 0 at the oldest age."""

    def mirrored(values: Array) -> Array:
        return (_MIRROR @ values[::-1].reshape(len(values), 3, -1)).reshape(values.shape)

    flows, start = mirrored(matrix.swapaxes(2, 3)), np.zeros((system.lowered.size, 1))
    return mirrored(radau.profiles(system.mesh.widths[::-1], flows, start, mirrored(source)[..., None])[..., 0])
