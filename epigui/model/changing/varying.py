"""One number by which a model is varied: a parameter's value, a factor on a curve, or a change's date or size."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from epigui.model.changing.scales import Scale, scale_of
from epigui.model.changing.turning_points import (
    TurningPoint,
    check_dates,
    date_limits,
    is_date,
    is_turning_point,
    spellings,
    turning_points,
    value_at,
    with_turning_points,
)
from epigui.model.curves import formula
from epigui.model.curves.curve import as_number
from epigui.model.model import Model
from epigui.model.projection import BirthsOverYears
from epigui.model.quantity import Quantity
from epigui.model.structure.mixing import MIXING
from epigui.model.structure.published import BIRTHS, SEASON, SIZE
from epigui.model.values import SECTIONS
from epigui.support.errors import InputError, naming, quoted, suggestion
from epigui.support.numbers import rounded

_USUAL_SWING = 0.2


def variables(model: Model) -> list[Quantity]:
    """In the order in which a short name is looked up."""
    candidates = (*model.structure.parameters, *model.structure.curves, BIRTHS, SIZE, SEASON)
    in_use = model.values.keys() - model.unused
    held = [model.quantities[quantity.key] for quantity in candidates if quantity.key in in_use]
    return held + layer_quantities(model)


def dates_and_sizes(model: Model) -> list[TurningPoint]:
    """Of every dated change and every point of a timeline, however many."""
    changing = [quantity for name, quantity in timed(model).items() if name in model.course.names]
    in_use = [quantity for quantity in changing if quantity.key not in model.unused]
    return [point for quantity in in_use for point in turning_points(model, quantity)]


def listed(quantities: Sequence[Quantity], chosen: Collection[str] = ()) -> list[Quantity]:
    """Those that a list offers: of a long timeline, only its sharpest turn and what is `chosen`, by key or name."""
    return [
        quantity
        for quantity in quantities
        if not isinstance(quantity, TurningPoint) or quantity.is_prominent or spellings(quantity) & set(chosen)
    ]


def date_or_size_named(model: Model, name: object) -> TurningPoint | None:
    return next((point for point in dates_and_sizes(model) if str(name) in spellings(point)), None)


def only_in_campaigns(model: Model) -> list[Quantity]:
    """The parameters that nothing else names. No threshold or steady state depends on them."""
    names = model.only_in(model.campaigns)
    return [quantity for quantity in model.structure.parameters if quantity.name in names]


def from_the_clock(model: Model, name: object, numbers: Sequence[float]) -> list[float]:
    """On the command line a date is typed as the model's clock shows it. Any other number stays as it is."""
    point = date_or_size_named(model, name)
    return [point.clock.years(number) if point and is_date(point) else number for number in numbers]


def adjustable(model: Model) -> list[Quantity]:
    """What can be fitted or given a range: also the start, but no curve that is zero, since a factor leaves it so."""
    starts = [quantity for key, quantity in model.quantities.items() if key.startswith("initial.")]
    if model.starts_endemic:
        starts = []
    quantities = (*variables(model), *starts, *dates_and_sizes(model))
    return [quantity for quantity in quantities if not _is_zero_curve(model, quantity)]


def _is_zero_curve(model: Model, quantity: Quantity) -> bool:
    return quantity.is_curve and quantity.key in model.values and model.peak(quantity.key) == 0


def adjustable_named(model: Model, name: object) -> Quantity:
    offered = adjustable(model)
    by_name = {name_of(model, quantity): quantity for quantity in offered}
    known = {quantity.key: quantity for quantity in offered} | by_name
    if isinstance(name, str) and name in known:
        return known[name]
    if point := date_or_size_named(model, name):
        return point
    if model.starts_endemic and str(name) in model.unused:
        raise InputError(f"{quoted(name)} has no effect, since run.start begins the run at the endemic state.")
    if any(name in (quantity.key, quantity.name) for quantity in variables(model)):
        raise InputError(f"{quoted(name)} is zero at every age, so no factor can change it. Give it a value first.")
    raise _cannot_be_varied(model, name, offered)


def _cannot_be_varied(model: Model, name: object, offered: Sequence[Quantity]) -> InputError:
    subject, _, aspect = str(name).rpartition(".")
    own = [point.name for point in dates_and_sizes(model) if point.subject == subject]
    if own:
        advice = f"Choose from {', '.join(own)}." if len(own) < 10 else f"They run from {own[0]} to {own[-1]}."
    elif subject in timed(model) and aspect.startswith(("date", "size")):
        advice = f"Give {subject} a dated change or a timeline first."
    else:
        advice = suggestion(str(name), [name_of(model, quantity) for quantity in listed(offered)])
    return InputError(f"{quoted(name)} cannot be varied in this model. {advice}")


def ceiling(model: Model, quantity: Quantity) -> float:
    """The highest value allowed, or for a curve the highest factor."""
    if isinstance(quantity, TurningPoint):
        return date_limits(model, quantity.key)[1] if is_date(quantity) else _highest_size(model, quantity)
    if quantity.is_curve:
        return quantity.highest / model.peak(quantity.key) if quantity.highest == 1 else math.inf
    if quantity.highest == 1 or (_is_share(model, quantity) and _is_used_as_share(model, quantity)):
        return 1.0
    return math.inf


def _highest_size(model: Model, point: TurningPoint) -> float:
    """A share stays within the whole."""
    subject = timed(model)[point.subject]
    if _is_zero_curve(model, subject) or not (level := current_value(model, subject)):
        return math.inf
    return ceiling(model, subject) / level


def _is_used_as_share(model: Model, quantity: Quantity) -> bool:
    shares = [use.text for use in model.programme_uses if use.is_share]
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
    if isinstance(quantity, TurningPoint):
        return quantity.name
    return quantity.name if _by_name(model).get(quantity.name) == quantity else quantity.key


def _by_name(model: Model) -> dict[str, Quantity]:
    return {quantity.name: quantity for quantity in reversed(variables(model))}


def describe(quantity: Quantity) -> str:
    name = f"{quantity.label} {quantity.symbol}".strip()
    return f"Factor on {name[0].lower()}{name[1:]}" if quantity.is_curve else name


def varied_together(model: Model, values: Mapping[str, float]) -> Model:
    """By key. Dates and sizes move in one step, and are checked against the other new values."""
    points = {key: value for key, value in values.items() if is_turning_point(key)}
    others = {key: value for key, value in values.items() if key not in points}
    # A share may pass the whole on the way, unless what falls does so first.
    falling = {key: value for key, value in points.items() if ".size" in key and value < value_at(model, key)}
    model = with_turning_points(model, falling if others else {})
    if others:
        model = model.replace(_edits(model, others))
    return with_turning_points(model, points)


def varied(model: Model, key: str, value: float) -> Model:
    return varied_together(model, {key: value})


def _edits(model: Model, values: Mapping[str, float]) -> dict[str, object]:
    """What `replace` takes. A curve's value or a layer's is a factor on it."""
    edits: dict[str, object] = {}
    of_layers = {}
    for key, value in values.items():
        if model.contact_matrix and key.startswith(f"{MIXING}."):
            of_layers[key.partition(".")[2]] = value
            edits[MIXING] = model.contact_matrix.scaled(of_layers)
        elif isinstance(births := model.values.get(key), BirthsOverYears):
            with naming(key):
                edits[key] = births.starting_with(value)
        else:
            edits[key] = model.curve(key).scaled(value) if model.quantities[key].is_curve else value
    return edits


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

    @property
    def needs_a_run(self) -> bool:
        """It is the date or the size of a change, which steady states leave out."""
        return isinstance(self.quantity, TurningPoint)

    def applied(self, model: Model, place: float) -> Model:
        return varied(model, self.quantity.key, place / (self.reproduction or 1.0))

    def place_of(self, model: Model) -> float:
        return self.reproduction or current_value(model, self.quantity)


def current_value(model: Model, quantity: Quantity) -> float:
    if isinstance(quantity, TurningPoint):
        return value_at(model, quantity.key)
    return 1.0 if quantity.is_curve else model.number(quantity.key)


def variation(model: Model, name: str, span: Sequence[float] | None = None) -> Variation:
    """Checks a name and a range to vary it over; without a range, picks one around the present value."""
    quantity = _variable_named(model, name)
    ends = _usual_span(model, quantity) if span is None else _checked_span(model, span, quantity)
    return Variation(quantity, ends, name_of(model, quantity))


def _variable_named(model: Model, name: str) -> Quantity:
    if point := date_or_size_named(model, name):
        return point
    by_key = {quantity.key: quantity for quantity in variables(model)}
    section, _, short_name = str(name).rpartition(".")
    may_be_short = section in ("", MIXING, *SECTIONS)  # or a wrong "school.size" would be the population's
    if named := by_key.get(name) or (may_be_short and _by_name(model).get(short_name)):
        return named
    raise _cannot_be_varied(model, name, [*by_key.values(), *dates_and_sizes(model)])


def _usual_span(model: Model, quantity: Quantity) -> tuple[float, float]:
    if is_date(quantity):
        return date_limits(model, quantity.key)
    if isinstance(quantity, TurningPoint):  # from a full stop to no change, or to twice a rise
        size = current_value(model, quantity)
        return 0.0, min(1.0 if size <= 1 else 2 * size, ceiling(model, quantity))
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


def _checked_span(model: Model, span: Sequence[float], quantity: Quantity) -> tuple[float, float]:
    with naming(f"The range of {quantity.name}"):
        if isinstance(quantity, TurningPoint) and is_date(quantity):
            check_dates(model, quantity, [as_number(end) for end in span])
            if len(set(span)) != 2:
                raise InputError("it needs two different ends.")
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
