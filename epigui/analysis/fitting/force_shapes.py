"""The shapes of force of infection that can be fitted to a survey."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from epigui.model.curves.curve import Constant, Curve, Formula, Points
from epigui.support.arrays import Array
from epigui.support.errors import InputError, only_known
from epigui.support.numbers import rounded

SHAPES = ("constant", "steps", "farrington")
_USUAL_BREAKS = (5.0, 10.0, 15.0, 20.0, 30.0, 50.0)
_MOST_STEPS = 20
_DIGITS = 6


@dataclass(frozen=True, eq=False)
class ForceShape:
    names: tuple[str, ...]
    units: Array
    """Each parameter's natural size, from the mean age tested."""
    guesses: Sequence[Sequence[float]]
    """In those units."""
    exposure: Callable[[Array, Array], Array]
    """From the parameters, the integral of the force up to each age."""
    curve: Callable[[Array], Curve]


def force_shape(shape: str, ages: Array, breaks: tuple[float, ...]) -> ForceShape:
    only_known("The shape", [shape], SHAPES)
    starts = _step_starts(shape, ages, breaks)
    unit = 1 / float(ages.mean())
    if shape == "farrington":
        return ForceShape(
            names=("α", "β", "γ"),
            units=np.array([unit**2, unit, unit]),
            guesses=[[30, 5, 1], [3, 1, 0.3], [100, 15, 2], [10, 3, 3]],
            exposure=_farrington_exposure,
            curve=_farrington_curve,
        )
    # A constant force is a single step.
    is_constant = shape == "constant"
    return ForceShape(
        names=("λ",) if is_constant else tuple(f"λ from age {age:g}" for age in starts),
        units=np.full(len(starts), unit),
        guesses=[[1] * len(starts)],
        exposure=partial(_steps_exposure, starts),
        curve=_constant_curve if is_constant else partial(_steps_curve, starts),
    )


def _step_starts(shape: str, ages: Array, breaks: tuple[float, ...]) -> Array:
    if shape != "steps":
        breaks = ()
    elif not breaks:
        breaks = tuple(age for age in _USUAL_BREAKS if ages.min() < age < ages.max())
    starts = np.array([0.0, *breaks])
    if len(starts) > _MOST_STEPS or np.any(np.diff(starts) <= 0) or starts[-1] >= ages.max():
        raise InputError(
            f"Give at most {_MOST_STEPS - 1} rising breaks, between 0 and the oldest age tested, {ages.max():g}."
        )
    return starts


def _constant_curve(rates: Array) -> Curve:
    return Constant(rounded(rates[0], _DIGITS))


def _steps_curve(starts: Array, rates: Array) -> Curve:
    values = tuple(rounded(rate, _DIGITS) for rate in rates)
    return Points(tuple(starts.tolist()), values, "step")


def _steps_exposure(starts: Array, rates: Array, ages: Array) -> Array:
    widths = np.diff(starts, append=np.inf)
    years_in_each_step = np.clip(ages[:, None] - starts, 0, widths)
    return years_in_each_step @ rates


def _farrington_exposure(parameters: Array, ages: Array) -> Array:
    """The integral of (αa − γ)·exp(−βa) + γ, in a form that holds as β → 0."""
    from scipy.special import gammainc

    alpha, beta, gamma = parameters
    beta = max(beta, 1e-9)
    return alpha * gammainc(2, beta * ages) / beta**2 + gamma * (ages + np.expm1(-beta * ages) / beta)


def _farrington_curve(parameters: Array) -> Curve:
    alpha, beta, gamma = (f"{value:.{_DIGITS}g}" for value in parameters)
    return Formula(f"({alpha}*a - {gamma})*exp(-{beta}*a) + {gamma}")
