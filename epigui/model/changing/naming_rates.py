"""Makes a parameter of the number in a flow's rate, so that it can be slid, swept and fitted."""

import re
from dataclasses import dataclass
from itertools import count

from epigui.model.changing.restructuring import with_flow
from epigui.model.curves import formula
from epigui.model.model import Model
from epigui.model.structure.custom import DEATH, is_name
from epigui.model.structure.own import uses
from epigui.model.structure.schema import Flow, Structure
from epigui.model.with_units import RATE, Unit, WithUnit, read_with_unit
from epigui.support.errors import InputError
from epigui.support.numbers import exact

_LITERAL = re.compile(rf"(?<![\w.])(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?(?:\s*(?:%|(?:{'|'.join(formula.UNITS)})\b))?")


@dataclass(frozen=True)
class NamedRate:
    name: str
    value: float | str
    """As `Model.replace` takes it."""
    rate: str
    """With the name in place of the number."""


def named_rate(model: Model, index: int) -> NamedRate | None:
    """None unless it is plain which number of this flow's rate is meant."""
    structure = model.structure
    flow = structure.flows[index]
    tree = formula.parse(flow.rate)
    factors = tree.operands if tree.operators and set(tree.operators) <= {"*", "/"} else (tree,)
    durations = [factor for factor in factors if factor.unit in formula.UNITS]
    if len(durations) == 1:
        is_mean_time = tree.operators == ("/",) and _value_of(factors[0]) == 1
        name = _name_of_time(structure, flow) if is_mean_time else _name_for(flow, "time")
        return _with_factor_named(flow, durations[0], _unused(structure, name))
    if all(name in formula.UNITS and name not in structure.keys for name in formula.names(tree)):
        return _with_whole_named(flow, _unused(structure, _name_for(flow, "rate")))
    numbers = [factor for factor in factors if factor.kind in ("number", "quantity") and _value_of(factor) != 1]
    if len(numbers) == 1:
        return _with_factor_named(flow, numbers[0], _unused(structure, _name_for(flow, "factor")))
    return None


def with_rate_named(model: Model, index: int, named: NamedRate) -> Model:
    flow = model.structure.flows[index]
    changed = with_flow(
        model, index, flow.source, flow.target, named.rate, new="parameter", name=flow.name, infection=flow.infection
    )
    return changed.replace({f"parameters.{named.name}": named.value})


def with_variable_rate(model: Model, index: int) -> tuple[Model, str]:
    """The same rates, and a name whose timeline would multiply this flow's and no other. It is added if need be."""
    structure = model.structure
    flow = structure.flows[index]
    is_named_once = sum(flow.rate in formula.names_in(use.text) for use in uses(structure)) == 1
    if flow.rate in structure.keys and is_named_once:
        return model, flow.rate
    named = named_rate(model, index)
    if named is None or named.rate != named.name:
        name = _unused(structure, _name_for(flow, "factor"))
        is_sum = bool(set(formula.parse(flow.rate).operators) - {"*", "/"})
        named = NamedRate(name, 1.0, rate=f"{name}*({flow.rate})" if is_sum else f"{name}*{flow.rate}")
    return with_rate_named(model, index, named), named.name


def _with_whole_named(flow: Flow, name: str) -> NamedRate | None:
    try:
        value = read_with_unit(flow.rate)
    except InputError:  # its terms have different units
        return None
    unit = Unit(value.unit.name if isinstance(value, WithUnit) else "year", RATE)
    return NamedRate(name, unit.text(float(value)), rate=name)


def _with_factor_named(flow: Flow, factor: formula.Node, name: str) -> NamedRate | None:
    value = _value_of(factor)
    places = [match for match in _LITERAL.finditer(flow.rate) if _value_of(formula.parse(match[0])) == value]
    if len(places) != 1:
        return None
    start, end = places[0].span()
    rate = flow.rate[:start] + name + flow.rate[end:]
    return NamedRate(name, value, rate=rate.replace(f"({name})", name))


def _value_of(literal: formula.Node) -> float | str:
    if literal.unit in formula.UNITS:
        return f"{exact(literal.number)} {literal.unit}"
    return literal.number / 100 if literal.unit else literal.number


def _name_of_time(structure: Structure, flow: Flow) -> str:
    """Only a compartment's one way out says how long a stay in it lasts."""
    if flow.name or sum(other.source == flow.source for other in structure.flows) > 1:
        return _name_for(flow, "time")
    infected = [structure.names[index] for index in structure.infected]
    if list(structure.infectious) == [flow.source]:
        return "infectious_period"
    if flow.source in infected and flow.source not in structure.infectious and flow.target in structure.infectious:
        return "latent_period"
    return f"time_in_{flow.source}"


def _name_for(flow: Flow, noun: str) -> str:
    return f"{flow.name}_{noun}" if flow.name else f"{noun}_{flow.source}_to_{flow.target or DEATH}"


def _unused(structure: Structure, wanted: str) -> str:
    stem = wanted if is_name(wanted) else "value"
    taken = {*structure.keys, *(force.name for force in structure.forces)}
    names = (stem if number == 1 else f"{stem}_{number}" for number in count(1))
    return next(name for name in names if name not in taken)
