"""Fits a force of infection to a serosurvey.

The catalytic model: the share positive at age a is 1 − exp(−∫λ), and the counts are binomial.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from operator import itemgetter
from typing import Any

import numpy as np

from epigui.analysis.fitting.force_shapes import force_shape
from epigui.analysis.fitting.survey import Survey, survey_of
from epigui.model.curves.curve import Curve, as_number
from epigui.support.arrays import Array
from epigui.support.cancellation import checkpoint
from epigui.support.errors import InputError
from epigui.support.normal import CHI_SQUARED_95
from epigui.support.numbers import brief
from epigui.support.tabular import Columns, Tabular, estimate_columns
from epigui.tables.kinds.surveys import FALLS_WITH_AGE, falls_with_age
from epigui.tables.reading import Reading

_HIGHEST = 2000.0
"""Of a parameter, in its natural unit."""
_INFANCY = 1.0
"""The age below which a positive test may be the mother's antibodies."""
_MOST_IN_REPR = 4


@dataclass(frozen=True, eq=False)
class Fit(Tabular):
    shape: str
    names: tuple[str, ...]
    parameters: tuple[float, ...]
    intervals: tuple[tuple[float, float | None], ...]
    """95%, by profile likelihood. None where the data set no upper limit."""
    log_likelihood: float
    deviance: float
    ages_tested: int
    force: Curve = field(repr=False)
    positive_share: Callable[[Array], Array] = field(repr=False)
    remarks: tuple[str, ...] = ()
    """About the survey itself."""

    @property
    def aic(self) -> float:
        return 2 * len(self.parameters) - 2 * self.log_likelihood

    @property
    def warnings(self) -> list[str]:
        from scipy.special import chdtrc

        warnings = list(self.remarks)
        for name, (_, high) in zip(self.names, self.intervals, strict=True):
            if high is None:
                warnings.append(f"The data set no upper limit on {name}.")
        freedom = self.ages_tested - len(self.parameters)
        if freedom > 0 and chdtrc(freedom, self.deviance) < 0.01:
            warnings.append(
                f"The fit is poor (deviance {self.deviance:.0f} on {freedom} degrees of freedom), "
                "so the intervals are too narrow."
            )
        return warnings

    def to_dict(self) -> dict[str, Any]:
        return {
            "shape": self.shape,
            "names": list(self.names),
            "parameters": list(self.parameters),
            "intervals": list(self.intervals),
            "log_likelihood": self.log_likelihood,
            "aic": self.aic,
            "deviance": self.deviance,
            "warnings": self.warnings,
        }

    def __repr__(self) -> str:
        parts = [f"{name} = {brief(value)}" for name, value in zip(self.names, self.parameters, strict=True)]
        if len(parts) > _MOST_IN_REPR:
            parts = [*parts[:_MOST_IN_REPR], "…"]
        return f"<epigui fit, {self.shape}: {', '.join(parts)}>"

    def _columns(self) -> Columns:
        estimates = dict(zip(self.names, self.parameters, strict=True))
        intervals = dict(zip(self.names, self.intervals, strict=True))
        return estimate_columns(estimates, intervals)


def fit(
    survey: Reading, shape: str = "constant", breaks: Sequence[float] | None = None, *, youngest: float | None = None
) -> Fit:
    """Fits a force of infection, per year, to a serological survey by maximum likelihood.

    Args:
        survey: A table read as "serology".
        shape: "constant", "steps" or "farrington".
        breaks: The ages at which steps change, in years.
        youngest: Younger ages are left out. By default it is 1 year if anyone is positive at age 0.

    Example:
        >>> epigui.fit(epigui.read_table("survey.csv", "serology"), "steps", [5]).parameters
    """
    if not isinstance(breaks, Iterable | None):
        raise InputError("breaks must be a list of ages.")
    break_ages = () if breaks is None else tuple(map(as_number, breaks))
    return fitted(survey_of(survey), shape, break_ages, None if youngest is None else as_number(youngest))


@lru_cache(maxsize=16)
def fitted(survey: Survey, shape: str, breaks: tuple[float, ...] = (), youngest: float | None = None) -> Fit:
    from scipy.special import gammaln, xlogy

    rows, remarks = _usable_rows(survey, youngest)
    ages, positive, tested = np.ascontiguousarray(rows.T)
    negative = tested - positive
    form = force_shape(shape, ages, breaks)
    if len(form.names) > len(ages):
        raise InputError(f"The survey has {len(ages)} ages, too few for {len(form.names)} parameters.")

    def misfit(scaled: Array) -> float:
        """Minus the log likelihood, without its binomial coefficients. The parameters are in their natural units."""
        exposure = np.maximum(form.exposure(scaled * form.units, ages), 1e-12)
        return float(negative @ exposure - positive @ np.log(-np.expm1(-exposure)))

    minima = [_minimized(misfit, np.array(guess, dtype=float)) for guess in form.guesses]
    best, lowest = min(minima, key=itemgetter(1))
    parameters = best * form.units
    intervals = []
    for index, unit in enumerate(form.units.tolist()):
        low, high = _interval(misfit, best, lowest, index)
        intervals.append((low * unit, None if high is None else high * unit))

    log_ways = float(np.sum(gammaln(tested + 1) - gammaln(positive + 1) - gammaln(negative + 1)))
    share = positive / tested
    saturated = float(np.sum(xlogy(positive, share) + xlogy(negative, 1 - share)))
    return Fit(
        shape=shape,
        names=form.names,
        parameters=tuple(parameters.tolist()),
        intervals=tuple(intervals),
        log_likelihood=log_ways - lowest,
        deviance=2 * (saturated + lowest),
        ages_tested=len(ages),
        force=form.curve(parameters),
        positive_share=partial(_positive_share, form.exposure, parameters),
        remarks=tuple(remarks),
    )


def _usable_rows(survey: Survey, youngest: float | None) -> tuple[Array, list[str]]:
    """Those that are old enough to be fitted, and what there is to say about the survey."""
    rows = np.array(survey)
    ages, positive, tested = rows.T
    has_antibodies = bool(np.any((ages == 0) & (positive > 0)))
    if youngest is None:
        youngest = _INFANCY if has_antibodies else 0.0
    is_kept = ages >= youngest
    advice = "Change the youngest age that is fitted."
    if not is_kept.any():
        raise InputError(f"No age is left to fit. {advice}")
    if has_antibodies and youngest <= 0:
        raise InputError(f"Some are positive at age 0, before any force can act. {advice}")

    remarks = []
    if not is_kept.all():
        why = ", since infants can have their mothers' antibodies" if has_antibodies else ""
        remarks.append(f"The {tested[~is_kept].sum():.0f} people under age {youngest:g} were left out{why}.")
    if falls_with_age(ages, positive, tested):
        remarks.append(FALLS_WITH_AGE)
    return rows[is_kept], remarks


def _positive_share(exposure: Callable[[Array, Array], Array], parameters: Array, ages: Array) -> Array:
    return -np.expm1(-exposure(parameters, ages))


def _minimized(misfit: Callable[[Array], float], guess: Array) -> tuple[Array, float]:
    from scipy.optimize import minimize

    checkpoint()
    if not len(guess):
        return guess, misfit(guess)
    result = minimize(
        misfit,
        guess,
        method="L-BFGS-B",
        jac="3-point",
        bounds=[(0, _HIGHEST)] * len(guess),
        options={"ftol": 1e-14, "gtol": 1e-8},
    )
    return result.x, float(result.fun)


def _interval(misfit: Callable[[Array], float], best: Array, lowest: float, index: int) -> tuple[float, float | None]:
    """Of one parameter, by profile likelihood."""
    from scipy.optimize import brentq

    def excess(value: float) -> float:
        """Zero at the interval's ends, and below zero between them."""
        _, least = _minimized(lambda others: misfit(np.insert(others, index, value)), np.delete(best, index))
        return least - lowest - CHI_SQUARED_95 / 2

    centre = float(best[index])
    low = 0.0 if excess(0.0) <= 0 else float(brentq(excess, 0.0, centre, rtol=1e-4))
    far = 1.5 * centre + 0.1
    while far < _HIGHEST and excess(far) < 0:
        far *= 4
    high = float(brentq(excess, centre, far, rtol=1e-4)) if far < _HIGHEST else None
    return low, high
