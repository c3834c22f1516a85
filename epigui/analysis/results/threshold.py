"""A threshold, and when one counts as exactly 1."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from epigui.model.model import Model
from epigui.model.structure.schema import ThresholdName

# How near to 1 a computed quantity must be for the papers' equalities, such as ∫βπ = 1, to count as met.
EQUALITY = 1e-7


@dataclass(frozen=True)
class Threshold:
    value: float | None
    why_undefined: str = ""
    through_births: float | None = None
    """The part of a reproduction number that passes through at least one infected birth."""
    strains: Mapping[str, float] = field(default_factory=dict)
    """Each strain's own, if there are several."""


def is_one(value: float) -> bool:
    return abs(value - 1) <= EQUALITY


def invasion_threshold(model: Model) -> ThresholdName:
    """The name of the threshold that decides whether the disease can settle."""
    order: tuple[ThresholdName, ...] = ("R_alpha", "R0") if model.is_free else ("Rv", "R0", "R_alpha")
    return next(name for name in order if name in model.thresholds)
