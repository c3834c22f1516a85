"""One number by which a model is varied: a parameter's value, or a factor on a curve."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from epigui.model.curves import formula
from epigui.model.curves.curve import as_number
from epigui.model.model import Model
from epigui.model.quantity import Quantity
from epigui.model.structure.mixing import MIXING
from epigui.model.structure.published import BIRTHS, SEASON
from epigui.support.errors import InputError, naming, quoted, suggestion
from epigui.support.numbers import rounded

_USUAL_SWING = 0.2


def variables(model: Model) -> list[Quantity]:
    """In the order in which a short name is looked up."""
    own = [each.key for each in (*model.structure.parameters, *model.structure.curves)]
    return [
        model.quantities[key] for key in (*own, BIRTHS.key, SEASON.key) if key in model.values.keys() - model.unused
    ] + layer_quantities(model)


def adjustable(model: Model) -> list[Quantity]:
    """What can be fitted or given a range: also the start, but no curve that is zero, since a factor leaves it so."""
    starts = [each for key, each in model.quantities.items() if key.startswith("initial.")]
    listed = [*variables(model), *starts]
    return [each for each in listed if not each.is_curve or each.key not in model.values or model.peak(each.key)]


def adjustable_named(model: Model, name: object) -> Quantity:
    offered = adjustable(model)
    known = {each.key: each for each in offered} | {name_of(model, each): each for each in offered}
    if isinstance(name, str) and name in known:
        return known[name]
    if any(name in (each.key, each.name) for each in variables(model)):
        raise InputError(f"{quoted(name)} is zero at every age, so no factor can change it. Give it a value first.")
    shown = [name_of(model, each) for each in offered]
    raise InputError(f"{quoted(name)} cannot be varied in this model. {suggestion(str(name), shown)}")


def ceiling(model: Model, quantity: Quantity) -> float:
    """The highest value allowed, or for a curve the highest factor."""
    if quantity.is_curve:
        return quantity.highest / model.peak(quantity.key) if quantity.highest == 1 else math.inf
    return (
        1.0
        if _is_share(model, quantity) and (quantity.highest == 1 or _is_used_as_share(model, quantity))
        else math.inf
    )


def _is_used_as_share(model: Model, quantity: Quantity) -> bool:
    shares = [each.share for each in model.routine] + [text for _, row in model.structure.births for _, text in row]
    return any(quantity.name in formula.names(formula.parse(text)) for text in shares)


def layer_quantities(model: Model) -> list[Quantity]:
    """A layer is varied by a factor, as a curve is."""
    return [
        Quantity(f"{MIXING}.{name}", f"{name.capitalize()} contacts".replace("_", " "), "", "", "", is_curve=True)
        for name in model.layers
    ]


def timed(model: Model) -> dict[str, Quantity]:
    """By name, all that can change in time."""
    return {
        each.name: each for each in (*model.structure.curves, *model.structure.parameters, *layer_quantities(model))
    }


def name_of(model: Model, quantity: Quantity) -> str:
    """Its short name, unless that would mean something else in this model."""
    return quantity.name if _by_name(model).get(quantity.name) == quantity else quantity.key


def _by_name(model: Model) -> dict[str, Quantity]:
    return {quantity.name: quantity for quantity in reversed(variables(model))}


def describe(quantity: Quantity) -> str:
    name = f"{quantity.label} {quantity.symbol}".strip()
    return f"Factor on {name[0].lower()}{name[1:]}" if quantity.is_curve else name


def varied(model: Model, key: str, value: float) -> Model:
    if model.mixing and key.startswith(f"{MIXING}."):
        return model.replace({MIXING: model.mixing.scaled({key.partition(".")[2]: value})})
    return model.replace({key: model.curve(key).scaled(value) if model.quantities[key].is_curve else value})


@dataclass(frozen=True)
class Variation:
    quantity: Quantity
    span: tuple[float, float]
    name: str
    """As `variation` takes it."""
    reproduction: float = 0.0
    """If the axis is R0, its value in the model as it stands. A factor on the quantity moves along it."""

    @property
    def label(self) -> str:
        return f"R₀, by scaling {self.quantity.label.lower()}" if self.reproduction else describe(self.quantity)

    def applied(self, model: Model, place: float) -> Model:
        return varied(model, self.quantity.key, place / (self.reproduction or 1.0))

    def place_of(self, model: Model) -> float:
        return self.reproduction or current_value(model, self.quantity)


def current_value(model: Model, quantity: Quantity) -> float:
    return 1.0 if quantity.is_curve else model.number(quantity.key)


def variation(model: Model, name: str, span: Sequence[float] | None = None) -> Variation:
    """Checks a name and a range to vary it over; without a range, picks one around the present value."""
    by_key = {quantity.key: quantity for quantity in variables(model)}
    if (quantity := by_key.get(name) or _by_name(model).get(str(name).rpartition(".")[2])) is None:
        known = [name_of(model, each) for each in by_key.values()]
        raise InputError(f"{quoted(name)} cannot be varied in this model. {suggestion(str(name), known)}")
    if span is None and quantity == SEASON:
        return Variation(quantity, (0.0, max(_USUAL_SWING, model.number(SEASON.key))), name_of(model, quantity))
    if span is None:
        low, high = (
            (0.0, 1.0) if _is_share(model, quantity) else (0.0, 2 * current_value(model, quantity) or quantity.usual[1])
        )
        needs_room = not _can_start_at(model, quantity, low)
        ends = (rounded(0.02 * high, 3), rounded(0.98 * high, 3)) if needs_room else (low, high)
        return Variation(quantity, ends, name_of(model, quantity))
    with naming(f"The range of {quantity.name}"):
        if len(span) != 2 or not 0 <= min(map(as_number, span)) < max(span) <= quantity.highest:
            raise InputError(f"it needs two different ends from 0 to {quantity.highest:g}.")
    return Variation(quantity, (float(min(span)), float(max(span))), name_of(model, quantity))


def _is_share(model: Model, quantity: Quantity) -> bool:
    is_own_share = quantity.is_own and not quantity.is_curve and quantity.usual == (0, 1)
    return quantity.highest == 1 or (is_own_share and model.number(quantity.key) <= 1)


def _can_start_at(model: Model, quantity: Quantity, value: float) -> bool:
    try:
        varied(model, quantity.key, value)
    except InputError:
        return False
    return quantity.name != "fertility"  # a free population may have none, but then nothing else matters
