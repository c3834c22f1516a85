"""One number by which a model is varied: a parameter's value, or a factor on a curve."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from epigui.model.changing.scales import Scale, scale_of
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
    candidates = (*model.structure.parameters, *model.structure.curves, BIRTHS, SEASON)
    in_use = model.values.keys() - model.unused
    held = [model.quantities[quantity.key] for quantity in candidates if quantity.key in in_use]
    return held + layer_quantities(model)


def adjustable(model: Model) -> list[Quantity]:
    """What can be fitted or given a range: also the start, but no curve that is zero, since a factor leaves it so."""
    starts = [quantity for key, quantity in model.quantities.items() if key.startswith("initial.")]
    if model.starts_endemic:
        starts = []
    return [quantity for quantity in (*variables(model), *starts) if not _is_zero_curve(model, quantity)]


def _is_zero_curve(model: Model, quantity: Quantity) -> bool:
    return quantity.is_curve and quantity.key in model.values and model.peak(quantity.key) == 0


def adjustable_named(model: Model, name: object) -> Quantity:
    offered = adjustable(model)
    by_name = {name_of(model, quantity): quantity for quantity in offered}
    known = {quantity.key: quantity for quantity in offered} | by_name
    if isinstance(name, str) and name in known:
        return known[name]
    if model.starts_endemic and str(name) in model.unused:
        raise InputError(f"{quoted(name)} has no effect, since run.start begins the run at the endemic state.")
    if any(name in (quantity.key, quantity.name) for quantity in variables(model)):
        raise InputError(f"{quoted(name)} is zero at every age, so no factor can change it. Give it a value first.")
    raise InputError(f"{quoted(name)} cannot be varied in this model. {suggestion(str(name), by_name)}")


def ceiling(model: Model, quantity: Quantity) -> float:
    """The highest value allowed, or for a curve the highest factor."""
    if quantity.is_curve:
        return quantity.highest / model.peak(quantity.key) if quantity.highest == 1 else math.inf
    if quantity.highest == 1 or (_is_share(model, quantity) and _is_used_as_share(model, quantity)):
        return 1.0
    return math.inf


def _is_used_as_share(model: Model, quantity: Quantity) -> bool:
    shares = [dose.share for dose in model.routine]
    for _, children in model.structure.births:
        shares += [share for _, share in children]
    return any(quantity.name in formula.names_in(share) for share in shares)


def layer_quantities(model: Model) -> list[Quantity]:
    """A layer is varied by a factor, as a curve is."""
    quantities = []
    for name in model.layers:
        label = f"{name.capitalize()} contacts".replace("_", " ")
        quantities.append(Quantity(f"{MIXING}.{name}", label, symbol="", unit="", help="", is_curve=True))
    return quantities


def timed(model: Model) -> dict[str, Quantity]:
    """By name, all that can change in time."""
    quantities = (*model.structure.curves, *model.structure.parameters, *layer_quantities(model))
    return {quantity.name: quantity for quantity in quantities}


def name_of(model: Model, quantity: Quantity) -> str:
    """Its short name, unless that would mean something else in this model."""
    return quantity.name if _by_name(model).get(quantity.name) == quantity else quantity.key


def _by_name(model: Model) -> dict[str, Quantity]:
    return {quantity.name: quantity for quantity in reversed(variables(model))}


def describe(quantity: Quantity) -> str:
    name = f"{quantity.label} {quantity.symbol}".strip()
    return f"Factor on {name[0].lower()}{name[1:]}" if quantity.is_curve else name


def varied(model: Model, key: str, value: float) -> Model:
    if model.contact_matrix and key.startswith(f"{MIXING}."):
        return model.replace({MIXING: model.contact_matrix.scaled({key.partition(".")[2]: value})})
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

    @property
    def scale(self) -> Scale:
        """How a place along it is shown."""
        return Scale() if self.reproduction else scale_of(self.quantity)

    def applied(self, model: Model, place: float) -> Model:
        return varied(model, self.quantity.key, place / (self.reproduction or 1.0))

    def place_of(self, model: Model) -> float:
        return self.reproduction or current_value(model, self.quantity)


def current_value(model: Model, quantity: Quantity) -> float:
    return 1.0 if quantity.is_curve else model.number(quantity.key)


def variation(model: Model, name: str, span: Sequence[float] | None = None) -> Variation:
    """Checks a name and a range to vary it over; without a range, picks one around the present value."""
    quantity = _variable_named(model, name)
    ends = _usual_span(model, quantity) if span is None else _checked_span(span, quantity)
    return Variation(quantity, ends, name_of(model, quantity))


def _variable_named(model: Model, name: str) -> Quantity:
    by_key = {quantity.key: quantity for quantity in variables(model)}
    short_name = str(name).rpartition(".")[2]
    if named := by_key.get(name) or _by_name(model).get(short_name):
        return named
    known = [name_of(model, quantity) for quantity in by_key.values()]
    raise InputError(f"{quoted(name)} cannot be varied in this model. {suggestion(str(name), known)}")


def _usual_span(model: Model, quantity: Quantity) -> tuple[float, float]:
    if quantity == SEASON:
        return 0.0, max(_USUAL_SWING, model.number(SEASON.key))
    if _is_share(model, quantity):
        high = 1.0
    elif value := current_value(model, quantity):
        high = 2 * value
    else:
        high = quantity.usual[1]
    if _can_be_zero(model, quantity):
        return 0.0, high
    scale = scale_of(quantity)
    start, stop = (scale.stored(rounded(share * scale.shown(high), 3)) for share in (0.02, 0.98))
    return start, stop


def _checked_span(span: Sequence[float], quantity: Quantity) -> tuple[float, float]:
    with naming(f"The range of {quantity.name}"):
        if len(span) != 2 or not 0 <= min(map(as_number, span)) < max(span) <= quantity.highest:
            raise InputError(f"it needs two different ends from 0 to {quantity.highest:g}.")
    return float(min(span)), float(max(span))


def _is_share(model: Model, quantity: Quantity) -> bool:
    is_own_share = quantity.is_own and not quantity.is_curve and quantity.usual == (0, 1)
    return quantity.highest == 1 or (is_own_share and model.number(quantity.key) <= 1)


def _can_be_zero(model: Model, quantity: Quantity) -> bool:
    try:
        varied(model, quantity.key, 0.0)
    except InputError:
        return False
    return quantity.name != "fertility"  # a free population may have none, but then nothing else matters
