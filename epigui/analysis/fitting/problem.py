"""A calibration as least squares: the unknowns, their coordinates, and the residuals at a point."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from epigui.analysis.engine.solving import engine_of
from epigui.analysis.fitting.likelihood import Misfit, misfit
from epigui.analysis.fitting.observations import DataSet
from epigui.analysis.fitting.predictions import Predictions, predicted
from epigui.analysis.solve_request import Resolution
from epigui.model.changing.scales import Scale, constant_scale, scale_of
from epigui.model.changing.stated_year import stated_year
from epigui.model.changing.turning_points import TurningPoint, date_limits, is_date
from epigui.model.changing.varying import adjustable_named, ceiling, current_value, describe, name_of, varied_together
from epigui.model.model import Model
from epigui.model.quantity import Quantity
from epigui.model.structure.schema import ThresholdName
from epigui.support.arrays import Array
from epigui.support.cancellation import checkpoint
from epigui.support.errors import InputError
from epigui.support.recent import Recent

REPORTED = "reported"
MOST_UNKNOWNS = 12
VAGUEST = 5.0
"""The standard error of a coordinate that the data say nothing of."""
FARTHEST = 1e3
"""Times the starting value, for a quantity that has no limit of its own."""
_LARGEST_SIZE = 10.0
"""Of a change, or times its starting size if that is above 1. The data often set no limit, and fast runs are slow."""
_EVEN_BELOW = 0.01
"""Times the starting value."""
_DIFFERENCE = 1e-4
"""The step in a coordinate over which a slope is taken."""
_TOUCHING = 1e-7
"""A coordinate so near a bound is on it."""
_DATE_WIDTH = 4.0
"""Of a date's whole range, in its coordinate."""
_FIRST_MOMENT = 0.005
"""Of a date's range. A rate that is changed any sooner can grow without limit, to stand in for a larger start."""
_MOST_STEPS = 60
_MOST_REMEMBERED = 40
_COARSEST = Resolution.fixed()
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
    scale: Scale = Scale()  # noqa: RUF009
    """How its estimate is shown."""
    is_factor: bool = False
    """Whether it is shown as a factor. That of a constant curve is shown as the value that it gives."""
    lowest: float = 0.0

    def value(self, coordinate: float) -> float:
        value = _EVEN_BELOW * self.start * math.sinh(coordinate + math.asinh(1 / _EVEN_BELOW))
        return 0.0 if value < 1e-12 * self.start else min(value, self.highest)

    def coordinate(self, value: float) -> float:
        return math.asinh(value / self.start / _EVEN_BELOW) - math.asinh(1 / _EVEN_BELOW)

    @property
    def bounds(self) -> tuple[float, float]:
        is_size = isinstance(self.quantity, TurningPoint)
        farthest = _LARGEST_SIZE * max(self.start, 1.0) if is_size else FARTHEST * self.start
        return self.coordinate(0.0), self.coordinate(min(self.highest, farthest))


@dataclass(frozen=True)
class UnknownDate(Unknown):
    """Its coordinate is even, since the start of the run is no natural zero."""

    def value(self, coordinate: float) -> float:
        date = self.start + coordinate * (self.highest - self.lowest) / _DATE_WIDTH
        return min(max(date, self.lowest), self.highest)

    def coordinate(self, value: float) -> float:
        return _DATE_WIDTH * (value - self.start) / (self.highest - self.lowest)

    @property
    def bounds(self) -> tuple[float, float]:
        return self.coordinate(self.lowest), self.coordinate(self.highest)


def unknowns_of(model: Model, data: Sequence[DataSet], names: Sequence[str]) -> tuple[Unknown, ...]:
    """A parameter of the user's own that is called "reported" takes precedence."""
    unknowns: dict[str, Unknown] = {}
    shares = reported_shares(data)
    for name in names:
        if name in shares:
            unknowns[name] = shares[name]
        elif name == REPORTED and REPORTED not in model.structure.keys:
            if not shares:
                raise InputError("Only cases and numbers ill have a reported share.")
            unknowns |= shares
        else:
            unknown = _unknown_of(model, adjustable_named(model, name))
            unknowns[unknown.name] = unknown
    if not 1 <= len(unknowns) <= MOST_UNKNOWNS:
        raise InputError(f"Choose 1 to {MOST_UNKNOWNS} quantities to fit.")
    keys = [unknown.quantity.key for unknown in unknowns.values() if unknown.quantity]
    return tuple(_as_date(model, one, keys) if is_date(one.quantity) else one for one in unknowns.values())


def _as_date(model: Model, unknown: Unknown, fitted_keys: Sequence[str]) -> UnknownDate:
    assert unknown.quantity is not None
    earliest, latest = date_limits(model, unknown.quantity.key, moving=fitted_keys)
    start = current_value(model, unknown.quantity)
    return UnknownDate(
        name=unknown.name,
        label=unknown.label,
        start=start,
        lowest=earliest or min(_FIRST_MOMENT * latest, start),
        highest=latest,
        quantity=unknown.quantity,
        scale=unknown.scale,
    )


def _unknown_of(model: Model, quantity: Quantity) -> Unknown:
    highest = ceiling(model, quantity)
    # A logarithmic coordinate cannot start from zero.
    start = current_value(model, quantity) or min(quantity.usual[1], highest) / 10
    as_value = constant_scale(model, quantity)
    return Unknown(
        name=name_of(model, quantity),
        label=f"{quantity.label} {quantity.symbol}".strip() if as_value else describe(quantity),
        start=start,
        highest=max(highest, start),
        quantity=quantity,
        scale=as_value or scale_of(quantity),
        is_factor=quantity.is_curve and not as_value,
    )


def reported_shares(data: Sequence[DataSet]) -> dict[str, Unknown]:
    """One for each data set of counts. Several are numbered as their data sets are."""
    counts = {index: data_set for index, data_set in enumerate(data) if data_set.kind != "serology"}
    shares = {}
    for index, data_set in counts.items():
        name = REPORTED
        label = "Reported share"
        if len(counts) > 1:
            name += f" {index + 1}"
            label += f", {data_set.label}"
        shares[name] = Unknown(name=name, label=label, start=data_set.reported, highest=1.0, data_index=index)
    return shares


@dataclass(frozen=True, eq=False)
class Problem:
    model: Model
    data: tuple[DataSet, ...]
    unknowns: tuple[Unknown, ...]
    resolution: Resolution = _COARSEST
    """Of the fixed resolution at which the model is solved."""
    year: float | None = None
    """The one chosen for the thresholds. None for the usual one."""
    _recent: Recent[Model, Predictions] = field(default_factory=lambda: Recent(_MOST_REMEMBERED), init=False)

    def __reduce__(self) -> tuple[object, ...]:
        return Problem, (self.model, self.data, self.unknowns, self.resolution, self.year)

    @property
    def bounds(self) -> Array:
        """[lowest or highest, coordinate]"""
        return np.transpose([unknown.bounds for unknown in self.unknowns])

    @property
    def dates(self) -> dict[int, UnknownDate]:
        """By their places among the unknowns."""
        return {place: unknown for place, unknown in enumerate(self.unknowns) if isinstance(unknown, UnknownDate)}

    def values(self, point: Array) -> list[float]:
        return [unknown.value(coordinate) for unknown, coordinate in zip(self.unknowns, point.tolist(), strict=True)]

    def with_values(self, values: Sequence[float]) -> tuple[Model, tuple[DataSet, ...]]:
        by_key = {}
        data = list(self.data)
        for unknown, value in zip(self.unknowns, values, strict=True):
            if unknown.quantity:
                by_key[unknown.quantity.key] = value
            else:
                data[unknown.data_index] = replace(data[unknown.data_index], reported=max(value, 1e-12))
        return varied_together(self.model, by_key), tuple(data)

    def predictions(self, point: Array) -> Predictions:
        """A change in a reported share costs no solve."""
        checkpoint()
        model, data = self.with_values(self.values(point))
        predictions = self._recent.get(model)
        if predictions is None:
            predictions = predicted(model, self.data, self.resolution)
            self._recent.put(model, predictions)
        return replace(predictions, data=data)

    def residuals(self, point: Array) -> Array:
        """Their squares add up to minus twice the log likelihood. They are nan where the model cannot be solved."""
        try:
            return stacked(misfits(self.predictions(point)))
        except InputError:
            return np.full(sum(len(data_set.observed) + 1 for data_set in self.data), np.nan)

    def in_its_year(self, fitted: Model) -> Model:
        """For its thresholds only."""
        dated = self.model if fitted.course == self.model.course else fitted
        return stated_year(dated, self.year).applied_to(fitted)

    def threshold(self, point: Array, name: ThresholdName) -> float:
        try:
            model, _ = self.with_values(self.values(point))
            value = engine_of(model).thresholds(self.in_its_year(model))[name].value
        except InputError:
            value = None
        return math.nan if value is None else value


def misfits(predictions: Predictions) -> list[Misfit]:
    pairs = zip(predictions.data, predictions.by_data_set, strict=True)
    return [misfit(data_set, prediction.at_rows) for data_set, prediction in pairs]


def stacked(scores: Sequence[Misfit]) -> Array:
    """Every residual, with one more for each data set: the part of its likelihood that the means cannot better."""
    return np.concatenate([np.append(score.residuals, math.sqrt(score.at_best)) for score in scores])


def tethered(function: Function, anchor: Array) -> Function:
    """With a faint pull, which keeps a search from wandering along a ridge on which all points fit alike."""
    return lambda point: np.append(function(point), (point - anchor) / VAGUEST)


def slopes(function: Function, point: Array, bounds: Array) -> Array:
    """[value, coordinate], by differences that stay within the bounds and within what can be solved."""
    lowest, highest = bounds
    here = function(point)
    columns = []
    for step, room in zip(_DIFFERENCE * np.eye(len(point)), highest - point, strict=True):
        column = None
        if room > _DIFFERENCE:
            column = (function(point + step) - here) / _DIFFERENCE
        if column is None or not np.isfinite(column).all():
            column = (here - function(np.maximum(point - step, lowest))) / _DIFFERENCE
        columns.append(np.nan_to_num(column, nan=0.0, posinf=0.0, neginf=0.0))
    return np.transpose(columns)


def descend(
    function: Function, start: Array, bounds: Array, enough: float, steps: int = _MOST_STEPS
) -> tuple[Array, bool]:
    """Towards the least sum of squares, until a step gains less than `enough`. Also whether it got there."""
    from scipy.optimize import least_squares

    residuals = function(start)
    if not np.isfinite(residuals).all():
        return start, False
    least_relative_gain = max(enough / max(float(residuals @ residuals), 1.0), 1e-15)

    def from_point(point: Array) -> tuple[Array, bool]:
        # The solver's first step is as long as its start is far from the origin, so it starts at the origin.
        result = least_squares(
            lambda shift: function(point + shift),
            x0=np.zeros(len(point)),
            jac=lambda shift: slopes(function, point + shift, bounds),
            bounds=bounds - point,
            method="dogbox",
            ftol=least_relative_gain,
            xtol=None,
            gtol=1e-9,
            max_nfev=steps,
        )
        return np.clip(point + result.x, *bounds), result.status > 0

    point = start
    # A step that ends on a bound gains little, and must not be taken for the last.
    for _ in range(len(start) + 1):
        point = _onto_touched_bounds(point, bounds)
        held_before = np.count_nonzero(bounds == point)
        point, has_settled = from_point(point)
        held_after = np.count_nonzero(np.abs(bounds - point) < _TOUCHING)
        if held_after <= held_before:
            break
    return point, has_settled


def descend_holding(function: Function, start: Array, bounds: Array, held: Sequence[int], enough: float) -> Array:
    """As `descend`, with the coordinates in these places left where they are."""
    free = np.setdiff1d(np.arange(len(start)), held)

    def whole(part: Array) -> Array:
        point = start.copy()
        point[free] = part
        return point

    if not free.size:
        return start
    part, _ = descend(lambda part: function(whole(part)), start[free], bounds[:, free], enough, steps=25)
    return whole(part)


def _onto_touched_bounds(point: Array, bounds: Array) -> Array:
    lowest, highest = bounds
    return np.select([point < lowest + _TOUCHING, point > highest - _TOUCHING], [lowest, highest], default=point)
