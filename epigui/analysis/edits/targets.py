"""Scales a curve until a threshold takes a chosen value, as nobody can do by hand."""

import math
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
    key = f"curves.{curve}"
    return (
        model.replace({key: model.curve(key).scaled(factor)})
        if (factor := factor_for(model, curve, target, value)) != 1
        else model
    )


def factor_for(model: Model, curve: str, target: str, value: float) -> float:
    from scipy.optimize import brentq

    if not offers(model, Feature.TARGETS):
        raise InputError(f"The {model.kind} model has no curves to scale.")
    for name, known in ((curve, [each.name for each in model.structure.curves]), (target, list(targets_of(model)))):
        if name not in known:
            raise InputError(f"{quoted(name)} is not part of this model. {suggestion(name, known)}")
    with naming(target):
        value = as_number(value)
    key, seen = f"curves.{curve}", {}

    def measured(log_factor: float) -> float:
        if log_factor not in seen:
            scaled = model.replace({key: model.curve(key).scaled(math.exp(log_factor))})
            system = fine_system(scaled)
            found = (
                system.demography.net_reproduction
                if target == NET_REPRODUCTION
                else thresholds(system)[cast(ThresholdName, target)].value
            )
            seen[log_factor] = math.nan if found is None else found
        return seen[log_factor]

    if math.isnan(measured(0.0)):
        raise InputError(f"{target} is undefined in this model, so it cannot be aimed at.")
    step = math.log(4)
    if abs(measured(0.0) - value) <= 1e-10 * value:
        return 1.0
    towards = step if (measured(-step) - measured(0.0)) * (value - measured(0.0)) < 0 else -step
    for direction in (towards, -towards):
        near = 0.0
        while abs(near) < math.log(_WIDEST_FACTOR):
            try:
                if (measured(near) - value) * (measured(near + direction) - value) <= 0:
                    return math.exp(brentq(lambda at: measured(at) - value, near, near + direction, xtol=1e-12))
            except InputError:
                break
            if not abs(measured(near + direction) - measured(near)) > 1e-9 * measured(near):
                break
            near += direction
    reached = [each for each in seen.values() if not math.isnan(each)]
    if max(reached) - min(reached) <= 1e-9 * max(reached):
        raise InputError(f"Scaling {curve} does not change {target}.")
    raise InputError(
        f"No factor on {curve} brings {target} to {brief(value, 6)}: it only ranges from about "
        f"{brief(min(reached))} to {brief(max(reached))}."
    )
