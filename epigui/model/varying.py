"""One number by which a model is varied: a parameter's value, or a factor on a curve."""

from epigui.model.catalogue import BIRTHS
from epigui.model.model import Model
from epigui.model.structure import Quantity


def variables(model: Model) -> list[Quantity]:
    return [*model.structure.parameters, *model.structure.curves, *([BIRTHS] if model.structure.has_ages else [])]


def describe(quantity: Quantity) -> str:
    name = f"{quantity.label} {quantity.symbol}".strip()
    return f"Factor on {name[0].lower()}{name[1:]}" if quantity.is_curve else name


def varied(model: Model, key: str, value: float) -> Model:
    return model.replace({key: model.curve(key).scaled(value) if model.quantities[key].is_curve else value})
