"""95% bands from the draws, as marks."""

import numpy as np

from epigui.analysis.studies.draws import DRAWS_WITH_PROFILES, DrawnPart
from epigui.analysis.studies.uncertainty import Results, band_of
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.view import INK, MUTED, Line, Mark, Shape
from epigui.support.arrays import Array, bracket

_OPACITY = 0.2


def results_of(scenario: Scenario, part: DrawnPart) -> Results:
    return scenario.draws.of(part) if scenario.draws else Results()


def band_marks(x: Array, band: Array | None, name: str, color: str, legend: str = "95% band") -> list[Mark]:
    """Its edges are lines of their own, so that they are in the exported numbers."""
    if band is None:
        return []
    edges = zip(band, ("2.5%", "97.5%"), strict=True)
    return [
        Shape(np.concatenate([x, x[::-1]]), np.concatenate([band[0], band[1][::-1]]), name, color, _OPACITY, False),
        *(Line(x, edge, f"{name}, {point}", color, width=0.3, opacity=0.5, in_legend=False) for edge, point in edges),
        Shape(np.empty(0), np.empty(0), legend, MUTED, 1.5 * _OPACITY),
    ]


def series_band(scenario: Scenario, key: str, name: str, color: str, factor: float = 1.0) -> list[Mark]:
    band = results_of(scenario, "run").band(key)
    return [] if band is None or not scenario.draws else band_marks(scenario.draws.time, factor * band, name, color)


def whiskers(x: Array, band: Array | None, name: str, color: str = INK) -> list[Mark]:
    if band is None:
        return []
    gaps = np.full(len(x), np.nan)
    across, upward = (np.column_stack([*ends, gaps]).ravel() for ends in ((x, x), band))
    return [Line(across, upward, name, color, width=0.6)]


def profile_bands(scenario: Scenario, year: float, shares: bool) -> tuple[Array, dict[str, Array], str]:
    """The ages, each compartment's band at this moment, and the legend's words."""
    if not scenario.draws or not len(stack := results_of(scenario, "run").stack("profiles")):
        return np.empty(0), {}, ""
    task = scenario.draws.task
    before, after, part = bracket(task.frames, year)
    now = (1 - part) * stack[:, before] + part * stack[:, after]
    band = band_of(100 * (now / np.maximum(now.sum(axis=1, keepdims=True), 1e-30)) if shares else now)
    found = (
        {} if band is None else dict(zip(task.model.structure.names, band.swapaxes(0, 1).astype(float), strict=True))
    )
    return (
        task.ages,
        found,
        "95% band" + f" ({DRAWS_WITH_PROFILES} draws)" * (scenario.draws.ranges.draws > DRAWS_WITH_PROFILES),
    )
