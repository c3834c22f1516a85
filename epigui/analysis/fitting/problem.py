"""A calibration as least squares: the unknowns, their coordinates, and the residuals at a point."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from epigui.analysis.engine.solving import engine_of
from epigui.analysis.fitting.likelihood import Misfit, misfit
from epigui.analysis.fitting.observations import DataSet
from epigui.analysis.fitting.predictions import Predictions, predicted
from epigui.model.changing.varying import adjustable_named, ceiling, current_value, describe, name_of, varied
from epigui.model.model import Model
from epigui.model.quantity import Quantity
from epigui.model.structure.schema import ThresholdName
from epigui.support.arrays import Array
from epigui.support.cancellation import checkpoint
from epigui.support.errors import InputError

REPORTED = "reported"
MOST_UNKNOWNS = 12
VAGUEST = 5.0
"""The standard error of a coordinate that the data say nothing of."""
_FARTHEST = 1e3
"""Times the starting value, for a quantity that has no limit of its own."""
_EVEN_BELOW = 0.01
_DIFFERENCE, _TOUCHING = 1e-4, 1e-7
_MOST_STEPS = 60
_MOST_REMEMBERED = 40
Function = Callable[[Array], Array]


@dataclass(frozen=True)
class Unknown:
    """Its coordinate is 0 at the start. It is logarithmic, but turns even near zero so that zero can be reached."""

    name: str
    label: str
    start: float
    highest: float
    quantity: Quantity | None = None
    data_index: int = 0
    """Whose reported share it is, if it is no quantity of the model."""

    def value(self, coordinate: float) -> float:
        value = _EVEN_BELOW * self.start * math.sinh(coordinate + math.asinh(1 / _EVEN_BELOW))
        return 0.0 if value < 1e-12 * self.start else min(value, self.highest)

    def coordinate(self, value: float) -> float:
        return math.asinh(value / self.start / _EVEN_BELOW) - math.asinh(1 / _EVEN_BELOW)

    @property
    def bounds(self) -> tuple[float, float]:
        return self.coordinate(0.0), self.coordinate(min(self.highest, _FARTHEST * self.start))


def unknowns_of(model: Model, data: Sequence[DataSet], names: Sequence[str]) -> tuple[Unknown, ...]:
    """A parameter of the user's own that is called "reported" takes precedence."""
    found: dict[str, Unknown] = {}
    shares = reported_shares(data)
    for name in names:
        if name in shares or (name == REPORTED and REPORTED not in model.structure.keys):
            if not shares:
                raise InputError("Only cases and numbers ill have a reported share.")
            found |= {name: shares[name]} if name in shares else shares
            continue
        quantity = adjustable_named(model, name)
        start = current_value(model, quantity) or min(quantity.usual[1], ceiling(model, quantity)) / 10
        highest = max(ceiling(model, quantity), start)
        found[name_of(model, quantity)] = Unknown(
            name_of(model, quantity), describe(quantity), start, highest, quantity
        )
    if not 1 <= len(found) <= MOST_UNKNOWNS:
        raise InputError(f"Choose 1 to {MOST_UNKNOWNS} quantities to fit.")
    return tuple(found.values())


def reported_shares(data: Sequence[DataSet]) -> dict[str, Unknown]:
    counts = [(index, each) for index, each in enumerate(data) if each.kind != "serology"]
    ends = [(f" {index + 1}", f", {each.label}") if len(counts) > 1 else ("", "") for index, each in counts]
    return {
        REPORTED + number: Unknown(REPORTED + number, f"Reported share{whose}", each.reported, 1.0, None, index)
        for (index, each), (number, whose) in zip(counts, ends, strict=True)
    }


@dataclass(frozen=True, eq=False)
class Problem:
    model: Model
    data: tuple[DataSet, ...]
    unknowns: tuple[Unknown, ...]
    level: int = 0
    _recent: dict[Model, Predictions] = field(default_factory=dict, init=False)

    def __reduce__(self) -> tuple[object, ...]:
        return Problem, (self.model, self.data, self.unknowns, self.level)

    @property
    def bounds(self) -> Array:
        return np.transpose([each.bounds for each in self.unknowns])

    def values(self, point: Array) -> list[float]:
        return [each.value(at) for each, at in zip(self.unknowns, point.tolist(), strict=True)]

    def with_values(self, values: Sequence[float]) -> tuple[Model, tuple[DataSet, ...]]:
        model, data = self.model, list(self.data)
        for each, value in zip(self.unknowns, values, strict=True):
            if each.quantity:
                model = varied(model, each.quantity.key, value)
            else:
                data[each.data_index] = replace(data[each.data_index], reported=max(value, 1e-12))
        return model, tuple(data)

    def predictions(self, point: Array) -> Predictions:
        """A change in a reported share costs no solve."""
        checkpoint()
        model, data = self.with_values(self.values(point))
        if (found := self._recent.get(model)) is None:
            if len(self._recent) > _MOST_REMEMBERED:
                self._recent.clear()
            found = self._recent[model] = predicted(model, self.data, self.level)
        return replace(found, data=data)

    def residuals(self, point: Array) -> Array:
        """Their squares add up to minus twice the log likelihood. They are nan where the model cannot be solved."""
        try:
            return stacked(misfits(self.predictions(point)))
        except InputError:
            return np.full(sum(len(each.observed) + 1 for each in self.data), np.nan)

    def threshold(self, point: Array, name: ThresholdName) -> float:
        try:
            model = self.with_values(self.values(point))[0]
            value = engine_of(model).thresholds(model)[name].value
        except InputError:
            value = None
        return math.nan if value is None else value


def misfits(found: Predictions) -> list[Misfit]:
    return [misfit(data, each.at_rows) for data, each in zip(found.data, found.each, strict=True)]


def stacked(found: Sequence[Misfit]) -> Array:
    return np.concatenate([np.append(each.residuals, math.sqrt(each.at_best)) for each in found])


def tethered(function: Function, anchor: Array) -> Function:
    """With a faint pull, which keeps a search from wandering along a ridge on which all points fit alike."""
    return lambda point: np.append(function(point), (point - anchor) / VAGUEST)


def slopes(function: Function, point: Array, bounds: Array) -> Array:
    """[value, coordinate], by differences that stay within the bounds and within what can be solved."""
    here, columns = function(point), []
    for step, room in zip(_DIFFERENCE * np.eye(len(point)), bounds[1] - point, strict=True):
        column = (function(point + step) - here) / _DIFFERENCE if room > _DIFFERENCE else here * np.nan
        if not np.isfinite(column).all():
            column = (here - function(np.maximum(point - step, bounds[0]))) / _DIFFERENCE
        columns.append(np.nan_to_num(column, nan=0.0, posinf=0.0, neginf=0.0))
    return np.transpose(columns)


def descend(
    function: Function, start: Array, bounds: Array, enough: float, steps: int = _MOST_STEPS
) -> tuple[Array, bool]:
    """Towards the least sum of squares, until a step gains less than `enough`. Also whether it got there."""
    from scipy.optimize import least_squares

    if not np.isfinite(first := function(start)).all():
        return start, False
    point, has_settled = start, False
    # A step that ends on a bound gains little, and must not be taken for the last.
    for _ in range(len(start) + 1):
        point = np.where(
            point < bounds[0] + _TOUCHING, bounds[0], np.where(point > bounds[1] - _TOUCHING, bounds[1], point)
        )
        held = np.count_nonzero(bounds == point)
        # The solver's first step is as long as its start is far from the origin, so it starts at the origin.
        found = least_squares(
            lambda shift, point=point: function(point + shift),
            np.zeros(len(point)),
            lambda shift, point=point: slopes(function, point + shift, bounds),
            bounds - point,
            "dogbox",
            ftol=max(enough / max(float(first @ first), 1.0), 1e-15),
            xtol=None,
            gtol=1e-9,
            max_nfev=steps,
        )
        point, has_settled = np.clip(point + found.x, *bounds), found.status > 0
        if np.count_nonzero(np.abs(bounds - point) < _TOUCHING) <= held:
            break
    return point, has_settled
