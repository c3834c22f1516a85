"""95% ranges on a model's quantities, and seeded draws from them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from epigui.analysis.fitting.calibration import Calibration
from epigui.model.changing.turning_points import TurningPoint, check_dates, date_limits, is_date, is_turning_point
from epigui.model.changing.varying import adjustable, adjustable_named, ceiling, current_value, name_of, varied_together
from epigui.model.curves.curve import as_number
from epigui.model.model import Model
from epigui.model.quantity import Quantity
from epigui.model.structure.published import BIRTHS, SIZE
from epigui.support.arrays import Array
from epigui.support.errors import InputError, naming
from epigui.support.normal import Z_95
from epigui.support.numbers import rounded

MOST_RANGES = 40
FEWEST_DRAWS = 20
MOST_DRAWS = 20_000
USUAL_DRAWS = 1000
_OTHER_HEAD_COUNT = {BIRTHS.key: SIZE.key, SIZE.key: BIRTHS.key}


class Range(NamedTuple):
    """Of a parameter's value, or of a factor on a curve or a layer."""

    key: str
    low: float
    high: float


@dataclass(frozen=True)
class Ranges:
    spans: tuple[Range, ...] = ()
    correlation: tuple[tuple[float, ...], ...] = ()
    """Among the first few, which came from one fit. The rest are independent."""
    draws: int = USUAL_DRAWS
    seed: int = 0

    def __bool__(self) -> bool:
        return bool(self.spans)

    @property
    def keys(self) -> list[str]:
        return [span.key for span in self.spans]

    def quantities(self, model: Model) -> list[Quantity]:
        return [adjustable_named(model, key) for key in self.keys]

    def without(self, *keys: str) -> "Ranges":
        kept = tuple(span for span in self.spans if span.key not in keys)
        joint = [place for place in range(len(self.correlation)) if self.spans[place].key not in keys]
        return replace(self, spans=kept, correlation=_among(np.array(self.correlation), joint))

    def with_range(self, new: Range) -> "Ranges":
        if new.key not in self.keys:
            return replace(self, spans=(*self.spans, new))
        return replace(self, spans=tuple(new if span.key == new.key else span for span in self.spans))

    def suited_to(self, model: Model) -> "Ranges":
        """Without those of quantities that the model no longer has, and with each date within its limits."""
        if not self:
            return self
        present = {quantity.key: quantity for quantity in adjustable(model)}
        kept = self.without(*(key for key in self.keys if key not in present))
        for key, low, high in kept.spans:
            if is_date(present[key]):
                earliest, latest = date_limits(model, key, moving=kept.keys)
                within = Range(key, max(low, earliest), min(high, latest))
                if within.low >= within.high:  # its neighbours then have one more that stands still
                    return kept.without(key).suited_to(model)
                kept = kept.with_range(within)
        return kept

    def following(self, before: Model, after: Model) -> "Ranges":
        """As `suited_to`, but a range of births becomes one of people when they take its place, and back."""
        spans = []
        for span in self.spans:
            other = _OTHER_HEAD_COUNT.get(span.key, "")
            if other in after.values and span.key in before.values:
                ratio = after.number(other) / before.number(span.key)
                span = Range(other, rounded(ratio * span.low, 6), rounded(ratio * span.high, 6))
            spans.append(span)
        return replace(self, spans=tuple(spans)).suited_to(after)

    def with_fit(self, fit: Calibration) -> "Ranges":
        """The fit's profile intervals and correlations, for the model that has taken its estimates."""
        places = []
        fitted = []
        for place, unknown in enumerate(fit.unknowns):
            estimate = fit.estimates[unknown.name]
            if unknown.quantity is None or (unknown.quantity.is_curve and not estimate):
                continue
            low, high = fit.intervals[unknown.name]
            if low is None or high is None:
                raise InputError(f"{unknown.label} has no interval to draw from. Fit fewer quantities.")
            # A fitted curve has its factor in it already.
            unit = estimate if unknown.quantity.is_curve else 1.0
            fitted.append(Range(unknown.quantity.key, rounded(low / unit, 6), rounded(high / unit, 6)))
            places.append(place)
        others = self.without(*(span.key for span in fitted)).spans
        joined = replace(self, spans=(*fitted, *others), correlation=_among(fit.correlation.round(9), places))
        return joined.suited_to(fit.model) if any(map(is_turning_point, joined.keys)) else joined

    def to_data(self) -> dict[str, Any]:
        """As the keywords of `read_ranges`."""
        data: dict[str, Any] = {"ranges": {span.key: (span.low, span.high) for span in self.spans}}
        if self.correlation:
            data["correlation"] = self.correlation
        if self.draws != USUAL_DRAWS:
            data["draws"] = self.draws
        if self.seed != 0:
            data["seed"] = self.seed
        return data


def _among(correlation: Array, places: Sequence[int]) -> tuple[tuple[float, ...], ...]:
    """Those rows and columns. One range alone has no correlation."""
    if len(places) < 2:
        return ()
    return tuple(map(tuple, correlation[np.ix_(places, places)].tolist()))


def read_ranges(
    model: Model, ranges: object, correlation: object = (), draws: object = USUAL_DRAWS, seed: object = 0
) -> Ranges:
    with naming("draws"):
        count = as_number(draws)
        if count % 1 or not FEWEST_DRAWS <= count <= MOST_DRAWS:
            raise InputError(f"give a whole number from {FEWEST_DRAWS} to {MOST_DRAWS}.")
    with naming("seed"):
        start = as_number(seed)
        if start % 1 or not 0 <= start < 2**53:
            raise InputError("give a whole number, 0 or more.")
    if isinstance(ranges, Calibration):
        if ranges.model != model:
            raise InputError("A fit's uncertainty belongs to the fitted model. Pass fit.model as the model.")
        return Ranges(draws=int(count), seed=int(start)).with_fit(ranges)
    if not isinstance(ranges, Mapping) or not 1 <= len(ranges) <= MOST_RANGES:
        raise InputError(
            f'ranges: give a fit, or 1 to {MOST_RANGES} names with their ends, as {{"recovery": (0.8, 1.25)}}.'
        )
    quantities = [adjustable_named(model, name) for name in ranges]
    keys = [quantity.key for quantity in quantities]
    pairs = zip(quantities, ranges.values(), strict=True)
    spans = tuple(read_range(model, quantity, ends, moving=keys) for quantity, ends in pairs)
    if len({span.key for span in spans}) < len(spans):
        raise InputError("ranges: a quantity is named twice.")
    with naming("correlation"):
        return Ranges(spans, _read_correlation(correlation, len(spans)), draws=int(count), seed=int(start))


def read_range(model: Model, quantity: Quantity, ends: object, moving: Sequence[str] = ()) -> Range:
    """A date may pass those of its neighbours that are `moving` too."""
    with naming(f"The range of {name_of(model, quantity)}"):
        numbers = list(map(as_number, ends)) if isinstance(ends, Sequence | np.ndarray) else []
        if isinstance(quantity, TurningPoint) and is_date(quantity):
            check_dates(model, quantity, numbers, moving)
            if len(numbers) != 2 or numbers[0] >= numbers[1]:
                raise InputError("it needs two rising ends.")
        highest = math.inf if quantity.is_curve else quantity.highest
        if len(numbers) != 2 or not 0 <= numbers[0] < numbers[1] <= highest:
            up_to = f" to {highest:g}" if math.isfinite(highest) else ""
            raise InputError(f"it needs two rising ends, from 0{up_to}.")
    return Range(quantity.key, *numbers)


def _read_correlation(given: Any, most_rows: int) -> tuple[tuple[float, ...], ...]:
    advice = "it must be a correlation matrix, with a row for each of the first ranges."
    try:
        matrix = np.array(given, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(advice) from None
    if not matrix.size:
        return ()
    if matrix.ndim != 2 or len(matrix) > most_rows or not _is_correlation(matrix):
        raise InputError(advice)
    return tuple(map(tuple, matrix.tolist()))


def _is_correlation(matrix: Array) -> bool:
    rows, columns = matrix.shape
    return bool(
        rows == columns
        and np.isfinite(matrix).all()
        and np.allclose(matrix, matrix.T, atol=1e-6)
        and np.allclose(np.diag(matrix), 1)
        and np.linalg.eigvalsh(matrix).min() > -1e-6
    )


def sampled(model: Model, ranges: Ranges) -> Array:
    """[draw, range]. Each column has exactly one draw in the middle of each equally likely slice of its range.

    The slices are paired as in a scrambled Sobol sequence, so the first draws are well spread too.
    """
    columns = []
    for span, quantity, scores in zip(ranges.spans, ranges.quantities(model), _normal_scores(ranges).T, strict=True):
        present = current_value(model, quantity)
        if is_date(quantity):
            columns.append(_dates(span, present, date_limits(model, span.key, moving=ranges.keys), scores))
        else:
            columns.append(_values(span, present, ceiling(model, quantity), scores))
    return np.transpose(columns)


def _normal_scores(ranges: Ranges) -> Array:
    """[draw, range], in standard deviations."""
    from scipy.special import ndtri
    from scipy.stats import qmc

    sobol = qmc.Sobol(len(ranges.spans), rng=ranges.seed)
    points = sobol.random_base2(math.ceil(math.log2(ranges.draws)))[: ranges.draws]
    scores = ndtri(np.clip(points, 1e-12, 1 - 1e-12))
    if joint := len(ranges.correlation):
        variances, axes = np.linalg.eigh(ranges.correlation)
        # The first Sobol coordinates are the best spread, so they go to the axes with the most variance.
        widest_first = (axes * np.sqrt(np.maximum(variances, 0))).T[::-1]
        scores[:, :joint] = scores[:, :joint] @ widest_first
    ranks = scores.argsort(axis=0).argsort(axis=0)
    return ndtri((ranks + 0.5) / ranges.draws)


def _values(span: Range, present: float, highest: float, scores: Array) -> Array:
    """Normal on each side of the median: in logarithms, in log odds for a share, or plainly if it reaches a limit."""
    from scipy.special import expit, logit

    if span.high > highest:
        highest = math.inf
    marks = np.array([span.low, span.high])
    if span.low <= present <= span.high:
        marks = np.append(marks, present)
    if span.low == 0 or span.high == highest:
        return np.clip(_two_sided_normal(scores, *marks), 0.0, highest)
    if math.isinf(highest):
        return np.exp(_two_sided_normal(scores, *np.log(marks)))
    return highest * expit(_two_sided_normal(scores, *logit(marks / highest)))


def _dates(span: Range, present: float, limits: tuple[float, float], scores: Array) -> Array:
    """Plainly normal, since the start of the run is no natural zero."""
    median = present if span.low <= present <= span.high else None
    return np.clip(_two_sided_normal(scores, span.low, span.high, median), *limits)


def _two_sided_normal(scores: Array, low: float, high: float, median: float | None = None) -> Array:
    """With 95% between `low` and `high`. The median is halfway, unless it is given."""
    if median is None:
        median = (low + high) / 2
    return median + scores / Z_95 * np.where(scores < 0, median - low, high - median)


def drawn(model: Model, keys: Sequence[str], values: Sequence[float], like: Model | None = None) -> Model:
    """The model at one draw. A pin is `like` the current model: where its own value differs, it moves in proportion."""
    by_key = dict(zip(keys, values, strict=True))
    if like:
        own = {quantity.key: quantity for quantity in adjustable(model)}
        by_key = {key: _in_proportion(model, like, own[key], value) for key, value in by_key.items() if key in own}
        for key in by_key:
            if is_date(own[key]):
                by_key[key] = float(np.clip(by_key[key], *date_limits(model, key, moving=by_key)))
    return varied_together(model, by_key)


def _in_proportion(pin: Model, current: Model, quantity: Quantity, value: float) -> float:
    """What a value drawn for the current model is for the pin. A date moves by as many days."""
    if quantity.is_curve:
        return value
    ours = current_value(pin, quantity)
    theirs = current_value(current, quantity)
    if ours == theirs:
        return value
    if is_date(quantity):
        return ours + value - theirs
    if theirs == 0:
        return ours
    return min(ours * value / theirs, ceiling(pin, quantity))


def labels(model: Model, ranges: Ranges) -> list[str]:
    return [quantity.label for quantity in ranges.quantities(model)]
