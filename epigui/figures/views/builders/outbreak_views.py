"""The final size and the peak of a single outbreak, over one varied value or two."""

from collections.abc import Sequence

import numpy as np

from epigui.analysis.results.threshold import invasion_threshold
from epigui.analysis.studies.bifurcations import Sweep
from epigui.analysis.studies.maps import FINAL_SIZE, PEAK, ParameterMap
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
_SCALES = {FINAL_SIZE: Axis("Final size", "%"), PEAK: Axis("Peak prevalence", "%")}
_WHY_GREY = {FINAL_SIZE: "Grey where it does not end.", PEAK: "Grey where prevalence goes on rising."}


def final_size(scenario: Scenario, options: SweepOptions) -> View:
    model = scenario.model
    sweep = scenario.studies["final_size"]
    assert isinstance(sweep, Sweep)
    over = sweep.variation
    x = _shown(over, [swept.at for swept in sweep.outbreaks])
    sizes = [swept.size for swept in sweep.outbreaks]
    finals = 100 * np.array([size and size.final_size for size in sizes], dtype=float)
    peaks = 100 * np.array([size and size.peak for size in sizes], dtype=float)
    is_unended = np.array([size is not None and not size.is_over for size in sizes])
    rules = _rules(model, sweep)
    size_marks: list[Mark] = [*rules, Line(x, finals, "Final size", BLUE)]
    remarks = [_TO_ITS_END]
    if is_unended.any():  # what was counted depends on where the run was cut off, so it is not drawn
        size_marks.append(Dots(x[is_unended], np.zeros(is_unended.sum()), "Does not end", MUTED, size=0.3))
        remarks.append("Where it does not end, it has no final size.")
    plots = (
        Plot(varied_axis(over), _SCALES[FINAL_SIZE], tuple(size_marks)),
        Plot(varied_axis(over), _SCALES[PEAK], (*rules, Line(x, peaks, "Peak prevalence", INFECTED))),
    )
    if sweep.points or over.reproduction:
        remarks.append(_about_the_threshold(model))
    problems = [in_words(model, swept.problem) for swept in sweep.outbreaks if swept.problem]
    caution = f"{len(problems)} values failed: {problems[0][:90]}" if problems else ""
    return View("Final size and peak", plots, columns=2, caution=caution, remark=" ".join(remarks).strip())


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
    heat = Heat(x, y, (100 if is_run else 1) * grid.values, scale, COOL)
    place = [_shown(over, [over.place_of(model)]) for over in grid.variations]
    marks: list[Mark] = [Dots(place[0], place[1], "This model", ORANGE)]
    remarks = [_TO_ITS_END] if is_run else []
    if is_run and grid.fraction == 1 and np.isnan(grid.values).sum() > grid.failures:
        remarks.append(_WHY_GREY[grid.quantity])
    boundary = contour(x, y, grid.threshold, 1.0, _at_one(model), ORANGE)
    if len(boundary.x):
        marks.insert(0, boundary)
    if len(boundary.x) or not is_run:
        remarks.append(_about_the_threshold(model))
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
