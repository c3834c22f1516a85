"""Between the numbers that a model holds, in years, and those that people read and type."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace

from epigui.model.changing.shares_as_rates import formulas_of_rates, not_a_rate, refuse_share_for
from epigui.model.changing.turning_points import TurningPoint
from epigui.model.curves import formula
from epigui.model.curves.curve import Constant, Formula
from epigui.model.model import Model
from epigui.model.programme.clock import Clock
from epigui.model.quantity import Quantity
from epigui.model.with_units import DURATION, RATE, Unit, WithUnit, power_of_time, read_with_unit, typed_value
from epigui.support.errors import InputError, quoted
from epigui.support.numbers import (
    as_percentage,
    brief,
    exact,
    looks_like_number,
    parse_number,
    parse_numbers,
    parse_percentage,
    parse_share,
    rounded,
    shortened,
)

_UNITS = {
    unit.label: unit for name in ("day", "week", "month", "year") for unit in (Unit(name, DURATION), Unit(name, RATE))
}
_NOT_UNITS = ("share", "relative")
"""These describe a curve, and would read oddly after a number."""
_DIGITS = 9


class _Percentage(float):
    """A number that was typed with a % sign, and so is meant as a share."""


@dataclass(frozen=True)
class Scale:
    """How one number is shown and typed."""

    factor: float = 1.0
    """What is shown for 1."""
    unit: str = ""
    takes_percent: bool = False
    takes_any_unit: bool = False
    """It has no unit, but is the user's own and can be given one."""
    is_share: bool = False
    """A field shows it as a percentage."""
    level: float = 1.0
    """Where the number is a factor on a constant curve, that constant in the model's units."""

    def shown(self, value: float) -> float:
        return float(value) if self.factor == 1 else rounded(self.factor * value, _DIGITS)

    def stored(self, number: float) -> float:
        return number / self.factor

    def text(self, value: float, digits: int = 3) -> str:
        number = brief(self.shown(value), digits)
        unit = self.unit.removesuffix("s") if number == "1" else self.unit
        return f"{number} {unit}".strip()

    def digits(self, wanted: int) -> int:
        """The significant digits that it takes to show `wanted` that tell."""
        return wanted

    def with_unit(self, numbers: str) -> str:
        return f"{numbers} {self.unit}".strip()

    def round(self, value: float, digits: int) -> float:
        """The nearest value that is round in the unit shown."""
        return self.stored(rounded(self.shown(value), self.digits(digits)))

    @property
    def on_axis(self) -> "Scale":
        """An axis has bare numbers, so a share takes % as its unit."""
        return Scale(100 * self.factor, "%") if self.is_share else self

    def in_field(self, value: float) -> str:
        """Without its unit, which is beside the field. Only an edit is read back, so digits can be left out."""
        if self.is_share:
            return as_percentage(shortened(self.shown(value)))
        return exact(shortened(self.shown(value)))

    def read(self, text: str) -> float:
        """As the model holds it. If the text names a unit, the number remembers it."""
        unit = _UNITS.get(self.unit)
        if self.takes_percent and _is_plain(text) and "%" in text:
            if unit and unit.power == RATE:
                raise not_a_rate(parse_share(text))
            return _Percentage(self.stored(parse_share(text)))
        if self.is_share and _is_plain(text):
            return self.stored(parse_percentage(text))
        if _is_plain(text) or not (unit or self.takes_any_unit):
            return self.stored(parse_share(text) if self.takes_percent else parse_number(text))
        value = typed_value(text, unit)
        number = read_with_unit(value) if isinstance(value, str) else value
        if self.level != 1:
            return number / self.level
        is_in_bare_years = self.factor == 1 and not any(name in text for name in formula.UNITS)
        return float(number) if is_in_bare_years else number

    def read_several(self, text: str) -> list[float]:
        """Separated by spaces, though a unit stays with the number before it."""
        entries = re.sub(r"(?<=\w)\s+(?=[A-Za-z])", "_", text)
        named = {word.removesuffix("s") for word in re.findall(r"[a-z]+", entries) if word in formula.UNITS}
        names_another_unit = any(name not in self.unit for name in named)
        if names_another_unit and any(_is_plain(entry.strip(",;")) for entry in entries.split()):
            raise InputError(f"Only some of {quoted(text)} have a unit. Give each its unit, or none.")
        return parse_numbers(entries, lambda part: self.read(part.replace("_", " ")))


@dataclass(frozen=True)
class DateScale(Scale):
    """Years from the start of the run, as the model's clock labels them."""

    clock: Clock = Clock()  # noqa: RUF009

    def shown(self, value: float) -> float:
        return rounded(self.clock.shown(value), self.digits(_DIGITS))

    def stored(self, number: float) -> float:
        return self.clock.years(number)

    def text(self, value: float, digits: int = 3) -> str:
        return self.with_unit(brief(self.shown(value), self.digits(digits)))

    def digits(self, wanted: int) -> int:
        return wanted + 3 if self.clock.origin else wanted

    def with_unit(self, numbers: str) -> str:
        return f"{self.clock.one} {numbers}"

    def in_field(self, value: float) -> str:
        return exact(rounded(self.shown(value), self.digits(5)))

    def read(self, text: str) -> float:
        """A time with a unit, such as 6 weeks, counts from the start of the run."""
        return float(super().read(text))


SHARE = Scale(takes_percent=True, is_share=True)


def _is_plain(text: str) -> bool:
    return not text.strip() or looks_like_number(text.strip().removesuffix("%").replace("−", "-"))


def scale_of(quantity: Quantity, may_take_unit: bool = False) -> Scale:
    """Of a number's value, or of a factor on a curve. Only a parameter's own field can give it its first unit."""
    if isinstance(quantity, TurningPoint) and quantity.aspect == "date":
        clock = quantity.clock
        return DateScale(factor=clock.per_year, unit="" if clock.origin else clock.unit, clock=clock)
    if quantity.is_curve:
        return Scale(takes_percent=True)
    unit = _UNITS.get(quantity.unit)
    return Scale(
        factor=unit.shown(1.0) if unit else 1.0,
        unit=quantity.unit,
        takes_percent=quantity.takes_percent,
        takes_any_unit=may_take_unit and quantity.is_own and quantity.highest != 1,
        is_share=quantity.is_share and not unit,
    )


def conversion(unit: str, into: str) -> float | None:
    """The factor from one unit's label to another's, if they measure the same. A bare number is in years."""
    units = [_UNITS.get(label) for label in (unit, into) if label]
    powers = {known.power if known else None for known in units}
    if len(powers) != 1 or None in powers:
        return None
    old, new = (_UNITS[label].shown(1.0) if label else 1.0 for label in (unit, into))
    return new / old


def constant_scale(model: Model, quantity: Quantity) -> Scale | None:
    """What shows a factor on a constant curve as the value that it gives. None for anything else."""
    match model.values.get(quantity.key):
        case Constant(value=value):
            level = value
        case Formula(text=text, tree=tree) if formula.UNITS.keys() >= set(formula.names(tree)) - {"pi"}:
            if model.structure.keys.keys() & formula.names(tree):
                return None
            try:
                level = read_with_unit(text)
            except InputError:  # its terms have different units
                return None
        case _:
            return None
    if isinstance(level, WithUnit):
        return Scale(level.unit.shown(level), level.unit.label, level=float(level))
    unit = "" if quantity.unit in _NOT_UNITS else quantity.unit
    return Scale(level, unit, takes_percent=True, is_share=quantity.is_share, level=level)


def as_used(model: Model, key: str, value: float) -> float:
    """A duration given for what the formulas use as a rate is the time that it takes, and the other way round."""
    section, _, name = key.partition(".")
    if isinstance(value, _Percentage):
        refuse_share_for(model, key, f"{exact(100 * value)}%")
        return float(value)
    if not isinstance(value, WithUnit) or section not in ("parameters", "curves"):
        return value
    rates = [text for text in formulas_of_rates(model) if name in formula.names_in(text)]
    for text in rates:
        if _power(model, text, {name: None}) == RATE and _power(model, text, {name: value.unit}) != RATE:
            raise InputError(f"The rate {quoted(text)} already has its unit, so {name} must be a plain number.")
    if not any(_power(model, text, {name: value.unit}) == DURATION for text in rates):
        return value
    if not value:
        raise InputError(f"{quoted(value.text)} would make a rate infinite.")
    return replace(value.unit, power=-value.unit.power).holding(1 / value)


def as_rate(model: Model, text: str) -> str:
    """A duration typed as the rate of a flow, such as 7 days, is the time that the flow takes."""
    with suppress(InputError):  # the flow itself says what is wrong with its formula
        has_only_units = all(name in formula.UNITS or model.units.get(name) for name in formula.names_in(text))
        if has_only_units and _power(model, text, {}) == DURATION:
            is_one_term = formula.parse(text).kind != "arithmetic"
            return f"1/{text.strip()}" if is_one_term else f"1/({text.strip()})"
    return text


def _power(model: Model, rate: str, units: dict[str, Unit | None]) -> float | None:
    """Of time, if it is known. A curve does not say its unit, so nothing is known of a formula that names one."""
    if any(f"curves.{name}" in model.values for name in formula.names_in(rate) if name not in units):
        return None
    try:
        return power_of_time(formula.parse(rate), model.units | units)
    except InputError:
        return None
