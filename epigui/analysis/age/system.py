"""A lowered model as matrices on a mesh. At fixed forces it is the linear system u' = (A₀ + Σ λ·A₁)·u in age.

States are densities divided by survival π(a), so ordinary mortality is in the weights and not in the matrices.
Forces come as one number for each channel, that is for each force on each group, with the groups running fastest.
"""

import copy
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from epigui.analysis.age.age_groups import Membership
from epigui.analysis.age.incidence import infections
from epigui.analysis.age.life_tables import demography, life_table
from epigui.analysis.age.lowered import DEATH, UNFORCED, LoweredFlow
from epigui.analysis.age.lowering import lower
from epigui.analysis.age.mesh import Mesh, model_mesh, opened
from epigui.analysis.age.transmission import groups_of, per_person_met, rates_between
from epigui.model.model import Model
from epigui.model.structure.published import START
from epigui.solvers import radau
from epigui.support.arrays import Array
from epigui.support.errors import LimitError

_FASTEST_SHRINKING = 200
"""In e-folds over a life. Beyond it the weights exp(−r·a) would overflow when they are multiplied."""
_EMPTY_GROUP = 1e-200
_MOST_ROUNDS = 50
_SAME_RATE = 1e-13
_SOFTNESS = 0.003
"""Of what is subtracted from a force. Within so much of zero it is rounded off, so that its logarithm is smooth."""


class Lifetimes(NamedTuple):
    """Totals over the life of one person. The last axis is the state that the person is born into."""

    emitted: Array
    """[case, channel, newborn]: ∫ w·π·u da over each group."""
    children: Array
    """[case, child, newborn]: ∫ β·π·B·u da."""
    lived: Array
    """[case, group, newborn]: ∫ π·u da over each group. Empty unless contacts are shared among the living."""


class AgeSystem:
    def __init__(self, model: Model, mesh: Mesh, *, is_for_a_run: bool = False) -> None:
        """A projection is analysed as a stable population. Its run has its own births, and no such growth."""
        self.model = model
        self._grows = model.is_stable if is_for_a_run else model.has_stable_shape
        self.mesh = mesh = opened(mesh, model)
        self.lowered = lower(model, mesh.values)

        hazard, self.demography = life_table(mesh, model.curve("curves.mortality"), model.curve("curves.fertility"))
        self.mothers_share: Array | float = 1.0
        """Of each age, without the disease."""
        if not self.lowered.mothers.all():
            self._allow_for_few_mothers(hazard)
        has_fixed_births = not (model.is_free or model.is_closed)
        if has_fixed_births and self.demography.net_reproduction < 1e-30:
            raise LimitError("Nobody lives to a fertile age. Lower curves.mortality or move curves.fertility.")

        # Measured against its own size, a stable population is a stationary one with its growth added to mortality.
        self.growth_rate = self._stable_growth_rate() if self._grows else 0.0
        self.mesh = mesh = opened(mesh, model, self.growth_rate)
        self.hazard = hazard + self.growth_rate * mesh.ages
        self.survival = np.exp(-self.hazard)
        if model.has_given_ages:
            self.survival = mesh.sample(model, START.key) / model.births
        self.people = self.survival * mesh.weights
        """Survival times the weights of the nodes, so that a sum is an integral. `fertility` and `emission` are too."""
        self.fertility = self.lowered.fertility * self.people
        self.fertility_scale = 1.0
        if model.keeps_its_starting_ages and not self.fertility.any():
            raise LimitError(f"{START.key} has nobody of a fertile age, so the start cannot be balanced.")
        if has_fixed_births and not (model.is_projected and is_for_a_run):
            self.fertility_scale = 1 / float(np.sum(self.fertility * self.mothers_share))
        self.fertility *= self.fertility_scale

        self.groups = groups_of(model)
        self.membership = Membership(self.groups, mesh.ages)
        self.group_count = self.groups.count
        self.channel_count = self.lowered.force_count * self.group_count
        self.group_sizes = self.membership.total(self.people)
        self._rates = rates_between(model, self.groups)
        self.contacts = self._rates * per_person_met(model, model.births * self.group_sizes, _EMPTY_GROUP)
        """Turns what each group emits into the force on each group. Proportionate mixing is one group."""

    @property
    def shares_contacts_among_living(self) -> bool:
        """Whether the size of a group is part of the state. Otherwise `contacts` already allows for it."""
        return self.model.is_frequency_dependent and self.lowered.kills and not self.model.is_free

    @property
    def conserves_people(self) -> bool:
        """Whether the number of people of each age is fixed, whatever the disease does."""
        return not self.model.is_free and not self.lowered.kills

    @property
    def births_replace_exactly(self) -> bool:
        """Whether every newborn has exactly one child, whatever the disease does."""
        return self.conserves_people and bool(self.lowered.mothers.all())

    @property
    def fertility_scales(self) -> Array:
        """For each state, what turns the curve of fertility into the births a year of one of its people."""
        return self.fertility_scale * self.lowered.mothers

    def resampled(self, mesh: Mesh, rates: Callable[[Array], Array], weights: Callable[[Array], Array]) -> "AgeSystem":
        """On another mesh, with each rate and each weight as these map it. It serves for thresholds, with one group."""
        other = copy.copy(self)
        for name in ("transfer", "internal_transfer", "infection", "emission", "_lifetimes_readout", "_exposure"):
            vars(other).pop(name, None)
        other.mesh = mesh
        other.membership = Membership(self.groups, mesh.ages)
        flows = tuple(flow._replace(rate=rates(flow.rate)) for flow in self.lowered.flows)
        other.lowered = replace(self.lowered, flows=flows)
        other.people = weights(self.people)
        other.fertility = weights(self.fertility)
        emission = np.zeros((len(mesh), *self.own_emission.shape[1:]))
        for force, state, _ in self.lowered.emitters:
            emission[:, :, force, state] = weights(self.own_emission[:, :, force, state])
        vars(other)["own_emission"] = emission
        return other

    def matrix(self, flows: Iterable[LoweredFlow]) -> Array:
        matrix = np.zeros((len(self.mesh), 3, self.lowered.size, self.lowered.size))
        for flow in flows:
            matrix[..., flow.source, flow.source] -= flow.rate
            if flow.target != DEATH:
                matrix[..., flow.target, flow.source] += flow.rate
        return matrix

    @cached_property
    def transfer(self) -> Array:
        """A₀: the flows that depend on no force."""
        return self.matrix(flow for flow in self.lowered.flows if flow.force == UNFORCED)

    @cached_property
    def internal_transfer(self) -> Array:
        """A₀ without any infection from outside."""
        if not any(flow.is_import for flow in self.lowered.flows):
            return self.transfer
        return self.matrix(flow for flow in self.lowered.flows if flow.force == UNFORCED and not flow.is_import)

    @cached_property
    def infection(self) -> Array:
        """A₁, as [force, ...]: the flows at unit force."""
        flows = self.lowered.flows
        forces = range(self.lowered.force_count)
        return np.array([self.matrix(flow for flow in flows if flow.force == force) for force in forces])

    @cached_property
    def emission(self) -> Array:
        """[cell, node, channel, state]: what each state adds to each force, in its own groups."""
        if self.group_count == 1:
            return self.own_emission
        emission = self.own_emission[:, :, :, None] * self.membership.dense[:, :, None, :, None]
        return emission.reshape(len(self.mesh), 3, self.channel_count, -1)

    @cached_property
    def own_emission(self) -> Array:
        """The same as [cell, node, force, state]."""
        emission = np.zeros((len(self.mesh), 3, self.lowered.force_count, self.lowered.size))
        for force, state, weight in self.lowered.emitters:
            emission[:, :, force, state] += weight * self.people
        return emission

    @cached_property
    def group_people(self) -> Array:
        """[cell, node, group, state]: counts each group."""
        return (self.membership.dense * self.people[..., None])[..., None] * np.ones(self.lowered.size)

    @cached_property
    def once_a_life(self) -> float:
        """The force that would infect the most susceptible about once in a life."""
        rates = [float(flow.rate.max()) for flow in self.lowered.flows if flow.force != UNFORCED]
        return 1 / (max(rates, default=0.0) * self.model.max_age or 1.0)

    @cached_property
    def highest_forces(self) -> Array:
        """For each birth a year: a little above those of a population that is all infectious."""
        emitted = np.zeros((self.lowered.force_count, *self.people.shape))
        for force, _, weight in self.lowered.emitters:
            emitted[force] = np.maximum(emitted[force], weight)
        if self.shares_contacts_among_living:  # the living could all be at the most infectious age of any group
            return (
                1.001 * np.outer(emitted.max(axis=(1, 2)), np.abs(self._rates).sum(axis=1)).ravel() / self.model.births
            )
        by_group = np.array([self.membership.total(of_force * self.people) for of_force in emitted])
        return 1.001 * (by_group @ np.abs(self.contacts).T).ravel()

    @cached_property
    def strains(self) -> dict[str, Array]:
        """By the names of its forces, each strain's channels as a mask."""
        force_of_channel = np.arange(self.channel_count) // self.group_count
        masks = {}
        for strain in self.lowered.strains:
            name = " + ".join(self.model.structure.force_names[force] for force in strain)
            masks[name] = np.isin(force_of_channel, strain)
        return masks

    def by_force(self, channels: Array) -> Array:
        """[..., channel] as [..., force, group]."""
        return channels.reshape(*channels.shape[:-1], self.lowered.force_count, self.group_count)

    def at_nodes(self, channels: Array) -> Array:
        """[channel] as [force, cell, node]."""
        return self.membership.at_nodes(self.by_force(channels))

    def living(self, course: Array) -> Array:
        """In each group, of a life course."""
        return self.membership.total(self.people * course.sum(axis=2))

    def under(self, forces: Array) -> Array:
        """All the flows, at these forces."""
        return self.transfer + np.einsum("fcn,fcnpq->cnpq", self.at_nodes(forces), self.infection)

    def life_course(self, matrix: Array, births: Array) -> Array:
        """u(a), as [cell, node, state], under this matrix of flows and from these numbers of each kind of newborn."""
        return radau.profiles(self.mesh.signed_widths, matrix, self._entering @ births[:, None])[..., 0]

    def lifetimes(self, forces: Array, transfer: Array | None = None) -> Lifetimes:
        """At each row of fixed forces. A single column stands for all channels."""
        transfer = self.transfer if transfer is None else transfer
        channels = forces.reshape(len(forces), -1) * np.ones(self.channel_count)
        shifts = self.by_force(channels)[..., self.groups.members.T].reshape(len(forces), -1)
        arguments = (self._entering, None, self._lifetimes_readout, self.membership.spans)
        totals = radau.responses(self.mesh.signed_widths, transfer, self._exposure, shifts, *arguments)
        children = slice(self.channel_count, self.channel_count + len(self.lowered.newborns))
        return Lifetimes(totals[:, : children.start], totals[:, children], totals[:, children.stop :])

    def forces_from(self, emitted: Array, living: Array | None = None) -> Array:
        """λ_g = Σ_h contacts[g, h]·E_h, from what is emitted, [..., channel], and who is alive, [..., group]."""
        by_force = self.by_force(emitted)
        if living is not None and self.shares_contacts_among_living:
            by_force = by_force * self.crowding(living)[..., None, :]
        forces = by_force @ self.contacts.T
        if self._dips is not None:
            margin = _SOFTNESS * (by_force @ self._dips.T)
            forces = (forces + np.hypot(forces, margin)) / 2
        return forces.reshape(emitted.shape)

    def crowding(self, living: Array) -> Array:
        """[..., group]: how many times more each person is met than `contacts` assumes, when only these are alive."""
        usual = per_person_met(self.model, self.model.births * self.group_sizes, _EMPTY_GROUP)
        return per_person_met(self.model, living) / np.where(usual > 0, usual, np.inf)

    def mean(self, forces: Array) -> Array:
        """Of [..., channel], over the people and summed over the forces."""
        return self.by_force(forces).sum(axis=-2) @ self.group_sizes / self.group_sizes.sum()

    def incidence(self, state: Array, forces: Array) -> Array:
        """New infections at each node, times its weight."""
        return infections(self.lowered, state, self.at_nodes(forces)) * self.people

    def _stable_growth_rate(self) -> float:
        rate = self.demography.growth_rate or 0.0
        if rate * self.model.max_age < -_FASTEST_SHRINKING:
            raise LimitError("The population shrinks too fast to have a stable age shape. Raise curves.fertility.")
        return rate

    def _allow_for_few_mothers(self, hazard: Array) -> None:
        fertility = self.lowered.fertility
        self.mothers_share = self._mothers_share(self.mesh)
        self.demography = demography(self.mesh, hazard, fertility * self.mothers_share)
        if not (self.model.is_open_ended and fertility[-1].any() and self.demography.growth_rate):
            return
        # Growth makes an open group younger, and so can change its share of mothers, on which growth depends.
        for _ in range(_MOST_ROUNDS):
            rate = self.demography.growth_rate or 0.0
            share = self._mothers_share(opened(self.mesh, self.model, rate))
            better = demography(self.mesh, hazard, fertility * share).growth_rate or 0.0
            self.demography = replace(self.demography, growth_rate=better)
            if abs(better - rate) < _SAME_RATE:
                break
        if self._grows:
            self.mothers_share = share

    def _mothers_share(self, mesh: Mesh) -> Array:
        lowered = self.lowered
        living = [
            flow for flow in lowered.flows if flow.force == UNFORCED and flow.target != DEATH and not flow.is_import
        ]
        children = self._entering @ lowered.births[:, np.argmax(lowered.mothers & lowered.healthy), None]
        return radau.profiles(mesh.signed_widths, self.matrix(living), children)[..., 0] @ lowered.mothers

    @cached_property
    def _dips(self) -> Array | None:
        """The negative part of `contacts`, if it has one, as the fit to a kernel does beside a cliff."""
        return np.maximum(-self.contacts, 0.0) if self.contacts.min() < 0 else None

    @cached_property
    def _exposure(self) -> Array:
        """A₁ times each of a cell's shares in its groups, as [force and place, ...]."""
        shares = np.moveaxis(self.membership.shares, 2, 0)
        if len(shares) == 1:
            return self.infection
        return (self.infection[:, None] * shares[..., None, None]).reshape(-1, *self.infection.shape[1:])

    @cached_property
    def _entering(self) -> Array:
        return np.eye(self.lowered.size)[:, self.lowered.newborns]

    @cached_property
    def _lifetimes_readout(self) -> Array:
        lived = [self.group_people] if self.shares_contacts_among_living else []
        return np.concatenate([self.emission, self.fertility[..., None, None] * self.lowered.births, *lived], axis=2)


def fine_system(model: Model, force: float = 0.0) -> AgeSystem:
    """For a single number that is wanted at once, with no check of its error."""
    return AgeSystem(model, model_mesh(model, force).split(4))
