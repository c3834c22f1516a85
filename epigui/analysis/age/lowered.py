"""A model as plain arrays: all that any solver reads.

In the symbols of docs/mathematics.md these are the flows r(a), the weights w(a) of each force, and the birth matrix B.
A state is a compartment, or one of its stages.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from epigui.analysis.age.infection_graph import reachable
from epigui.model.curves.curve import Curve
from epigui.support.arrays import Array

DEATH = UNFORCED = -1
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
    origin: int = -1
    """Its index among the structure's flows, or −1 for a move from one stage to the next, or ROUTINE_DOSE."""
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
        links = [
            (flow.target, flow.source) for flow in self.flows if flow.target != DEATH and self.carriers[flow.target]
        ]
        origins = {state: reachable(frozenset({state}), links) for state in np.flatnonzero(self.infected).tolist()}
        return {state: min((k for k in each if not self.carriers[k]), default=0) for state, each in origins.items()}

    @cached_property
    def strains(self) -> tuple[tuple[int, ...], ...]:
        """Sets of forces that keep each other going, if there are several such sets. Two sexes are one set."""
        if self.force_count == 1:
            return ()
        onward = [(each.source, each.target) for each in self.flows if each.force == UNFORCED and not each.is_import]
        onward += [(p, int(self.newborns[k])) for k, p in np.argwhere(self.births).tolist()]
        onward = [(source, target) for source, target in onward if target != DEATH and self.carriers[target]]
        links = []
        for flow in (each for each in self.flows if each.force != UNFORCED and not self.carriers[each.source]):
            later = reachable(frozenset({flow.target}), onward)
            links += [(flow.force, each.force) for each in self.emitters if each.state in later]
        fed = [reachable(frozenset(b for a, b in links if a == force), links) for force in range(self.force_count)]
        loops = dict.fromkeys(tuple(k for k in sorted(each) if force in fed[k]) for force, each in enumerate(fed))
        return tuple(filter(None, loops)) if sum(map(bool, loops)) > 1 else ()

    @cached_property
    def kills(self) -> bool:
        return any(flow.target == DEATH for flow in self.flows)

    def states_of(self, compartment: int) -> list[int]:
        return [state for state, each in enumerate(self.compartments.tolist()) if each == compartment]

    def by_compartment(self, values: Array) -> Array:
        """Sums [state, ...] to [compartment, ...]."""
        return np.add.reduceat(values, self.compartments.searchsorted(np.arange(self.compartments[-1] + 1)))

    def by_state(self, values: Array) -> Array:
        """Spreads [compartment, ...] evenly over each compartment's states."""
        return (values[self.compartments].T / np.bincount(self.compartments)[self.compartments]).T
