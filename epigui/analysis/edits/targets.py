"""Scales a curve until a threshold takes a chosen value, as nobody can do by hand."""

import math
from collections.abc import Callable
from typing import cast

from epigui.analysis.age.system import fine_system
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.analysis.steady.thresholds import thresholds
from epigui.model.curves.curve import as_number
from epigui.model.model import Model, require_model
from epigui.model.structure.schema import ThresholdName
from epigui.support.errors import InputError, naming, quoted, suggestion
from epigui.support.numbers import brief

NET_REPRODUCTION = "net_reproduction"
_STEP = math.log(4)
"""In the logarithm of the factor."""
_WIDEST_FACTOR = 4.0**15


def targets_of(model: Model) -> tuple[str, ...]:
    return (*model.thresholds, NET_REPRODUCTION) if offers(model, Feature.TARGETS) else ()


def scale_to(model: Model, curve: str, target: str, value: float = 1.0) -> Model:
    """The model with one curve multiplied so that a target takes a given value.

    Args:
        model: Any model with ages.
        curve: Its name, such as "infectiousness".
        target: "net_reproduction", or one of the model's thresholds, such as "R0" or "Rv".
        value: What the target should be.

    Example:
        >>> epigui.scale_to(model, "infectiousness", "R0", 2)
    """
    require_model(model)
    factor = factor_for(model, curve, target, value)
    return model if factor == 1 else _scaled(model, curve, factor)


def factor_for(model: Model, curve: str, target: str, value: float) -> float:
    if not offers(model, Feature.TARGETS):
        raise InputError(f"The {model.kind} model has no curves to scale.")
    _require_known(curve, [quantity.name for quantity in model.structure.curves])
    _require_known(target, list(targets_of(model)))
    with naming(target):
        value = as_number(value)
    seen: dict[float, float] = {}

    def measured(log_factor: float) -> float:
        if log_factor not in seen:
            seen[log_factor] = _target_of(_scaled(model, curve, math.exp(log_factor)), target)
        return seen[log_factor]

    now = measured(0.0)
    if math.isnan(now):
        raise InputError(f"{target} is undefined in this model, so it cannot be aimed at.")
    if abs(now - value) <= 1e-10 * value:
        return 1.0
    is_smaller_worse = (measured(-_STEP) - now) * (value - now) < 0
    likelier = _STEP if is_smaller_worse else -_STEP
    for step in (likelier, -likelier):
        log_factor = _crossing(measured, value, step)
        if log_factor is not None:
            return math.exp(log_factor)

    reached = [number for number in seen.values() if not math.isnan(number)]
    if max(reached) - min(reached) <= 1e-9 * max(reached):
        raise InputError(f"Scaling {curve} does not change {target}.")
    raise InputError(
        f"No factor on {curve} brings {target} to {brief(value, 6)}: it only ranges from about "
        f"{brief(min(reached))} to {brief(max(reached))}."
    )


def _crossing(measured: Callable[[float], float], value: float, step: float) -> float | None:
    """Where it takes the value, going from 0 in these steps. None if it levels off first, or cannot be solved."""
    from scipy.optimize import brentq

    near = 0.0
    while abs(near) < math.log(_WIDEST_FACTOR):
        far = near + step
        try:
            if (measured(near) - value) * (measured(far) - value) <= 0:
                return brentq(lambda at: measured(at) - value, near, far, xtol=1e-12)
        except InputError:
            return None
        if not abs(measured(far) - measured(near)) > 1e-9 * measured(near):
            return None
        near = far
    return None


def _require_known(name: str, known: list[str]) -> None:
    if name not in known:
        raise InputError(f"{quoted(name)} is not part of this model. {suggestion(name, known)}")


def _scaled(model: Model, curve: str, factor: float) -> Model:
    key = f"curves.{curve}"
    return model.replace({key: model.curve(key).scaled(factor)})


def _target_of(model: Model, target: str) -> float:
    """nan where it is undefined."""
    system = fine_system(model)
    if target == NET_REPRODUCTION:
        return system.demography.net_reproduction
    value = thresholds(system)[cast(ThresholdName, target)].value
    return math.nan if value is None else value
