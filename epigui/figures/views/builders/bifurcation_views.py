"""The bifurcation diagram: branches of steady states, cycles, and period doubling with the seasons."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from epigui.analysis.studies.bifurcations import Sweep
from epigui.analysis.text.wording import STATE_NAMES
from epigui.figures.views.parts.colors import BLUE, GREEN, INFECTED, PURPLE
from epigui.figures.views.parts.options import SweepOptions
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.view import INK, MUTED, Axis, Dash, Dots, Line, Mark, Plot, Rule, Shape, Symbol, View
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
_YEARLY = (
    (("steady", "cycle"), "Cycle", INFECTED),
    (("irregular",), "Irregular", PURPLE),
    (("unsettled",), "Not settled", MUTED),
)


def bifurcation(scenario: Scenario, options: SweepOptions) -> View:
    sweep, model = scenario.studies["bifurcation"], scenario.model
    assert isinstance(sweep, Sweep)
    here = Rule("x", sweep.variation.place_of(model), "This model", dash="solid")
    if not sweep.slices:
        return _period_doubling(sweep, here)
    marks: list[Mark] = [here, *_cycles(sweep), *_branches(sweep)]
    for point in sweep.points:
        symbol, color = _POINTS[point.kind]
        name = f"{point.kind.capitalize()} at {brief(point.at, 5)}"
        marks.append(Dots(np.array([point.at]), np.array([100 * point.prevalence]), name, color, symbol))
    top = max((float(np.nanmax(each.y, initial=0)) for each in marks if not isinstance(each, Rule)), default=0) or 1.0
    problems = [each.problem for each in sweep.slices if each.problem]
    plot = Plot(varied_axis(sweep.variation), Axis("Prevalence", "%", (-0.05 * top, 1.06 * top)), tuple(marks))
    caution = f"{len(problems)} values failed: {problems[0][:90]}" if problems else ""
    dies_out = any(("trivial", True) in each.signature and len(each.states) > 1 for each in sweep.slices)
    remark = "Where no line is solid, the disease can drive the population to extinction." * dies_out
    return View("Bifurcation diagram", (plot,), caution=caution, remark=remark)


def _cycles(sweep: Sweep) -> Iterator[Mark]:
    """A band over each stretch with growing waves, from its Hopf points through the cycles that were confirmed."""
    known = [
        (each.at, each.long_run.lowest or 0.0, each.long_run.highest or 0.0)
        for each in sweep.attractors
        if each.long_run.kind == "cycle"
    ]
    hopf = [(point.at, point.prevalence, point.prevalence) for point in sweep.points if point.kind == "hopf"]
    for is_growing, group in groupby(sweep.slices, lambda each: each.has_growing_waves):
        places = [each.at for each in group]
        low, high = (1 - 1e-4) * places[0], (1 + 1e-4) * places[-1]
        if is_growing and any(low <= each[0] <= high for each in known):
            x, lowest, highest = np.transpose(sorted(each for each in known + hopf if low <= each[0] <= high))
            yield Shape(np.append(x, x[::-1]), 100 * np.append(lowest, highest[::-1]), color=GREEN)
            yield from (Line(x, 100 * edge, "Range of the cycle", GREEN, width=0.7) for edge in (lowest, highest))
    for kind, name in (("irregular", "Irregular: range seen"), ("unsettled", "Not settled: range seen")):
        seen = [(each.at, each.long_run) for each in sweep.attractors if each.long_run.kind == kind]
        bars = [[(at, end.lowest), (at, end.highest), (at, np.nan)] for at, end in seen if end.highest]
        if bars:
            x, y = np.array(bars, dtype=float).reshape(-1, 2).T
            yield Line(x, 100 * y, name, MUTED, "dotted", 0.7)


def _period_doubling(sweep: Sweep, here: Rule) -> View:
    marks: list[Mark] = [here]
    for kinds, name, color in _YEARLY:
        ends = [(each.at, each.long_run.yearly) for each in sweep.attractors if each.long_run.kind in kinds]
        if samples := [(at, 100 * level) for at, yearly in ends if yearly is not None for level in yearly]:
            x, y = np.transpose(samples)
            marks.append(Dots(x, y, name, color, size=0.45 if color == INFECTED else 0.2))
    is_infected = all(each.y.all() for each in marks if isinstance(each, Dots))
    axis = Axis("Prevalence as each year starts", "%", log=is_infected)
    remark = "One dot is a yearly cycle, two dots a cycle of two years, and so on, from this model's start."
    return View("The long run, once a year", (Plot(varied_axis(sweep.variation), axis, tuple(marks)),), remark=remark)


def _branches(sweep: Sweep) -> Iterator[Line]:
    """One line for each stretch over which the states keep their number and stability."""
    for states, group in groupby(sweep.slices, lambda each: each.signature):
        stretch = [(each.at, each.states) for each in group]
        for index, (kind, stable) in enumerate(states):
            if kind != "trivial" or len(states) == 1:
                (name, dash), is_ill = _STABILITIES[stable], kind in ("endemic", "susceptible-free")
                x, y = np.array([(at, 100 * found[index].prevalence) for at, found in stretch]).T
                yield Line(x, y, f"{name}, {STATE_NAMES[kind].lower()}", INFECTED if is_ill else BLUE, dash)


def varied_axis(over: Variation) -> Axis:
    return Axis(over.label, "" if over.quantity.is_curve else over.quantity.unit, over.span)
