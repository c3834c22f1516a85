"""How small changes at a steady state travel through life and come back."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from epigui.analysis.age.system import AgeSystem
from epigui.analysis.age.transmission import per_person_met
from epigui.analysis.results.states import SteadyState
from epigui.model.structure.mixing import divisor_of
from epigui.solvers import radau
from epigui.support.arrays import Array

_FEW_SPANS = 5
"""Up to so many, solving each span apart saves nothing."""


class Grouping(NamedTuple):
    """With several age groups, each cell feels only its own span's forces, and adds only to that span's outputs."""

    spans: Array
    """Of each cell."""
    coupling: Array
    """[span, column of the source, channel]"""
    rows: Array
    """[span, row of the readout]: the channel that it adds to, or −1 for none."""


@dataclass(frozen=True)
class Linearisation:
    """Y' = (matrix − z)·Y + source from Y(0) = start, with a column of Y for each channel that feeds back.

    The channels are what each group emits into each force; the births into each state but the first; and, in a
    free population, all births. Last is the number of living people, where it divides the forces of several groups.
    The readout gives the same back. With a `grouping`, the source and the readout are those of each cell's own span.
    """

    widths: Array
    """That of an open cell is negative."""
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
        spans, coupling, rows = self.grouping
        channels = self.start.shape[1]
        # One row more takes the −1s, and is dropped.
        readout = np.zeros((len(spans), channels + 1, 3, len(self.start)))
        readout[np.arange(len(spans))[:, None], rows[spans]] = self.readout.swapaxes(1, 2)
        readout = np.ascontiguousarray(readout[:, :-1].swapaxes(1, 2))
        return Linearisation(self.widths, self.matrix, self.start, self.source @ coupling[spans][:, None], readout)

    @property
    def columns(self) -> int:
        """That are solved in each cell."""
        return self.start.shape[1] if self._whole else len(self.start) + self.source.shape[3]

    def feedback(self, growth_rates: Array) -> Array:
        """K(z) = ∫ readout·Y da, as [z, output, input]: what inputs that grow like exp(z·t) give back."""
        whole = self._whole
        if whole is None:
            return self._feedback_by_spans(growth_rates)
        problem = (whole.start, whole.source, whole.readout)
        return radau.responses(self.widths, self.matrix, self.slope, growth_rates, *problem)

    def _feedback_by_spans(self, growth_rates: Array) -> Array:
        """Each span is solved once, for what enters it and for its own forces. The spans are then chained."""
        assert self.grouping is not None
        size, channels = self.start.shape
        count = len(growth_rates)
        present, segments = self._apart
        start = np.eye(size, self.columns)
        parts = radau.responses(
            self.widths, self.matrix, self.slope, growth_rates, start, self.source, self.readout, segments=segments
        )
        parts = parts.reshape(count, len(present), -1, self.columns)
        entering = np.empty((count, self.columns, channels), parts.dtype)
        entering[:, :size] = self.start
        total = np.zeros((count, channels + 1, channels), parts.dtype)
        for segment, span in enumerate(present.tolist()):
            entering[:, size:] = self.grouping.coupling[span]
            passed = parts[:, segment] @ entering
            entering[:, :size] = passed[:, -size:]
            for row, channel in enumerate(self.grouping.rows[span].tolist()):
                total[:, channel] += passed[:, row]
        return total[:, :-1]

    @cached_property
    def _whole(self) -> "Linearisation | None":
        return self.dense if self.grouping is None or len(self.grouping.rows) <= _FEW_SPANS else None

    @cached_property
    def _apart(self) -> tuple[Array, Array]:
        """The spans that have cells, and each cell's place among those."""
        assert self.grouping is not None
        present, segments = np.unique(self.grouping.spans, return_inverse=True)
        return present, segments.astype(np.int64)

    @cached_property
    def slope(self) -> Array:
        """Of the flows in z."""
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
    emission = _forces_readout(system, state)
    births = system.fertility[..., None, None] * births_readout(system, state)
    birth_channels = births.shape[2]
    if system.group_count == 1:
        source = np.pad(moved * system.contacts[0, 0], ((0, 0), (0, 0), (0, 0), (0, birth_channels)))
        return Linearisation(
            system.mesh.signed_widths, matrix, start, source, np.concatenate([emission, births], axis=2)
        )

    # Each force becomes one column, and one row, for each group that a cell belongs to.
    shares = system.membership.shares
    source = np.einsum("cnpf,cng->cnpfg", moved, shares).reshape(*moved.shape[:3], -1)
    emission = np.einsum("cnfp,cng->cnfgp", emission, shares).reshape(*shares.shape[:2], -1, len(start))
    readout = np.concatenate([emission, births], axis=2)
    full = Linearisation(system.mesh.signed_widths, matrix, start, source, readout, _grouping(system, birth_channels))
    if system.shares_contacts_among_living and _is_divided_by_everyone(system):
        return _with_the_living(full, system, state)
    return full


def _start(system: AgeSystem) -> Array:
    """A force changes nobody at birth. A birth into any other state takes one from the first."""
    lowered = system.lowered
    entering = np.eye(lowered.size)[:, lowered.newborns]
    columns = [np.zeros((lowered.size, system.channel_count)), entering[:, 1:] - entering[:, :1]]
    if system.model.is_free:
        columns.append(entering[:, :1])
    return np.hstack(columns)


def _grouping(system: AgeSystem, birth_channels: int) -> Grouping:
    contacts = np.kron(np.eye(system.lowered.force_count), system.contacts)
    own_channels = _own_channels(system)
    coupling = np.pad(contacts[own_channels], ((0, 0), (0, 0), (0, birth_channels)))
    births = np.tile(system.channel_count + np.arange(birth_channels), (len(own_channels), 1))
    return Grouping(system.membership.spans, coupling, rows=np.hstack([own_channels, births]))


def _own_channels(system: AgeSystem) -> Array:
    """[span, force and place]"""
    members = system.groups.members
    return np.hstack([force * system.group_count + members for force in range(system.lowered.force_count)])


def _is_divided_by_everyone(system: AgeSystem) -> bool:
    """So that a death in one group changes what another passes on."""
    return system.group_count > 1 and divisor_of(system.model.mixing) == "everyone"


def _with_the_living(full: Linearisation, system: AgeSystem, state: Array) -> Linearisation:
    """With one more channel, δN/N, which takes that share off every force."""
    assert full.grouping is not None
    living = system.living(state)
    forces = system.forces_from(np.einsum("cnkp,cnp->k", system.emission, state), living)
    if not forces.any():
        return full
    spans, coupling, rows = full.grouping
    coupling = np.dstack([coupling, -forces[_own_channels(system)]])
    rows = np.pad(rows, ((0, 0), (0, 1)), constant_values=full.start.shape[1])
    everyone = system.people[..., None, None] * np.ones(len(full.start)) / living.sum()
    return replace(
        full,
        start=np.pad(full.start, ((0, 0), (0, 1))),
        readout=np.concatenate([full.readout, everyone], axis=2),
        grouping=Grouping(spans, coupling, rows),
    )


def _forces_readout(system: AgeSystem, state: Array) -> Array:
    """Where contacts are shared among the living N, a group passes on E/N, which changes by (δE − δN·E/N)/N."""
    if not (system.shares_contacts_among_living and state.any()):
        return system.own_emission
    living = system.living(state)
    crowding = system.membership.at_nodes(system.crowding(living))[..., None, None]
    if _is_divided_by_everyone(system):  # δN is then a channel of its own
        return crowding * system.own_emission
    emitted = system.by_force(np.einsum("cnkp,cnp->k", system.emission, state))
    per_living = np.moveaxis(system.membership.at_nodes(emitted * per_person_met(system.model, living)), 0, 2)
    return crowding * (system.own_emission - per_living[..., None] * system.people[..., None, None])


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
