"""An age-structured model as matrices on a mesh: the one engine behind every such model.

States are densities divided by survival π(a), so ordinary mortality is in the weights and not in the matrices.
"""

import math
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from epigui.analysis.age import mesh as meshes
from epigui.analysis.age.demography import demography
from epigui.analysis.age.mesh import Mesh
from epigui.model.mixing import DAYS_PER_YEAR
from epigui.model.model import Model
from epigui.model.structure import FORCE, Flow
from epigui.solvers import radau
from epigui.support.arrays import Array
from epigui.support.errors import LimitError


@dataclass(frozen=True)
class Linearisation:
    """How small changes at a steady state travel through life: Y' = matrix·Y + source, from Y(0) = start.

    The inputs are what each group emits, infected births and (in a free population) all births. The readout
    gives the same back.
    """

    widths: Array
    matrix: Array
    start: Array
    source: Array
    readout: Array

    def feedback(self, growth_rates: Array) -> Array:
        """The matrix K(z) for each z: what inputs that grow like exp(z·t) give back. [z, output, input]."""
        problem = (self.start, self.source, self.readout)
        return radau.responses(self.widths, self.matrix, self._slope, growth_rates, *problem)

    @cached_property
    def _slope(self) -> Array:
        return np.full(self.matrix.shape, -np.eye(len(self.start)))


class Fates(NamedTuple):
    """Lifetime totals of one person. The last axis is for being born uninfected (0) or infected (1)."""

    forces: Array
    """[case, group, born]: what the person adds to the force on each group."""
    while_infected: Array
    """[case, born]: children had while infected."""
    while_not: Array

    @property
    def children(self) -> Array:
        return self.while_infected + self.while_not


def rate_keys(model: Model) -> list[str]:
    return [quantity.key for quantity in model.structure.curves]


def active_flows(model: Model) -> list[Flow]:
    return [flow for flow in model.structure.flows if peak_rate(model, flow) > 0]


def peak_rate(model: Model, flow: Flow) -> float:
    """A bound on the flow's rate, at unit force."""
    return math.prod(model.peak(model.factor_key(factor)) for factor in flow.factors)


def fastest_rate(model: Model, force: float = 0.0) -> float:
    flows = model.structure.flows
    return max((peak_rate(model, flow) * (force if FORCE in flow.factors else 1) for flow in flows), default=0.0)


def model_mesh(model: Model, force: float = 0.0) -> Mesh:
    """The coarsest mesh on which to solve the model at forces up to this one."""
    keys = rate_keys(model)
    used = {model.factor_key(factor) for flow in model.structure.flows for factor in flow.factors}
    flow_keys = [key for key in keys if key in used]
    return meshes.graded(meshes.curve_mesh(model, keys), model, flow_keys, fastest_rate(model, force))


class AgeSystem:
    def __init__(self, model: Model, mesh: Mesh) -> None:
        self.model, self.mesh = model, mesh
        structure = model.structure
        self.size = len(structure.compartments)
        self.infected = np.array([each.infected for each in structure.compartments])
        self.infectious = np.array([each.infectious for each in structure.compartments])
        self.born_infected = structure.born_infected
        self.inheritance = model.parameter("vertical_transmission")
        self.flows = active_flows(model)
        hazard = np.maximum(mesh.running_integral(mesh.sample(model, "curves.mortality")), 0.0)
        given_fertility = mesh.sample(model, "curves.fertility")
        self.demography = demography(mesh, np.exp(-hazard), given_fertility)
        if not model.is_free and self.demography.net_reproduction < 1e-30:
            raise LimitError("Nobody lives to a fertile age. Lower curves.mortality or move curves.fertility.")
        # Measured against its own size, a stable population is a stationary one with its growth added to mortality.
        self.growth_rate = (self.demography.growth_rate or 0.0) if model.is_stable else 0.0
        if self.growth_rate * model.max_age < -200:
            raise LimitError("The population shrinks too fast to have a stable age shape. Raise curves.fertility.")
        self.hazard = hazard + self.growth_rate * mesh.ages
        self.survival = np.exp(-self.hazard)
        self.people = self.survival * mesh.weights
        self.fertility = given_fertility * self.people
        self.fertility /= 1.0 if model.is_free else self.fertility.sum()
        self.emission = mesh.sample(model, "curves.infectiousness") * self.people
        self.groups = np.searchsorted(meshes.group_edges(model), mesh.ages[:, 1]).astype(np.int64)
        self.rank = len(model.mixing.ages) if model.mixing else 1
        self.group_sizes = np.bincount(self.groups, self.people.sum(axis=1), self.rank)
        self.contacts = np.ones((1, 1))
        """Turns what each group emits into the force on each group. Proportionate mixing is one group."""
        if model.mixing:
            met = np.where(self.group_sizes > 1e-200, model.births * self.group_sizes, np.inf)
            self.contacts = DAYS_PER_YEAR * np.array(model.mixing.contacts) / met
        self._rates: dict[Flow, Array] = {}

    def rate(self, flow: Flow) -> Array:
        """At unit force."""
        if flow not in self._rates:
            factors = (self.mesh.sample(self.model, self.model.factor_key(factor)) for factor in flow.factors)
            self._rates[flow] = reduce(np.multiply, factors)
        return self._rates[flow]

    def matrix(self, flows: list[Flow]) -> Array:
        names = self.model.structure.names
        matrix = np.zeros((len(self.mesh), 3, self.size, self.size))
        for flow in flows:
            source = names.index(flow.source)
            matrix[..., source, source] -= self.rate(flow)
            if flow.target is not None:
                matrix[..., names.index(flow.target), source] += self.rate(flow)
        return matrix

    @cached_property
    def transfer(self) -> Array:
        """The flows that do not depend on the force."""
        return self.matrix([flow for flow in self.flows if FORCE not in flow.factors])

    @cached_property
    def infection(self) -> Array:
        """The flows at unit force."""
        return self.matrix([flow for flow in self.flows if FORCE in flow.factors])

    def newborns(self, infected_share: float) -> Array:
        state = np.zeros(self.size)
        state[0] = 1 - infected_share
        state[self.born_infected] += infected_share
        return state

    def life_course(self, matrix: Array, newborns: Array) -> Array:
        """[cell, node, compartment] for these newborns under this matrix of flows."""
        return radau.profiles(self.mesh.widths, matrix, newborns[:, None])[..., 0]

    def under(self, forces: Array) -> Array:
        """All the flows, at these forces on the groups."""
        return self.transfer + forces[self.groups, None, None, None] * self.infection

    def mean(self, forces: Array) -> Array:
        """Of [..., group], over the people."""
        return forces @ self.group_sizes / self.group_sizes.sum()

    def fates(self, forces: Array, transfer: Array | None = None) -> Fates:
        """At each row of fixed forces on the groups; a single column stands for all groups."""
        transfer = self.transfer if transfer is None else transfer
        shifts = forces.reshape(len(forces), -1) * np.ones(self.rank)
        arguments = (self._either_birth, None, self._fates_readout, self.groups)
        totals = radau.responses(self.mesh.widths, transfer, self.infection, shifts, *arguments)
        return Fates(self.contacts @ totals[:, :-2], totals[:, -2], totals[:, -1])

    def linearised(self, matrix: Array, state: Array) -> Linearisation:
        """About `state`, a steady life course under `matrix`."""
        inputs = self.rank + (2 if self.model.is_free else 1)
        start = np.zeros((self.size, self.rank + 2))
        start[:, -2], start[:, -1] = self.newborns(1) - self.newborns(0), self.newborns(0)
        source = np.zeros((len(self.mesh), 3, self.size, inputs))
        moved = np.einsum("cnpq,cnq->cnp", self.infection, state)
        source[..., : self.rank] = moved[..., None] * self.contacts[self.groups][:, None, None, :]
        return Linearisation(self.mesh.widths, matrix, start[:, :inputs], source, self._feedback_readout)

    def incidence(self, state: Array, forces: Array) -> Array:
        """New infections at each node, times its weight."""
        structure = self.model.structure
        total = np.zeros_like(self.people)
        for flow in filter(structure.infects, self.flows):
            at_risk = state[..., structure.names.index(flow.source)]
            total += self.rate(flow) * at_risk * (forces[self.groups, None] if FORCE in flow.factors else 1.0)
        return total * self.people

    @cached_property
    def _either_birth(self) -> Array:
        return np.stack([self.newborns(0), self.newborns(1)], axis=1)

    @cached_property
    def _feedback_readout(self) -> Array:
        parents = (self.inheritance * self.infected, np.ones(self.size))
        return self._readout(*parents[: 2 if self.model.is_free else 1])

    @cached_property
    def _fates_readout(self) -> Array:
        return self._readout(self.infected, ~self.infected)

    def _readout(self, *parents: Array) -> Array:
        readout = np.zeros((len(self.mesh), 3, self.rank + len(parents), self.size))
        readout[np.arange(len(self.mesh)), :, self.groups] = self.emission[..., None] * self.infectious
        readout[:, :, self.rank :] = self.fertility[..., None, None] * np.array(parents)
        return readout
