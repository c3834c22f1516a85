"""Views of studies that solve the model many times."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from epigui.analysis.results.sensitivity import Sensitivity
from epigui.analysis.results.threshold import invasion_threshold
from epigui.analysis.studies.bifurcations import Sweep
from epigui.analysis.studies.maps import ParameterMap
from epigui.analysis.studies.schedules import schedule_of
from epigui.analysis.studies.sweep_axes import is_studied_by_runs
from epigui.analysis.studies.vaccination_plan import Impact, Plan
from epigui.analysis.text.wording import THRESHOLDS, mean_age_label, quantity_name
from epigui.figures.views.builders.age_views import age_axis
from epigui.figures.views.builders.bifurcation_views import bifurcation, varied_axis
from epigui.figures.views.builders.ghosts import contour
from epigui.figures.views.builders.outbreak_views import outbreak_map, swept_runs
from epigui.figures.views.builders.view_studies import impact_band
from epigui.figures.views.parts.colors import BLUE, GREEN, INFECTED, ORANGE, RATE
from epigui.figures.views.parts.options import ImpactOptions, MapOptions, Options, PlanOptions, SweepOptions
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.table import Key, Meaning, Measure, Series
from epigui.figures.views.parts.view import (
    COOL,
    INK,
    MUTED,
    Axis,
    Dots,
    Heat,
    Line,
    Plot,
    Rule,
    Shape,
    View,
    under,
)
from epigui.model.changing.varying import layer_quantities
from epigui.model.curves.curve import probe_ages
from epigui.model.model import Model
from epigui.support.numbers import brief, nice_step


def sweep_of_one(scenario: Scenario, options: SweepOptions) -> View:
    sweep = scenario.studies["bifurcation"]
    assert isinstance(sweep, Sweep)
    return swept_runs(scenario.model, sweep) if sweep.is_within_run else bifurcation(scenario, options)


def parameter_map(scenario: Scenario, options: MapOptions) -> View:
    model = scenario.model
    grid = scenario.studies["map"]
    assert isinstance(grid, ParameterMap)
    if is_studied_by_runs(model, [over.name for over in grid.variations]):
        return outbreak_map(model, grid)
    across, upward = grid.variations
    heat = _map_heat(grid)
    here = Dots(np.array([across.place_of(model)]), np.array([upward.place_of(model)]), "This model", INK, filled=False)
    plot = Plot(varied_axis(across), varied_axis(upward), (*_boundaries(model, grid), here), heat)
    plot = plot.rescaled(across.scale.on_axis.factor, upward.scale.on_axis.factor)
    is_of_steady_state = grid.quantity.islower()  # the others are thresholds, such as R0
    is_patchy = model.is_free and is_of_steady_state and grid.fraction == 1 and np.isnan(grid.values).any()
    return View(
        f"Map of {grid.quantity if is_of_steady_state else heat.scale.label}",
        (plot,),
        caution=f"{grid.failures} points failed and are grey" if grid.failures else "",
        remark="Grey where the population has no steady size." if is_patchy else "",
    )


def _map_heat(grid: ParameterMap) -> Heat:
    if grid.quantity == "prevalence":
        return Heat(grid.x, grid.y, 100 * grid.values, Axis("Prevalence", "%"), COOL)
    if grid.quantity == "stability":
        scale = Axis("", limits=(-0.2, 2.2), ticks=((0.0, "no disease"), (1.0, "stable"), (2.0, "unstable")))
    else:
        scale = Axis(quantity_name(grid.quantity))
    return Heat(grid.x, grid.y, grid.values, scale, COOL)


def _boundaries(model: Model, grid: ParameterMap) -> list[Line]:
    """Where the disease can just invade, and where its waves just grow."""
    symbol = THRESHOLDS[invasion_threshold(model)][0]
    lines = (
        contour(grid.x, grid.y, grid.threshold, 1.0, f"{symbol} = 1", ORANGE),
        contour(grid.x, grid.y, grid.waves, 0.5, "Hopf boundary", INFECTED, dash="dashed"),
    )
    return [line for line in lines if len(line.x)]


def elasticities(scenario: Scenario, options: Options) -> View:
    model = scenario.model
    sensitivity = scenario.studies["elasticities"]
    assert isinstance(sensitivity, Sensitivity)
    symbol = THRESHOLDS[sensitivity.threshold][0]
    quantities = model.quantities | {layer.key: layer for layer in layer_quantities(model)}
    reach = 1.1 * max(map(abs, sensitivity.elasticities.values())) or 1.0
    across = Axis(f"Change in {symbol} for a 1% rise", "%", (-reach, reach))
    bars = [(quantities[key].label, value) for key, value in sensitivity.elasticities.items()]
    return View(f"What moves {symbol}", (ranked_bars(bars, across),))


def ranked_bars(values: Sequence[tuple[str, float]], across: Axis, title: str = "") -> Plot:
    """From the top down."""
    bars = []
    ticks = []
    for place, (label, value) in enumerate(reversed(values)):
        x = np.array([0, value, value, 0])
        y = place + np.array([-0.35, -0.35, 0.35, 0.35])
        color = INFECTED if value > 0 else BLUE
        bars.append(Shape(x, y, label, color, opacity=0.85, in_legend=False))
        ticks.append((float(place), label))
    upward = Axis("", limits=(-0.6, len(ticks) - 0.4), ticks=tuple(ticks))
    names, lengths = zip(*values, strict=True)
    key = Key(Measure("Quantity", csv_label=title), names=names, names_are="quantity")
    numbers = Series(across.label, across.measure, np.array(lengths), key, subject=title, csv_x_sign=1)
    return Plot(across, upward, (*bars, Rule("x", 0, dash="solid")), title=title, numbers=(numbers,))


def plan(scenario: Scenario, options: PlanOptions) -> View:
    best = scenario.studies["plan"]
    assert isinstance(best, Plan)
    model, key = schedule_of(scenario.model)
    drawn_curve = model.curve(key)
    best_curve = best.model.curve(key)
    ages = probe_ages((drawn_curve, best_curve), model.max_age, 401)
    drawn_rates = drawn_curve(ages)
    best_rates = best_curve(ages)
    marks = (
        Line(
            ages,
            drawn_rates,
            f"Drawn: {brief(best.drawn_doses)} doses, Rᵥ {brief(best.drawn_rv)}",
            MUTED,
            "dashed",
            meaning=Meaning("Drawn"),
        ),
        under(ages, best_rates, GREEN),
        Line(ages, best_rates, f"Best: {brief(best.doses)} doses, Rᵥ {brief(best.rv)}", GREEN, meaning=Meaning("Best")),
    )
    # A schedule for infants would be a sliver on the whole life span.
    vaccinated = ages[drawn_rates + best_rates > 0]
    oldest = 2 * float(vaccinated.max(initial=0.0)) or model.max_age
    across = replace(age_axis(model), limits=(0.0, min(nice_step(oldest), model.max_age)))
    quantity = model.quantities[key]
    upward = Axis(f"{quantity.label} {quantity.symbol}".strip(), "per year")
    remark = f"{_about_drawn_schedule(best)} {_about_best_schedule(best, options)}"
    return View("The best vaccination schedule", (Plot(across, upward, marks),), remark=remark)


def _about_drawn_schedule(best: Plan) -> str:
    if best.critical_factor is None and best.drawn_doses == 0:
        return "No vaccination is drawn."
    if best.critical_factor is None:
        return f"No coverage at the drawn ages is enough: Rᵥ cannot fall below {brief(best.lowest_drawn_rv)}."
    if best.critical_factor == 0:
        return "The disease cannot invade even without it, so no vaccination is needed."
    if abs(best.critical_factor - 1) < 5e-5:
        return "The drawn schedule is just enough: it puts the disease at its threshold."
    return f"The drawn schedule reaches Rᵥ = 1 when multiplied by {brief(best.critical_factor, 4)}."


def _about_best_schedule(best: Plan, options: PlanOptions) -> str:
    if options.doses is None and not best.eliminates:
        return f"Within these ages and this rate, the lowest Rᵥ is {brief(best.rv)}."
    words = f"The best schedule gives Rᵥ = {brief(best.rv)} with {brief(best.doses)} doses a year."
    if not best.is_global:
        words += " The optimum is local, since the programme is not linear in this model."
    return words


def vaccine_impact(scenario: Scenario, options: ImpactOptions) -> View:
    impact = scenario.studies["impact"]
    assert isinstance(impact, Impact)
    low, high = impact_band(scenario.model, options)
    in_band = f"Cases aged {brief(low)} to {brief(high)}"
    if scenario.model.is_open_ended and high > scenario.model.max_age:
        in_band = f"Cases aged {brief(low)}+"
    factor = "Factor on the rate, not on doses" if scenario.model.doses else "Factor on vaccination"
    across = Axis(factor, limits=(0.0, options.highest_factor), csv_label="Factor on vaccination")
    current = Rule("x", 1.0, "This model")
    mean_age = Axis(mean_age_label(scenario.model), "years", csv_label="Mean age at infection")
    lines = (
        (mean_age, Line(impact.factors, impact.mean_age, "Mean age", RATE)),
        (Axis("All cases", "a year"), Line(impact.factors, impact.cases, "All cases", INK)),
        (Axis(in_band, "a year"), Line(impact.factors, impact.cases_in_band, in_band, INFECTED)),
    )
    plots = tuple(Plot(across, upward, (current, line)) for upward, line in lines)
    return View("What vaccination does to cases", plots, columns=3)
