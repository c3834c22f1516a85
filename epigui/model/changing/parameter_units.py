"""Moves the unit of a rate from its formula to a parameter: (1/duration)/day becomes 1/duration, in days."""

import re
from contextlib import suppress

from epigui.model.changing.scales import as_used
from epigui.model.changing.shares_as_rates import formulas_of_rates
from epigui.model.curves import formula
from epigui.model.curves.curve import Formula
from epigui.model.model import Model
from epigui.model.with_units import DURATION, RATE, Unit, WithUnit, power_of_time, rate_as_typed, written_unit
from epigui.support.errors import InputError


def with_typed_value(model: Model, key: str, value: float) -> Model:
    """`value` was typed for this curve or number. If it has a unit, the curves that name it need theirs no longer."""
    if isinstance(value, WithUnit) and key.startswith("parameters."):
        model = model.replace(_without_their_unit(model, key, value.unit, powers=(RATE, DURATION)))
    value = as_used(model, key, value)
    return model.replace({key: value.text if isinstance(value, WithUnit) else value})


def as_duration(model: Model, key: str, unit_name: str) -> Model:
    """The same model, in which this plain parameter is a duration if a rate in that unit divides by it."""
    unit = Unit(unit_name, DURATION)
    bare = _without_their_unit(model, key, unit, powers=(RATE,))
    if not bare:
        return model
    return model.replace({**bare, key: unit.holding(unit.stored(model.number(key)))})


def implied_unit(model: Model, key: str) -> str:
    """Such as "per year", for a plain parameter that is the whole of a rate. It is only shown, and never stored."""
    quantity = model.quantities[key]
    if not quantity.is_own or quantity.is_share:
        return ""
    whole = re.compile(rf"\(?{re.escape(quantity.name)}\)?(?:/(day|week|month|year))?")
    units = {match[1] or "year" for text in formulas_of_rates(model) if (match := whole.fullmatch(text.strip()))}
    return Unit(units.pop(), RATE).label if len(units) == 1 else ""


def _without_their_unit(model: Model, key: str, unit: Unit, powers: tuple[int, ...]) -> dict[str, object]:
    """By key, the formulas as they were typed, of the curves to which this parameter would give one of `powers`."""
    name = key.partition(".")[2]
    bare: dict[str, object] = {}
    for curve_key, curve in model.values.items():
        if not isinstance(curve, Formula) or name not in formula.names(curve.tree):
            continue
        per = written_unit(curve, model.units)
        typed = rate_as_typed(curve.text, Unit(per, RATE), model.units) if per != "year" else curve.text
        with suppress(InputError):  # its terms would have different units
            if typed != curve.text and power_of_time(formula.parse(typed), model.units | {name: unit}) in powers:
                bare[curve_key] = typed
    return bare
