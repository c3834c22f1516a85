"""95% ranges on a model's quantities, and seeded draws from them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from epigui.analysis.fitting.calibration import Calibration
from epigui.model.changing.varying import adjustable, adjustable_named, ceiling, current_value, name_of, varied
from epigui.model.curves.curve import as_number
from epigui.model.model import Model
from epigui.model.quantity import Quantity
from epigui.support.arrays import Array
from epigui.support.errors import InputError, naming
from epigui.support.normal import Z_95
from epigui.support.numbers import rounded

MOST_RANGES, FEWEST_DRAWS, MOST_DRAWS, USUAL_DRAWS = 40, 20, 20_000, 1000


class Range(NamedTuple):
    """Of a parameter's value, or of a factor on a curve or a layer."""

    key: str
    low: float
    high: float


@dataclass(frozen=True)
class Ranges:
    each: tuple[Range, ...] = ()
    correlation: tuple[tuple[float, ...], ...] = ()
    """Among the first few, which came from one fit. The rest are independent."""
    draws: int = USUAL_DRAWS
    seed: int = 0

    def __bool__(self) -> bool:
        return bool(self.each)

    def quantities(self, model: Model) -> list[Quantity]:
        return [adjustable_named(model, each.key) for each in self.each]

    def without(self, *keys: str) -> "Ranges":
        joint = [k for k in range(len(self.correlation)) if self.each[k].key not in keys]
        correlation = tuple(tuple(self.correlation[i][j] for j in joint) for i in joint) if len(joint) > 1 else ()
        return replace(self, each=tuple(each for each in self.each if each.key not in keys), correlation=correlation)

    def with_range(self, new: Range) -> "Ranges":
        if any(each.key == new.key for each in self.each):
            return replace(self, each=tuple(new if each.key == new.key else each for each in self.each))
        return replace(self, each=(*self.each, new))

    def suited_to(self, model: Model) -> "Ranges":
        """Without those of quantities that the model no longer has."""
        return (
            self.without(*{each.key for each in self.each} - {each.key for each in adjustable(model)}) if self else self
        )

    def with_fit(self, fit: Calibration) -> "Ranges":
        """The fit's profile intervals and correlations, for the model that has taken its estimates."""
        places, ranges = [], []
        for place, unknown in enumerate(fit.unknowns):
            (low, high), estimate = fit.intervals[unknown.name], fit.estimates[unknown.name]
            if unknown.quantity is None or (unknown.quantity.is_curve and not estimate):
                continue
            if low is None or high is None:
                raise InputError(f"{unknown.label} has no interval to draw from. Fit fewer quantities.")
            whole = estimate if unknown.quantity.is_curve else 1.0
            ranges.append(Range(unknown.quantity.key, rounded(low / whole, 6), rounded(high / whole, 6)))
            places.append(place)
        correlation = fit.correlation[np.ix_(places, places)].round(9).tolist() if len(places) > 1 else []
        others = self.without(*(each.key for each in ranges)).each
        return replace(self, each=(*ranges, *others), correlation=tuple(map(tuple, correlation)))

    def to_data(self) -> dict[str, Any]:
        """As the keywords of `read_ranges`."""
        usual = {"correlation": (), "draws": USUAL_DRAWS, "seed": 0}
        rest = {name: getattr(self, name) for name, value in usual.items() if getattr(self, name) != value}
        return {"ranges": {each.key: (each.low, each.high) for each in self.each}, **rest}


def read_ranges(
    model: Model, ranges: object, correlation: object = (), draws: object = USUAL_DRAWS, seed: object = 0
) -> Ranges:
    with naming("draws"):
        if (count := as_number(draws)) % 1 or not FEWEST_DRAWS <= count <= MOST_DRAWS:
            raise InputError(f"give a whole number from {FEWEST_DRAWS} to {MOST_DRAWS}.")
    with naming("seed"):
        if (start := as_number(seed)) % 1 or not 0 <= start < 2**53:
            raise InputError("give a whole number, 0 or more.")
    if isinstance(ranges, Calibration):
        if ranges.model != model:
            raise InputError("A fit's uncertainty belongs to the fitted model. Pass fit.model as the model.")
        return Ranges(draws=int(count), seed=int(start)).with_fit(ranges)
    if not isinstance(ranges, Mapping) or not 1 <= len(ranges) <= MOST_RANGES:
        raise InputError(
            f'ranges: give a fit, or 1 to {MOST_RANGES} names with their ends, as {{"recovery": (0.8, 1.25)}}.'
        )
    each = tuple(read_range(model, adjustable_named(model, name), ends) for name, ends in ranges.items())
    if len({one.key for one in each}) < len(each):
        raise InputError("ranges: a quantity is named twice.")
    with naming("correlation"):
        return Ranges(each, _correlation(correlation, len(each)), int(count), int(start))


def read_range(model: Model, quantity: Quantity, ends: object) -> Range:
    with naming(f"The range of {name_of(model, quantity)}"):
        numbers = list(map(as_number, ends)) if isinstance(ends, Sequence | np.ndarray) else []
        highest = math.inf if quantity.is_curve else quantity.highest
        if len(numbers) != 2 or not 0 <= numbers[0] < numbers[1] <= highest:
            raise InputError(f"it needs two rising ends, from 0{f' to {highest:g}' * math.isfinite(highest)}.")
    return Range(quantity.key, *numbers)


def _correlation(given: Any, most: int) -> tuple[tuple[float, ...], ...]:
    try:
        matrix = np.array(given, dtype=float)
    except (TypeError, ValueError, OverflowError):
        matrix = np.array([np.nan])
    is_square = matrix.ndim == 2 and matrix.shape[0] == matrix.shape[1] <= most and np.isfinite(matrix).all()
    if matrix.size and not (
        is_square
        and np.allclose(matrix, matrix.T, atol=1e-6)
        and np.allclose(np.diag(matrix), 1)
        and np.linalg.eigvalsh(matrix).min() > -1e-6
    ):
        raise InputError("it must be a correlation matrix, with a row for each of the first ranges.")
    return tuple(map(tuple, matrix.tolist())) if matrix.size else ()


def sampled(model: Model, ranges: Ranges) -> Array:
    """[draw, range]. Each column has exactly one draw in the middle of each equally likely slice of its range.

    The slices are paired as in a scrambled Sobol sequence, so the first draws are well spread too.
    """
    from scipy.special import ndtri
    from scipy.stats import qmc

    count, joint = ranges.draws, len(ranges.correlation)
    points = qmc.Sobol(len(ranges.each), rng=ranges.seed).random_base2(math.ceil(math.log2(count)))[:count]
    scores = ndtri(np.clip(points, 1e-12, 1 - 1e-12))
    if joint:
        values, vectors = np.linalg.eigh(ranges.correlation)
        scores[:, :joint] = scores[:, :joint] @ (vectors * np.sqrt(np.maximum(values, 0))).T[::-1]
    scores = ndtri((scores.argsort(axis=0).argsort(axis=0) + 0.5) / count)
    columns = zip(ranges.each, ranges.quantities(model), scores.T, strict=True)
    return np.transpose([_values(each, current_value(model, q), ceiling(model, q), z) for each, q, z in columns])


def _values(span: Range, present: float, highest: float, scores: Array) -> Array:
    """Normal on each side of the median: in logarithms, in log odds for a share, or plainly if it reaches a limit."""
    from scipy.special import expit, logit

    highest = highest if span.high <= highest else math.inf
    is_plain, is_inside = span.low == 0 or span.high == highest, span.low <= present <= span.high
    marks = np.array([span.low, present if is_inside else span.low, span.high])
    low, median, high = marks if is_plain else np.log(marks) if math.isinf(highest) else logit(marks / highest)
    median = median if is_inside else (low + high) / 2
    placed = median + scores / Z_95 * np.where(scores < 0, median - low, high - median)
    return (
        np.clip(placed, 0.0, highest)
        if is_plain
        else np.exp(placed)
        if math.isinf(highest)
        else highest * expit(placed)
    )


def drawn(model: Model, keys: Sequence[str], values: Sequence[float], like: Model | None = None) -> Model:
    """The model at one draw. A pin is `like` the current model: where its own value differs, it moves in proportion."""
    own = {each.key: each for each in adjustable(model)} if like else {}
    for key, value in zip(keys, values, strict=True):
        if like and key not in own:
            continue
        if like and not own[key].is_curve and (ours := model.number(key)) != (theirs := like.number(key)):
            value = min(ours * value / theirs, ceiling(model, own[key])) if theirs else ours
        model = varied(model, key, value)
    return model


def labels(model: Model, ranges: Ranges) -> list[str]:
    return [each.label for each in ranges.quantities(model)]
