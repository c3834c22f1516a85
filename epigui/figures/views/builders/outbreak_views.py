"""The infections and the peak, of a single outbreak or within a run, over one varied value or two."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from epigui.analysis.results.threshold import invasion_threshold
from epigui.analysis.studies.bifurcations import Sweep
from epigui.analysis.studies.maps import FINAL_SIZE, OVER_RUN, PEAK, ParameterMap
from epigui.analysis.text.wording import THRESHOLDS, in_words, quantity_name
from epigui.figures.views.builders.bifurcation_views import varied_axis
from epigui.figures.views.builders.ghosts import contour
from epigui.figures.views.parts.colors import BLUE, INFECTED, ORANGE
from epigui.figures.views.parts.options import SweepOptions
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.view import COOL, MUTED, Axis, Dots, Heat, Line, Mark, Plot, Rule, View
from epigui.model.changing.stated_year import stated_year
from epigui.model.changing.varying import Variation
from epigui.model.model import Model
from epigui.support.arrays import Array
from epigui.support.numbers import brief

_TO_ITS_END = "Each outbreak is followed to its end, even past the end of the run."
_SCALES = {
    FINAL_SIZE: Axis("Final size", "%"),
    OVER_RUN: Axis("Infections over the run"),
    PEAK: Axis("Peak prevalence", "%"),
}
_WHY_GREY = {FINAL_SIZE: "Grey where it does not end.", PEAK: "Grey where prevalence goes on rising."}


def final_size(scenario: Scenario, options: SweepOptions) -> View:
    sweep = scenario.studies["final_size"]
    assert isinstance(sweep, Sweep)
    return swept_runs(scenario.model, sweep)


def swept_runs(model: Model, sweep: Sweep) -> View:
    over = sweep.variation
    x = _shown(over, [swept.at for swept in sweep.outbreaks])
    rows = [swept.to_dict() for swept in sweep.outbreaks]
    rules = _rules(model, sweep)

    def plot_of(quantity: str, color: str, *more: Mark) -> Plot:
        scale = _SCALES[quantity]
        values = _in_unit(scale, np.array([row.get(quantity) for row in rows], dtype=float))
        if sweep.is_within_run:  # from 0, or else a peak that does not move would show only its rounding
            scale = replace(scale, limits=(0.0, 1.06 * float(np.nanmax(values, initial=0.0)) or 1.0))
        return Plot(varied_axis(over), scale, (*rules, Line(x, values, scale.label, color), *more))

    remarks = [_how_far(model)]
    unended: list[Mark] = []
    is_unended = np.array([not row.get("is_over", True) for row in rows])
    if is_unended.any():  # what was counted depends on where the run was cut off, so it is not drawn
        unended.append(Dots(x[is_unended], np.zeros(is_unended.sum()), "Does not end", MUTED, size=0.3))
        remarks.append("Where it does not end, it has no final size.")
    plots = (plot_of(OVER_RUN if sweep.is_within_run else FINAL_SIZE, BLUE, *unended), plot_of(PEAK, INFECTED))
    if sweep.points or over.reproduction:
        remarks.append(_about_the_threshold(model))
    problems = [in_words(model, swept.problem) for swept in sweep.outbreaks if swept.problem]
    caution = f"{len(problems)} values failed: {problems[0][:90]}" if problems else ""
    title = "Infections and peak over the run" if sweep.is_within_run else "Final size and peak"
    return View(title, plots, columns=2, caution=caution, remark=" ".join(remarks).strip())


def _in_unit(scale: Axis, values: Array) -> Array:
    return 100 * values if scale.unit == "%" else values


def _how_far(model: Model) -> str:
    if model.is_closed:
        return _TO_ITS_END
    return f"Only the run counts, from {model.clock.moment(0.0)} to {model.clock.moment(model.years)}."


def _rules(model: Model, sweep: Sweep) -> list[Rule]:
    over = sweep.variation
    scale = over.scale.on_axis
    rules = [Rule("x", scale.shown(over.place_of(model)), "This model", dash="solid")]
    sign = "%" if over.scale.is_share else ""
    for point in sweep.points:
        at = scale.shown(point.at)
        is_plain = over.reproduction and abs(at - 1) < 1e-4
        label = _at_one(model) if is_plain else f"{_at_one(model)} at {brief(at, 4)}{sign}"
        rules.append(Rule("x", at, label, ORANGE, "dashed"))
    return rules


def outbreak_map(model: Model, grid: ParameterMap) -> View:
    across, upward = grid.variations
    x = _shown(across, grid.x.tolist())
    y = _shown(upward, grid.y.tolist())
    is_run = grid.quantity in _SCALES
    scale = _SCALES[grid.quantity] if is_run else Axis(quantity_name(grid.quantity))
    heat = Heat(x, y, _in_unit(scale, grid.values), scale, COOL)
    place = [_shown(over, [over.place_of(model)]) for over in grid.variations]
    marks: list[Mark] = [Dots(place[0], place[1], "This model", ORANGE)]
    remarks = [_how_far(model)] if is_run else []
    if grid.quantity in _WHY_GREY and grid.fraction == 1 and np.isnan(grid.values).sum() > grid.failures:
        remarks.append(_WHY_GREY[grid.quantity])
    boundary = contour(x, y, grid.threshold, 1.0, _at_one(model), ORANGE)
    if len(boundary.x):
        marks.insert(0, boundary)
    if len(boundary.x) or not is_run:
        remarks.append(_about_the_threshold(model))
    if not model.is_closed and any(over.reproduction for over in grid.variations):
        remarks.append("R₀ is without the timelines and dated changes.")
    return View(
        f"Map of {scale.label.lower() if is_run else scale.label}",
        (Plot(varied_axis(across), varied_axis(upward), tuple(marks), heat),),
        caution=f"{grid.failures} points failed and are grey" if grid.failures else "",
        remark=" ".join(remarks).strip(),
    )


def _shown(over: Variation, places: Sequence[float]) -> Array:
    return np.array([over.scale.on_axis.shown(place) for place in places])


def _at_one(model: Model) -> str:
    return f"{THRESHOLDS[invasion_threshold(model)][0]} = 1"


def _about_the_threshold(model: Model) -> str:
    when = stated_year(model).when
    return f"{THRESHOLDS[invasion_threshold(model)][0]} is with the values {when}." if when else ""
