"""The coverage that would be enough: of each parameter in the doses, and of each dose."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise

import numpy as np

from epigui.analysis.age.mesh import model_mesh
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.results.critical import Critical
from epigui.analysis.steady.thresholds import with_controls
from epigui.model.changing.stated_year import without_course
from epigui.model.curves import formula
from epigui.model.model import Model
from epigui.model.programme.doses import ROUTINE, Dose
from epigui.model.structure import binding
from epigui.support.cancellation import checkpoint
from epigui.support.errors import InputError
from epigui.support.numbers import exact

_Changed = Callable[[float], Model]
"""The model with another value. It raises InputError if that is no valid model."""
_PLACES_ON_A_SHARE = (0.0, 0.25, 0.5, 0.75, 1.0)
_FACTORS_ON_A_NUMBER = (0.0, 0.25, 0.5, 2.0, 4.0, 16.0, 256.0, 65536.0)
_HALVINGS_TO_AN_EDGE = 24


def critical_values(model: Model) -> tuple[Critical, ...]:
    """For each parameter in a dose's coverage, and then for each dose that names none. Rv must be defined."""
    model = without_course(model)
    names = coverage_parameters(model)
    plain = [index for index, dose in enumerate(model.doses) if not _parameters_of(model, dose)]
    return (*(_of_parameter(model, name) for name in names), *(_of_dose(model, index) for index in plain))


def critical_coverages(model: Model) -> tuple[float | None, ...]:
    """For each dose, the coverage that it needs. It is 0 if Rv is below 1 without it, and None if none is enough."""
    model = without_course(model)
    found = [_of_dose(model, index) for index in range(len(model.doses))]
    return tuple(0.0 if critical.rv < 1 else critical.value for critical in found)


def coverage_parameters(model: Model) -> list[str]:
    return list(dict.fromkeys(name for dose in model.doses for name in _parameters_of(model, dose)))


def _parameters_of(model: Model, dose: Dose) -> list[str]:
    return [name for name in formula.names(formula.parse(dose.coverage)) if name in model.structure.keys]


def _of_parameter(model: Model, name: str) -> Critical:
    """It changes wherever the model names it, in rates too."""

    def changed(value: float) -> Model:
        return model.replace({f"parameters.{name}": value})

    doses = tuple(dose for dose in model.doses if name in _parameters_of(model, dose))
    now = model.parameter(name)
    is_share = _is_share(model, name, doses)
    places = _PLACES_ON_A_SHARE if is_share else tuple(factor * (now or 1.0) for factor in _FACTORS_ON_A_NUMBER)
    return _search(Critical(name, doses, is_share, at=now, rv=math.nan), changed, places)


def _of_dose(model: Model, index: int) -> Critical:
    dose = model.doses[index]

    def changed(share: float) -> Model:
        doses = list(model.doses)
        doses[index] = replace(dose, coverage=exact(share))
        return Model.assembled(model.structure, {**model.values, ROUTINE: tuple(doses)})

    start = Critical("", (dose,), is_share=True, at=model.share(dose.coverage), rv=math.nan)
    return _search(start, changed, places=(0.0, 1.0))


def _is_share(model: Model, name: str, doses: tuple[Dose, ...]) -> bool:
    """As in 0.9*coverage or (1 - dropout)^2, but not in 1 - exp(-effort) or percent/100."""
    key = f"parameters.{name}"
    if model.parameter(name) > 1 or model.unit_of(key):
        return False

    def share(dose: Dose, value: float) -> float:
        return float(binding.bound(dose.coverage, model.structure, {**model.values, key: value})(np.zeros(1))[0])

    def is_linear(dose: Dose) -> bool:
        try:
            return math.isclose(2 * share(dose, 0.5), share(dose, 0.25) + share(dose, 0.75))
        except InputError:
            return False

    return any(name in formula.complemented(formula.parse(dose.coverage)) or is_linear(dose) for dose in doses)


def _search(start: Critical, changed: _Changed, places: tuple[float, ...]) -> Critical:
    """Rv need not be monotone, so the crossing that is nearest to the present value is taken."""
    from scipy.optimize import brentq

    excess = cache(partial(_excess, changed))
    now = start.at
    allowed = _allowed(changed, now, places)
    known = [place for place in allowed if math.isfinite(excess(place))] or [now]
    if not _crossings(excess, known):
        known = sorted({*known, _nearest_to_one(excess, known)})
    if crossings := _crossings(excess, known):
        low, high = min(crossings, key=lambda ends: max(ends[0] - now, now - ends[1]))
        value = brentq(excess, low, high, xtol=1e-9 * high)
        return replace(start, at=float(value), rv=1.0, is_rising=excess(high) > 0)
    nearest = _nearest_known(excess, known)
    return replace(start, at=nearest, rv=1 + excess(nearest))


def _excess(changed: _Changed, value: float) -> float:
    """Rv − 1, or nan where there is none."""
    checkpoint()
    try:
        model = changed(float(value))
        rv = with_controls(AgeSystem(model, model_mesh(model).halved)).value
    except InputError:
        return math.nan
    return math.nan if rv is None else rv - 1


def _allowed(changed: _Changed, now: float, places: tuple[float, ...]) -> list[float]:
    """The places on each side of the present value, as far as the model allows, and the edge where it stops."""
    allowed = {now}
    below = sorted((place for place in places if place < now), reverse=True)
    above = sorted(place for place in places if place > now)
    for side in (below, above):
        for last, place in pairwise([now, *side]):
            if not _is_valid(changed, place):
                allowed.add(_edge(changed, last, place))
                break
            allowed.add(place)
    return sorted(allowed)


def _is_valid(changed: _Changed, value: float) -> bool:
    try:
        changed(value)
    except InputError:
        return False
    return True


def _edge(changed: _Changed, valid: float, invalid: float) -> float:
    for _ in range(_HALVINGS_TO_AN_EDGE):
        middle = (valid + invalid) / 2
        if _is_valid(changed, middle):
            valid = middle
        else:
            invalid = middle
    return valid


def _crossings(excess: Callable[[float], float], known: list[float]) -> list[tuple[float, float]]:
    return [(low, high) for low, high in pairwise(known) if (excess(low) > 0) != (excess(high) > 0)]


def _nearest_known(excess: Callable[[float], float], known: list[float]) -> float:
    """Of equals, the most that could be done if it is too little, and the least if it is enough."""
    in_order = known[::-1] if excess(known[0]) > 0 else known
    return min(in_order, key=lambda place: round(abs(excess(place)), 9))


def _nearest_to_one(excess: Callable[[float], float], known: list[float]) -> float:
    """Where Rv turns back between two places, it may have passed 1 unseen."""
    from scipy.optimize import minimize_scalar

    nearest = _nearest_known(excess, known)
    index = known.index(nearest)
    if index in (0, len(known) - 1):
        return nearest
    side = math.copysign(1.0, excess(nearest))
    ends = (known[index - 1], known[index + 1])
    return float(minimize_scalar(lambda place: side * excess(place), bounds=ends, method="bounded").x)
