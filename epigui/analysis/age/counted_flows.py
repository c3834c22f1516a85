"""Which flows each count is made of."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from epigui.analysis.age.lowered import DEATH, ROUTINE_DOSE, UNFORCED, Lowered, Sampler
from epigui.analysis.age.system import AgeSystem
from epigui.model.curves import formula
from epigui.model.curves.curve import Formula
from epigui.model.model import Model
from epigui.model.programme.doses import DEATHS, DOSES, INFECTIONS
from epigui.support.arrays import Array


class Counted(NamedTuple):
    """A weight by age, times a state, times a force unless it is UNFORCED."""

    name: str
    source: int
    force: int
    weight: Array


def counted_flows(model: Model, lowered: Lowered, sample: Sampler, with_routine: bool = True) -> list[Counted]:
    """The list has the same entries whatever the values, so that it can be blended in time."""
    events = list(_events(model, lowered, sample, with_routine))
    return [
        each._replace(name=name, weight=each.weight * weight)
        for name, (basis, weight) in weights_of(model, sample).items()
        for each in events
        if each.name == basis
    ]


def weights_of(model: Model, sample: Sampler) -> dict[str, tuple[str, Array | float]]:
    """For each count, the events that it counts, and its weight on each by age."""
    found: dict[str, tuple[str, Array | float]] = {name: (name, 1.0) for name in model.counts}
    for name, outcome in model.outcomes.items():
        basis, weight = found[outcome.count]
        found[name] = basis, weight * sample(model.formula(outcome.weight))
    return found


def yearly_counts(system: AgeSystem, forces: Array, newborns: Array) -> dict[str, float]:
    """At a steady state."""
    life, felt = system.life_course(system.under(forces), newborns), system.by_force(forces)[:, system.groups, None]
    totals = dict.fromkeys(system.model.counts, 0.0)
    for name, source, force, weight in counted_flows(system.model, system.lowered, system.mesh.values):
        moved = weight * life[..., source] * system.people * (1.0 if force == UNFORCED else felt[force])
        totals[name] += max(float(moved.sum()), 0.0)
    return totals


def _events(model: Model, lowered: Lowered, sample: Sampler, with_routine: bool) -> Iterator[Counted]:
    structure = model.structure
    uncontrolled = model.with_factors(dict.fromkeys(structure.controls, 0.0))
    for flow in lowered.flows:
        if flow.origin == ROUTINE_DOSE and with_routine:
            yield Counted(DOSES, flow.source, UNFORCED, flow.rate)
        if flow.origin < 0:
            continue
        declared = structure.flows[flow.origin]
        kinds = (INFECTIONS * flow.is_infection, DEATHS * (flow.target == DEATH), declared.name)
        yield from (Counted(name, flow.source, flow.force, flow.rate) for name in dict.fromkeys(kinds) if name)
        if not declared.force and DOSES not in kinds and _names_any(model, declared.rate, structure.controls):
            stages = structure.compartments[lowered.compartments[flow.source]].stages
            added = flow.rate - stages * sample(uncontrolled.rates[flow.origin])
            yield Counted(DOSES, flow.source, UNFORCED, np.maximum(added, 0.0))


def _names_any(model: Model, text: str, wanted: Sequence[str]) -> bool:
    """Itself, or through the formula of a curve."""
    names = set(formula.names(formula.parse(text)))
    curves = [model.values.get(f"curves.{name}") for name in names]
    names |= {name for each in curves if isinstance(each, Formula) for name, _ in each.bindings}
    return not names.isdisjoint(wanted)
