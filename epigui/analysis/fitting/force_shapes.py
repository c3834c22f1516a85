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
    usual = [age for age in _USUAL_BREAKS if ages.min() < age < ages.max()]
    starts = np.array([0.0, *((breaks or usual) if shape == "steps" else ())])
    if len(starts) > _MOST_STEPS or np.any(np.diff(starts) <= 0) or starts[-1] >= ages.max():
        raise InputError(
            f"Give at most {_MOST_STEPS - 1} rising breaks, between 0 and the oldest age tested, {ages.max():g}."
        )
    unit = 1 / float(ages.mean())
    if shape == "farrington":
        guesses: list[list[float]] = [[30, 5, 1], [3, 1, 0.3], [100, 15, 2], [10, 3, 3]]
        return ForceShape(("α", "β", "γ"), np.array([unit**2, unit, unit]), guesses, _farrington_exposure, _farrington)

    def curve(rates: Array) -> Curve:
        values = tuple(rounded(rate, _DIGITS) for rate in rates)
        return Points(tuple(starts.tolist()), values, "step") if shape == "steps" else Constant(values[0])

    names = tuple(f"λ from age {age:g}" for age in starts) if shape == "steps" else ("λ",)
    return ForceShape(names, np.full(len(starts), unit), [[1] * len(starts)], partial(_steps_exposure, starts), curve)


def _steps_exposure(starts: Array, rates: Array, ages: Array) -> Array:
    return np.clip(ages[:, None] - starts, 0, np.diff(starts, append=np.inf)) @ rates


def _farrington_exposure(parameters: Array, ages: Array) -> Array:
    """The integral of (αa − γ)·exp(−βa) + γ, in a form that holds as β → 0."""
    from scipy.special import gammainc

    alpha, beta, gamma = parameters[0], max(parameters[1], 1e-9), parameters[2]
    return alpha * gammainc(2, beta * ages) / beta**2 + gamma * (ages + np.expm1(-beta * ages) / beta)


def _farrington(parameters: Array) -> Curve:
    alpha, beta, gamma = (f"{each:.{_DIGITS}g}" for each in parameters)
    return Formula(f"({alpha}*a - {gamma})*exp(-{beta}*a) + {gamma}")
