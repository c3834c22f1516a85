"""What is wrong with a fit, in plain words."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np

from epigui.analysis.fitting.likelihood import DISPERSIONS, Misfit, overdispersed
from epigui.analysis.fitting.observations import POISSON, DataSet
from epigui.analysis.fitting.predictions import Predictions
from epigui.analysis.fitting.problem import Unknown, UnknownDate
from epigui.support.arrays import Array
from epigui.support.normal import CHI_SQUARED_95
from epigui.support.numbers import brief

Interval = tuple[float | None, float | None]
_TANGLED = 0.9
"""A correlation between two estimates."""
_WIDE = 10.0
"""The ratio of an interval's ends."""
_BEYOND_CHANCE = 0.002
"""A probability."""
_FAR_BEYOND = 2.0
"""A deviance over its degrees of freedom. Small numbers alone never bring it this high."""
_STRETCHES_BEYOND_CHANCE = 3.3
"""In standard errors."""


def diagnosis(
    unknowns: Sequence[Unknown],
    estimates: Mapping[str, float],
    intervals: Mapping[str, Interval],
    correlation: Array,
    predictions: Predictions,
    scores: Sequence[Misfit],
) -> Iterator[str]:
    """Nothing is said of an unknown that has no interval."""
    if predictions.has_no_endemic_state:
        yield "At these values the disease dies out, so there is no endemic state to hold the survey against."

    judged = {place: unknown for place, unknown in enumerate(unknowns) if unknown.name in intervals}
    vague = [place for place, unknown in judged.items() if _is_vague(unknown, intervals[unknown.name])]
    tangled: set[int] = set()
    for first, second in combinations(vague, 2):
        if abs(correlation[first, second]) > _TANGLED:
            tangled |= {first, second}
            yield (
                f"The data cannot tell {_the(unknowns[first])} from {_the(unknowns[second])}: a change in one makes "
                "up for the other. Fit only one of them, or add data of another kind."
            )
    for place, unknown in judged.items():
        if place not in tangled:
            yield from _poor_estimate(unknown, estimates[unknown.name], intervals[unknown.name])

    for score, freedom in _with_freedom(scores, len(unknowns)):
        yield from _poor_fit(score, freedom, is_one_of_several=len(scores) > 1)


def is_poor(scores: Sequence[Misfit], unknown_count: int) -> bool:
    """Whether the diagnosis would say so of any data set."""
    return any(
        freedom >= 1 and (_scatters(score, freedom) or _stretches(score) > _STRETCHES_BEYOND_CHANCE)
        for score, freedom in _with_freedom(scores, unknown_count)
    )


def _with_freedom(scores: Sequence[Misfit], unknown_count: int) -> Iterator[tuple[Misfit, float]]:
    """The data sets share the unknowns by their sizes."""
    numbers = sum(len(score.expected) for score in scores)
    for score in scores:
        yield score, len(score.expected) - unknown_count * len(score.expected) / numbers


def _scatters(score: Misfit, freedom: float) -> bool:
    deviance = float(score.residuals @ score.residuals)
    return _chance_of_scatter(score, freedom) < _BEYOND_CHANCE or _is_gross(deviance, freedom)


def _the(unknown: Unknown) -> str:
    return f"the {unknown.label[0].lower()}{unknown.label[1:]}"


def _is_vague(unknown: Unknown, interval: Interval) -> bool:
    if isinstance(unknown, UnknownDate):
        return any(_open_ends(unknown, interval))
    low, high = interval
    return not low or high is None or high > _WIDE * low or high >= unknown.highest


def _open_ends(date: UnknownDate, interval: Interval) -> tuple[bool, bool]:
    """Whether the interval reaches the earliest date that is allowed, and the latest."""
    low, high = interval
    margin = 1e-3 * (date.highest - date.lowest)
    return low is None or low <= date.lowest + margin, high is None or high >= date.highest - margin


def _poor_date(date: UnknownDate, interval: Interval) -> Iterator[str]:
    low, high = interval
    is_open_before, is_open_after = _open_ends(date, interval)
    if is_open_before and is_open_after:
        yield f"The data say nothing about {_the(date)}: the earliest and the latest fit about as well."
    elif is_open_after:
        yield f"The data say only that {_the(date)} is no earlier than {date.scale.text(low or 0.0)}."
    elif is_open_before:
        yield f"The data say only that {_the(date)} is no later than {date.scale.text(high or 0.0)}."


def _poor_estimate(unknown: Unknown, estimate: float, interval: Interval) -> Iterator[str]:
    low, high = interval
    if isinstance(unknown, UnknownDate):
        yield from _poor_date(unknown, interval)
    elif not low and (high is None or high >= unknown.highest):
        yield f"The data say nothing about {_the(unknown)}: any value fits about as well."
    elif estimate < 1e-6 * unknown.start or estimate >= (1 - 1e-6) * unknown.highest:
        yield f"The estimate of {_the(unknown)} sits on its bound, {unknown.scale.text(round(estimate, 6))}."
    elif high is None:
        yield f"The data set no upper limit on {_the(unknown)}."


def _poor_fit(score: Misfit, freedom: float, is_one_of_several: bool) -> Iterator[str]:
    data = score.data
    opening = f"The fit to {data.label} is poor" if is_one_of_several else "The fit is poor"
    deviance = float(score.residuals @ score.residuals)
    if freedom < 1:
        yield f"{data.label} has too few numbers to test the fit."
    elif _scatters(score, freedom):
        ratio = deviance / freedom
        times = f"{brief(ratio, 2)} times as much as" if 1.5 < ratio < 1e4 else "more than"
        is_poisson = data.kind != "serology" and data.noise == POISSON
        cure = "Try a negative binomial" if is_poisson else "Fit more quantities"
        yield (
            f"{opening}: the data vary about the model {times} chance allows, "
            f"so the intervals are too narrow. {cure}, or change the model."
        )
    elif _stretches(score) > _STRETCHES_BEYOND_CHANCE:
        yield f"{opening}: the model stays above or below the data for long stretches. Change it, or fit more."


def _chance_of_scatter(score: Misfit, freedom: float) -> float:
    """That the data would scatter at least this much, if the model were right."""
    from scipy.special import chdtrc

    scatter, variance = score.scatter()
    scale = max(variance / (2 * len(score.expected)), 1.0)  # a χ² with the same mean and variance
    return chdtrc(freedom / scale, scatter / scale)


def _is_gross(deviance: float, freedom: float) -> bool:
    """Whether it is far beyond its degrees of freedom."""
    from scipy.special import chdtrc

    return deviance > _FAR_BEYOND * freedom and chdtrc(freedom, deviance) < _BEYOND_CHANCE**2


def _stretches(score: Misfit) -> float:
    """The correlation of neighbouring residuals, in standard errors. Rows that expect next to nothing are left out."""
    data = score.data
    rarer_outcome = score.expected
    if data.kind == "serology":
        rarer_outcome = np.minimum(score.expected, data.column("tested") - score.expected)
    order = _neighbours_together(data)
    residuals = score.residuals[order][rarer_outcome[order] > 2]
    if len(residuals) < 8:
        return 0.0
    residuals = residuals - residuals.mean()
    if not residuals.any():
        return 0.0
    return float(residuals[1:] @ residuals[:-1] / (residuals @ residuals) * math.sqrt(len(residuals)))


def _neighbours_together(data: DataSet) -> Array:
    """The order of the rows by age or by time. Cases go by time within each age band."""
    if data.kind == "cases":
        return np.lexsort((data.column("from"), data.column("youngest")))
    return np.argsort(data.columns[0])


def dispersion_interval(score: Misfit) -> Interval:
    """With the means held, since their estimates and that of k are all but independent."""
    from scipy.optimize import brentq

    best = math.log(score.dispersion or DISPERSIONS[1])

    def excess(log_k: float) -> float:
        other = overdispersed(score.data, score.expected, math.exp(log_k))
        return 2 * (score.log_likelihood - other.log_likelihood) - CHI_SQUARED_95

    def end_towards(log_limit: float) -> float | None:
        return math.exp(brentq(excess, best, log_limit)) if excess(log_limit) > 0 else None

    lowest, highest = np.log(DISPERSIONS)
    return end_towards(lowest) or 0.0, end_towards(highest)
