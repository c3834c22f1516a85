"""Which flows each count is made of."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from epigui.analysis.age.count_weights import INJECTIONS, time_in, weights_of
from epigui.analysis.age.lowered import DEATH, ROUTINE_DOSE, UNFORCED, Lowered, LoweredFlow, Sampler, states_by_name
from epigui.analysis.age.pulses import pulses
from epigui.analysis.age.system import AgeSystem
from epigui.model.curves import formula
from epigui.model.curves.curve import ONE, Formula
from epigui.model.model import Model
from epigui.model.programme.counts import DEATHS, DOSES, DOSES_GIVEN, INFECTIONS
from epigui.model.structure.schema import CHILDBEARING
from epigui.support.arrays import Array


class Counted(NamedTuple):
    """A weight by age, times a state, times a force unless it is UNFORCED."""

    name: str
    source: int
    force: int
    weight: Array
    discount: float | None = None


def counted_flows(
    model: Model, lowered: Lowered, sample: Sampler, fertility_scales: Array, with_routine: bool = True
) -> list[Counted]:
    """The list has the same entries whatever the values, so that it can be blended in time."""
    return weighed(model, list(_events(model, lowered, sample, with_routine)), sample, fertility_scales)


def weighed(model: Model, events: Sequence[Counted], sample: Sampler, fertility_scales: Array) -> list[Counted]:
    """Each of these events under every count that takes it in, with the weight that it has there."""
    # Only childbearing depends on the scale, so without it one set of weights serves every state.
    scales = fertility_scales.tolist() if CHILDBEARING in model.derived_names else [1.0] * len(fertility_scales)
    names = {event.name for event in events}
    weights = {
        scale: weights_of(model, lambda text: sample(model.formula(text)), scale, names) for scale in set(scales)
    }
    counted = []
    for place, usual in enumerate(weights[scales[0]]):
        for event in events:
            if event.name == usual.events:
                weight = event.weight * weights[scales[event.source]][place].value
                counted.append(event._replace(name=usual.name, weight=weight, discount=usual.discount))
    return counted


def can_have(model: Model, count: str) -> bool:
    """False for deaths or doses if the model has nothing that they would count."""
    flows = model.structure.flows
    if any(flow.name == count for flow in flows):
        return True
    if count == DEATHS:
        return any(flow.target is None for flow in flows)
    is_of_doses = count in (DOSES, DOSES_GIVEN) and count not in model.outcomes
    return not is_of_doses or bool(model.doses or model.campaigns or model.structure.controls)


def yearly_counts(system: AgeSystem, forces: Array, newborns: Array) -> dict[str, float]:
    """At a steady state, with nothing discounted."""
    life = system.life_course(system.under(forces), newborns)
    felt = system.at_nodes(forces)
    totals = dict.fromkeys(system.model.counts, 0.0)
    flows = counted_flows(system.model, system.lowered, system.mesh.values, system.fertility_scales)
    for name, source, force, weight, _ in flows:
        moved = weight * life[..., source] * system.people * (1.0 if force == UNFORCED else felt[force])
        totals[name] += max(float(moved.sum()), 0.0)
    return totals


def _events(model: Model, lowered: Lowered, sample: Sampler, with_routine: bool) -> Iterator[Counted]:
    for flow in lowered.flows:
        if flow.origin == ROUTINE_DOSE and with_routine:
            yield Counted(DOSES, flow.source, UNFORCED, flow.rate)
        if flow.origin >= 0:
            yield from _events_of_flow(model, lowered, flow, sample)
    for pulse in pulses(model) if with_routine else ():
        if pulse.jump.uses_doses:
            rate = sample(pulse.rate(float(pulse.jump.shares.constant.reached)))
            yield from (Counted(INJECTIONS, state, UNFORCED, rate) for state in range(lowered.size))
    states = states_by_name(model.structure)
    for name in dict.fromkeys(name for outcome in model.outcomes.values() for name in outcome.compartments):
        yield from (Counted(time_in(name), state, UNFORCED, sample(ONE)) for state in states[name])


def _events_of_flow(model: Model, lowered: Lowered, flow: LoweredFlow, sample: Sampler) -> Iterator[Counted]:
    structure = model.structure
    declared = structure.flows[flow.origin]
    names = _counted_under(flow, declared.name)
    for name in names:
        yield Counted(name, flow.source, flow.force, flow.rate)
    if declared.force or not _names_any(model, declared.rate, structure.controls):
        return
    stages = structure.compartments[lowered.compartments[flow.source]].stages
    uncontrolled = model.with_factors(dict.fromkeys(structure.controls, 0.0))
    added_by_controls = np.maximum(flow.rate - stages * sample(uncontrolled.formula(declared.rate)), 0.0)
    if DOSES not in names:
        yield Counted(DOSES, flow.source, UNFORCED, added_by_controls)
    if flow.target == DEATH or not lowered.infected[flow.target]:
        yield Counted(INJECTIONS, flow.source, UNFORCED, added_by_controls)


def _counted_under(flow: LoweredFlow, own_name: str) -> list[str]:
    names = []
    if flow.is_infection:
        names.append(INFECTIONS)
    if flow.target == DEATH:
        names.append(DEATHS)
    if own_name and own_name not in names:
        names.append(own_name)
    return names


def _names_any(model: Model, text: str, wanted: Sequence[str]) -> bool:
    """Itself, or through the formula of a curve."""
    named = formula.names(formula.parse(text))
    names = set(named)
    for name in named:
        curve = model.values.get(f"curves.{name}")
        if isinstance(curve, Formula):
            names.update(parameter for parameter, _ in curve.bindings)
    return not names.isdisjoint(wanted)
