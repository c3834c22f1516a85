"""Numbers that keep the unit of time in which they were given, and what is typed beside a unit."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from epigui.model.curves import formula
from epigui.model.curves.curve import Constant, Curve, Formula
from epigui.support.errors import InputError, quoted
from epigui.support.numbers import exact, looks_like_number, parse_number, rounded

DURATION = 1
RATE = -1
_DIGITS = 14
_FRACTION_OF_A_UNIT = re.compile(r"[\d.]+\s*/\s*[\d.]+\s*[a-z]+")


@dataclass(frozen=True)
class Unit:
    name: str
    """Of the length of time, in the singular."""
    power: int
    """DURATION or RATE."""

    @property
    def label(self) -> str:
        return f"per {self.name}" if self.power == RATE else f"{self.name}s"

    def shown(self, value: float) -> float:
        """From years, or per year, to this unit."""
        years = formula.UNITS[self.name]
        return rounded(value * years if self.power == RATE else value / years, _DIGITS)

    def stored(self, number: float) -> float:
        """From this unit to years, or per year."""
        years = formula.UNITS[self.name]
        return number / years if self.power == RATE else number * years

    def text(self, value: float) -> str:
        """As a file has it, such as "3 days" or "0.2/day"."""
        number = self.shown(value)
        if self.power == RATE:
            return f"{exact(number)}/{self.name}"
        return f"{exact(number)} {self.name if number == 1 else self.label}"

    def holding(self, value: float) -> "WithUnit":
        """The value is rounded, in its last digits, to the one that its text reads back as."""
        return WithUnit(self.stored(self.shown(value)), self, self.text(value))


class WithUnit(float):
    """A number in years, or per year, that remembers how it was written."""

    unit: Unit
    text: str

    def __new__(cls, value: float, unit: Unit, text: str) -> "WithUnit":
        number = super().__new__(cls, value)
        number.unit = unit
        number.text = text
        return number

    def __eq__(self, other: object) -> bool:
        """A week is not seven days, so that changing one for the other is an edit."""
        return isinstance(other, WithUnit) and self.text == other.text

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.text)

    def __reduce__(self) -> tuple[Any, ...]:
        return WithUnit, (float(self), self.unit, self.text)

    def to_data(self) -> str:
        return self.text


def read_with_unit(text: str) -> float:
    """Of a text such as "3 days", "1/7 days" or "60%". It keeps its unit if it is a duration or a rate."""
    tree = formula.parse(text)
    if names := [name for name in formula.names(tree) if name not in formula.UNITS and name != "pi"]:
        raise InputError(f'a number is needed, perhaps with a unit as in "3 days", and {quoted(names[0])} is neither.')
    value = float(Formula(text)(np.zeros(1))[0])
    if not math.isfinite(value):
        raise InputError("the number must be finite.")
    power = power_of_time(tree, {})
    if power not in (DURATION, RATE):
        return value
    first_unit = next(word for word in formula.units_in(tree) if word in formula.UNITS)
    return WithUnit(value, Unit(first_unit.removesuffix("s"), int(power)), text.strip())


def typed_value(text: str, unit: Unit | None) -> float | str:
    """What is typed beside a unit, as `Model.replace` takes it. It is in that unit, unless it names its own.

    A duration that is typed for a rate is the mean time that the rate takes, and the other way round.
    """
    number = parse_number(text) if looks_like_number(text) else read_with_unit(_with_decimal_points(text))
    if not isinstance(number, WithUnit):
        return number if unit is None else unit.text(unit.stored(number))
    if unit is None or unit.power == number.unit.power:
        return number.text
    if unit.power == DURATION and _FRACTION_OF_A_UNIT.fullmatch(text.strip()):
        raise InputError(
            f"{quoted(text)} could be a duration or a rate. Write a duration as a decimal, as in 0.5 weeks."
        )
    if not number:
        raise InputError(f"{quoted(text)} cannot be turned into a value {_in_words(unit)}.")
    return Unit(number.unit.name, unit.power).text(1 / number)


def typed_rate(text: str, unit: Unit, named: Mapping[str, Unit | None]) -> str:
    """A formula that is typed beside the unit of a rate, as one that says its own unit.

    `named` has the model's own names, each with its unit if it has one.
    """
    power = power_of_time(formula.parse(text), named)
    if power == DURATION:
        return f"1/({text.strip()})"
    if power == 0 and unit.name != "year":
        return f"({text.strip()}){_per(unit, named)}"
    return text


def rate_as_typed(text: str, unit: Unit, named: Mapping[str, Unit | None]) -> str:
    """The formula to show beside a unit. `typed_rate` makes the same rate of it again."""
    try:
        power = power_of_time(formula.parse(text), named)
    except InputError:
        return text
    if power == DURATION or (power == 0 and unit.name != "year"):  # as it stands it would be read as something else
        return f"({text}){_per(Unit('year', RATE), named)}" if power == 0 else f"({text})/(1 year)^2"
    ending = f"){_per(unit, named)}"
    if not (text.startswith("(") and text.endswith(ending)):
        return text
    inner = text[1 : -len(ending)]
    try:
        return inner if typed_rate(inner, unit, named) == text else text
    except InputError:  # as for (a) + (b)/day, whose brackets are not one pair
        return text


def written_unit(rate: Curve, named: Mapping[str, Unit | None]) -> str:
    """The length of time that a rate is per, as it was written."""
    if not isinstance(rate, Formula):
        return "year"
    with suppress(InputError):  # its terms have different units
        if power_of_time(rate.tree, named) == RATE:
            return _last_unit(rate.tree, named)
    return "year"


def _last_unit(tree: formula.Node, named: Mapping[str, Unit | None]) -> str:
    """Of a tree that has one. The months in (a < 6 months)/day are not the rate's."""
    if tree.operands:
        with_unit = [operand for operand in tree.operands if power_of_time(operand, named)]
        return _last_unit(with_unit[-1], named)
    unit = named.get(tree.name)
    return unit.name if unit else (tree.unit or tree.name).removesuffix("s")


def number_as_rate(number: float, unit: Unit, named: Mapping[str, Unit | None]) -> Curve:
    """It keeps any unit but the year, which needs no saying."""
    if unit.name == "year" or not number:
        return Constant(rounded(number, 12))
    return Formula(f"{exact(number)}{_per(unit, named)}")


def is_duration(text: str, named: Mapping[str, Unit | None]) -> bool:
    return not looks_like_number(text) and power_of_time(formula.parse(text), named) == DURATION


def power_of_time(tree: formula.Node, named: Mapping[str, Unit | None]) -> float:
    """1 for a duration and −1 for a rate. It is 0 for whatever names no unit, and the age counts as such."""
    if tree.kind == "quantity":
        return 1 if tree.unit in formula.UNITS else 0
    if tree.name in named:
        unit = named[tree.name]
        return unit.power if unit else 0
    if tree.name:
        return 1 if tree.name in formula.UNITS else 0
    if tree.kind not in ("arithmetic", "min", "max", "abs"):
        return 0
    powers = [power_of_time(operand, named) for operand in tree.operands]
    operator = tree.operators[0] if tree.operators else "+"
    if operator == "^":
        return powers[0] * _exponent(tree.operands[1]) if powers[0] else 0
    if operator in "*/":
        return _power_of_product(tree, powers)
    of_terms = {power for power, term in zip(powers, tree.operands, strict=True) if not _fits_any_unit(term)}
    if len(of_terms) > 1:
        raise InputError("the terms of the formula have different units. Give all of them the same kind, or none.")
    return of_terms.pop() if of_terms else 0


def _exponent(tree: formula.Node) -> float:
    if formula.names(tree):
        raise InputError("a quantity with a unit can be raised only to a number.")
    return float(formula.evaluate(tree, np.zeros(1), lambda _name, ages: ages)[0])


def _power_of_product(tree: formula.Node, powers: list[float]) -> float:
    """The age over a duration, as in a/(10 years), is a plain ratio. In 0.01*a/day, the day is the rate's unit."""
    total = powers[0]
    for place, operator in enumerate(tree.operators, 1):
        divides_age = operator == "/" and tree.operands[place - 1].name == "a"
        if divides_age and powers[place] == DURATION and tree.operands[place].name not in formula.UNITS:
            continue
        total += powers[place] if operator == "*" else -powers[place]
    return total


def _fits_any_unit(term: formula.Node) -> bool:
    """Zero does, and the age can be added to a duration as well as to a number."""
    return term.name == "a" or (term.kind == "number" and not term.number)


def _per(unit: Unit, named: Mapping[str, object]) -> str:
    """A name of the user's own wins over a unit, except after a number."""
    return f"/1 {unit.name}" if unit.name in named else f"/{unit.name}"


def _in_words(unit: Unit) -> str:
    return unit.label if unit.power == RATE else f"in {unit.label}"


def _with_decimal_points(text: str) -> str:
    """So that "0,5 days" is read as a plain number would be."""
    number, space, rest = text.strip().partition(" ")
    return f"{exact(parse_number(number))}{space}{rest}" if looks_like_number(number) else text
