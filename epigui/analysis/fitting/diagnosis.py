"""What is wrong with a fit, in plain words."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np

from epigui.analysis.fitting.likelihood import DISPERSIONS, Misfit, overdispersed
from epigui.analysis.fitting.observations import POISSON
from epigui.analysis.fitting.predictions import Predictions
from epigui.analysis.fitting.problem import Unknown
from epigui.support.arrays import Array
from epigui.support.normal import CHI_SQUARED_95
from epigui.support.numbers import brief

Interval = tuple[float | None, float | None]
_TANGLED, _WIDE = 0.9, 10.0
_BEYOND_CHANCE, _STRETCHES_BEYOND_CHANCE = 0.002, 3.3


def diagnosis(
    unknowns: Sequence[Unknown],
    estimates: Mapping[str, float],
    intervals: Mapping[str, Interval],
    correlation: Array,
    predictions: Predictions,
    scores: Sequence[Misfit],
) -> Iterator[str]:
    """Nothing is said of an unknown that has no interval."""
    judged = [(index, each) for index, each in enumerate(unknowns) if each.name in intervals]
    if predictions.has_no_endemic_state:
        yield "At these values the disease dies out, so there is no endemic state to hold the survey against."
    vague = [index for index, each in judged if _is_vague(each, intervals[each.name])]
    tangled = [pair for pair in combinations(vague, 2) if abs(correlation[pair]) > _TANGLED]
    for first, second in tangled:
        yield (
            f"The data cannot tell {_lower(unknowns[first])} from {_lower(unknowns[second])}: a change in one makes "
            "up for the other. Fit only one of them, or add data of another kind."
        )
    for index, each in judged:
        (low, high), value = intervals[each.name], estimates[each.name]
        if any(index in pair for pair in tangled):
            continue
        if not low and (high is None or high >= each.highest):
            yield f"The data say nothing about {_lower(each)}: any value fits about as well."
        elif value < 1e-6 * each.start or value >= (1 - 1e-6) * each.highest:
            yield f"The estimate of {_lower(each)} sits on its bound, {brief(round(value, 6))}."
        elif high is None:
            yield f"The data set no upper limit on {_lower(each)}."
    for score in scores:
        yield from _poor_fit(
            score, len(unknowns) * len(score.expected) / sum(len(k.expected) for k in scores), len(scores)
        )


def _lower(unknown: Unknown) -> str:
    return f"the {unknown.label[0].lower()}{unknown.label[1:]}"


def _is_vague(unknown: Unknown, interval: Interval) -> bool:
    low, high = interval
    return not low or high is None or high > _WIDE * low or high >= unknown.highest


def _poor_fit(score: Misfit, fitted: float, sets: int) -> Iterator[str]:
    from scipy.special import chdtrc

    data, (scatter, variance) = score.data, score.scatter()
    freedom, opening = len(score.expected) - fitted, f"The fit{f' to {data.label}' * (sets > 1)} is poor"
    if freedom < 1:
        yield f"{data.label} has too few numbers to test the fit."
        return
    scale = max(variance / (2 * len(score.expected)), 1.0)  # a χ² with the same mean and variance
    if chdtrc(freedom / scale, scatter / scale) < _BEYOND_CHANCE:
        ratio = float(score.residuals @ score.residuals) / freedom
        times = f"{brief(ratio, 2)} times as much as" if 1.5 < ratio < 1e4 else "more than"
        is_poisson = data.kind != "serology" and data.noise == POISSON
        cure = "Try a negative binomial" if is_poisson else "Fit more quantities"
        yield (
            f"{opening}: the data vary about the model {times} chance allows, "
            f"so the intervals are too narrow. {cure}, or change the model."
        )
    elif _stretches(score) > _STRETCHES_BEYOND_CHANCE:
        yield f"{opening}: the model stays above or below the data for long stretches. Change it, or fit more."


def _stretches(score: Misfit) -> float:
    """The correlation of neighbouring residuals, in standard errors. Rows that expect next to nothing are left out."""
    columns = score.data.columns
    order = np.lexsort((columns[0], columns[2])) if score.data.kind == "cases" else np.argsort(columns[0])
    room = columns[2] - score.expected if score.data.kind == "serology" else score.expected
    residuals = score.residuals[order][np.minimum(score.expected, room)[order] > 2]
    if len(residuals) < 8 or not (residuals := residuals - residuals.mean()).any():
        return 0.0
    return float(residuals[1:] @ residuals[:-1] / (residuals @ residuals) * math.sqrt(len(residuals)))


def dispersion_interval(score: Misfit) -> Interval:
    """With the means held, since their estimates and that of k are all but independent."""
    from scipy.optimize import brentq

    def excess(log: float) -> float:
        other = overdispersed(score.data, score.expected, math.exp(log))
        return 2 * (score.log_likelihood - other.log_likelihood) - CHI_SQUARED_95

    best = math.log(score.dispersion or DISPERSIONS[1])
    low, high = (math.exp(brentq(excess, best, end)) if excess(end) > 0 else None for end in np.log(DISPERSIONS))
    return low or 0.0, high
