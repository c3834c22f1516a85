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
            variances = means * (1 - means / self.data.columns[2])
            excess = 1 / variances - 6 / self.data.columns[2]
        else:
            variances = means + means**2 / (self.dispersion or math.inf)
            excess = 1 / variances + 6 / (self.dispersion or math.inf)
        # Numbers that were all but impossible, and did not happen, say nothing either way.
        telling = variances > 1e-2
        terms = np.minimum((self.data.observed - means) ** 2 / variances, 1e12)
        return float(terms.sum()), float(np.sum(2 + excess[telling])) + 1e-9


def as_measured(data: DataSet, values: Array) -> Array:
    """The model's shares as the test would find them, or its numbers as they would be reported."""
    if data.kind == "serology":
        return data.sensitivity * values + (1 - data.specificity) * (1 - values)
    return data.reported * values


def misfit(data: DataSet, predicted: Array) -> Misfit:
    """A negative binomial takes the dispersion that suits these means best."""
    from scipy.optimize import minimize_scalar
    from scipy.special import gammaln, xlogy

    seen, measured = data.observed, as_measured(data, predicted)
    if data.kind == "serology":
        tested = data.columns[2]
        means, unseen = tested * np.clip(measured, _LEAST, 1 - _LEAST), tested - seen
        deviances = xlogy(seen, seen / means) + xlogy(unseen, unseen / (tested - means))
        ways = gammaln(tested + 1) - gammaln(seen + 1) - gammaln(unseen + 1)
        return _from(data, means, deviances, ways + xlogy(seen, seen / tested) + xlogy(unseen, unseen / tested))
    means = measured + _LEAST
    if data.noise != NEGATIVE_BINOMIAL:
        return _from(
            data, means, xlogy(seen, seen / means) - seen + means, xlogy(seen, seen) - seen - gammaln(seen + 1)
        )
    best = minimize_scalar(
        lambda log: -overdispersed(data, means, math.exp(log)).log_likelihood,
        bounds=np.log(DISPERSIONS),
        options={"xatol": 1e-8},
    )
    return overdispersed(data, means, math.exp(best.x))


def overdispersed(data: DataSet, means: Array, k: float) -> Misfit:
    from scipy.special import betaln, xlogy

    seen = data.observed
    deviances = xlogy(seen, seen / means) - (seen + k) * np.log1p((seen - means) / (means + k))
    ways = -betaln(k, seen + 1) - np.log(seen + k)
    return _from(data, means, deviances, ways - k * np.log1p(seen / k) + xlogy(seen, seen / (seen + k)), k)


def _from(data: DataSet, means: Array, half_deviances: Array, logs_at_best: Array, k: float | None = None) -> Misfit:
    residuals = np.sign(data.observed - means) * np.sqrt(2 * np.maximum(half_deviances, 0.0))
    return Misfit(data, means, residuals, max(-2 * float(logs_at_best.sum()), 0.0), k)
