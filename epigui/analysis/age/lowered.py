"""A model as plain arrays: all that any solver reads.

In the symbols of docs/mathematics.md these are the flows r(a), the weights w(a) of each force, and the birth matrix B.
A state is a compartment, or one of its stages. These arrays are of one moment; `rates_in_time` and `jumps` hold all
that changes in time.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from epigui.analysis.age.infection_graph import Link
from epigui.model.curves.curve import Curve
from epigui.model.structure.schema import Structure
from epigui.support.arrays import Array
from epigui.support.graphs import reachable

DEATH = -1
UNFORCED = -1
# The origins of flows that the structure does not list.
NEXT_STAGE = -1
ROUTINE_DOSE = -2
Sampler = Callable[[Curve], Array]
"""Gives a curve's values at the ages that the caller works on."""


class LoweredFlow(NamedTuple):
    source: int
    target: int
    """Or DEATH."""
    force: int
    """The force that multiplies the rate, or UNFORCED."""
    rate: Array
    """By age. A forced flow's includes susceptibility."""
    origin: int = NEXT_STAGE
    """Its index among the structure's flows, or NEXT_STAGE, or ROUTINE_DOSE."""
    is_infection: bool = False
    is_import: bool = False
    """It infects people even when nobody is infectious."""


class Emitter(NamedTuple):
    """A state that adds to a force."""

    force: int
    state: int
    weight: Array
    """By age, infectiousness included."""


@dataclass(frozen=True, eq=False)
class Lowered:
    compartments: Array
    """For each state, the compartment that it is shown in."""
    infected: Array
    """For each state, whether it counts as prevalence."""
    carriers: Array
    """For each state, whether it is infected or can become so with no further force, as by relapse."""
    healthy: Array
    """For each state, whether people can be in it when there is no disease."""
    flows: tuple[LoweredFlow, ...]
    """Without those that are zero at every age."""
    force_count: int
    emitters: tuple[Emitter, ...]
    newborns: Array
    """The states that one can be born into. The first is where uninfected newborns usually enter."""
    births: Array
    """[newborn, mother's state]: the share of her children. A column is zero if that state gives no birth."""
    mortality: Array
    fertility: Array
    susceptibility: Array

    @property
    def size(self) -> int:
        return len(self.compartments)

    @cached_property
    def mothers(self) -> Array:
        return self.births.sum(axis=0) > 0

    @cached_property
    def has_two_kinds_of_newborn(self) -> bool:
        """One uninfected and one infected, as with a share q."""
        return bool(self.carriers[self.newborns].tolist() == [False, True])

    @cached_property
    def is_imported(self) -> bool:
        """Whether people are infected even when nobody else is: from outside, or at birth to uninfected mothers."""
        at_birth = self.births[self.carriers[self.newborns]][:, self.healthy]
        return any(flow.is_import for flow in self.flows) or bool(at_birth.any())

    @cached_property
    def cures(self) -> dict[int, int]:
        """For each infected state, the susceptible one that its people come from."""
        backward = [(flow.target, flow.source) for flow in self.flows if self._enters_a_carrier(flow.target)]
        cures = {}
        for state in np.flatnonzero(self.infected).tolist():
            origins = reachable(frozenset({state}), backward)
            cures[state] = min((origin for origin in origins if not self.carriers[origin]), default=0)
        return cures

    @cached_property
    def strains(self) -> tuple[tuple[int, ...], ...]:
        """Sets of forces that keep each other going, if there are several such sets. Two sexes are one set."""
        if self.force_count == 1:
            return ()
        links = self._forces_feeding_forces()
        forces = range(self.force_count)
        fed_by = [reachable(frozenset(fed for feeder, fed in links if feeder == force), links) for force in forces]
        loops = []
        for force in forces:
            loop = tuple(other for other in sorted(fed_by[force]) if force in fed_by[other])
            if loop and loop not in loops:
                loops.append(loop)
        return tuple(loops) if len(loops) > 1 else ()

    def _forces_feeding_forces(self) -> list[Link]:
        """From each force to those that the people whom it infects, or their children, will add to."""
        moves = [(flow.source, flow.target) for flow in self.flows if flow.force == UNFORCED and not flow.is_import]
        moves += [(mother, int(self.newborns[kind])) for kind, mother in np.argwhere(self.births).tolist()]
        onward = [(source, target) for source, target in moves if self._enters_a_carrier(target)]
        links = []
        for flow in self.flows:
            if flow.force != UNFORCED and not self.carriers[flow.source]:
                later = reachable(frozenset({flow.target}), onward)
                links += [(flow.force, emitter.force) for emitter in self.emitters if emitter.state in later]
        return links

    def _enters_a_carrier(self, target: int) -> bool:
        return target != DEATH and bool(self.carriers[target])

    @cached_property
    def kills(self) -> bool:
        return any(flow.target == DEATH for flow in self.flows)

    def by_compartment(self, values: Array) -> Array:
        """Sums [state, ...] to [compartment, ...]."""
        return np.add.reduceat(values, self.compartments.searchsorted(np.arange(self.compartments[-1] + 1)))

    def by_state(self, values: Array) -> Array:
        """Spreads [compartment, ...] evenly over each compartment's states."""
        return (values[self.compartments].T / np.bincount(self.compartments)[self.compartments]).T


def states_by_name(structure: Structure) -> dict[str, range]:
    """Those of each compartment."""
    states = {}
    first = 0
    for compartment in structure.compartments:
        states[compartment.name] = range(first, first + compartment.stages)
        first += compartment.stages
    return states
