"""How far data lie from what is expected: binomial for surveys, and Poisson or negative binomial for counts.

Minus twice the log likelihood is the sum of the squared deviance residuals, plus a part that does not depend on the
means. So a least-squares solver finds the exact maximum.
"""

import math
from dataclasses import dataclass

import numpy as np

from epigui.analysis.fitting.observations import NEGATIVE_BINOMIAL, DataSet
from epigui.support.arrays import Array

DISPERSIONS = (1e-2, 1e6)
"""The range of k, in a variance of μ + μ²/k."""
_LEAST = 1e-12


@dataclass(frozen=True, eq=False)
class Misfit:
    data: DataSet
    expected: Array
    """Numbers positive, or numbers reported."""
    residuals: Array
    at_best: float
    """Minus twice the log likelihood, if every number were as expected."""
    dispersion: float | None = None

    @property
    def log_likelihood(self) -> float:
        return -float(self.residuals @ self.residuals + self.at_best) / 2

    def scatter(self) -> tuple[float, float]:
        """Pearson's χ², and its variance if the model is right. Small expected numbers make that larger."""
        means = self.expected
        if self.data.kind == "serology":
            tested = self.data.column("tested")
            variances = means * (1 - means / tested)
            excess_kurtosis = 1 / variances - 6 / tested
        else:
            k = self.dispersion or math.inf
            variances = means + means**2 / k
            excess_kurtosis = 1 / variances + 6 / k
        # Numbers that were all but impossible, and did not happen, say nothing either way.
        is_telling = variances > 1e-2
        terms = np.minimum((self.data.observed - means) ** 2 / variances, 1e12)
        return float(terms.sum()), float(np.sum(2 + excess_kurtosis[is_telling])) + 1e-9


def as_measured(data: DataSet, values: Array) -> Array:
    """The model's shares as the test would find them, or its numbers as they would be reported."""
    if data.kind == "serology":
        return data.sensitivity * values + (1 - data.specificity) * (1 - values)
    return data.reported * values


def misfit(data: DataSet, predicted: Array) -> Misfit:
    """A negative binomial takes the dispersion that suits these means best."""
    measured = as_measured(data, predicted)
    if data.kind == "serology":
        return _binomial(data, np.clip(measured, _LEAST, 1 - _LEAST))
    means = measured + _LEAST
    if data.noise == NEGATIVE_BINOMIAL:
        return overdispersed(data, means, _best_dispersion(data, means))
    return _poisson(data, means)


def overdispersed(data: DataSet, means: Array, k: float) -> Misfit:
    """A negative binomial."""
    from scipy.special import betaln, xlogy

    seen = data.observed
    half_deviances = xlogy(seen, seen / means) - (seen + k) * np.log1p((seen - means) / (means + k))
    log_ways = -betaln(k, seen + 1) - np.log(seen + k)
    logs_at_best = log_ways - k * np.log1p(seen / k) + xlogy(seen, seen / (seen + k))
    return _misfit_from(data, means, half_deviances, logs_at_best, dispersion=k)


def _best_dispersion(data: DataSet, means: Array) -> float:
    from scipy.optimize import minimize_scalar

    best = minimize_scalar(
        lambda log_k: -overdispersed(data, means, math.exp(log_k)).log_likelihood,
        bounds=np.log(DISPERSIONS),
        options={"xatol": 1e-8},
    )
    return math.exp(best.x)


def _binomial(data: DataSet, shares: Array) -> Misfit:
    from scipy.special import gammaln, xlogy

    tested = data.column("tested")
    positive = data.observed
    negative = tested - positive
    means = tested * shares
    half_deviances = xlogy(positive, positive / means) + xlogy(negative, negative / (tested - means))
    log_ways = gammaln(tested + 1) - gammaln(positive + 1) - gammaln(negative + 1)
    logs_at_best = log_ways + xlogy(positive, positive / tested) + xlogy(negative, negative / tested)
    return _misfit_from(data, means, half_deviances, logs_at_best)


def _poisson(data: DataSet, means: Array) -> Misfit:
    from scipy.special import gammaln, xlogy

    seen = data.observed
    half_deviances = xlogy(seen, seen / means) - seen + means
    logs_at_best = xlogy(seen, seen) - seen - gammaln(seen + 1)
    return _misfit_from(data, means, half_deviances, logs_at_best)


def _misfit_from(
    data: DataSet, means: Array, half_deviances: Array, logs_at_best: Array, dispersion: float | None = None
) -> Misfit:
    """`logs_at_best` is each row's log likelihood if its mean were the number seen."""
    return Misfit(
        data=data,
        expected=means,
        residuals=np.sign(data.observed - means) * np.sqrt(2 * np.maximum(half_deviances, 0.0)),
        at_best=max(-2 * float(logs_at_best.sum()), 0.0),
        dispersion=dispersion,
    )
