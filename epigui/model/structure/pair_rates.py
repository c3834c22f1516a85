"""Who acquires infection from whom (WAIFW), as a rate for each pair of people: a matrix, or a kernel in two ages."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np

from epigui.model.curves import formula
from epigui.model.quantity import LARGEST_VALUE
from epigui.model.structure.contact_matrix import check_shape
from epigui.support.arrays import Array
from epigui.support.errors import InputError

PERSON = "a"
INFECTIVE = "b"
"""The names of the two ages in a kernel."""
_PROBES = 129
"""Even ages along each side, at which a kernel is checked. The solvers check the ages that they use, too."""
_ROUNDING = 1e-12
Entry = float | str
"""A rate, or a formula in parameters."""
Bindings = tuple[tuple[str, float], ...]


@dataclass(frozen=True, kw_only=True)
class _PairRates:
    frequency_dependent: bool = False
    """Whether the force is divided by the number of living people."""
    bindings: Bindings = ()
    """The parameters that it names. A model gives these, so it is a value that can be cached."""

    @property
    def formulas(self) -> tuple[str, ...]:
        raise NotImplementedError

    def bound(self, values: Mapping[str, object]) -> Self:
        """To the parameters among a model's values."""
        names = dict.fromkeys(name for text in self.formulas for name in formula.names_in(text))
        given = {name: values.get(f"parameters.{name}") for name in names}
        bindings = tuple((name, float(value)) for name, value in given.items() if isinstance(value, float))
        return self if bindings == self.bindings else replace(self, bindings=bindings)

    def constant(self, name: str) -> Array:
        """What any name but an age stands for."""
        known = {"pi": math.pi, **formula.UNITS, **dict(self.bindings)}
        return np.asarray(known[name])

    def _data(self, **rates: object) -> dict[str, Any]:
        return rates | ({"frequency_dependent": True} if self.frequency_dependent else {})


@dataclass(frozen=True)
class WaifwMatrix(_PairRates):
    ages: tuple[float, ...]
    """Where each group starts. The first group also takes anyone younger."""
    entries: tuple[tuple[Entry, ...], ...]
    """[the group that is infected][the group that infects]"""

    def __post_init__(self) -> None:
        check_shape(self.ages, self.entries, "waifw")

    @cached_property
    def formulas(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(entry for row in self.entries for entry in row if isinstance(entry, str)))

    @cached_property
    def array(self) -> Array:
        """The value of each entry, which nobody may change."""
        values: dict[Entry, float] = {text: self._value(text) for text in self.formulas}
        return np.array([[values.get(entry, entry) for entry in row] for row in self.entries], dtype=float)

    def check(self) -> None:
        is_wrong = ~((self.array >= 0) & (self.array <= LARGEST_VALUE))
        if is_wrong.any():
            row, column = np.argwhere(is_wrong)[0]
            raise InputError(f"row {row + 1}, column {column + 1} of waifw {_fault(self.array[row, column])}.")

    def to_data(self) -> dict[str, Any]:
        return self._data(ages=self.ages, waifw=self.entries)

    def _value(self, text: str) -> float:
        return float(formula.evaluate(formula.parse(text), np.zeros(()), lambda name, _: self.constant(name)))


@dataclass(frozen=True)
class MixingKernel(_PairRates):
    text: str
    fineness: float = 1.0
    """For solvers only: a factor on the number of age groups that stand for it."""

    @property
    def formulas(self) -> tuple[str, ...]:
        return (self.text,)

    def __call__(self, person: Array, infective: Array) -> Array:
        """At these two arrays of ages, which broadcast. Raises InputError where it is negative or undefined."""
        values = self.value_of(formula.parse(self.text), person, infective)
        slack = _ROUNDING * np.max(values, where=np.isfinite(values), initial=0.0)
        is_wrong = ~((values >= -slack) & (values <= LARGEST_VALUE))
        if is_wrong.any():
            worst = np.argmax(np.where(is_wrong, np.nan_to_num(np.abs(values), nan=np.inf), -1.0))
            a, b = (np.broadcast_to(ages, values.shape).flat[worst] for ages in (person, infective))
            raise InputError(f"the kernel {_fault(values.flat[worst])} at a = {a:g}, b = {b:g}.")
        return np.maximum(values, 0.0)

    def value_of(self, part: formula.Node, person: Array, infective: Array) -> Array:
        """Of any part of its formula, unchecked."""
        ages = {PERSON: person, INFECTIVE: infective}

        def meaning(name: str, _: Array) -> Array:
            return ages[name] if name in ages else self.constant(name)

        return formula.evaluate(part, np.zeros(np.broadcast_shapes(person.shape, infective.shape)), meaning)

    def to_data(self) -> dict[str, Any]:
        return self._data(kernel=self.text)


@lru_cache(maxsize=64)
def check_kernel(kernel: MixingKernel, max_age: float) -> None:
    ages = np.linspace(0, max_age, _PROBES)
    kernel(ages[:, None], ages)


def _fault(value: float) -> str:
    if math.isnan(value):
        return "is undefined"
    if math.isinf(value):
        return "is infinite"
    return f"is negative ({value:.3g})" if value < 0 else f"is {value:.6g}, above the limit of {LARGEST_VALUE:g}"
