"""Finds the susceptible and the immune in any model, for the window's defaults."""

from epigui.model.model import Model
from epigui.model.structure.naive import entered_by_infection
from epigui.support.graphs import reachable


def susceptible_of(model: Model) -> tuple[str, ...]:
    """The compartments in which a force first infects people. Newborns may pass through a protected one before."""
    structure = model.structure
    entered = entered_by_infection(structure)
    at_risk = {name for name in entered if entered[name]}
    fully_at_risk = at_risk & {flow.source for flow in structure.flows if flow.rate == flow.force}
    links = [(flow.source, flow.target) for flow in structure.flows if flow.target]
    unforced = [(flow.source, flow.target) for flow in structure.flows if flow.target and not flow.force]
    while_well = [(source, target) for source, target in unforced if target in entered]
    while_safe = [(source, target) for source, target in while_well if source not in at_risk]

    starts = set(model.naive)
    if not structure.naive:  # a group that no flows lead to is there from the start
        starts |= fully_at_risk - reachable(starts, links)
    found: set[str] = set()
    for name in at_risk & reachable(starts, while_safe):
        # Protection may be partial, and wane into the full risk.
        found |= fully_at_risk & reachable([name], while_well) or {name}
    return tuple(name for name in structure.names if name in found) or model.naive


def immune_of(model: Model) -> str | None:
    """Where a vaccine leads: V, or else the last that is neither infected nor fully at risk, the recovered if any."""
    structure = model.structure
    infected = {structure.names[index] for index in structure.infected}
    fully_at_risk = {flow.source for flow in structure.flows if flow.rate == flow.force}
    unsafe = {*infected, *fully_at_risk, *susceptible_of(model), structure.names[0]}
    safe = [name for name in structure.names if name not in unsafe]
    if "V" in safe:
        return "V"
    after_infection = {flow.target for flow in structure.flows if flow.source in infected}
    choices = [name for name in safe if name in after_infection] or safe
    return choices[-1] if choices else None
