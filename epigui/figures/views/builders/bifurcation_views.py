"""The bifurcation diagram: branches of steady states, cycles, and period doubling with the seasons."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from epigui.analysis.studies.bifurcations import Sweep
from epigui.analysis.text.wording import STATE_NAMES
from epigui.figures.views.parts.colors import BLUE, GREEN, INFECTED, PURPLE
from epigui.figures.views.parts.options import SweepOptions
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.table import Meaning
from epigui.figures.views.parts.view import INK, MUTED, Axis, Dash, Dots, Line, Plot, Rule, Shape, Symbol, View
from epigui.model.changing.varying import Variation
from epigui.support.numbers import brief

_POINTS: dict[str, tuple[Symbol, str]] = {
    "transcritical": ("circle", INK),
    "fold": ("square", PURPLE),
    "hopf": ("diamond", GREEN),
}
_STABILITIES: dict[bool | None, tuple[str, Dash]] = {
    True: ("Stable", "solid"),
    False: ("Unstable", "dashed"),
    None: ("Not certified", "dotted"),
}
# The kinds of long run that share a look, then its name, its colour and the size of its dots.
_YEARLY = (
    (("steady", "cycle"), "Cycle", INFECTED, 0.45),
    (("irregular",), "Irregular", PURPLE, 0.2),
    (("unsettled",), "Not settled", MUTED, 0.2),
)
_WIDEST_ON_A_PLAIN_AXIS = 10
"""The ratio of the highest prevalence to the lowest. A logarithmic axis would flatten a narrower fork."""
_CYCLE = "Range of the cycle"
_RANGES_SEEN = {"irregular": "Irregular: range seen", "unsettled": "Not settled: range seen"}


def bifurcation(scenario: Scenario, options: SweepOptions) -> View:
    sweep = scenario.studies["bifurcation"]
    assert isinstance(sweep, Sweep)
    here = Rule("x", sweep.variation.place_of(scenario.model), "This model", dash="solid")
    if not sweep.slices:
        return _period_doubling(sweep, here)
    marks = [*_cycles(sweep), *_ranges_seen(sweep), *_branches(sweep), *_points(sweep)]
    top = max((float(np.nanmax(mark.y, initial=0)) for mark in marks), default=0) or 1.0
    upward = Axis("Prevalence", "%", (-0.05 * top, 1.06 * top))
    plot = Plot(varied_axis(sweep.variation), upward, (here, *marks), has_branches=True)
    problems = [cut.problem for cut in sweep.slices if cut.problem]
    caution = f"{len(problems)} values failed: {problems[0][:90]}" if problems else ""
    dies_out = any(("trivial", True) in cut.signature and len(cut.states) > 1 for cut in sweep.slices)
    remark = "Where no line is solid, the disease can drive the population to extinction." if dies_out else ""
    plot = plot.rescaled(sweep.variation.scale.on_axis.factor)
    return View("Bifurcation diagram", (plot,), caution=caution, remark=remark)


def _points(sweep: Sweep) -> Iterator[Dots]:
    scale = sweep.variation.scale
    sign = "%" if scale.is_share else ""
    for point in sweep.points:
        symbol, color = _POINTS[point.kind]
        name = f"{point.kind.capitalize()} at {brief(scale.on_axis.shown(point.at), 5)}{sign}"
        in_csv = f"{point.kind.capitalize()} at {brief(scale.shown(point.at), 5)}"
        meaning = Meaning(point.kind.capitalize(), csv_series=in_csv)
        yield Dots(np.array([point.at]), np.array([100 * point.prevalence]), name, color, symbol, meaning=meaning)


def _cycles(sweep: Sweep) -> Iterator[Shape | Line]:
    """A band over each stretch with growing waves, from its Hopf points through the cycles that were confirmed."""
    confirmed = []
    for attractor in sweep.attractors:
        end = attractor.long_run
        if end.kind == "cycle":
            confirmed.append((attractor.at, end.lowest or 0.0, end.highest or 0.0))
    hopf = [(point.at, point.prevalence, point.prevalence) for point in sweep.points if point.kind == "hopf"]
    for is_growing, stretch in groupby(sweep.slices, lambda cut: cut.has_growing_waves):
        places = [cut.at for cut in stretch]
        left = (1 - 1e-4) * places[0]
        right = (1 + 1e-4) * places[-1]
        if is_growing and any(left <= at <= right for at, _, _ in confirmed):
            inside = [(at, low, high) for at, low, high in confirmed + hopf if left <= at <= right]
            x, lowest, highest = np.transpose(sorted(inside))
            yield Shape(np.append(x, x[::-1]), 100 * np.append(lowest, highest[::-1]), color=GREEN)
            yield Line(x, 100 * lowest, _CYCLE, GREEN, width=0.7, meaning=Meaning(_CYCLE, bound="low"))
            yield Line(x, 100 * highest, _CYCLE, GREEN, width=0.7, meaning=Meaning(_CYCLE, bound="high"))


def _ranges_seen(sweep: Sweep) -> Iterator[Line]:
    """An upright stroke for each long run that found no cycle."""
    for kind, name in _RANGES_SEEN.items():
        strokes = []
        for attractor in sweep.attractors:
            end = attractor.long_run
            if end.kind == kind and end.highest:
                strokes += [(attractor.at, level) for level in (end.lowest, end.highest, np.nan)]
        if strokes:
            x, y = np.array(strokes, dtype=float).T
            yield Line(x, 100 * y, name, MUTED, "dotted", width=0.7, meaning=Meaning(name, bound="both"))


def _period_doubling(sweep: Sweep, here: Rule) -> View:
    marks = []
    for kinds, name, color, size in _YEARLY:
        samples = []
        for attractor in sweep.attractors:
            end = attractor.long_run
            if end.kind in kinds and end.yearly is not None:
                samples += [(attractor.at, 100 * level) for level in end.yearly]
        if samples:
            x, y = np.transpose(samples)
            marks.append(Dots(x, y, name, color, size=size))
    levels = [level for dots in marks for level in dots.y]
    lowest = min(levels, default=0)
    needs_log = lowest > 0 and max(levels) > _WIDEST_ON_A_PLAIN_AXIS * lowest
    upward = Axis("Prevalence as each year starts", "%", log=bool(needs_log))
    plot = Plot(varied_axis(sweep.variation), upward, (here, *marks))
    remark = "One dot is a yearly cycle, two dots a cycle of two years, and so on, from this model's start."
    return View("The long run, once a year", (plot.rescaled(sweep.variation.scale.on_axis.factor),), remark=remark)


def _branches(sweep: Sweep) -> Iterator[Line]:
    """One line for each stretch over which the states keep their number and stability."""
    for signature, group in groupby(sweep.slices, lambda cut: cut.signature):
        stretch = list(group)
        for index, (kind, is_stable) in enumerate(signature):
            if kind == "trivial" and len(signature) > 1:
                continue
            stability, dash = _STABILITIES[is_stable]
            color = INFECTED if kind in ("endemic", "susceptible-free") else BLUE
            x, y = np.array([(cut.at, 100 * cut.states[index].prevalence) for cut in stretch]).T
            yield Line(x, y, f"{stability}, {STATE_NAMES[kind].lower()}", color, dash)


def varied_axis(over: Variation) -> Axis:
    """In the unit shown, to which the plot's marks must be rescaled."""
    scale = over.scale.on_axis
    start, stop = map(scale.shown, over.span)
    return Axis(over.label, scale.unit, (start, stop), is_share=over.scale.is_share)
