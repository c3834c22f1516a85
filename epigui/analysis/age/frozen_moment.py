"""The next generation of cases, with the rates and the people of one moment held still.

A new case still ages and moves on. The adjoint gives what it will emit, and how many infected children it will have,
for each age at infection. The rest is sums over age bands (docs/mathematics.md, "R(t)").
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from epigui.analysis.age.age_groups import Membership
from epigui.analysis.age.backward import at_birth, backward
from epigui.analysis.age.lowered import DEATH, UNFORCED, Lowered, LoweredFlow
from epigui.analysis.age.lowering import lower, shaped_formulas
from epigui.analysis.age.mesh import OpenMesh, curve_keys, curve_mesh
from epigui.analysis.age.transmission import groups_of, per_person_met, rates_between
from epigui.model.model import Model
from epigui.support.arrays import Array, spectral_radii

_ENDLESS = 1e9
"""Years of infection."""
_NEARLY_ENDLESS = 0.995
"""Infected children of one infected newborn. Nearer to 1, the length of their chains is too uncertain."""


class Moments(NamedTuple):
    """Some moments of a run. Time is the first axis of each array."""

    people: Array
    """[time, compartment, band]"""
    season: Array
    relative_size: Array
    """What divides transmission in a stable population. It is 1 in any other."""
    usual_births: Array
    """Where births are given: those of a year, if fertility had not changed."""


class FrozenRates:
    """One set of rates, on the age bands with these edges."""

    def __init__(self, model: Model, edges: Array, growth_rate: float) -> None:
        """`growth_rate` is that of a stable population. An open group is the last band, of any width."""
        self._model = model
        self._growth_rate = growth_rate
        self._mesh = curve_mesh(model, curve_keys(model), shaped_formulas(model)).including(edges)
        if model.is_open_ended:
            self._mesh = OpenMesh(self._mesh, stay=edges[-1] - model.max_age)
        self._lowered = lower(model, self._mesh.values)
        self._first_cells = np.abs(self._mesh.edges[:, None] - edges[:-1]).argmin(axis=0)
        self._membership = Membership(groups_of(model), self._mesh.ages)
        self._group_count = self._membership.groups.count
        self._members = self._band_means(self._membership.dense)
        """[band, group]"""

    def forces(self, moments: Moments) -> Array:
        """[time, force, group], with the season."""
        lowered = self._lowered
        emitted = np.zeros((len(moments.people), lowered.force_count, self._group_count))
        for force, state, weight in lowered.emitters:
            if _is_first_stage(lowered, state):
                infectious = moments.people[:, lowered.compartments[state]]
                emitted[:, force] += (infectious * self._band_means(weight)) @ self._members
        return np.maximum(emitted @ self._contacts(moments).swapaxes(1, 2), 0.0)

    def case_values(self, forces: Array) -> Array:
        """[cell, node, state, output]: all that one case will add to each channel, and then its infected children.

        `forces`, [force, group], matter only if they act on people who already carry the infection.
        """
        carriers = np.flatnonzero(self._lowered.carriers)
        flows = self._flows_of_a_case(forces)[:, :, carriers[:, None], carriers]
        outputs = self._outputs()
        values = np.zeros_like(outputs)
        if self._model.is_closed:
            values[:, :, carriers] = _without_ageing(flows, outputs[:, :, carriers])
        else:
            leaving = self._lowered.mortality + self._growth_rate
            if isinstance(self._mesh, OpenMesh):  # the solver already takes this much from an open cell
                leaving[-1] -= 1 / self._mesh.stay
            deaths = leaving[..., None, None] * np.eye(len(carriers))
            values[:, :, carriers] = backward(self._mesh.signed_widths, flows - deaths, outputs[:, :, carriers])
        return values

    def reproduction(self, moments: Moments, values: Array, fertility_change: float) -> Array:
        """At each moment, from the `case_values`. It is nan where infection goes on for ever with no new contact."""
        channels = self._lowered.force_count * self._group_count
        from_forces = self._from_forces(moments, values)
        matrix = from_forces[:, :channels]
        if not len(self._born_ill):
            return spectral_radii(matrix)
        births_per_child = self._births_per_child(moments, fertility_change)[:, None, None]
        from_births = at_birth(values)[self._lowered.newborns[self._born_ill]].T
        next_born = births_per_child * from_births[channels:]
        is_endless = spectral_radii(next_born) >= _NEARLY_ENDLESS
        next_born[is_endless] = 0.0
        chains = np.linalg.solve(np.eye(len(self._born_ill)) - next_born, births_per_child * from_forces[:, channels:])
        return np.where(is_endless, np.nan, spectral_radii(matrix + from_births[:channels] @ chains))

    def children(self, people: Array) -> Array:
        """A year, at the model's own fertility, of people [..., band] who can all give birth."""
        return people @ self._band_means(self._lowered.fertility)

    @cached_property
    def _born_ill(self) -> Array:
        """The kinds of newborn that carry the infection."""
        is_born_ill = self._lowered.carriers[self._lowered.newborns]
        return np.flatnonzero(is_born_ill & (not self._model.is_closed))

    def _from_forces(self, moments: Moments, values: Array) -> Array:
        """[time, output, channel]: what the cases will give that one unit emitted into each channel makes."""
        lowered = self._lowered
        by_group = np.zeros((len(moments.people), values.shape[3], lowered.force_count, self._group_count))
        for flow in lowered.flows:
            if _makes_a_case(lowered, flow) and _is_first_stage(lowered, flow.source):
                per_person = self._band_means(flow.rate[..., None] * values[:, :, flow.target])
                exposed = moments.people[:, lowered.compartments[flow.source]]
                by_group[:, :, flow.force] += (exposed[:, None, :] * per_person.T) @ self._members
        return (by_group @ self._contacts(moments)[:, None]).reshape(*by_group.shape[:2], -1)

    def _contacts(self, moments: Moments) -> Array:
        """[time, group, group met]: the force for each unit emitted."""
        model = self._model
        factor = moments.season if model.is_frequency_dependent else moments.season / moments.relative_size
        per_person = factor[:, None] * per_person_met(model, moments.people.sum(axis=1) @ self._members)
        return rates_between(model, self._membership.groups) * per_person[:, None, :]

    def _births_per_child(self, moments: Moments, fertility_change: float) -> Array:
        """Where births are given, fertility only shares them among the mothers."""
        if self._model.is_free:
            return np.ones(len(moments.people))
        are_mothers = self._lowered.by_compartment(self._lowered.mothers.astype(float)) > 0
        children = self.children(moments.people[:, are_mothers].sum(axis=1))
        return fertility_change * moments.usual_births / np.where(children > 0, children, np.inf)

    def _flows_of_a_case(self, forces: Array) -> Array:
        """A case that is infected anew ends there, since it is then counted as a new one."""
        lowered = self._lowered
        matrix = np.zeros((len(self._mesh), 3, lowered.size, lowered.size))
        by_age = self._membership.at_nodes(forces)
        for flow in lowered.flows:
            rate = flow.rate if flow.force == UNFORCED else flow.rate * by_age[flow.force]
            matrix[..., flow.source, flow.source] -= rate
            if flow.target != DEATH and not _makes_a_case(lowered, flow):
                matrix[..., flow.target, flow.source] += rate
        return matrix

    def _outputs(self) -> Array:
        """[cell, node, state, output], a year."""
        lowered = self._lowered
        emitted = np.zeros((len(self._mesh), 3, lowered.size, lowered.force_count, self._group_count))
        for force, state, weight in lowered.emitters:
            emitted[:, :, state, force] += weight[..., None] * self._membership.dense
        children = lowered.fertility[..., None, None] * lowered.births[self._born_ill].T
        return np.concatenate([emitted.reshape(*emitted.shape[:3], -1), children], axis=3)

    def _band_means(self, values: Array) -> Array:
        """[cell, node, ...] to [band, ...]."""
        totals = np.add.reduceat(np.einsum("cn,cn...->c...", self._mesh.weights, values), self._first_cells)
        return (totals.T / np.add.reduceat(self._mesh.widths, self._first_cells)).T


def fastest_reinfection(model: Model) -> float:
    """The highest rate, at unit force, of the flows that act on people who already carry the infection."""
    lowered = lower(model, lambda curve: curve(np.linspace(0, model.max_age, 101)))
    flows = [flow for flow in lowered.flows if flow.force != UNFORCED and lowered.carriers[flow.source]]
    return max((float(flow.rate.max()) for flow in flows), default=0.0)


def longest_carried(model: Model) -> float:
    """The mean years for which a case carries the infection, with the rates of the age at which that is longest."""
    lowered = lower(model, lambda curve: curve(np.linspace(0, model.max_age, 101)))
    flows = np.zeros((101, lowered.size, lowered.size))
    for flow in lowered.flows:
        if flow.force == UNFORCED and lowered.carriers[flow.source]:
            flows[:, flow.source, flow.source] -= flow.rate
            if flow.target != DEATH:
                flows[:, flow.source, flow.target] += flow.rate
    years = np.linalg.solve(np.eye(lowered.size) / model.max_age - flows, lowered.carriers[None, :, None] * 1.0)
    return float(years.max())


def _makes_a_case(lowered: Lowered, flow: LoweredFlow) -> bool:
    if flow.force == UNFORCED or flow.target == DEATH or not lowered.carriers[flow.target]:
        return False
    return flow.is_infection or not lowered.carriers[flow.source]


def _is_first_stage(lowered: Lowered, state: int) -> bool:
    """All stages of a compartment emit alike and are infected alike, so the first can stand for them."""
    return state == 0 or bool(lowered.compartments[state - 1] != lowered.compartments[state])


def _without_ageing(flows: Array, outputs: Array) -> Array:
    """It is nan if some infections go on adding to a force for ever."""

    def over(years: float) -> Array:
        return np.linalg.solve(np.eye(flows.shape[-1]) / years - flows.swapaxes(2, 3), outputs)

    values = over(_ENDLESS)
    is_endless = values.sum() > 1.5 * over(_ENDLESS / 2).sum()
    return np.full_like(values, np.nan) if is_endless else values
