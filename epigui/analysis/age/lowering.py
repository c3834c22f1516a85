"""The one step from a model's tables to its arrays. Formulas, stages, q and the table of births all end here."""

from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache

import numpy as np

from epigui.analysis.age.infection_graph import StateRoles, roles
from epigui.analysis.age.lowered import (
    DEATH,
    ROUTINE_DOSE,
    UNFORCED,
    Emitter,
    Lowered,
    LoweredFlow,
    Sampler,
    states_by_name,
)
from epigui.analysis.age.pulses import pulses
from epigui.model.curves import formula
from epigui.model.curves.curve import ONE, Curve, Formula
from epigui.model.model import Model
from epigui.model.structure import binding
from epigui.model.structure.published import SHARED_CURVES
from epigui.model.structure.schema import INFECTIOUSNESS, SUSCEPTIBILITY, Structure
from epigui.support.arrays import Array
from epigui.support.graphs import reachable

_DIFFERENCE = 1e-6
"""Of a curve's value, in a central difference. Most rates are linear in it, and then only rounding is left."""


def lower(
    model: Model, sample: Sampler, active: Iterable[int] | None = None, doses: list[LoweredFlow] | None = None
) -> Lowered:
    """`active` are the indices of the flows to keep: by default, those that are not zero at every age.

    A caller that gives the doses as jumps needs only their ends, and may save time by passing another moment's `doses`.
    """
    structure = model.structure
    if active is None:
        active = [index for index, peak in enumerate(model.peak_rates) if peak]
    stages = [compartment.stages for compartment in structure.compartments]
    compartments = np.repeat(np.arange(len(stages)), stages)
    infected = np.array([compartment.infected for compartment in structure.compartments])[compartments]
    mortality, fertility, susceptibility, infectiousness = (sample(model.curve(curve.key)) for curve in SHARED_CURVES)

    flows = _flows(structure, {index: sample(model.rates[index]) for index in active})
    flows += _dose_flows(model, sample) if doses is None else doses
    emitters = _emitters(structure, lambda text: infectiousness * sample(model.formula(text)))
    newborns, by_compartment = _births(model)
    births = by_compartment[:, compartments]

    moves = [flow for flow in flows if flow.target != DEATH]
    state_roles = roles(
        unforced=tuple((flow.source, flow.target) for flow in moves if flow.force == UNFORCED),
        forced=tuple((flow.source, flow.target) for flow in moves if flow.force != UNFORCED),
        births=tuple((mother, newborns[kind]) for kind, mother in np.argwhere(births).tolist()),
        naive=frozenset({newborns[0], *_groups_of_an_outbreak(model)}),
        infected=frozenset(np.flatnonzero(infected).tolist()),
        infectious=frozenset(emitter.state for emitter in emitters),
    )
    states = range(len(compartments))
    return Lowered(
        compartments=compartments,
        infected=infected,
        carriers=np.array([state in state_roles.carriers for state in states]),
        healthy=np.array([state in state_roles.healthy for state in states]),
        flows=tuple(_classified(flow, state_roles, structure) for flow in flows),
        force_count=len(structure.acting_forces),
        emitters=emitters,
        newborns=np.array(newborns),
        births=births,
        mortality=mortality,
        fertility=fertility,
        susceptibility=susceptibility,
    )


def outline(model: Model) -> Lowered:
    """At no ages at all: only how the states are joined."""
    return lower(model, lambda _: np.empty(0))


def is_infection(model: Model, index: int) -> bool:
    """Whether this flow counts as one, or would if its rate were not zero."""
    active = [other for other, peak in enumerate(model.peak_rates) if peak or other == index]
    flows = lower(model, lambda _: np.empty(0), active).flows
    return any(flow.is_infection for flow in flows if flow.origin == index)


def can_reinfect(model: Model) -> bool:
    """Whether one person can be infected more than once."""
    moves = [flow for flow in outline(model).flows if flow.target != DEATH]
    infections = [flow for flow in moves if flow.is_infection]
    afterwards = reachable([flow.target for flow in infections], [(flow.source, flow.target) for flow in moves])
    return any(flow.source in afterwards for flow in infections)


def derivative(model: Model, key: str, sample: Sampler) -> tuple[list[LoweredFlow], tuple[Emitter, ...]]:
    """Of the flows' rates and the emitters' weights at each age, with respect to one curve's value at that age."""

    def weight_slope(text: str) -> Array | None:
        """By the product rule, since a weight is its formula times infectiousness."""
        through_infectiousness = sample(model.formula(text)) if key == INFECTIOUSNESS else None
        of_formula = _slope(model, key, sample, text)
        if of_formula is None:
            return through_infectiousness
        through_formula = of_formula * sample(model.curve(INFECTIOUSNESS))
        return through_formula if through_infectiousness is None else through_formula + through_infectiousness

    slopes = {}
    for index, flow in enumerate(model.structure.flows):
        slope = _slope(model, key, sample, flow.rate, flow.force)
        if slope is not None:
            slopes[index] = slope
    return _flows(model.structure, slopes), _emitters(model.structure, weight_slope)


def _slope(model: Model, key: str, sample: Sampler, text: str, force: str = "") -> Array | None:
    """Of a formula, with respect to a curve. None if it does not name that curve."""
    tree = formula.parse(text)
    names = formula.names(tree)
    moved = {key.partition(".")[2]}
    if key == SUSCEPTIBILITY:
        moved.add(force)
    if moved.isdisjoint(names):
        return None
    if tree.name:
        return sample(ONE)
    values = {name: sample(model.formula(name, force)) for name in names}

    def moved_by(name: str, change: Array) -> Array:
        return values[name] + change if name in moved else values[name]

    step = _DIFFERENCE * (sample(model.curve(key)) + (1e-3 * model.peak(key) or 1.0))
    rise = formula.evaluate(tree, step, moved_by) - formula.evaluate(tree, -step, moved_by)
    return np.nan_to_num(rise / (2 * step), posinf=0.0, neginf=0.0)


def rate_curves(model: Model) -> list[Curve]:
    """The curves whose jumps are those of the flows' rates."""
    return [factor for rate in model.rates for factor in _factors(rate)]


def shaped_formulas(model: Model) -> list[Curve]:
    """The rates and weights that can have corners or sharp features beyond those of the model's curves."""
    weights = [model.formula(text) for force in model.structure.acting_forces for _, text in force.weights]
    weights += [model.formula(term.weight) for outcome in model.outcomes.values() for term in outcome.terms]
    formulas = dict.fromkeys(curve for curve in (*model.rates, *weights) if isinstance(curve, Formula))
    return [curve for curve in formulas if not binding.is_plain_product(curve) and curve not in model.values.values()]


def fastest_rate(model: Model, force: float = 0.0) -> float:
    stages = {compartment.name: compartment.stages for compartment in model.structure.compartments}
    flows = zip(model.structure.flows, model.peak_rates, strict=True)
    return max((peak * (force if flow.force else stages[flow.source]) for flow, peak in flows), default=0.0)


def _factors(rate: Curve) -> list[Curve]:
    if isinstance(rate, Formula) and binding.is_plain_product(rate):
        return [factor for _, factor in rate.bindings]
    return [rate]


def _flows(structure: Structure, rates: Mapping[int, Array]) -> list[LoweredFlow]:
    """From the rates of the declared flows, by their index. The result is linear in them.

    With n stages, people move on at n times the sum of the unforced rates, and those flows leave the last stage at
    n times their rate. So the stay is Erlang, with the same mean. A force acts on every stage.
    """
    states = states_by_name(structure)
    flows = []
    moving_on: dict[str, Array] = {}
    for index, rate in rates.items():
        flow = structure.flows[index]
        stages = states[flow.source]
        target = states[flow.target][0] if flow.target else DEATH
        if flow.force:
            force = structure.force_names.index(flow.force)
            flows += [LoweredFlow(stage, target, force, rate, index) for stage in stages]
        elif len(stages) == 1:
            flows.append(LoweredFlow(stages[0], target, UNFORCED, rate, index))
        else:
            flows.append(LoweredFlow(stages[-1], target, UNFORCED, len(stages) * rate, index))
            moving_on[flow.source] = moving_on.get(flow.source, 0.0) + len(stages) * rate
    for name, rate in moving_on.items():
        flows += [LoweredFlow(stage, stage + 1, UNFORCED, rate) for stage in states[name][:-1]]
    return flows


def _dose_flows(model: Model, sample: Sampler) -> list[LoweredFlow]:
    flows = []
    for pulse in pulses(model):
        if pulse.hazard:
            rate = sample(pulse.rate(pulse.hazard))
            jump = pulse.jump
            flows += [LoweredFlow(source, jump.target, UNFORCED, rate, ROUTINE_DOSE) for source in jump.sources]
    return flows


def _emitters(structure: Structure, weigh: Callable[[str], Array | None]) -> tuple[Emitter, ...]:
    states = states_by_name(structure)
    emitters = []
    for index, force in enumerate(structure.acting_forces):
        for name, text in force.weights:
            weight = weigh(text)
            if weight is not None:
                emitters += [Emitter(index, state, weight) for state in states[name]]
    return tuple(emitters)


@lru_cache(maxsize=8)
def _births(model: Model) -> tuple[list[int], Array]:
    """The states that one can be born into, and their shares by the mother's compartment."""
    structure = model.structure
    kinds = _kinds_of_newborn(structure)
    births = np.zeros((len(kinds), len(structure.compartments)))
    for column, mother in enumerate(structure.compartments):
        for child, share in structure.children_of(mother):
            births[kinds.index(child), column] = model.share(share)
    states = states_by_name(structure)
    return [states[kind][0] for kind in kinds], births


def _kinds_of_newborn(structure: Structure) -> list[str]:
    """The first is uninfected, and if it can be, a child of the first uninfected mother."""
    is_infected = {compartment.name: compartment.infected for compartment in structure.compartments}
    mothers = sorted(structure.compartments, key=lambda mother: mother.infected)
    children = dict.fromkeys(child for mother in mothers for child, _ in structure.children_of(mother))
    kinds = sorted(children, key=lambda child: is_infected[child])
    if is_infected[kinds[0]]:
        kinds.insert(0, structure.names[0])
    return kinds


def _groups_of_an_outbreak(model: Model) -> list[int]:
    """Their first states. Where there are births, those lead to every group."""
    if not model.is_closed:
        return []
    states = states_by_name(model.structure)
    return [states[name][0] for name in model.naive]


def _classified(flow: LoweredFlow, state_roles: StateRoles, structure: Structure) -> LoweredFlow:
    link = (flow.source, flow.target)
    is_forced = flow.force != UNFORCED
    by_rule = link in (state_roles.forced_infections if is_forced else state_roles.imported_infections)
    overruled = structure.flows[flow.origin].infection if flow.origin >= 0 else None
    return flow._replace(
        is_infection=by_rule if overruled is None else overruled,
        is_import=not is_forced and link in state_roles.imports,
    )
