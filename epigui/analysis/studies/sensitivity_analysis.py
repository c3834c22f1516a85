"""Which curves, parameters and ages move the reproduction number most."""

from dataclasses import replace

from epigui.analysis.engine.solving import engine_of
from epigui.analysis.results.sensitivity import Sensitivity
from epigui.analysis.steady import outbreak
from epigui.analysis.steady.adjoint import Adjoint, curve_sensitivity
from epigui.analysis.steady.pair_slopes import pair_slopes
from epigui.analysis.steady.summary import Summary
from epigui.model.model import Model, require_model


def sensitivity(model: Model) -> Sensitivity:
    """The percent change in the reproduction number for a 1% rise in each curve and parameter.

    Args:
        model: The number is its Rv if it has one, and otherwise its R0.

    Example:
        >>> epigui.sensitivity(model).elasticities
    """
    require_model(model)
    return engine_of(model).sensitivity(model)


def with_sensitivity(summary: Summary) -> Summary:
    """With the sensitivity to each curve at each age, and to each pair of ages, where the model has one."""
    model = summary.model
    value = summary.threshold(model.reproduction_number)
    system = summary.system
    if system is None or model.is_free or value is None:
        return summary
    if model.is_closed:
        mode = outbreak.leading_mode(system)
    else:
        adjoint = Adjoint(system)
        mode = adjoint.mode
        summary = replace(summary, sensitivity=curve_sensitivity(system, value, adjoint))
    return replace(summary, pair_slopes=pair_slopes(system, mode, value) if value else None)
