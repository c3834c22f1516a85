"""The years left to live at each age, as a curve that follows from mortality."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from epigui.model.curves.checked import checked_values
from epigui.model.curves.curve import MOST_POINTS, Curve, OverYears, Points
from epigui.support.arrays import Array

_EVEN_STEPS = 2000
_GAUSS_POINTS = 4
_SHORTEST_LIFE = 1e-12
_MOST_HAZARD_IN_A_STEP = 50.0
"""Nobody survives that, and any more would only cost digits."""


@dataclass(frozen=True)
class _FineTable(Points):
    """Its points are many, but it bends only at a few, so meshes need not have an edge at each."""

    bends: tuple[float, ...] = ()

    def corners(self, max_age: float) -> Array:
        return np.array(self.bends)


@dataclass(frozen=True)
class _ExactTable(Points):
    """Under a mortality in steps, the years left between two of its points have a closed form."""

    death_rates: tuple[float, ...] = ()
    """From each point to the next."""

    def __call__(self, ages: Array) -> Array:
        edges = np.array(self.ages)
        later = edges[1:-1].searchsorted(ages, "right") + 1
        spans = np.maximum(edges[later] - ages, 0.0)
        hazards = np.maximum(spans * np.array(self.death_rates)[later - 1], 1e-300)
        return self.scale * (spans * -np.expm1(-hazards) / hazards + np.exp(-hazards) * np.array(self.values)[later])


@lru_cache(maxsize=16)
def life_expectancy(mortality: Curve, max_age: float, is_open_ended: bool) -> float:
    """At birth, and far more exact than the table of `life_left`, since thresholds can be in proportion to it."""
    edges = np.union1d(np.linspace(0, max_age, _EVEN_STEPS + 1), mortality.corners(max_age))
    starts = edges[:-1]
    widths = np.diff(edges)
    nodes, weights = np.polynomial.legendre.leggauss(_GAUSS_POINTS)
    nodes = (nodes + 1) / 2
    weights = weights / 2

    def hazards_over(spans: Array) -> Array:
        """From the start of each step."""
        ages = starts[:, None] + spans[:, None] * nodes
        return spans * (checked_values(mortality, ages.ravel()).reshape(ages.shape) @ weights)

    at_edges = np.append(0.0, hazards_over(widths).cumsum())
    alive = np.array([np.exp(-at_edges[:-1] - hazards_over(node * widths)) for node in nodes])
    years = float(weights @ alive @ widths)
    if is_open_ended:
        years += float(np.exp(-at_edges[-1]) / mortality(np.array([max_age]))[0])
    return max(years, _SHORTEST_LIFE)


@lru_cache(maxsize=96)  # each pass of a projection asks for the same years
def life_left(mortality: Curve, max_age: float, is_open_ended: bool = False) -> Points:
    """e(a) = ∫ π(b) db / π(a), from a to the oldest age, and on through any open group."""
    bends = mortality.corners(max_age)
    is_in_steps = isinstance(mortality, Points | OverYears) and mortality.interpolation == "step"
    is_in_steps = is_in_steps and len(bends) < _EVEN_STEPS
    edges = np.union1d(np.linspace(0, max_age, 2 if is_in_steps else _EVEN_STEPS + 1).round(9), bends.round(9))
    widths = np.diff(edges)
    death_rates = checked_values(mortality, edges[:-1] + widths / 2)
    hazards = np.maximum(widths * death_rates, 1e-300)
    log_lived = np.log(widths * (-np.expm1(-hazards) / hazards))
    last_rate = float(checked_values(mortality, np.array([max_age]))[0]) if is_open_ended else 0.0
    log_lived = np.append(log_lived, -np.log(last_rate) if last_rate else -np.inf)
    log_alive = -np.append(0.0, np.minimum(hazards, _MOST_HAZARD_IN_A_STEP).cumsum())
    log_lived_beyond = np.logaddexp.accumulate((log_alive + log_lived)[::-1])[::-1]
    years = np.exp(log_lived_beyond - log_alive)
    if is_in_steps:
        return _ExactTable(tuple(edges.tolist()), tuple(years.tolist()), death_rates=tuple(death_rates.tolist()))
    kept = np.linspace(0, len(edges) - 1, min(len(edges), MOST_POINTS)).round().astype(int)
    return _FineTable(tuple(edges[kept].tolist()), tuple(years[kept].tolist()), "smooth", bends=tuple(bends.tolist()))
