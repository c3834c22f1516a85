"""Fits a force of infection to a serosurvey.

The catalytic model: the share positive at age a is 1 − exp(−∫λ), and the counts are binomial.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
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

# In units of 1/(the mean age tested).
_HIGHEST = 200.0
_INFANCY = 1.0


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

        found = [
            f"The data set no upper limit on {name}."
            for name, (_, high) in zip(self.names, self.intervals, strict=True)
            if high is None
        ]
        freedom = self.ages_tested - len(self.parameters)
        if freedom > 0 and chdtrc(freedom, self.deviance) < 0.01:
            found.append(
                f"The fit is poor (deviance {self.deviance:.0f} on {freedom} degrees of freedom), "
                "so the intervals are too narrow."
            )
        return [*self.remarks, *found]

    def to_dict(self) -> dict[str, Any]:
        names = ("shape", "names", "parameters", "intervals", "log_likelihood", "aic", "deviance", "warnings")
        return {name: list(value) if isinstance(value := getattr(self, name), tuple) else value for name in names}

    def __repr__(self) -> str:
        found = ", ".join(
            f"{name} = {brief(value)}" for name, value in zip(self.names[:4], self.parameters, strict=False)
        )
        return f"<epigui fit, {self.shape}: {found}{', …' * (len(self.names) > 4)}>"

    def _columns(self) -> Columns:
        return estimate_columns(
            *(dict(zip(self.names, each, strict=True)) for each in (self.parameters, self.intervals))
        )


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
    steps = tuple(map(as_number, () if breaks is None else breaks))
    return fitted(survey_of(survey), shape, steps, None if youngest is None else as_number(youngest))


@lru_cache(maxsize=16)
def fitted(survey: Survey, shape: str, breaks: tuple[float, ...] = (), youngest: float | None = None) -> Fit:
    from scipy.special import gammaln, xlogy

    ages, positive, tested = np.array(survey).T
    has_antibodies = bool(np.any((ages == 0) & (positive > 0)))
    kept = ages >= (youngest := _INFANCY * has_antibodies if youngest is None else youngest)
    if (has_antibodies and youngest <= 0) or not kept.any():
        problem = "Some are positive at age 0, before any force can act" if kept.any() else "No age is left to fit"
        raise InputError(f"{problem}. Change the youngest age that is fitted.")
    why = ", since infants can have their mothers' antibodies" * has_antibodies
    remarks = [f"The {tested[~kept].sum():.0f} people under age {youngest:g} were left out{why}."] * (not kept.all())
    remarks += [FALLS_WITH_AGE] * falls_with_age(ages, positive, tested)
    ages, positive, tested = ages[kept], positive[kept], tested[kept]
    form = force_shape(shape, ages, breaks)
    names, units, exposure = form.names, form.units, form.exposure
    if len(names) > len(ages):
        raise InputError(f"The survey has {len(ages)} ages, too few for {len(names)} parameters.")

    def misfit(scaled: Array) -> float:
        total = np.maximum(exposure(scaled * units, ages), 1e-12)
        return float((tested - positive) @ total - positive @ np.log(-np.expm1(-total)))

    best, lowest = min(
        (_minimized(misfit, np.array(guess, dtype=float)) for guess in form.guesses), key=lambda each: each[1]
    )
    limits = [_interval(misfit, best, lowest, index) for index in range(len(best))]
    parameters, share = best * units, positive / tested
    choices = float(np.sum(gammaln(tested + 1) - gammaln(positive + 1) - gammaln(tested - positive + 1)))
    saturated = float(np.sum(xlogy(positive, share) + xlogy(tested - positive, 1 - share)))
    return Fit(
        shape,
        names,
        tuple(parameters.tolist()),
        tuple(
            (low * size, None if high is None else high * size)
            for (low, high), size in zip(limits, units.tolist(), strict=True)
        ),
        choices - lowest,
        2 * (saturated + lowest),
        len(ages),
        form.curve(parameters),
        partial(_positive_share, exposure, parameters),
        tuple(remarks),
    )


def _positive_share(exposure: Callable[[Array, Array], Array], parameters: Array, ages: Array) -> Array:
    return -np.expm1(-exposure(parameters, ages))


def _minimized(misfit: Callable[[Array], float], guess: Array) -> tuple[Array, float]:
    from scipy.optimize import minimize

    checkpoint()
    if not len(guess):
        return guess, misfit(guess)
    options = {"ftol": 1e-14, "gtol": 1e-8}
    found = minimize(
        misfit, guess, method="L-BFGS-B", jac="3-point", bounds=[(0, 10 * _HIGHEST)] * len(guess), options=options
    )
    return found.x, float(found.fun)


def _interval(misfit: Callable[[Array], float], best: Array, lowest: float, index: int) -> tuple[float, float | None]:
    from scipy.optimize import brentq

    def excess(value: float) -> float:
        return (
            _minimized(lambda rest: misfit(np.insert(rest, index, value)), np.delete(best, index))[1]
            - lowest
            - CHI_SQUARED_95 / 2
        )

    centre = float(best[index])
    low = 0.0 if excess(0.0) <= 0 else float(brentq(excess, 0.0, centre, rtol=1e-4))
    far = 1.5 * centre + 0.1
    while far < 10 * _HIGHEST and excess(far) < 0:
        far *= 4
    is_bounded = far < 10 * _HIGHEST and math.isfinite(far)
    return low, float(brentq(excess, centre, far, rtol=1e-4)) if is_bounded else None
