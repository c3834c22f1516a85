"""Keeps R0 through a change of model.

R0 is about infectiousness times the length of an infection. One kind ends an infection by recovery in days and another
by death in years, so the same infectiousness would make R0 leap.
"""

from epigui.analysis.age.system import fine_system
from epigui.analysis.edits.targets import factor_for
from epigui.analysis.steady.thresholds import thresholds
from epigui.model.model import Model
from epigui.model.structure.schema import INFECTIOUSNESS
from epigui.model.values import MODE
from epigui.support.errors import InputError
from epigui.support.numbers import rounded

_NO_CHANGE = 1e-4


def with_r0_of(model: Model, other: Model) -> Model:
    """With infectiousness scaled to give the other's R0. It is left alone where no factor can do that."""
    if not (model.structure.has_ages and other.structure.has_ages):
        return model
    wanted = r0_of(other)
    return with_r0(model, wanted) if wanted else model


def r0_of(model: Model) -> float | None:
    try:
        return thresholds(fine_system(_with_an_r0(model)))["R0"].value
    except InputError:
        return None


def with_r0(model: Model, wanted: float) -> Model:
    factor = factor_for_r0(model, wanted)
    if factor is None or abs(factor - 1) < _NO_CHANGE:
        return model
    return model.replace({INFECTIOUSNESS: model.curve(INFECTIOUSNESS).scaled(rounded(factor, 6))})


def factor_for_r0(model: Model, wanted: float) -> float | None:
    """On infectiousness. None if there is none."""
    try:
        return factor_for(_with_an_r0(model), "infectiousness", "R0", wanted)
    except InputError:
        return None


def _with_an_r0(model: Model) -> Model:
    """A free population that grows or shrinks has none, so its births are held fixed."""
    return model.replace({MODE: "stationary"}) if model.is_free else model
