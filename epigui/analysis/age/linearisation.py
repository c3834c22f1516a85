"""How small changes at a steady state travel through life and come back."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from epigui.analysis.age.system import AgeSystem
from epigui.analysis.results.states import SteadyState
from epigui.solvers import radau
from epigui.support.arrays import Array

_FEW_GROUPS = 5
"""Up to so many, solving each group apart saves nothing."""


class Grouping(NamedTuple):
    """With a contact matrix, each cell feels only its own group's forces, and adds only to its own group's outputs."""

    groups: Array
    """Of each cell."""
    coupling: Array
    """[group, column of the source, channel]"""
    rows: Array
    """[group, row of the readout]: the channel that it adds to, or −1 for none."""


@dataclass(frozen=True)
class Linearisation:
    """Y' = (matrix − z)·Y + source from Y(0) = start, with a column of Y for each channel that feeds back.

    The channels are what each group emits into each force; the births into each state but the first; and, in a
    free population, all births. The readout gives the same back. With a `grouping`, the source and the readout are
    those of each cell's own group.
    """

    widths: Array
    matrix: Array
    start: Array
    source: Array
    readout: Array
    grouping: Grouping | None = None

    @cached_property
    def dense(self) -> "Linearisation":
        """The same with no grouping: a column of the source and a row of the readout for every channel."""
        if self.grouping is None:
            return self
        groups, coupling, rows = self.grouping
        channels = self.start.shape[1]
        # One row more takes the −1s, and is dropped.
        readout = np.zeros((len(groups), channels + 1, 3, len(self.start)))
        readout[np.arange(len(groups))[:, None], rows[groups]] = self.readout.swapaxes(1, 2)
        readout = np.ascontiguousarray(readout[:, :-1].swapaxes(1, 2))
        return Linearisation(self.widths, self.matrix, self.start, self.source @ coupling[groups][:, None], readout)

    @property
    def columns(self) -> int:
        """That are solved in each cell."""
        return self.start.shape[1] if self._whole else len(self.start) + self.source.shape[3]

    def feedback(self, growth_rates: Array) -> Array:
        """K(z) = ∫ readout·Y da, as [z, output, input]: what inputs that grow like exp(z·t) give back."""
        whole = self._whole
        if whole is None:
            return self._feedback_by_groups(growth_rates)
        problem = (whole.start, whole.source, whole.readout)
        return radau.responses(self.widths, self.matrix, self._slope, growth_rates, *problem)

    def _feedback_by_groups(self, growth_rates: Array) -> Array:
        """Each group is solved once, for what enters it and for its own forces. The groups are then chained."""
        assert self.grouping is not None
        size, channels = self.start.shape
        count = len(growth_rates)
        present, segments, start, source = self._apart
        parts = radau.responses(
            self.widths, self.matrix, self._slope, growth_rates, start, source, self.readout, segments=segments
        )
        parts = parts.reshape(count, len(present), -1, self.columns)
        entering = np.empty((count, self.columns, channels), parts.dtype)
        entering[:, :size] = self.start
        total = np.zeros((count, channels + 1, channels), parts.dtype)
        for segment, group in enumerate(present.tolist()):
            entering[:, size:] = self.grouping.coupling[group]
            passed = parts[:, segment] @ entering
            entering[:, :size] = passed[:, -size:]
            for row, channel in enumerate(self.grouping.rows[group].tolist()):
                total[:, channel] += passed[:, row]
        return total[:, :-1]

    @cached_property
    def _whole(self) -> "Linearisation | None":
        return self.dense if self.grouping is None or len(self.grouping.rows) <= _FEW_GROUPS else None

    @cached_property
    def _apart(self) -> tuple[Array, Array, Array, Array]:
        """The groups that have cells, each cell's place among those, and the start and source of a group alone."""
        assert self.grouping is not None
        present, segments = np.unique(self.grouping.groups, return_inverse=True)
        source = np.pad(self.source, ((0, 0), (0, 0), (0, 0), (len(self.start), 0)))
        return present, segments.astype(np.int64), np.eye(len(self.start), self.columns), source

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
    start = _start(system)
    moved = np.einsum("fcnpq,cnq->cnpf", system.infection, state)
    births = system.fertility[..., None, None] * births_readout(system, state)
    readout = np.concatenate([_forces_readout(system, state), births], axis=2)
    birth_channels = births.shape[2]
    if system.group_count > 1:
        return Linearisation(system.mesh.widths, matrix, start, moved, readout, _grouping(system, birth_channels))
    source = np.pad(moved * system.contacts[0, 0], ((0, 0), (0, 0), (0, 0), (0, birth_channels)))
    return Linearisation(system.mesh.widths, matrix, start, source, readout)


def _start(system: AgeSystem) -> Array:
    """A force changes nobody at birth. A birth into any other state takes one from the first."""
    lowered = system.lowered
    entering = np.eye(lowered.size)[:, lowered.newborns]
    columns = [np.zeros((lowered.size, system.channel_count)), entering[:, 1:] - entering[:, :1]]
    if system.model.is_free:
        columns.append(entering[:, :1])
    return np.hstack(columns)


def _grouping(system: AgeSystem, birth_channels: int) -> Grouping:
    force_count = system.lowered.force_count
    force_channels = system.channel_count
    coupling = np.zeros((system.group_count, force_count, force_channels + birth_channels))
    coupling[..., :force_channels] = np.kron(np.eye(force_count), system.contacts[:, None])
    own_forces = np.arange(force_channels).reshape(-1, system.group_count).T
    births = np.tile(force_channels + np.arange(birth_channels), (system.group_count, 1))
    return Grouping(system.groups, coupling, rows=np.hstack([own_forces, births]))


def _forces_readout(system: AgeSystem, state: Array) -> Array:
    """Where contacts are shared among the living N, a group passes on E/N, which changes by (δE − δN·E/N)/N."""
    if not (system.shares_contacts_among_living and state.any()):
        return system.own_emission
    members = system.groups == np.arange(system.group_count)[:, None]
    emitted = members @ np.einsum("cnfp,cnp->cf", system.own_emission, state)
    living = members @ np.einsum("cn,cnp->c", system.people, state)
    per_living = 1 / np.where(living > 0, living, np.inf)
    scale = (system.model.births * system.group_sizes * per_living)[system.groups, None, None, None]
    share = (emitted * per_living[:, None])[system.groups, None, :, None]
    return scale * (system.own_emission - share * system.people[..., None, None])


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
