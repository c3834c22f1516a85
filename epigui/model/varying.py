"""One number by which a model is varied: a parameter's value, or a factor on a curve."""

from collections.abc import Sequence
from dataclasses import dataclass

from epigui.model.catalogue import BIRTHS
from epigui.model.curves import as_number
from epigui.model.model import Model, naming
from epigui.model.structure import Quantity
from epigui.support.errors import InputError, quoted, suggestion
from epigui.support.numbers import rounded


def variables(model: Model) -> list[Quantity]:
    return [*model.structure.parameters, *model.structure.curves, *([BIRTHS] if model.structure.has_ages else [])]


def describe(quantity: Quantity) -> str:
    name = f"{quantity.label} {quantity.symbol}".strip()
    return f"Factor on {name[0].lower()}{name[1:]}" if quantity.is_curve else name


def varied(model: Model, key: str, value: float) -> Model:
    return model.replace({key: model.curve(key).scaled(value) if model.quantities[key].is_curve else value})


@dataclass(frozen=True)
class Variation:
    quantity: Quantity
    span: tuple[float, float]


def current_value(model: Model, quantity: Quantity) -> float:
    return 1.0 if quantity.is_curve else model.number(quantity.key)


def variation(model: Model, name: str, span: Sequence[float] | None = None) -> Variation:
    """Checks a name and a range to vary it over; without a range, picks one around the present value."""
    known = {quantity.name: quantity for quantity in variables(model)}
    if (quantity := known.get(name.rpartition(".")[2])) is None:
        raise InputError(f"{quoted(name)} cannot be varied in this model. {suggestion(name, known)}")
    if span is None:
        low, high = (
            (0.0, 1.0) if quantity.highest == 1 else (0.0, 2 * current_value(model, quantity) or quantity.usual[1])
        )
        needs_room = quantity.exclusive or quantity.lowest > 0 or quantity.name == "fertility"
        return Variation(quantity, (rounded(0.02 * high, 3), rounded(0.98 * high, 3)) if needs_room else (low, high))
    with naming(f"The range of {quantity.name}"):
        if len(span) != 2 or not 0 <= min(map(as_number, span)) < max(span) <= quantity.highest:
            raise InputError(f"it needs two different ends from 0 to {quantity.highest:g}.")
    return Variation(quantity, (float(min(span)), float(max(span))))
