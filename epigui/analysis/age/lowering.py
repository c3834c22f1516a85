"""The one step from a model's tables to its arrays. Formulas, stages, q and the table of births all end here."""

from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from itertools import accumulate

import numpy as np

from epigui.analysis.age.infection_graph import Roles, roles
from epigui.analysis.age.lowered import DEATH, ROUTINE_DOSE, UNFORCED, Emitter, Lowered, LoweredFlow, Sampler
from epigui.analysis.age.routine import pulses
from epigui.model.curves import formula
from epigui.model.curves.curve import ONE, Curve, Formula
from epigui.model.model import Model
from epigui.model.programme.doses import programme_uses
from epigui.model.programme.timelines import Course
from epigui.model.structure import binding
from epigui.model.structure.own import uses
from epigui.model.structure.published import SHARED_CURVES
from epigui.model.structure.schema import INFECTIOUSNESS, SUSCEPTIBILITY, Structure
from epigui.support.arrays import Array

_DIFFERENCE = 1e-6
"""Of a curve's value, in a central difference. Most rates are linear in it, and then only rounding is left."""


def lower(model: Model, sample: Sampler, active: Iterable[int] | None = None) -> Lowered:
    """`active` are the indices of the flows to keep: by default, those that are not zero at every age."""
    structure = model.structure
    active = [index for index, peak in enumerate(model.peak_rates) if peak] if active is None else active
    compartments = np.repeat(np.arange(len(structure.names)), [each.stages for each in structure.compartments])
    infected = np.array([each.infected for each in structure.compartments])[compartments]
    mortality, fertility, susceptibility, infectiousness = (sample(model.curve(each.key)) for each in SHARED_CURVES)
    flows = _flows(structure, {index: sample(model.rates[index]) for index in active})
    for jump, _edges, rate in pulses(model):
        flows += [LoweredFlow(source, jump.target, UNFORCED, sample(rate), ROUTINE_DOSE) for source in jump.sources]
    emitters = _emitters(structure, lambda text: infectiousness * sample(model.formula(text)))
    newborns, births = _births(model)
    links = [(flow.force != UNFORCED, (flow.source, flow.target)) for flow in flows if flow.target != DEATH]
    found = roles(
        tuple(link for is_forced, link in links if not is_forced),
        tuple(link for is_forced, link in links if is_forced),
        tuple((mother, newborns[kind]) for kind, mother in np.argwhere(births[:, compartments]).tolist()),
        newborns[0],
        frozenset(np.flatnonzero(infected).tolist()),
        frozenset(each.state for each in emitters),
    )
    return Lowered(
        compartments,
        infected,
        np.array([state in found.carriers for state in range(len(infected))]),
        np.array([state in found.healthy for state in range(len(infected))]),
        tuple(_classified(flow, found) for flow in flows),
        len(structure.acting_forces),
        emitters,
        np.array(newborns),
        births[:, compartments],
        mortality,
        fertility,
        susceptibility,
    )


def outline(model: Model) -> Lowered:
    """At no ages at all: only how the states are joined."""
    return lower(model, lambda _: np.empty(0))


def derivative(model: Model, key: str, sample: Sampler) -> tuple[list[LoweredFlow], tuple[Emitter, ...]]:
    """Of the flows' rates and the emitters' weights at each age, with respect to one curve's value at that age."""
    structure, name = model.structure, key.partition(".")[2]

    def slope(text: str, force: str = "") -> Array | None:
        tree = formula.parse(text)
        moved = {name, force} if key == SUSCEPTIBILITY else {name}
        if moved.isdisjoint(names := formula.names(tree)):
            return None
        if tree.name:
            return sample(ONE)
        values = {each: sample(model.formula(each, force)) for each in names}
        step = _DIFFERENCE * (sample(model.curve(key)) + (1e-3 * model.peak(key) or 1.0))
        up, down = (
            formula.evaluate(tree, by, lambda each, at: values[each] + at * (each in moved)) for by in (step, -step)
        )
        return np.nan_to_num((up - down) / (2 * step), posinf=0.0, neginf=0.0)

    def weight_slope(text: str) -> Array | None:
        own = sample(model.formula(text)) if key == INFECTIOUSNESS else None
        if (inner := slope(text)) is None:
            return own
        return inner * sample(model.curve(INFECTIOUSNESS)) + (0.0 if own is None else own)

    slopes = {index: slope(flow.rate, flow.force) for index, flow in enumerate(structure.flows)}
    return _flows(structure, {k: each for k, each in slopes.items() if each is not None}), _emitters(
        structure, weight_slope
    )


def rate_curves(model: Model) -> list[Curve]:
    """The curves whose jumps are those of the flows' rates."""
    return [each for rate in model.rates for each in _factors(rate)]


def shaped_formulas(model: Model) -> list[Curve]:
    """The rates and weights that can have corners or sharp features beyond those of the model's curves."""
    weights = [model.formula(text) for force in model.structure.acting_forces for _, text in force.weights]
    weights += [model.formula(each.weight) for each in model.outcomes.values()]
    formulas = dict.fromkeys(each for each in (*model.rates, *weights) if isinstance(each, Formula))
    return [each for each in formulas if not binding.is_plain_product(each) and each not in model.values.values()]


def rates_course(model: Model) -> Course:
    """The model's course in time, without the parameters that only the shares of routine doses name."""
    if not (model.course and model.routine):
        return model.course
    texts = [use.text for use in (*uses(model.structure), *programme_uses((), model.outcomes))]
    texts += [each.text for each in model.values.values() if isinstance(each, Formula)]
    named = {name for text in texts for name in formula.names(formula.parse(text))}
    unused = {each.name for each in model.structure.parameters if each.is_own} - named
    return model.course.only(set(model.course.names) - unused)


def fastest_rate(model: Model, force: float = 0.0) -> float:
    stages = {each.name: each.stages for each in model.structure.compartments}
    flows = zip(model.structure.flows, model.peak_rates, strict=True)
    return max((peak * (force if flow.force else stages[flow.source]) for flow, peak in flows), default=0.0)


def _factors(rate: Curve) -> list[Curve]:
    if isinstance(rate, Formula) and binding.is_plain_product(rate):
        return [each for _, each in rate.bindings]
    return [rate]


def _states(structure: Structure) -> dict[str, range]:
    ends = list(accumulate((each.stages for each in structure.compartments), initial=0))
    return dict(zip(structure.names, map(range, ends, ends[1:]), strict=True))


def _flows(structure: Structure, rates: Mapping[int, Array]) -> list[LoweredFlow]:
    """From the rates of the declared flows, by their index. The result is linear in them.

    With n stages, people move on at n times the sum of the unforced rates, and those flows leave the last stage at
    n times their rate. So the stay is Erlang, with the same mean. A force acts on every stage.
    """
    states, flows = _states(structure), []
    leaving: dict[str, Array] = {}
    for index, rate in rates.items():
        flow = structure.flows[index]
        stages, target = states[flow.source], states[flow.target][0] if flow.target else DEATH
        if flow.force:
            flows += [
                LoweredFlow(each, target, structure.force_names.index(flow.force), rate, index) for each in stages
            ]
        elif len(stages) == 1:
            flows.append(LoweredFlow(stages[0], target, UNFORCED, rate, index))
        else:
            flows.append(LoweredFlow(stages[-1], target, UNFORCED, len(stages) * rate, index))
            leaving[flow.source] = leaving.get(flow.source, 0.0) + len(stages) * rate
    return flows + [LoweredFlow(k, k + 1, UNFORCED, rate) for name, rate in leaving.items() for k in states[name][:-1]]


def _emitters(structure: Structure, weigh: Callable[[str], Array | None]) -> tuple[Emitter, ...]:
    states = _states(structure)
    return tuple(
        Emitter(index, state, weight)
        for index, force in enumerate(structure.acting_forces)
        for name, text in force.weights
        if (weight := weigh(text)) is not None
        for state in states[name]
    )


@lru_cache(maxsize=8)
def _births(model: Model) -> tuple[list[int], Array]:
    """The states that one can be born into, and their shares by the mother's compartment."""
    structure = model.structure
    children = [dict(structure.children_of(each)) for each in structure.compartments]
    infected = {each.name: each.infected for each in structure.compartments}
    # The first kind is uninfected, and a child of the first uninfected mother.
    by_mother = sorted(zip(structure.names, children, strict=True), key=lambda each: infected[each[0]])
    kinds = sorted(dict.fromkeys(child for _, shares in by_mother for child in shares), key=infected.__getitem__)
    kinds = [structure.names[0], *kinds] if infected[kinds[0]] else kinds
    values = {text: model.share(text) for shares in children for text in shares.values()}
    births = np.array([[values[shares[kind]] if kind in shares else 0.0 for shares in children] for kind in kinds])
    return [_states(structure)[kind][0] for kind in kinds], births


def _classified(flow: LoweredFlow, found: Roles) -> LoweredFlow:
    if flow.force != UNFORCED:
        return flow._replace(is_infection=flow.target in found.infective)
    is_import = (flow.source, flow.target) in found.imports
    return flow._replace(is_infection=True, is_import=True) if is_import else flow
