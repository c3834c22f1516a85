"""Finds the vaccine in any model."""

from epigui.model.curves import formula
from epigui.model.model import Model
from epigui.model.quantity import Quantity


def vaccination_of(model: Model) -> Quantity | None:
    """The first control that moves people, with no force, out of a compartment that is at risk."""
    structure = model.structure
    infected = {structure.names[index] for index in structure.infected}
    at_risk = {flow.source for flow in structure.flows if flow.force} - infected
    moving = [flow for flow in structure.flows if flow.source in at_risk and flow.target and not flow.force]
    named = {name for flow in moving for name in formula.names_in(flow.rate)}
    return next((model.quantities[structure.key_of(name)] for name in structure.controls if name in named), None)
