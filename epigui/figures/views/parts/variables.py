"""What the Time view can show of a model, and for which ages."""

import numpy as np

from epigui.analysis.engine.counting import fine_grid
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.figures.views.parts.typed_ages import bands_text, end_of_ages
from epigui.figures.views.parts.view import Span
from epigui.model.model import Model
from epigui.support.errors import InputError
from epigui.support.numbers import brief

REPRODUCTION = "reproduction"
QUANTITIES = {
    "prevalence": ("Prevalence", "%"),
    "force": ("Force λ", "per year"),
    REPRODUCTION: ("R(t)", ""),
    "population": ("Population", ""),
}
"""The label and the unit of each, in the order of their plots."""
MOST_AGE_BANDS = 6
AGES = "Ages "
"""How the name of a band begins."""


def usual_quantities(model: Model) -> tuple[str, ...]:
    if not model.is_free:
        return "prevalence", "force"
    has_several_forces = model.structure.has_ages and len(model.structure.force_names) > 1
    return ("prevalence", "force", "population") if has_several_forces else ("prevalence", "population")


def counts_of(model: Model) -> tuple[str, ...]:
    return model.counts if offers(model, Feature.OUTCOMES) else ()


def band_name(ages: Span, model: Model) -> str:
    return AGES + bands_text((ages,), end_of_ages(model))


def nearest_countable(age: float, model: Model) -> float:
    """Counts are kept in narrow bands, which can be joined but not split."""
    edges = np.append(fine_grid(model).ages, end_of_ages(model))
    return float(edges[np.abs(edges - age).argmin()])


def require_countable(band: Span, model: Model) -> None:
    for age in band:
        nearest = nearest_countable(age, model)
        if abs(nearest - age) > 1e-9:
            raise InputError(f"a band cannot start or end at {age:g}. The nearest age that can is {brief(nearest, 6)}.")
