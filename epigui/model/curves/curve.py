"""Functions of age: a number, a formula, points, or points for each of several years."""

import math
import numbers
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from epigui.model.curves import formula
from epigui.model.curves.listed_years import between, check_years
from epigui.model.curves.pchip import Pchip
from epigui.model.curves.value_limits import check_value
from epigui.model.quantity import LARGEST_VALUE
from epigui.support.arrays import Array
from epigui.support.errors import InputError, naming, only_known, quoted
from epigui.support.numbers import exact, rounded

INTERPOLATIONS = ("linear", "smooth", "step")
MOST_POINTS = 5000
MOST_VALUES = 100_000
"""Of a curve over the years."""
_PARTS_OF_A_BLEND = 32
_POINTS_OF_A_BLEND = 1000
_FACTOR_DIGITS = 12
_KEYS_OF_POINTS = ("ages", "values", "interpolation", "scale")
_LISTS = (list, tuple, np.ndarray)


@dataclass(frozen=True)
class Constant:
    value: float
    is_signed: bool = False
    """Whether it may be negative, as net migration may. Every kind of curve has this."""

    def __call__(self, ages: Array) -> Array:
        return np.full(np.shape(ages), self.value)

    def corners(self, max_age: float) -> Array:
        return np.empty(0)

    def scaled(self, factor: float) -> "Constant":
        return Constant(rounded(self.value * factor, _FACTOR_DIGITS), self.is_signed)


@dataclass(frozen=True)
class Formula:
    text: str
    bindings: tuple[tuple[str, "Curve"], ...] = ()
    """What its names stand for. A model gives these, so a formula is a value that can be cached like any curve."""
    is_signed: bool = False

    def __post_init__(self) -> None:
        formula.parse(self.text)

    def __call__(self, ages: Array) -> Array:
        return formula.evaluate(self.tree, np.asarray(ages, dtype=float), self.meaning)

    @property
    def tree(self) -> formula.Node:
        return formula.parse(self.text)

    def meaning(self, name: str, ages: Array) -> Array:
        curve = dict(self.bindings).get(name)
        if curve is not None:
            return np.asarray(curve.value) if isinstance(curve, Constant) else curve(ages)
        if name in formula.UNITS:
            return np.asarray(formula.UNITS[name])
        if name not in formula.BUILT_IN:
            raise InputError(formula.unknown_name(name, formula.BUILT_IN))
        return ages if name == "a" else np.asarray(math.pi)

    def corners(self, max_age: float) -> Array:
        return _formula_corners(self, max_age)

    def scaled(self, factor: float) -> "Formula":
        body = self.text
        # Scaling twice updates one factor, where wrapping again would soon reach the nesting limit.
        if match := re.fullmatch(r"(\d+\.?\d*(?:e-?\d+)?)\*\((.*)\)", body):
            with suppress(InputError):  # as for 2*(a) + (b), whose brackets are not one pair
                formula.parse(match[2])
                body = match[2]
                factor *= float(match[1])
        factor = rounded(factor, _FACTOR_DIGITS)
        return replace(self, text=body if factor == 1 else f"{exact(factor)}*({body})")


@dataclass(frozen=True)
class Points:
    ages: tuple[float, ...]
    values: tuple[float, ...]
    interpolation: str = "linear"
    scale: float = 1.0
    is_signed: bool = False

    def __post_init__(self) -> None:
        if len(self.ages) != len(self.values):
            raise InputError(f"there are {len(self.ages)} ages but {len(self.values)} values.")
        if not 1 <= len(self.ages) <= MOST_POINTS:
            raise InputError(f"a curve takes 1 to {MOST_POINTS} points, not {len(self.ages)}.")
        only_known("the interpolation", [self.interpolation], INTERPOLATIONS)
        if self.ages[0] < 0:
            raise InputError(f"the age {exact(self.ages[0])} is negative.")
        for earlier, later in pairwise(self.ages):
            if not later > earlier:
                raise InputError(f"ages must rise, but {exact(later)} follows {exact(earlier)}.")
        if not 0 <= self.scale <= LARGEST_VALUE:
            raise InputError(f"scale must be from 0 to {LARGEST_VALUE:g}, not {exact(self.scale)}.")
        for age, value in zip(self.ages, self.values, strict=True):
            if not 0 <= value <= LARGEST_VALUE:
                check_value(age, abs(value) if self.is_signed else value, LARGEST_VALUE)

    def __call__(self, ages: Array) -> Array:
        return self.scale * self._interpolant(ages)

    def __reduce__(self) -> tuple[Any, ...]:
        return Points, (self.ages, self.values, self.interpolation, self.scale, self.is_signed)

    @cached_property
    def _interpolant(self) -> Callable[[Array], Array]:
        return interpolant(np.array(self.ages), np.array(self.values), self.interpolation, self.is_signed)

    def corners(self, max_age: float) -> Array:
        return np.array([age for age in self.ages if 0 < age < max_age])

    def scaled(self, factor: float) -> "Points":
        return replace(self, scale=rounded(self.scale * factor, _FACTOR_DIGITS))


@dataclass(frozen=True, kw_only=True)
class _Blend(Points):
    """Of two splines, which is not the spline through the blend of their points. A file gets its many points."""

    first: Points
    second: Points
    share: float

    @classmethod
    def of(cls, first: Points, second: Points, share: float) -> "_Blend":
        count = len(first.ages)
        parts = max(min(_PARTS_OF_A_BLEND, _POINTS_OF_A_BLEND // count), 1)
        ages = np.interp(np.arange(parts * (count - 1) + 1) / parts, np.arange(count), first.ages)
        values = (1 - share) * first._interpolant(ages) + share * second._interpolant(ages)
        points = (tuple(ages.tolist()), tuple(values.tolist()), "smooth", first.scale, first.is_signed)
        return cls(*points, first=first, second=second, share=share)

    def __call__(self, ages: Array) -> Array:
        blend = (1 - self.share) * self.first._interpolant(ages) + self.share * self.second._interpolant(ages)
        return self.scale * blend

    def corners(self, max_age: float) -> Array:
        return self.first.corners(max_age)


@dataclass(frozen=True)
class OverYears:
    """A curve that changes its shape. It is linear between its years, and held outside them.

    Called as any other curve is, it is that of year 0.
    """

    years: tuple[float, ...]
    """From the start of the run. They may be negative."""
    ages: tuple[float, ...]
    rows: tuple[tuple[float, ...], ...]
    """The values at those ages, for each year."""
    interpolation: str = "linear"
    """Along age."""
    scale: float = 1.0
    is_signed: bool = False

    def __post_init__(self) -> None:
        check_years(self.years, len(self.rows), "rows of values")
        if len(self.years) * len(self.ages) > MOST_VALUES:
            raise InputError(f"a curve over the years takes at most {MOST_VALUES} values.")
        self.row(0)  # which checks them all

    def __call__(self, ages: Array) -> Array:
        return self._at_the_start(ages)

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        return OverYears, (self.years, self.ages, self.rows, self.interpolation, self.scale, self.is_signed)

    @cached_property
    def _hash(self) -> int:
        return hash((self.years, self.ages, self.rows, self.interpolation, self.scale))

    @cached_property
    def _at_the_start(self) -> Points:
        return self.at(0.0)

    @cached_property
    def _rows(self) -> tuple[Points, ...]:
        rows = []
        for year, values in zip(self.years, self.rows, strict=True):
            with naming(f"in year {exact(year)}"):
                rows.append(Points(self.ages, values, self.interpolation, self.scale, self.is_signed))
        return tuple(rows)

    def row(self, place: int) -> Points:
        return self._rows[place]

    def at(self, year: float) -> Points:
        return _in_year(self, year)

    def in_years(self, age: float, years: Array) -> Array:
        """At one age."""
        at_that_age = [self.row(place)(np.array([age]))[0] for place in range(len(self.years))]
        return np.interp(years, self.years, at_that_age)

    def corners(self, max_age: float) -> Array:
        return np.array([age for age in self.ages if 0 < age < max_age])

    def scaled(self, factor: float) -> "OverYears":
        return replace(self, scale=rounded(self.scale * factor, _FACTOR_DIGITS))


Curve = Constant | Formula | Points | OverYears
ZERO = Constant(0.0)
ONE = Constant(1.0)


def constant_value(curve: Curve) -> float | None:
    """Of a curve that cannot depend on age, however it is written: as 52, as (1/7)/day, or as level points."""
    if isinstance(curve, Constant):
        return curve.value
    if isinstance(curve, Points):
        return curve.scale * curve.values[0] if len(set(curve.values)) == 1 else None
    if isinstance(curve, OverYears):
        return None
    bindings = dict(curve.bindings)
    names_age = "a" in formula.names(curve.tree) and "a" not in bindings
    if names_age or any(constant_value(named) is None for named in bindings.values()):
        return None
    return float(curve(np.zeros(1))[0])


def interpolant(ages: Array, values: Array, interpolation: str, is_signed: bool = False) -> Callable[[Array], Array]:
    """The end values hold outside the range."""
    if interpolation == "step":
        return lambda at: values[ages[1:].searchsorted(at, "right")]
    if interpolation == "linear" or len(ages) < 3:
        return lambda at: np.interp(at, ages, values)
    spline = Pchip(ages, values)
    lowest = -math.inf if is_signed else 0.0
    return lambda at: np.maximum(spline(np.minimum(np.maximum(at, ages[0]), ages[-1])), lowest)


def as_number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        shown = "a list or table" if isinstance(value, list | dict) else quoted(value)
        raise InputError(f"a number is needed, not {shown}.")
    with suppress(OverflowError):
        if math.isfinite(value):
            return float(value)
    raise InputError("the number must be finite.")


def as_curve(value: object, is_signed: bool = False) -> Curve:
    """A curve from its form in a model file."""
    if isinstance(value, Curve):
        return value if value.is_signed == is_signed else replace(value, is_signed=is_signed)
    if isinstance(value, str):
        return Formula(value, is_signed=is_signed)
    if isinstance(value, Mapping):
        return _as_over_years(value, is_signed) if "years" in value else _as_points(value, is_signed)
    if isinstance(value, list):
        raise InputError("a curve is a number, a formula in quotes, or { ages = [...], values = [...] }.")
    return Constant(as_number(value), is_signed)


def probe_ages(curves: tuple[Curve, ...], max_age: float, count: int = 2001) -> Array:
    """Even ages together with both sides of every corner, for checks and plots."""
    corners = _all_corners(curves, max_age)
    beside = 1e-10 * max_age
    ages = np.concatenate([np.linspace(0, max_age, count), corners - beside, corners, corners + beside])
    ages = np.sort(ages[(ages >= 0) & (ages <= max_age)], kind="stable")
    return ages[np.append(True, ages[1:] > ages[:-1])]


def _as_points(table: Mapping[str, object], is_signed: bool) -> Points:
    only_known("the key", table, (*_KEYS_OF_POINTS, "years"))
    return Points(
        ages=numbers_in(table, "ages"),
        values=numbers_in(table, "values"),
        interpolation=str(table.get("interpolation", "linear")),
        scale=as_number(table.get("scale", 1)),
        is_signed=is_signed,
    )


def _as_over_years(table: Mapping[str, object], is_signed: bool) -> OverYears:
    only_known("the key", table, (*_KEYS_OF_POINTS, "years"))
    rows = table.get("values")
    if not isinstance(rows, _LISTS) or not all(isinstance(row, _LISTS) for row in rows):
        raise InputError("with years, values must be a list of rows, one for each year, such as [[1, 2], [3, 4]].")
    return OverYears(
        years=numbers_in(table, "years"),
        ages=numbers_in(table, "ages"),
        rows=tuple(tuple(map(as_number, row)) for row in rows),
        interpolation=str(table.get("interpolation", "linear")),
        scale=as_number(table.get("scale", 1)),
        is_signed=is_signed,
    )


def numbers_in(table: Mapping[str, object], key: str) -> tuple[float, ...]:
    column = table.get(key)
    if not isinstance(column, _LISTS):
        raise InputError(f"{key} must be a list of numbers.")
    return tuple(map(as_number, column))


@lru_cache(maxsize=1024)
def _in_year(curve: OverYears, year: float) -> Points:
    """Every pass of every run asks for the same years, and most edits leave the demography as it was."""
    earlier, later, share = between(curve.years, year)
    if not share or curve.rows[earlier] == curve.rows[later]:
        return curve.row(earlier)
    if curve.interpolation == "smooth":
        return _Blend.of(curve.row(earlier), curve.row(later), share)
    values = (1 - share) * np.array(curve.rows[earlier]) + share * np.array(curve.rows[later])
    return replace(curve.row(earlier), values=tuple(values.tolist()))


@lru_cache(maxsize=512)
def _formula_corners(curve: Formula, max_age: float) -> Array:
    known = np.unique(_all_corners([named for _, named in curve.bindings], max_age))
    return formula.corners(curve.tree, max_age, curve.meaning, known)


def _all_corners(curves: Iterable[Curve], max_age: float) -> Array:
    return np.concatenate([np.empty(0), *(curve.corners(max_age) for curve in curves)])
