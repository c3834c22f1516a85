"""A model as plain arrays. This is the only place where a model's tables become rates, and every solver reads it.

In the symbols of docs/mathematics.md, a lowered model gives the flows r(a), the weights w(a) of each force, and
the birth matrix B.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from epigui.analysis.age.infection_graph import Roles, roles
from epigui.model.catalogue import SHARED_CURVES
from epigui.model.curves import ONE, Curve, as_number
from epigui.model.model import Model
from epigui.model.structure import FORCE, INFECTIOUSNESS, SUSCEPTIBILITY, Flow
from epigui.support.arrays import Array

DEATH = UNFORCED = -1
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
    def susceptible(self) -> int:
        """The first state that can be infected: where a nudge sends the cured."""
        return min(
            (flow.source for flow in self.flows if flow.is_infection and not self.infected[flow.source]), default=0
        )

    @cached_property
    def kills(self) -> bool:
        return any(flow.target == DEATH for flow in self.flows)

    def by_compartment(self, values: Array) -> Array:
        """Sums [state, ...] to [compartment, ...]."""
        return np.add.reduceat(values, np.flatnonzero(np.diff(self.compartments, prepend=-1)))

    def by_state(self, values: Array) -> Array:
        """Spreads [compartment, ...] evenly over each compartment's states."""
        return (values[self.compartments].T / np.bincount(self.compartments)[self.compartments]).T


def lower(model: Model, sample: Sampler) -> Lowered:
    structure = model.structure
    infected = np.array([each.infected for each in structure.compartments])
    inherited = model.parameter("vertical_transmission") * infected
    mortality, fertility, susceptibility, infectiousness = (sample(model.curve(each.key)) for each in SHARED_CURVES)
    active = [flow for flow in structure.flows if peak_rate(model, flow) > 0]
    flows = [_lowered(model, flow, _product(model, _keys(model, flow), sample)) for flow in active]
    emitters = _emitters(model, infectiousness)
    links = [(flow.force != UNFORCED, (flow.source, flow.target)) for flow in flows if flow.target != DEATH]
    found = roles(
        tuple(link for is_forced, link in links if not is_forced),
        tuple(link for is_forced, link in links if is_forced),
        frozenset({0}),
        frozenset(structure.infected),
        frozenset(each.state for each in emitters),
    )
    return Lowered(
        np.arange(len(infected)),
        infected,
        np.array([state in found.carriers for state in range(len(infected))]),
        tuple(_classified(flow, found) for flow in flows),
        1,
        emitters,
        np.array([0, structure.born_infected]),
        np.array([1 - inherited, inherited]),
        mortality,
        fertility,
        susceptibility,
    )


def _classified(flow: LoweredFlow, found: Roles) -> LoweredFlow:
    if flow.force != UNFORCED:
        return flow._replace(is_infection=flow.target in found.infective)
    is_import = (flow.source, flow.target) in found.imports
    return flow._replace(is_infection=is_import, is_import=is_import)


def derivative(model: Model, key: str, sample: Sampler) -> tuple[list[LoweredFlow], tuple[Emitter, ...]]:
    """Of the flows' rates and the emitters' weights at each age, with respect to one curve's value at that age."""
    flows = []
    for flow in model.structure.flows:
        keys = _keys(model, flow)
        for place in (place for place, each in enumerate(keys) if each == key):
            flows.append(_lowered(model, flow, _product(model, keys[:place] + keys[place + 1 :], sample)))
    return flows, _emitters(model, sample(ONE)) if key == INFECTIOUSNESS else ()


def rate_curves(model: Model) -> list[str]:
    """The keys of the curves that the flows' rates are made of."""
    used = {key for flow in model.structure.flows for key in _keys(model, flow)}
    return [each.key for each in model.structure.curves if each.key in used]


def peak_rate(model: Model, flow: Flow) -> float:
    """A bound on the flow's rate, at unit force."""
    return math.prod(map(model.peak, _keys(model, flow)))


def fastest_rate(model: Model, force: float = 0.0) -> float:
    flows = model.structure.flows
    return max((peak_rate(model, flow) * (force if FORCE in flow.factors else 1) for flow in flows), default=0.0)


def _keys(model: Model, flow: Flow) -> list[str]:
    return [SUSCEPTIBILITY if name == FORCE else model.structure.key_of(name) for name in flow.factors]


def _product(model: Model, keys: list[str], sample: Sampler) -> Array:
    values = [model.values[key] for key in keys]
    factors = [sample(each) if isinstance(each, Curve) else as_number(each) for each in values]
    return reduce(np.multiply, factors, sample(ONE))


def _lowered(model: Model, flow: Flow, rate: Array) -> LoweredFlow:
    structure = model.structure
    source, target = structure.names.index(flow.source), structure.names.index(flow.target) if flow.target else DEATH
    force = 0 if FORCE in flow.factors else UNFORCED
    return LoweredFlow(source, target, force, rate)


def _emitters(model: Model, weight: Array) -> tuple[Emitter, ...]:
    return tuple(
        Emitter(0, state, weight) for state, each in enumerate(model.structure.compartments) if each.infectious
    )
