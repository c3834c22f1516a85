"""The model's own curves, side by side."""

from dataclasses import replace

import numpy as np

from epigui.figures.views.builders.age_views import rates_axis
from epigui.figures.views.parts.colors import curve_color
from epigui.figures.views.parts.options import Options
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.table import Key, Series
from epigui.figures.views.parts.view import MUTED, Axis, Line, Mark, Plot, Rule, View, legend_line, under
from epigui.model.curves.curve import OverYears, probe_ages
from epigui.model.model import Model
from epigui.support.arrays import Array

_MOST_FAINT = 24
_WIDTH_AT_THE_END = 0.8


def curves(scenario: Scenario, options: Options) -> View:
    model = scenario.model
    keys = [quantity.key for quantity in model.structure.curves if quantity.key not in model.unused]
    plots = tuple(_curve_plot(model, key) for key in keys)
    return View("Rates by age", plots, columns=3 if len(plots) <= 6 else 4)


def faint_years(curve: OverYears, ages: Array, color: str, factor: float = 1.0, most: int = _MOST_FAINT) -> list[Line]:
    """Its listed years, or an even choice of them if there are many."""
    places = np.unique(np.linspace(0, len(curve.years) - 1, most).round().astype(int))
    rows = {curve.rows[place]: curve.row(place) for place in places}
    return [Line(ages, factor * row(ages), color=color, width=0.5, opacity=0.3) for row in rows.values()]


def _curve_plot(model: Model, key: str) -> Plot:
    quantity = model.quantities[key]
    curve = model.curve(key)
    color = curve_color(model.structure, quantity)
    ages = probe_ages((curve,), model.max_age, 401)
    line = Line(ages, curve(ages), quantity.label, color, in_legend=False)
    marks: list[Mark] = [under(ages, line.y, color), line]
    if curve.is_signed:
        marks.insert(0, Rule("y", 0.0, color=MUTED, dash="solid", in_legend=False))
    plot = Plot(rates_axis(model), Axis("", quantity.unit), tuple(marks), title=f"{quantity.label} {quantity.symbol}")
    return _with_later_years(plot, line, curve, model) if isinstance(curve, OverYears) else plot


def _with_later_years(plot: Plot, first: Line, curve: OverYears, model: Model) -> Plot:
    """The end of the run is dashed, and the listed years on the way to it are faint."""
    between = [year for year in curve.years if 0 < year < model.years]
    between = between[:: len(between) // _MOST_FAINT + 1]
    values = {year: curve.at(year)(first.x) for year in (0.0, *between, model.years)}
    faint = [replace(first, y=values[year], dash="dotted", width=0.5, opacity=0.6) for year in between]
    last = replace(first, y=values[model.years], dash="dashed", width=_WIDTH_AT_THE_END)
    legend = [legend_line(model.clock.moment(0.0).capitalize(), "solid", width=1.0)]
    if between:
        legend.append(legend_line("In between", "dotted", width=0.5))
    legend.append(legend_line(model.clock.moment(model.years).capitalize(), "dashed", width=_WIDTH_AT_THE_END))
    key = Key(plot.x.measure, first.x)
    numbers = tuple(
        Series(first.label, plot.y.measure, row, key, moment=year, subject=model.clock.moment(year))
        for year, row in values.items()
    )
    return replace(plot, marks=(*faint, last, *plot.marks, *legend), numbers=numbers)
