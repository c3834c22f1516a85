"""How small changes at a steady state travel through life and come back."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epigui.analysis.age.system import AgeSystem
from epigui.analysis.results.states import SteadyState
from epigui.solvers import radau
from epigui.support.arrays import Array


@dataclass(frozen=True)
class Linearisation:
    """Y' = (matrix − z)·Y + source from Y(0) = start, with a column of Y for each channel that feeds back.

    The channels are what each group emits into each force; the births into each state but the first; and, in a
    free population, all births. The readout gives the same back.
    """

    widths: Array
    matrix: Array
    start: Array
    source: Array
    readout: Array

    def feedback(self, growth_rates: Array) -> Array:
        """K(z) = ∫ readout·Y da, as [z, output, input]: what inputs that grow like exp(z·t) give back."""
        problem = (self.start, self.source, self.readout)
        return radau.responses(self.widths, self.matrix, self._slope, growth_rates, *problem)

    @cached_property
    def _slope(self) -> Array:
        return np.full((1, 1, *self.matrix.shape[1:]), -np.eye(len(self.start)))


def at_state(system: AgeSystem, state: SteadyState) -> Linearisation:
    return linearised(system, *steady_course(system, state))


def steady_course(system: AgeSystem, state: SteadyState) -> tuple[Array, Array]:
    """The flows and the life course of a steady state, on this system's mesh."""
    matrix = system.under(np.zeros(system.channel_count) if state.group_forces is None else state.group_forces)
    newborns = np.zeros(len(system.lowered.newborns)) if state.newborns is None else state.newborns
    return matrix, system.life_course(matrix, newborns)


def linearised(system: AgeSystem, matrix: Array, state: Array) -> Linearisation:
    """About `state`, a steady life course under `matrix`."""
    lowered, forces, cells = system.lowered, system.channel_count, len(system.mesh)
    entering = np.eye(lowered.size)[:, lowered.newborns]
    start = [np.zeros((lowered.size, forces)), entering[:, 1:] - entering[:, :1]]
    start += [entering[:, :1]] if system.model.is_free else []
    source = np.zeros((cells, 3, lowered.size, sum(each.shape[1] for each in start)))
    moved = np.einsum("fcnpq,cnq->cnpf", system.infection, state)
    felt = moved[..., None] * system.contacts[system.groups][:, None, None, None, :]
    source[..., :forces] = felt.reshape(cells, 3, lowered.size, forces)
    births = system.fertility[..., None, None] * births_readout(system, state)
    readout = np.concatenate([_forces_readout(system, state), births], axis=2)
    return Linearisation(system.mesh.widths, matrix, np.hstack(start), source, readout)


def _forces_readout(system: AgeSystem, state: Array) -> Array:
    """Where contacts are shared among the living N, a group passes on E/N, which changes by (δE − δN·E/N)/N."""
    if not (system.shares_contacts_among_living and state.any()):
        return system.emission
    people = np.tile(system.group_people, (1, 1, system.lowered.force_count, 1))
    emitted, living = (np.einsum("cnkp,cnp->k", each, state) for each in (system.emission, people))
    per_living = 1 / np.where(living > 0, living, np.inf)
    usual = system.model.births * np.tile(system.group_sizes, system.lowered.force_count)
    return (usual * per_living)[:, None] * (system.emission - (emitted * per_living)[:, None] * people)


def births_readout(system: AgeSystem, state: Array, keeps_people: bool = True) -> Array:
    """[channel, state]. With births fixed at c, a kind of newborn gets c times its share of all the children.

    If a change only moves people between states that all give birth, the total of children drops out.
    """
    lowered = system.lowered
    if system.model.is_free:
        return np.vstack([lowered.births[1:], lowered.mothers])
    if system.births_replace_exactly and keeps_people:
        return lowered.births[1:]
    children = lowered.births @ np.einsum("cn,cnp->p", system.fertility, state)
    everyone = children.sum() or np.inf
    return system.model.births / everyone * (lowered.births[1:] - np.outer(children[1:] / everyone, lowered.mothers))
