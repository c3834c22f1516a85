"""Views of studies that solve the model many times."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from epigui.analysis.results.sensitivity import Sensitivity
from epigui.analysis.results.threshold import invasion_threshold
from epigui.analysis.studies.maps import ParameterMap
from epigui.analysis.studies.schedules import schedule_of
from epigui.analysis.studies.vaccination_plan import Impact, Plan
from epigui.analysis.text.wording import THRESHOLDS, quantity_name
from epigui.figures.views.builders.age_views import age_axis
from epigui.figures.views.builders.bifurcation_views import varied_axis
from epigui.figures.views.builders.ghosts import contour
from epigui.figures.views.builders.view_studies import impact_band
from epigui.figures.views.parts.colors import BLUE, GREEN, INFECTED, ORANGE, RATE
from epigui.figures.views.parts.options import ImpactOptions, MapOptions, Options, PlanOptions
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.view import (
    COOL,
    INK,
    MUTED,
    Axis,
    Dots,
    Heat,
    Line,
    Mark,
    Plot,
    Rule,
    Shape,
    View,
    under,
)
from epigui.model.changing.varying import layer_quantities
from epigui.model.curves.curve import probe_ages
from epigui.support.numbers import brief, nice_step


def parameter_map(scenario: Scenario, options: MapOptions) -> View:
    found, model = scenario.studies["map"], scenario.model
    assert isinstance(found, ParameterMap)
    if found.quantity == "stability":
        scale = Axis("", limits=(-0.2, 2.2), ticks=((0.0, "no disease"), (1.0, "stable"), (2.0, "unstable")))
    else:
        scale = Axis("Prevalence", "%") if found.quantity == "prevalence" else Axis(quantity_name(found.quantity))
    heat = Heat(found.x, found.y, found.values * (100 if found.quantity == "prevalence" else 1), scale, COOL)
    boundaries = (
        contour(found.x, found.y, found.threshold, 1.0, f"{THRESHOLDS[invasion_threshold(model)][0]} = 1", ORANGE),
        contour(found.x, found.y, found.waves, 0.5, "Hopf boundary", INFECTED, "dashed"),
    )
    x, y = (np.array([each.place_of(model)]) for each in found.variations)
    marks: tuple[Mark, ...] = (
        *(line for line in boundaries if len(line.x)),
        Dots(x, y, "This model", INK, filled=False),
    )
    caution = f"{found.failures} points failed and are grey" if found.failures else ""
    title = f"Map of {found.quantity if found.quantity.islower() else scale.label}"
    plot = Plot(varied_axis(found.variations[0]), varied_axis(found.variations[1]), marks, heat)
    is_patchy = model.is_free and found.quantity.islower() and found.fraction == 1 and np.isnan(found.values).any()
    return View(
        title, (plot,), caution=caution, remark="Grey where the population has no steady size." * bool(is_patchy)
    )


def elasticities(scenario: Scenario, options: Options) -> View:
    found, model = scenario.studies["elasticities"], scenario.model
    assert isinstance(found, Sensitivity)
    symbol, known = (
        THRESHOLDS[found.threshold][0],
        model.quantities | {each.key: each for each in layer_quantities(model)},
    )
    reach = 1.1 * max(map(abs, found.elasticities.values())) or 1.0
    across = Axis(f"Change in {symbol} for a 1% rise", "%", (-reach, reach))
    bars = [(known[key].label, value) for key, value in found.elasticities.items()]
    return View(f"What moves {symbol}", (ranked_bars(bars, across),))


def ranked_bars(values: Sequence[tuple[str, float]], across: Axis) -> Plot:
    """From the top down."""
    marks, ticks = list[Mark](), []
    for place, (label, value) in enumerate(reversed(values)):
        bar = np.array([0, value, value, 0]), place + np.array([-0.35, -0.35, 0.35, 0.35])
        marks.append(
            Shape(*bar, label, INFECTED if value > 0 else BLUE, 0.85, False, (np.array([value]), np.array([place])))
        )
        ticks.append((float(place), label))
    return Plot(
        across, Axis("", limits=(-0.6, len(ticks) - 0.4), ticks=tuple(ticks)), (*marks, Rule("x", 0, dash="solid"))
    )


def plan(scenario: Scenario, options: PlanOptions) -> View:
    found, model = scenario.studies["plan"], scenario.model
    assert isinstance(found, Plan)
    model, key = schedule_of(model)
    drawn, best, quantity = model.curve(key), found.model.curve(key), model.quantities[key]
    ages = probe_ages((drawn, best), model.max_age, 401)
    marks = (
        Line(
            ages, drawn(ages), f"Drawn: {brief(found.drawn_doses)} doses, Rᵥ {brief(found.drawn_rv)}", MUTED, "dashed"
        ),
        under(ages, best(ages), GREEN),
        Line(ages, best(ages), f"Best: {brief(found.doses)} doses, Rᵥ {brief(found.rv)}", GREEN),
    )
    # A schedule for infants would be a sliver on the whole life span.
    oldest = 2 * float(ages[drawn(ages) + best(ages) > 0].max(initial=0.0)) or model.max_age
    across = replace(age_axis(model), limits=(0.0, min(nice_step(oldest), model.max_age)))
    return View(
        "The best vaccination schedule",
        (Plot(across, Axis(f"{quantity.label} {quantity.symbol}".strip(), "per year"), marks),),
        remark=plan_in_words(found, options),
    )


def plan_in_words(found: Plan, options: PlanOptions) -> str:
    if found.critical_factor is None and found.drawn_doses == 0:
        drawn = "No vaccination is drawn."
    elif found.critical_factor is None:
        drawn = f"No coverage at the drawn ages is enough: Rᵥ cannot fall below {brief(found.lowest_drawn_rv)}."
    elif found.critical_factor == 0:
        drawn = "The disease cannot invade even without it, so no vaccination is needed."
    elif abs(found.critical_factor - 1) < 5e-5:
        drawn = "The drawn schedule is just enough: it puts the disease at its threshold."
    else:
        drawn = f"The drawn schedule reaches Rᵥ = 1 when multiplied by {brief(found.critical_factor, 4)}."
    if options.doses is None and not found.eliminates:
        return f"{drawn} Within these ages and this rate, the lowest Rᵥ is {brief(found.rv)}."
    best = f"The best schedule gives Rᵥ = {brief(found.rv)} with {brief(found.doses)} doses a year."
    local = " The optimum is local, since the programme is not linear in this model."
    return f"{drawn} {best}{local * (not found.is_global)}"


def vaccine_impact(scenario: Scenario, options: ImpactOptions) -> View:
    found, (low, high) = scenario.studies["impact"], impact_band(scenario.model, options)
    assert isinstance(found, Impact)
    across, now = Axis("Factor on vaccination", limits=(0.0, options.highest_factor)), Rule("x", 1.0, "As drawn")
    in_band = f"Cases aged {brief(low)} to {brief(high)}"
    lines = (
        (Axis("Mean age at infection", "years"), Line(found.factors, found.mean_age, "Mean age", RATE)),
        (Axis("All cases", "a year"), Line(found.factors, found.cases, "All cases", INK)),
        (Axis(in_band, "a year"), Line(found.factors, found.cases_in_band, in_band, INFECTED)),
    )
    return View(
        "What vaccination does to cases", tuple(Plot(across, axis, (now, line)) for axis, line in lines), columns=3
    )
