"""An age-structured model as matrices on a mesh: the one engine behind every such model.

States are densities divided by survival π(a), so ordinary mortality is in the weights and not in the matrices.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epigui.analysis import mesh as meshes
from epigui.analysis.mesh import Mesh
from epigui.model.model import Model
from epigui.model.structure import FORCE, Flow
from epigui.solvers import radau
from epigui.support.arrays import Array
from epigui.support.errors import LimitError


@dataclass(frozen=True)
class Linearisation:
    """How small changes at a steady state travel through life: Y' = matrix·Y + source, from Y(0) = start.

    The inputs are the force, infected births and (in a free population) all births. The readout gives the
    same three back.
    """

    widths: Array
    matrix: Array
    start: Array
    source: Array
    readout: Array

    def feedback(self, growth_rates: Array) -> Array:
        """The matrix K(z) for each z: what inputs that grow like exp(z·t) give back. [z, output, input]."""
        slope = np.broadcast_to(-np.eye(len(self.start)), self.matrix.shape)
        return radau.responses(self.widths, self.matrix, slope, growth_rates, self.start, self.source, self.readout)


def rate_keys(model: Model) -> list[str]:
    return [quantity.key for quantity in model.structure.curves]


def active_flows(model: Model) -> list[Flow]:
    return [flow for flow in model.structure.flows if peak_rate(model, flow) > 0]


def peak_rate(model: Model, flow: Flow) -> float:
    """A bound on the flow's rate, at unit force."""
    return math.prod(model.peak(model.factor_key(factor)) for factor in flow.factors)


def fastest_rate(model: Model, force: float = 0.0) -> float:
    flows = model.structure.flows
    return max(peak_rate(model, flow) * (force if FORCE in flow.factors else 1) for flow in flows)


def model_mesh(model: Model, force: float = 0.0) -> Mesh:
    """The coarsest mesh on which to solve the model at forces up to this one."""
    keys = rate_keys(model)
    flow_keys = [key for key in keys if key not in ("curves.fertility", "curves.infectiousness")]
    return meshes.graded(meshes.curve_mesh(model, keys), model, flow_keys, fastest_rate(model, force))


class AgeSystem:
    def __init__(self, model: Model, mesh: Mesh) -> None:
        self.model, self.mesh = model, mesh
        structure = model.structure
        self.size = len(structure.compartments)
        self.infected = np.array([each.infected for each in structure.compartments])
        self.infectious = np.array([each.infectious for each in structure.compartments])
        self.born_infected = structure.infected[0]
        self.inheritance = model.parameter("vertical_transmission")
        self.flows = active_flows(model)
        self.hazard = np.maximum(mesh.running_integral(mesh.sample(model, "curves.mortality")), 0.0)
        self.survival = np.exp(-self.hazard)
        self.people = self.survival * mesh.weights
        self.given_fertility = mesh.sample(model, "curves.fertility")
        self.net_reproduction = float(np.sum(self.given_fertility * self.people))
        if not model.is_free and self.net_reproduction < 1e-200:
            raise LimitError("Nobody lives to a fertile age. Lower curves.mortality or move curves.fertility.")
        self.fertility = self.given_fertility * self.people / (1.0 if model.is_free else self.net_reproduction)
        self.emission = mesh.sample(model, "curves.infectiousness") * self.people
        self._rates: dict[Flow, Array] = {}

    def rate(self, flow: Flow) -> Array:
        """At unit force."""
        if flow not in self._rates:
            factors = [self.mesh.sample(self.model, self.model.factor_key(factor)) for factor in flow.factors]
            self._rates[flow] = np.prod(factors, axis=0)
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

    def fates(self, forces: Array, transfer: Array | None = None) -> Array:
        """Lifetime totals at each fixed force, as [force, total, born].

        The totals are the force emitted, the children had while infected, and the other children; a person is
        born uninfected (0) or infected (1).
        """
        start = np.stack([self.newborns(0), self.newborns(1)], axis=1)
        no_source = np.zeros((len(self.mesh), 3, *start.shape))
        transfer = self.transfer if transfer is None else transfer
        readout = self._readout(self.infected, ~self.infected)
        return radau.responses(self.mesh.widths, transfer, self.infection, forces, start, no_source, readout)

    def linearised(self, matrix: Array, state: Array) -> Linearisation:
        """About `state`, a steady life course under `matrix`."""
        inputs = 3 if self.model.is_free else 2
        start = np.stack([np.zeros(self.size), self.newborns(1) - self.newborns(0), self.newborns(0)], axis=1)
        source = np.zeros((len(self.mesh), 3, self.size, inputs))
        source[..., 0] = np.einsum("cnpq,cnq->cnp", self.infection, state)
        readout = self._readout(self.inheritance * self.infected, np.ones(self.size))
        return Linearisation(self.mesh.widths, matrix, start[:, :inputs], source, readout[:, :, :inputs])

    def incidence(self, state: Array, force: float) -> Array:
        """New infections at each node, times its weight."""
        structure = self.model.structure
        total = np.zeros_like(self.people)
        for flow in filter(structure.infects, self.flows):
            at_risk = state[..., structure.names.index(flow.source)]
            total += self.rate(flow) * at_risk * (force if FORCE in flow.factors else 1.0)
        return total * self.people

    def _readout(self, *parents: Array) -> Array:
        rows = [self.emission[..., None] * self.infectious, *(self.fertility[..., None] * each for each in parents)]
        return np.stack(rows, axis=2)
