"""Which flows each count is made of."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from epigui.analysis.age.lowered import DEATH, ROUTINE_DOSE, UNFORCED, Lowered, LoweredFlow, Sampler
from epigui.analysis.age.system import AgeSystem
from epigui.model.curves import formula
from epigui.model.curves.curve import Formula
from epigui.model.curves.name_guesses import with_name_replaced
from epigui.model.model import Model
from epigui.model.programme.counts import DEATHS, DOSES, INFECTIONS
from epigui.model.structure.schema import CHILDBEARING
from epigui.support.arrays import Array
from epigui.support.numbers import exact


class Counted(NamedTuple):
    """A weight by age, times a state, times a force unless it is UNFORCED."""

    name: str
    source: int
    force: int
    weight: Array


def counted_flows(
    model: Model, lowered: Lowered, sample: Sampler, fertility_scales: Array, with_routine: bool = True
) -> list[Counted]:
    """The list has the same entries whatever the values, so that it can be blended in time."""
    return weighed(model, list(_events(model, lowered, sample, with_routine)), sample, fertility_scales)


def weighed(model: Model, events: Sequence[Counted], sample: Sampler, fertility_scales: Array) -> list[Counted]:
    """Each of these events under every count that takes it in, with the weight that it has there."""
    scales = fertility_scales.tolist()
    weights = {scale: weights_of(model, lambda text: sample(model.formula(text)), scale) for scale in set(scales)}
    counted = []
    for name in model.counts:
        for event in events:
            basis, weight = weights[scales[event.source]][name]
            if event.name == basis:
                counted.append(event._replace(name=name, weight=event.weight * weight))
    return counted


def can_have(model: Model, count: str) -> bool:
    """False for deaths or doses if the model has nothing that they would count."""
    flows = model.structure.flows
    if any(flow.name == count for flow in flows):
        return True
    if count == DEATHS:
        return any(flow.target is None for flow in flows)
    return count != DOSES or bool(model.doses or model.campaigns or model.structure.controls)


def weights_of(
    model: Model, weigh: Callable[[str], Array], fertility_scale: float
) -> dict[str, tuple[str, Array | float]]:
    """For each count, the events that it counts, and its weight on them.

    `weigh` gives the values of a formula. The people to whom the events happen have `fertility_scale` times the
    children that the curve of fertility says.
    """
    weights: dict[str, tuple[str, Array | float]] = {name: (name, 1.0) for name in model.counts}
    for name, outcome in model.outcomes.items():
        basis, weight = weights[outcome.count]
        text = outcome.weight
        if CHILDBEARING in model.derived_names:
            text = with_name_replaced(text, CHILDBEARING, by=f"({exact(fertility_scale)}*fertility)")
        weights[name] = basis, weight * weigh(text)
    return weights


def yearly_counts(system: AgeSystem, forces: Array, newborns: Array) -> dict[str, float]:
    """At a steady state."""
    life = system.life_course(system.under(forces), newborns)
    felt = system.at_nodes(forces)
    totals = dict.fromkeys(system.model.counts, 0.0)
    flows = counted_flows(system.model, system.lowered, system.mesh.values, system.fertility_scales)
    for name, source, force, weight in flows:
        moved = weight * life[..., source] * system.people * (1.0 if force == UNFORCED else felt[force])
        totals[name] += max(float(moved.sum()), 0.0)
    return totals


def _events(model: Model, lowered: Lowered, sample: Sampler, with_routine: bool) -> Iterator[Counted]:
    structure = model.structure
    for flow in lowered.flows:
        if flow.origin == ROUTINE_DOSE and with_routine:
            yield Counted(DOSES, flow.source, UNFORCED, flow.rate)
        if flow.origin < 0:
            continue
        declared = structure.flows[flow.origin]
        names = _counted_under(flow, declared.name)
        for name in names:
            yield Counted(name, flow.source, flow.force, flow.rate)
        if not declared.force and DOSES not in names and _names_any(model, declared.rate, structure.controls):
            stages = structure.compartments[lowered.compartments[flow.source]].stages
            uncontrolled = model.with_factors(dict.fromkeys(structure.controls, 0.0))
            added_by_controls = flow.rate - stages * sample(uncontrolled.formula(declared.rate))
            yield Counted(DOSES, flow.source, UNFORCED, np.maximum(added_by_controls, 0.0))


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
