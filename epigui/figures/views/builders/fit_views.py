"""Data over the model with their residuals."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle

import numpy as np

from epigui.analysis.fitting.likelihood import Misfit, as_measured, misfit
from epigui.analysis.fitting.observations import NO_UPPER_AGE, DataSet
from epigui.analysis.fitting.predictions import Prediction
from epigui.analysis.studies.uncertainty import band_of
from epigui.figures.views.builders.bands import band_marks, results_of
from epigui.figures.views.builders.data_views import survey_plot
from epigui.figures.views.parts.colors import GREEN, INFECTED, SERIES
from epigui.figures.views.parts.options import FitOptions
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.view import INK, Axis, Dots, Line, Mark, Plot, Rule, View
from epigui.model.model import Model
from epigui.model.programme.doses import count_label
from epigui.support.arrays import Array
from epigui.support.numbers import brief

_MODEL = "Model"


def fit(scenario: Scenario, options: FitOptions) -> View:
    found, title = scenario.fit, "The data and the model"
    assert found is not None
    if not found.data:
        return View(title, message="Import a serosurvey, cases or numbers ill, from the Data menu, to see them here.")
    plots, scores = [], [misfit(data, each.at_rows) for data, each in zip(found.data, found.each, strict=True)]
    for place, (score, prediction) in enumerate(zip(scores, found.each, strict=True)):
        draws = results_of(scenario, "fit").stack(str(place))
        band = (
            band_of(as_measured(score.data, draws))
            if draws.shape[1:] in (prediction.x.shape, score.expected.shape)
            else None
        )
        over, residuals = _plots(found.model, score, prediction, band, options.log)
        plots += [replace(over, title=score.data.label * (len(scores) > 1)), *[residuals] * options.residuals]
    deviance, numbers = (
        sum(each.residuals @ each.residuals for each in scores),
        sum(len(each.expected) for each in scores),
    )
    remark = f"Deviance {brief(float(deviance))} on {numbers} numbers. In a good fit the two are alike."
    remark = (
        "The disease dies out, so nobody is infected at the steady state." if found.has_no_endemic_state else remark
    )
    caution = "Preview: not yet checked" * found.is_preview
    return View(title, tuple(plots), min(len(plots), 2), caution, remark=remark)


def _plots(model: Model, score: Misfit, prediction: Prediction, band: Array | None, log: bool) -> tuple[Plot, Plot]:
    data, columns = score.data, score.data.columns
    curve = as_measured(data, prediction.curve)
    if data.kind == "serology":
        behind = band_marks(prediction.x, None if band is None else 100 * band, _MODEL, GREEN)
        over = survey_plot(
            tuple(map(tuple, columns.T.tolist())), "", (), [*behind, Line(prediction.x, 100 * curve, _MODEL, GREEN)]
        )
        dots: list[Mark] = [Dots(columns[0], score.residuals, "Residual", INK, size=0.6, in_legend=False)]
    elif data.kind == "prevalence":
        marks = [*band_marks(prediction.x, band, _MODEL, INFECTED), Line(prediction.x, curve, _MODEL, INFECTED)]
        marks.append(Dots(columns[0], data.observed, "Data", INK, size=0.6))
        over = Plot(_time_axis(columns[0]), Axis("Number ill", log=log), tuple(marks))
        dots = [Dots(columns[0], score.residuals, "Residual", INK, size=0.6, in_legend=False)]
    else:
        over, dots = _cases(model, score, band, log)
    reach = 1.1 * max(float(np.abs(score.residuals).max()), 2.5)
    guides = (Rule("y", 0.0, dash="solid"), Rule("y", -2.0), Rule("y", 2.0))
    return over, Plot(over.x, Axis("Deviance residual", limits=(-reach, reach)), (*guides, *dots))


def _cases(model: Model, score: Misfit, band: Array | None, log: bool) -> tuple[Plot, list[Mark]]:
    """Over time with a colour for each age band, or by age if there is only one period."""
    data, marks, dots = score.data, list[Mark](), list[Mark]()
    starts, ends, youngest, oldest, _ = data.columns
    is_by_age = len(np.unique(starts)) == 1
    oldest = np.minimum(oldest, model.max_age)
    x = (youngest + oldest) / 2 if is_by_age else (starts + ends) / 2
    for (name, rows), color in zip(_groups(data, is_by_age), cycle(SERIES), strict=False):
        rows = rows[np.argsort(x[rows])]
        # Each count belongs to a whole span, so one by age is drawn as a step across it.
        steps = np.repeat(rows, 2) if is_by_age else rows
        along = np.stack([youngest[rows], oldest[rows]], axis=1).ravel() if is_by_age else x[rows]
        marks += band_marks(along, None if band is None else band[:, steps], name or _MODEL, color)
        marks.append(Line(along, score.expected[steps], name or _MODEL, color))
        marks.append(
            Dots(
                x[rows],
                data.observed[rows],
                f"Data {name}".strip(),
                color if name else INK,
                size=0.6,
                in_legend=not name,
            )
        )
        dots.append(
            Dots(
                x[rows],
                score.residuals[rows],
                f"Residual {name}".strip(),
                color if name else INK,
                size=0.6,
                in_legend=False,
            )
        )
    across = Axis("Age", "years", (0.0, float(oldest.max())), link="age") if is_by_age else _time_axis(ends)
    return Plot(across, Axis(count_label(data.count), "reported" * (data.reported < 1), log=log), tuple(marks)), dots


def _groups(data: DataSet, is_by_age: bool) -> Iterator[tuple[str, Array]]:
    bands = np.unique(data.columns[2:4].T, axis=0)
    if is_by_age or len(bands) == 1:
        yield "", np.arange(len(data.observed))
        return
    for low, high in bands:
        name = f"Aged {brief(low)}+" if high >= NO_UPPER_AGE else f"Aged {brief(low)}–{brief(high)}"
        yield name, np.flatnonzero((data.columns[2] == low) & (data.columns[3] == high))


def _time_axis(times: Array) -> Axis:
    return Axis("Time", "years", (0.0, 1.03 * float(times.max()) or 1.0), link="time")
