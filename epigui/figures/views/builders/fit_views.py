"""Data over the model with their residuals."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle

import numpy as np

from epigui.analysis.fitting.calibration import Calibration
from epigui.analysis.fitting.diagnosis import is_poor
from epigui.analysis.fitting.likelihood import Misfit, as_measured, misfit
from epigui.analysis.fitting.observations import NO_UPPER_AGE, DataSet
from epigui.analysis.fitting.predictions import Prediction
from epigui.analysis.studies.draws import DrawnKey
from epigui.analysis.studies.uncertainty import band_of
from epigui.analysis.text.fit_sentences import about_deviance, estimate_rows, estimates_of
from epigui.figures.views.builders.bands import band_marks, results_of, with_bounds
from epigui.figures.views.builders.data_views import survey_plot
from epigui.figures.views.builders.model_events import event_marks
from epigui.figures.views.parts.colors import GREEN, INFECTED, SERIES
from epigui.figures.views.parts.options import FitOptions
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.table import DATA, Bound, Key, Meaning, Measure, Series
from epigui.figures.views.parts.tabulating import numbers_of
from epigui.figures.views.parts.view import INK, Axis, Dots, Line, Mark, Plot, Rule, View
from epigui.model.model import Model
from epigui.model.programme.counts import count_label
from epigui.support.arrays import Array
from epigui.support.numbers import brief

_MODEL = "Model"
_AGED = "Aged "
_DOT = 0.6
_RESIDUAL = Axis("Deviance residual")
_ESTIMATES: dict[Bound, str] = {"central": "Estimate", "low": "95% low", "high": "95% high"}


def fit(scenario: Scenario, options: FitOptions) -> View:
    title = "The data and the model"
    predictions = scenario.fit
    assert predictions is not None
    if not predictions.data:
        return View(title, message="Import a serosurvey, cases or numbers ill, from the Data menu, to see them here.")
    plots = []
    scores = []
    for place, (data, prediction) in enumerate(zip(predictions.data, predictions.by_data_set, strict=True)):
        score = misfit(data, prediction.at_rows)
        scores.append(score)
        draws = results_of(scenario, "fit").stack(DrawnKey("prediction", str(place)))
        are_of_these_data = draws.shape[1:] in (prediction.x.shape, score.expected.shape)
        band = band_of(as_measured(data, draws)) if are_of_these_data else None
        over, residuals = _plots(predictions.model, score, prediction, band, options.log)
        if len(predictions.data) > 1:
            over = replace(_about(over, data.label), title=data.label)
            residuals = _about(residuals, data.label)
        plots.append(over)
        if options.residuals:
            plots.append(residuals)
    if predictions.has_no_endemic_state and predictions.model.disease_course:
        remark = "A survey is held against the steady state at the start of the run, in which nobody is infected."
    elif predictions.has_no_endemic_state:
        remark = "The disease dies out, so nobody is infected at the steady state."
    else:
        remark = _about_fit(scores, len(scenario.calibration.unknowns) if scenario.calibration else 0)
    caution = "Preview: not yet checked" if predictions.is_preview else ""
    view = View(title, tuple(plots), columns=min(len(plots), 2), caution=caution, remark=remark)
    return _with_estimates(view, scenario.calibration) if scenario.calibration else view


def _about(plot: Plot, subject: str) -> Plot:
    return replace(plot, numbers=tuple(replace(series, subject=subject) for series in numbers_of(plot)))


def _with_estimates(view: View, calibration: Calibration) -> View:
    """The first of them is said under the plots, and a CSV has them all."""
    label, value, interval = estimate_rows(calibration)[0]
    within = f" (95% profile interval {interval})" if interval else ""
    remark = f"{view.remark} {label} is estimated at {value}{within}."
    return replace(view, remark=remark, numbers=tuple(_estimates(calibration)))


def _estimates(calibration: Calibration) -> Iterator[Series]:
    """The warnings go with each, since they may discredit the intervals. An end that was not found is left out."""
    warnings = " ".join(calibration.warnings)
    for estimate in estimates_of(calibration):
        low, high = estimate.interval or (None, None)
        for (bound, name), number in zip(_ESTIMATES.items(), (estimate.value, low, high), strict=True):
            if number is not None:
                measure = Measure(name, estimate.scale.unit)
                values = np.array([estimate.scale.shown(number)])
                yield Series(estimate.label, measure, values, Key(Measure("")), bound=bound, note=warnings)


def _about_fit(scores: list[Misfit], unknown_count: int) -> str:
    deviance = float(sum(score.residuals @ score.residuals for score in scores))
    numbers = sum(len(score.expected) for score in scores)
    opening = "The fit is poor. " if is_poor(scores, unknown_count) else ""
    return f"{opening}{about_deviance(deviance, numbers - unknown_count)} In a good fit the two are alike."


def _plots(model: Model, score: Misfit, prediction: Prediction, band: Array | None, log: bool) -> tuple[Plot, Plot]:
    """The data over the model, and their residuals."""
    data = score.data
    residual_numbers = None
    if data.kind == "cases":
        over, residuals, residual_numbers = _cases(model, score, band, log)
    else:
        over = _serology(data, prediction, band) if data.kind == "serology" else _ill(data, prediction, band, log)
        residuals = [Dots(data.columns[0], score.residuals, "Residual", INK, size=_DOT, in_legend=False)]
    reach = 1.1 * max(float(np.abs(score.residuals).max()), 2.5)
    guides = (Rule("y", 0.0, dash="solid"), Rule("y", -2.0), Rule("y", 2.0))
    events = event_marks(model, until=over.limits()[0][1]) if over.x.link == "time" else ()
    beneath = Plot(
        over.x, replace(_RESIDUAL, limits=(-reach, reach)), (*guides, *residuals, *events), numbers=residual_numbers
    )
    return replace(over, marks=(*over.marks, *events)), beneath


def _serology(data: DataSet, prediction: Prediction, band: Array | None) -> Plot:
    positive = Meaning("Positive")
    behind = band_marks(prediction.x, None if band is None else 100 * band, _MODEL, GREEN, of=positive)
    behind.append(Line(prediction.x, 100 * as_measured(data, prediction.curve), _MODEL, GREEN, meaning=positive))
    survey = tuple(map(tuple, data.columns.T.tolist()))
    return survey_plot(survey, shape="", breaks=(), behind=behind)


def _ill(data: DataSet, prediction: Prediction, band: Array | None, log: bool) -> Plot:
    times = data.columns[0]
    ill = Meaning("Number ill")
    marks = (
        *band_marks(prediction.x, band, _MODEL, INFECTED, of=ill),
        Line(prediction.x, as_measured(data, prediction.curve), _MODEL, INFECTED, meaning=ill),
        Dots(times, data.observed, "Data", INK, size=_DOT, meaning=replace(ill, scenario=DATA)),
    )
    return Plot(_time_axis(times), Axis(ill.quantity, log=log), marks)


def _cases(model: Model, score: Misfit, band: Array | None, log: bool) -> tuple[Plot, list[Dots], tuple[Series, ...]]:
    """Over time with a colour for each age band, or by age if there is only one period. Also the residuals."""
    data = score.data
    starts, ends, youngest, oldest, _ = data.columns
    oldest = np.minimum(oldest, model.max_age)
    is_by_age = len(np.unique(starts)) == 1
    x = (youngest + oldest) / 2 if is_by_age else (starts + ends) / 2
    marks: list[Mark] = []
    residuals = []
    numbers: list[Series] = []
    residual_numbers = []
    across = Axis("Age", "years", (0.0, float(oldest.max())), link="age") if is_by_age else _time_axis(ends)
    upward = Axis(count_label(data.count), "reported" if data.reported < 1 else "", log=log)
    first, last = (youngest, oldest) if is_by_age else (starts, ends)
    for (name, rows), color in zip(_groups(data, is_by_age), cycle(SERIES), strict=False):
        rows = rows[np.argsort(x[rows])]
        if is_by_age:  # each count belongs to a whole band, so it is drawn as a step across it
            line_rows = np.repeat(rows, 2)
            line_x = np.stack([youngest[rows], oldest[rows]], axis=1).ravel()
        else:
            line_rows = rows
            line_x = x[rows]
        marks += band_marks(line_x, None if band is None else band[:, line_rows], name or _MODEL, color)
        marks.append(Line(line_x, score.expected[line_rows], name or _MODEL, color))
        dot_color = color if name else INK
        observed = Dots(x[rows], data.observed[rows], f"Data {name}".strip(), dot_color, size=_DOT, in_legend=not name)
        marks.append(observed)
        residuals.append(replace(observed, y=score.residuals[rows], label=f"Residual {name}".strip(), in_legend=False))
        key = Key(across.measure, x[rows], spans=(first[rows], last[rows]))
        expected = Series(
            upward.label,
            upward.measure,
            score.expected[rows],
            key,
            band=name.removeprefix(_AGED),
            csv_series=name or _MODEL,
        )
        numbers += with_bounds(expected, None if band is None else band[:, rows])
        numbers.append(replace(expected, values=observed.y, scenario=DATA, csv_series=observed.label))
        residual_numbers.append(
            Series(
                "Residual", _RESIDUAL.measure, residuals[-1].y, key, band=expected.band, csv_series=residuals[-1].label
            )
        )
    return Plot(across, upward, tuple(marks), numbers=tuple(numbers)), residuals, tuple(residual_numbers)


def _groups(data: DataSet, is_by_age: bool) -> Iterator[tuple[str, Array]]:
    """The name and the rows of each line. A line that is alone has no name."""
    _, _, youngest, oldest, _ = data.columns
    bands = np.unique(np.column_stack([youngest, oldest]), axis=0)
    if is_by_age or len(bands) == 1:
        yield "", np.arange(len(data.observed))
        return
    for low, high in bands:
        name = _AGED + (f"{brief(low)}+" if high >= NO_UPPER_AGE else f"{brief(low)}–<{brief(high)}")
        yield name, np.flatnonzero((youngest == low) & (oldest == high))


def _time_axis(times: Array) -> Axis:
    return Axis("Time", "years", (0.0, 1.03 * float(times.max()) or 1.0), link="time")
