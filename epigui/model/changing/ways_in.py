"""Compartments that nobody can enter, and the births that would fill one."""

from epigui.model.changing.restructuring import with_births
from epigui.model.model import Model
from epigui.support.graphs import reachable


def never_entered(model: Model) -> list[str]:
    """Those with a flow out but no way in. One with no flow at all is plainly unfinished."""
    structure = model.structure
    links = [(flow.source, flow.target) for flow in structure.flows if flow.target]
    links += [(dose.source, dose.target) for dose in model.doses]
    links += [(campaign.source, campaign.target) for campaign in model.campaigns]
    if not model.is_closed:
        for mother in structure.compartments:
            links += [(mother.name, child) for child, _ in structure.children_of(mother)]
    first, *others = structure.names
    peopled = [first, *(name for name in others if model.peak(f"initial.{name}") > 0)]
    entered = reachable(peopled, links)
    sources = {flow.source for flow in structure.flows}
    return [name for name in structure.names if name in sources and name not in entered]


def immune_mothers(model: Model, child: str) -> list[str]:
    """The recovered, if `child` could hold the newborns whom their antibodies protect for a while."""
    structure = model.structure
    infected = {structure.names[index] for index in structure.infected}
    first = structure.names[0]
    wanes = any(flow.source == child and flow.target == first and not flow.force for flow in structure.flows)
    if model.is_closed or child in infected or not wanes:
        return []
    recovered = {flow.target for flow in structure.flows if flow.source in infected} - infected - {first}
    return [mother.name for mother in structure.compartments if mother.name in recovered and mother.gives_birth]


def with_maternal_immunity(model: Model, child: str) -> Model:
    """All the children of the `immune_mothers` are born into `child`."""
    structure = model.structure
    children = {mother.name: dict(structure.children_of(mother)) for mother in structure.compartments}
    return with_births(model, children | {mother: {child: "1"} for mother in immune_mothers(model, child)})
