"""Which compartments hold people who have had neither the disease nor a vaccine."""

from collections.abc import Collection

from epigui.model.structure.schema import Structure
from epigui.support.graphs import reachable


def usual_naive(structure: Structure, peopled: Collection[str]) -> tuple[str, ...]:
    """The first, and each group beside it, such as the other sex.

    Such a group is `peopled`, cannot be reached from the first, and is infected into a compartment of its own.
    """
    first = structure.names[0]
    entered = entered_by_infection(structure)
    links = [(flow.source, flow.target) for flow in structure.flows if flow.target]
    after_first = reachable([first], links)
    beside_first = [name for name in entered if name in peopled and name not in after_first]
    return (first, *(name for name in beside_first if entered[name] - entered[first]))


def entered_by_infection(structure: Structure) -> dict[str, set[str]]:
    """For each compartment that may be naive, those on the way to disease into which a force moves its people."""
    ill = {structure.names[index] for index in structure.infected} | structure.infectious
    steps_back = [(flow.target, flow.source) for flow in structure.flows if flow.target and not flow.force]
    before_illness = reachable(ill, steps_back)
    entered: dict[str, set[str]] = {name: set() for name in structure.names if name not in ill}
    entered.setdefault(structure.names[0], set())
    for flow in structure.flows:
        if flow.force and flow.source in entered and flow.target in before_illness:
            entered[flow.source].add(flow.target)
    return entered
