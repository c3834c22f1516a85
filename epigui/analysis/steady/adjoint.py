"""How a change at each age moves the reproduction number, by the adjoint method (docs/mathematics.md)."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from epigui.analysis.age.backward import at_birth, backward
from epigui.analysis.age.linearisation import births_readout
from epigui.analysis.age.lowered import DEATH, UNFORCED, Emitter, LoweredFlow
from epigui.analysis.age.lowering import derivative
from epigui.analysis.age.mesh import curve_keys
from epigui.analysis.age.system import AgeSystem, fine_system
from epigui.analysis.age.transmission import per_person_met
from epigui.analysis.results.sensitivity import Sensitivity, largest_first
from epigui.analysis.steady.leading_mode import LeadingMode, gain, leading_vectors
from epigui.analysis.steady.thresholds import NextGeneration, next_generation, thresholds
from epigui.model.changing.varying import layer_quantities, timed
from epigui.model.model import Model
from epigui.model.structure.mixing import divisor_of
from epigui.model.structure.published import BIRTHS
from epigui.solvers import radau
from epigui.support.arrays import Array
from epigui.support.errors import InputError

_STEP = 1e-4
"""Of a central difference, whose error of about its square is then well under that of a threshold."""


def curve_sensitivity(system: AgeSystem, value: float | None = None, adjoint: "Adjoint | None" = None) -> Sensitivity:
    """With the elasticities of the curves only. The reproduction number and the adjoint may be known already."""
    model = system.model
    mesh = system.mesh
    name = model.reproduction_number
    if model.is_free:
        raise InputError("A free population has no R₀ to be sensitive. Make it stationary or stable.")
    if value is None:
        value = thresholds(system)[name].value
    if value is None:
        raise InputError(f"{name} is undefined, since V = 1.")
    adjoint = adjoint or Adjoint(system)
    slopes = {key: adjoint.slope(*derivative(model, key, mesh.values)) for key in curve_keys(model)}
    slopes["curves.mortality"] += adjoint.mortality_slope
    slopes["curves.fertility"] += adjoint.fertility_slope
    elasticities = {
        key: float(np.sum(slope * mesh.sample(model, key) * mesh.weights)) / (value or 1.0)
        for key, slope in slopes.items()
    }
    return Sensitivity(
        threshold=name,
        value=value,
        elasticities=elasticities,
        ages=mesh.ages.ravel(),
        by_age={key: slope.ravel() for key, slope in slopes.items()},
        exposure=model.births * adjoint.exposure.reshape(-1, system.lowered.size),
    )


def full_sensitivity(model: Model) -> Sensitivity:
    """A parameter is one number, and may move a curve's corners, so its elasticity is taken by a difference."""
    of_curves = curve_sensitivity(fine_system(model))
    elasticities = dict(of_curves.elasticities)
    for quantity in (*model.structure.parameters, *layer_quantities(model)):
        is_zero = not model.values.get(quantity.key, 1)
        elasticities[quantity.key] = 0.0 if is_zero else _elasticity(model, quantity.name, of_curves.value)
    elasticities[BIRTHS.key] = 0.0 if model.is_frequency_dependent else 1.0
    return replace(of_curves, elasticities=largest_first(elasticities))


def outbreak_sensitivity(model: Model) -> Sensitivity:
    """Of a single outbreak: elasticities alone, by differences."""
    name = model.reproduction_number
    value = thresholds(fine_system(model))[name].value
    if value is None:
        raise InputError(f"{name} is undefined, since some infections never end.")
    used = [quantity for quantity in timed(model).values() if quantity.key not in model.unused]
    elasticities = {quantity.key: _elasticity(model, quantity.name, value) for quantity in used}
    return Sensitivity(name, value, largest_first(elasticities), ages=np.empty(0), by_age={}, exposure=np.empty(0))


def _elasticity(model: Model, name: str, value: float) -> float:
    """At the edge of what is valid, as with a share of 1, the difference is one-sided."""
    slopes = []
    for step in (_STEP, -_STEP):
        with suppress(InputError):
            moved = thresholds(fine_system(model.with_factors({name: 1 + step})))[model.reproduction_number].value
            if moved is not None:
                slopes.append((moved - value) / step)
    return sum(slopes) / max(len(slopes), 1) / (value or 1.0)


class Adjoint:
    """The leading mode of the next generation, and what a person in each state adds to its size.

    With ℓ·G = R·ℓ, G·e = R·e and ℓ·e = 1, the mode's infected y solve y' = A₀·y + λ·A₁·ū. Their reproductive value
    φ solves −φ' = A₀ᵀ·φ + (ℓ·w + m·βB)·π. The value ψ of a disease-free person solves −ψ' = A₀ᵀ·ψ + λ·A₁ᵀ·φ + ….
    """

    def __init__(self, system: AgeSystem) -> None:
        self._system = system
        lowered = system.lowered
        generation = next_generation(system)
        left, right = leading_vectors(generation.matrix)
        self._healthy = generation.healthy
        self._forces = system.at_nodes(system.forces_from(right))
        self._emission_value = system.at_nodes(left) * system.survival
        # These two are for each kind of newborn but the first.
        self._is_born_ill = lowered.carriers[lowered.newborns[1:]]
        self._parents = births_readout(system, self._healthy, keeps_people=False)
        self._fertility = (system.fertility / system.mesh.weights)[..., None]

        # y
        born = generation.to_births @ right
        self._ill = self._infected(born)

        # φ
        newborn_value = left @ generation.from_births @ generation.chains
        ill_as_parent = newborn_value @ self._parents[self._is_born_ill]
        as_emitter = np.einsum("k,cnkp->cnp", left, system.emission) / system.mesh.weights[..., None]
        self._reproductive_value = _backward(system, as_emitter + self._fertility * ill_as_parent) * lowered.carriers
        self.exposure = np.einsum("fcnpq,cnp,fcn->cnq", system.infection, self._reproductive_value, self._forces)

        # ψ. The disease-free also dilute the infected: among the newborns and, if they are counted, among those met.
        children = np.einsum("cn,cnp,p->", system.fertility, self._healthy, lowered.mothers)
        healthy_as_parent = -float(newborn_value @ born) / children * lowered.mothers
        payoff = self.exposure + self._fertility * healthy_as_parent + self._dilution(left)
        self._healthy_value = _backward(system, payoff)
        if not self._is_born_ill.all():
            added = self._through_healthy_newborns(generation)
            self._healthy_value += _backward(system, self._fertility * added)
            healthy_as_parent = healthy_as_parent + added

        parenthood = self._ill @ ill_as_parent + self._healthy @ healthy_as_parent
        self.mortality_slope, self.fertility_slope = self._demographic_slopes(parenthood)

    @property
    def mode(self) -> LeadingMode:
        return LeadingMode(self._healthy, self._ill, self._reproductive_value)

    def _infected(self, born: Array) -> Array:
        """y, from these numbers of each kind that is born ill."""
        system = self._system
        lowered = system.lowered
        start = np.eye(lowered.size)[:, lowered.newborns[1:][self._is_born_ill]] @ born
        seeded = np.einsum("fcnpq,cnq,fcn->cnp", system.infection, self._healthy, self._forces) * lowered.carriers
        return radau.profiles(system.mesh.signed_widths, system.internal_transfer, start[:, None], seeded[..., None])[
            ..., 0
        ]

    def _dilution(self, left: Array) -> Array | float:
        system = self._system
        if not system.model.is_frequency_dependent:
            return 0.0
        emitted = system.by_force(left * np.einsum("cnkp,cnp->k", system.emission, self._ill)).sum(axis=0)
        if divisor_of(system.model.mixing) == "everyone":
            emitted[:] = emitted.sum()
        per_person = emitted * per_person_met(system.model, system.living(self._healthy))
        return -(system.survival * system.membership.at_nodes(per_person))[..., None]

    def _through_healthy_newborns(self, generation: NextGeneration) -> Array:
        """What a parent in each state adds by deciding the shares of uninfected newborns, as with antibodies."""
        newborns = self._system.lowered.newborns
        is_healthy = ~self._is_born_ill
        channels = self._system.channel_count + np.flatnonzero(is_healthy)
        value_at_birth = at_birth(self._healthy_value)
        gains = value_at_birth[newborns[1:][is_healthy]] - value_at_birth[newborns[0]]
        inheritance = generation.feedback[channels][:, channels]
        over_all_generations = np.linalg.solve(np.eye(len(channels)) - inheritance.T, gains)
        return over_all_generations @ self._parents[is_healthy]

    def _demographic_slopes(self, parenthood: Array) -> tuple[Array, Array]:
        """δR/δμ(a) and δR/δβ(a), given the value of a birth to a parent of each age."""
        system = self._system
        mesh = system.mesh
        # Mortality is a flow to death from every state.
        mortality = -np.sum(self._reproductive_value * self._ill + self._healthy_value * self._healthy, axis=-1)
        if system.model.has_stable_shape:
            # More children also raise the growth rate, which acts as mortality at every age.
            generation_time = np.sum(system.fertility * system.mothers_share * mesh.mean_ages)
            per_child = np.sum(mortality * mesh.weights) / generation_time * system.mothers_share
            parenthood = parenthood + per_child
            births = per_child * system.fertility
            mortality += mesh.running_integral(births / mesh.weights) - births.sum()
        return mortality, system.fertility_scale * system.survival * parenthood

    def slope(self, flows: Iterable[LoweredFlow], emitters: Iterable[Emitter]) -> Array:
        """δR/δx(a), given the derivatives of the rates and weights with respect to x."""
        total = np.zeros_like(self._system.people)
        carriers = self._system.lowered.carriers
        for flow in flows:
            infects = flow.target != DEATH and carriers[flow.target] and not carriers[flow.source]
            if flow.force == UNFORCED and infects:
                continue  # an outside source, which the reproduction number leaves out
            ill = self._ill[..., flow.source]
            healthy = self._healthy[..., flow.source]
            gained = gain(flow, self._reproductive_value)
            if flow.force == UNFORCED:
                total += flow.rate * (gained * ill + gain(flow, self._healthy_value) * healthy)
            else:
                total += flow.rate * gained * healthy * self._forces[flow.force]
        for force, state, weight in emitters:
            total += weight * self._emission_value[force] * self._ill[..., state]
        return total


def _backward(system: AgeSystem, source: Array) -> Array:
    return backward(system.mesh.signed_widths, system.internal_transfer, source[..., None])[..., 0]
