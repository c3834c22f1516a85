"""Turns a model into one of another kind, and says what that leaves behind."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from epigui.model.changing.restructuring import editable_copy, for_compartments
from epigui.model.changing.susceptible import susceptible_of
from epigui.model.curves.curve import constant_value
from epigui.model.file.examples import example
from epigui.model.model import Model, build
from epigui.model.programme.counts import OUTCOMES, count_label, flow_counts
from epigui.model.structure import published
from epigui.model.structure.custom import CUSTOM
from epigui.model.structure.schema import Structure
from epigui.model.values import TEXT_KEYS
from epigui.support.numbers import brief

_RECOVERY = "curves.recovery"
_WANING = "curves.waning"
_DEFINING_RATES = (_RECOVERY, "curves.waning", "curves.disease_mortality", "curves.external_force")
"""At zero, the new kind would not be what its name says. Whatever else it adds starts at zero."""
_SEED = 1e-4


def converted(model: Model, kind: str) -> Model:
    """A model of another kind, with all that still applies. The rates that it lacks come from that kind's example."""
    if kind == model.kind:
        return model
    if kind == CUSTOM:
        return editable_copy(model if model.structure.has_ages else converted(model, published.SIRS.name))
    lender = example(kind)
    if not (model.structure.has_ages and lender.structure.has_ages):
        return lender.replace({key: model.values[key] for key in TEXT_KEYS})
    structure = published.STRUCTURES[kind]
    lent = {key: lender.values[key] for key in _DEFINING_RATES if key in lender.values}
    values = lent | _carried_over(model, structure)
    return _seeded(build(structure, values, spare=values.keys()))


def borrowed(model: Model, kind: str) -> list[str]:
    """What `converted` takes from an example, as phrases."""
    if kind == model.kind or (kind == CUSTOM and model.structure.has_ages):
        return []
    if kind == CUSTOM or not (model.structure.has_ages and example(kind).structure.has_ages):
        return ["all its values"]
    lender = example(kind)
    carried = _carried_over(model, published.STRUCTURES[kind])
    lent = [key for key in _DEFINING_RATES if key in lender.values and key not in carried]
    return [_rate_phrase(lender, key) for key in lent if lender.peak(key)]


def _rate_phrase(model: Model, key: str) -> str:
    bound = "up to " if constant_value(model.curve(key)) is None else ""
    return f"{model.quantities[key].label}, at {bound}{brief(model.peak(key))} per year"


def _carried_over(model: Model, structure: Structure) -> dict[str, Any]:
    values: dict[str, Any] = _recovery_of(model)
    if any(curve.key == _WANING for curve in structure.curves):
        values |= _waning_of(model)
    countable = model.without(*(f"{OUTCOMES}.{name}" for name in _uncountable(model, structure)))
    values |= for_compartments(countable.values, structure.names)
    for curve in structure.curves:
        if values.pop(f"parameters.{curve.name}", None) is not None:
            values[curve.key] = model.parameter(curve.name)
    return values


def _recovery_of(model: Model) -> dict[str, float]:
    """A custom model may have its rate of recovery under any name, as in 1/infectious_period."""
    structure = model.structure
    infected = {structure.names[index] for index in structure.infected}
    for flow, rate in zip(structure.flows, model.rates, strict=True):
        is_cure = flow.source in infected and flow.target is not None and flow.target not in infected
        if is_cure and (value := constant_value(rate)) is not None:
            return {_RECOVERY: value}
    return {}


def _waning_of(model: Model) -> dict[str, float]:
    """Likewise, the rate at which the recovered become susceptible again."""
    structure = model.structure
    infected = {structure.names[index] for index in structure.infected}
    recovered = {flow.target for flow in structure.flows if flow.source in infected} - infected
    for flow, rate in zip(structure.flows, model.rates, strict=True):
        is_loss = flow.source in recovered and flow.target in susceptible_of(model) and not flow.force
        if is_loss and (value := constant_value(rate)) is not None:
            return {_WANING: value}
    return {}


def _uncountable(model: Model, structure: Structure) -> list[str]:
    """The outcomes with a term that the structure would leave nothing to count, and those that weigh them."""
    countable = set(flow_counts(structure))
    for name, outcome in model.outcomes.items():
        has_compartments = all(set(term.time_in) & set(structure.names) for term in outcome.terms if term.time_in)
        if countable.issuperset(outcome.counts) and has_compartments:
            countable.add(name)
    return [name for name in model.outcomes if name not in countable]


def _seeded(model: Model) -> Model:
    """The first cases may have been in a compartment that has gone, or have come from outside."""
    if model.starts_endemic:
        return model
    taken = sum(model.peak(quantity.key) for quantity in published.initial_quantities(model.structure))
    if model.peak("initial.I") or model.kind == published.SIR_EXTERNAL.name or taken + _SEED > 1:
        return model
    return model.replace({"initial.I": _SEED})


def dropped(before: Model, after: Model) -> list[str]:
    """What `before` has and `after` lacks, as phrases. A value of zero is no loss."""
    if before.structure.has_ages != after.structure.has_ages:
        return ["every value but the title and the notes, since only one of the two models has ages"]
    kept_doses = [replace(dose, follows=False) for dose in after.routine]  # one may have become the first
    losses = {
        "compartment": [name for name in before.structure.names if name not in after.structure.names],
        "dose": [f"at {dose.when}" for dose in before.routine if replace(dose, follows=False) not in kept_doses],
        "campaign": [before.clock.when(held.year) for held in before.campaigns if held not in after.campaigns],
        "outcome": [count_label(name) for name in before.outcomes if name not in after.outcomes],
        "timeline": [f"of {name}" for name, _ in before.course.timelines if name not in dict(after.course.timelines)],
        "dated change": [f"of {change.name}" for change in before.changes if change not in after.changes],
        "curve": _lost_quantities(before, after, "curves."),
        "parameter": _lost_quantities(before, after, "parameters."),
    }
    return phrases(losses) + _lost_structure(before, after)


def phrases(names_by_noun: Mapping[str, list[str]]) -> list[str]:
    """Such as "the curves Recovery, Waning"."""
    listed = []
    for noun, names in names_by_noun.items():
        if names:
            plural = "s" if len(names) > 1 else ""
            listed.append(f"the {noun}{plural} {', '.join(dict.fromkeys(names))}")
    return listed


def _lost_quantities(before: Model, after: Model, section: str) -> list[str]:
    return [
        quantity.label
        for key, quantity in before.quantities.items()
        if key.startswith(section) and quantity.name not in after.structure.keys and before.peak(key)
    ]


def _lost_structure(before: Model, after: Model) -> list[str]:
    if before.kind != CUSTOM or after.kind == CUSTOM or before.structure == editable_copy(after).structure:
        return []
    return ["your own flows, with any stages, forces and rules of birth"]
