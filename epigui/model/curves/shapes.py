"""Ready shapes for curves: formulas with a few numbers that sliders set."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from epigui.model.curves.curve import Constant, Curve, Formula
from epigui.model.quantity import Quantity
from epigui.support.numbers import exact, rounded


@dataclass(frozen=True)
class ReadyShape:
    name: str
    template: str
    settings: tuple[Quantity, ...]

    def curve(self, values: Mapping[str, float]) -> Curve:
        if self.template == "{level}":
            return Constant(values["level"])
        return Formula(self.template.format_map({name: exact(value) for name, value in values.items()}))


def shapes(size: float, max_age: float, highest: float) -> tuple[ReadyShape, ...]:
    """With first values and slider ranges to suit a curve that peaks at about `size`."""
    life = max_age / 100

    def level(name: str, label: str, value: float) -> Quantity:
        value = rounded(value, 2)
        return _setting(name, label, "", value, usual=(value / 100, min(value * 100, highest)))

    def age(name: str, label: str, value: float, top: float = 100) -> Quantity:
        return _setting(name, label, "years", value * life, usual=(0, top * life))

    height = level("level", "Level", size)
    window = (height, age("first", "From", 5), age("last", "To", 20))
    bell = (
        height,
        age("peak", "Peak age", 25),
        _setting("width", "Width", "years", 10 * life, usual=(0.5 * life, 50 * life)),
    )
    gompertz = (
        level("level", "Background", size / 400),
        level("old", "Old-age level", size / math.exp(9.1)),
        _setting("ageing", "Rate of ageing", "per year", 0.09 / life, usual=(0, 0.15 / life)),
    )
    infancy = (level("infant", "Infant level", size / 15), level("decline", "Infant decline", 1 / life))
    schedule = (
        height,
        age("first", "First age", 15, top=40),
        age("rise", "Years to the peak", 12, top=30),
        age("last", "Last age", 50),
    )
    # A gamma density that starts at the first age, tapered to end at the last.
    since = "max(a - {first}, 0)/{rise}"
    fertility = "{level}*(" + since + "*exp(1 - " + since + "))^2*min(max(({last} - a)/{rise}, 0), 1)"
    return (
        ReadyShape("Constant", "{level}", (height,)),
        ReadyShape("Age window", "{level}*({first} <= a < {last})", window),
        ReadyShape("Bell", "{level}*exp(-((a - {peak})/{width})^2)", bell),
        ReadyShape("Gompertz–Makeham", "{level} + {old}*exp({ageing}*a)", gompertz),
        ReadyShape("Siler", "{infant}*exp(-{decline}*a) + {level} + {old}*exp({ageing}*a)", (*infancy, *gompertz)),
        ReadyShape("Fertility schedule", fertility, schedule),
    )


def _setting(name: str, label: str, unit: str, value: float, usual: tuple[float, float]) -> Quantity:
    return Quantity(f"shape.{name}", label, symbol="", unit=unit, help="", default=rounded(value, 2), usual=usual)
