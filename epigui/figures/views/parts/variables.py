"""What the Time view can show of a model, and for which ages."""

import re

import numpy as np

from epigui.analysis.engine.counting import fine_grid
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.figures.views.parts.view import Span
from epigui.model.model import Model
from epigui.support.errors import InputError, quoted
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
_AGE = r"(\d+(?:\.\d+)?|\.\d+)"
_BAND = re.compile(rf"{_AGE}(?:-{_AGE}|\+)")


def usual_quantities(model: Model) -> tuple[str, ...]:
    if not model.is_free:
        return "prevalence", "force"
    has_several_forces = model.structure.has_ages and len(model.structure.force_names) > 1
    return ("prevalence", "force", "population") if has_several_forces else ("prevalence", "population")


def counts_of(model: Model) -> tuple[str, ...]:
    return model.counts if offers(model, Feature.OUTCOMES) else ()


def band_name(ages: Span, model: Model) -> str:
    return AGES + bands_text((ages,), model)


def bands_text(bands: tuple[Span, ...], model: Model) -> str:
    """As `typed_bands` reads it."""
    return ", ".join(f"{low:g}+" if high >= model.max_age else f"{low:g}–{high:g}" for low, high in bands)


def typed_bands(text: str, model: Model) -> list[Span]:
    """Such as "0-5, 5-15, 65+". There are none for all ages."""
    joined = re.sub(r"\s*(?:[-–—]|to)\s*", "-", text.strip().lower())
    bands = []
    for word in re.findall(r"[^\s,;]+", "" if joined == "all" else joined):
        match = _BAND.fullmatch(word)
        if not match:
            raise InputError(f"{quoted(word)} is not a band. Write them as 0-5, 5-15, 65+.")
        bands.append((float(match[1]), float(match[2] or model.max_age)))
    return bands


def require_countable(band: Span, model: Model) -> None:
    """Counts are kept in narrow bands, which can be joined but not split."""
    edges = np.append(fine_grid(model).ages, model.max_age)
    for age in band:
        nearest = edges[np.abs(edges - age).argmin()]
        if abs(nearest - age) > 1e-9:
            raise InputError(f"a band cannot start or end at {age:g}. The nearest age that can is {brief(nearest, 6)}.")
