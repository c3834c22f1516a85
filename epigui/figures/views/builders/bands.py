"""95% bands from the draws, as marks."""

from dataclasses import dataclass, replace

import numpy as np

from epigui.analysis.engine.comparing import OURS
from epigui.analysis.results.outcomes import Outcomes, per_100k
from epigui.analysis.studies.draws import DRAWS_WITH_PROFILES, DrawnKey, DrawnPart
from epigui.analysis.studies.uncertainty import Results, band_of
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.table import Meaning, Series
from epigui.figures.views.parts.view import INK, MUTED, Line, Mark, Shape, legend_patch
from epigui.support.arrays import Array, bracket

_OPACITY = 0.2


@dataclass(frozen=True, eq=False)
class ProfileBands:
    ages: Array
    by_compartment: dict[str, Array]
    """The lower edge and the upper, by age."""
    legend: str


def results_of(scenario: Scenario, part: DrawnPart) -> Results:
    return scenario.draws.of(part) if scenario.draws else Results()


def band_marks(
    x: Array, band: Array | None, name: str, color: str, legend: str = "95% band", of: Meaning | None = None
) -> list[Mark]:
    """`of` is what the line within it stands for, if its `name` does not say so."""
    if band is None:
        return []
    lower, upper = band
    there_and_back = np.concatenate([x, x[::-1]])
    of = of or Meaning(name)
    edge = Line(x, lower, color=color, width=0.3, opacity=0.5, in_legend=False)
    return [
        Shape(there_and_back, np.concatenate([lower, upper[::-1]]), name, color, opacity=_OPACITY, in_legend=False),
        replace(edge, y=lower, label=f"{name}, 2.5%", meaning=replace(of, bound="low")),
        replace(edge, y=upper, label=f"{name}, 97.5%", meaning=replace(of, bound="high")),
        legend_patch(legend, MUTED, opacity=1.5 * _OPACITY),
    ]


def with_bounds(central: Series, band: Array | None, csv_series: str = "") -> list[Series]:
    """And the two ends of its 95% interval, if it has one. Programs may know both ends by one `csv_series`."""
    if band is None:
        return [central]
    name = central.csv_series or central.quantity
    low = replace(central, values=band[0], bound="low", csv_series=csv_series or f"{name}, 2.5%")
    high = replace(central, values=band[1], bound="high", csv_series=csv_series or f"{name}, 97.5%")
    return [central, low, high]


def series_band(scenario: Scenario, key: DrawnKey, name: str, color: str, factor: float = 1.0) -> list[Mark]:
    band = results_of(scenario, "run").band(key)
    if band is None or not scenario.draws:
        return []
    return band_marks(scenario.draws.time, factor * band, name, color)


def count_band(
    scenario: Scenario, counted: Outcomes, name: str, is_rate: bool, whose: str | None = OURS
) -> Array | None:
    """Of a count at all ages in each of the periods of `counted`, for each unit of the model's clock."""
    results = results_of(scenario, "counts")
    spans = np.diff(counted.times)
    counts = results.stack(DrawnKey("by period", name, whose))
    if counts.shape[1:] != spans.shape:
        return None
    if counted.people is None:
        among = results.stack(DrawnKey("person-years", whose=whose))
    else:
        among = results.stack(DrawnKey("denominators", whose=whose)).sum(axis=1)[:, None] * spans
    return band_of((per_100k(counts, among) if is_rate else counts / spans) / scenario.model.clock.per_year)


def whiskers(x: Array, band: Array | None, name: str, color: str = INK, of: Meaning | None = None) -> list[Line]:
    """An upright stroke at each x, as one line with gaps."""
    if band is None:
        return []
    lower, upper = band
    gaps = np.full(len(x), np.nan)
    across = np.column_stack([x, x, gaps]).ravel()
    upward = np.column_stack([lower, upper, gaps]).ravel()
    return [Line(across, upward, name, color, width=0.6, meaning=replace(of or Meaning(name), bound="both"))]


def profile_bands(scenario: Scenario, year: float, shares: bool) -> ProfileBands | None:
    """Each compartment's band in that year, once there are enough draws."""
    stack = results_of(scenario, "run").stack(DrawnKey("profiles"))
    if not scenario.draws or not len(stack):
        return None
    task = scenario.draws.task
    before, after, part = bracket(task.frames, year)
    now = (1 - part) * stack[:, before] + part * stack[:, after]
    if shares:
        now = 100 * (now / np.maximum(now.sum(axis=1, keepdims=True), 1e-30))
    band = band_of(now)
    if band is None:
        return None
    by_compartment = dict(zip(task.model.structure.names, band.swapaxes(0, 1).astype(float), strict=True))
    legend = "95% band"
    if len(results_of(scenario, "run").draws) > DRAWS_WITH_PROFILES:
        legend += f" ({DRAWS_WITH_PROFILES} draws)"
    return ProfileBands(task.ages, by_compartment, legend)
