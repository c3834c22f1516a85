"""A model and its results as one HTML file."""

import base64
from collections.abc import Iterator, Mapping
from dataclasses import replace
from html import escape

from epigui.analysis.engine.comparing import Compared, compared
from epigui.analysis.engine.ending import ending
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.analysis.fitting.calibration import Calibration
from epigui.analysis.steady.summary import Summary
from epigui.analysis.studies.uncertainty import Uncertainty
from epigui.analysis.text import fit_sentences, uncertainty_sentences, wording
from epigui.analysis.text.caveat_sentences import caveats, steady_states_heading, theorems_scope, unproved
from epigui.analysis.text.country_sentences import about_the_country, country_line
from epigui.analysis.text.implications import open_group_name
from epigui.analysis.text.outcome_sentences import (
    details,
    headline,
    outbreak_facts,
    outcome_rows,
    shown_counts,
)
from epigui.analysis.text.programme_facts import programme_facts
from epigui.analysis.text.scenario_sentences import discounts_of
from epigui.analysis.text.theorems import findings
from epigui.analysis.text.verdict import verdict
from epigui.analysis.text.year_sentences import dated, demography_heading
from epigui.figures.export.images import image
from epigui.figures.export.printed_text import printed_html
from epigui.figures.render.style import Style
from epigui.figures.views.builders.outcome_views import chosen
from epigui.figures.views.catalogue import VIEWS, views_of
from epigui.figures.views.parts.options import Options, OutcomeOptions
from epigui.figures.views.parts.scene import Scene
from epigui.figures.views.parts.view import View
from epigui.model.changing.scales import constant_scale, scale_of
from epigui.model.file.model_file import to_text
from epigui.model.file.origins import truthful_notes
from epigui.model.model import Model
from epigui.model.projection import BirthsOverYears
from epigui.model.structure.custom import CUSTOM
from epigui.model.structure.mixing_forms import form_of
from epigui.model.structure.published import YEARS
from epigui.support.errors import InputError
from epigui.support.markup import table, tag
from epigui.support.numbers import brief, exact
from epigui.support.resources import resource

_DIGITS = 6
_DIGITS_OF_ESTIMATES = 3
_MODEL_VIEWS = ("diagram", "equations", "curves", "contacts")


def report_html(scene: Scene, options: Mapping[str, Options], attachment: str) -> str:
    model = scene.current.model
    title = escape(model.title or ("Untitled model" if model.kind == CUSTOM else model.structure.label))
    return (
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width">\n'
        f'<meta name="model" content="{attachment}">\n<title>{title}</title>\n'
        f"<style>{resource('report.css').read_text(encoding='utf-8')}</style>\n<h1>{title}</h1>\n"
        + "\n".join(_body(scene, options))
        + "\n</html>\n"
    )


def _body(scene: Scene, options: Mapping[str, Options]) -> Iterator[str]:
    model = scene.current.model
    summary = scene.current.summary
    progress = scene.current.progress
    assert summary is not None and progress is not None
    scene, counting_problem = _with_counts(scene)
    ready_views = [kind.name for kind in views_of(model) if kind.is_ready(scene.current)]
    if model.mixing is None and "contacts" in ready_views:
        ready_views.remove("contacts")  # it would only repeat two of the curves
    if "scenarios" in ready_views:
        ready_views.remove("scenarios")  # it has a section of its own
    end = scene.current.ending or ending(model, summary, progress.run if progress.final else None)

    yield tag("p", f"{model.structure.label} ({model.structure.paper})", "muted")
    yield tag("p", country_line(model))
    yield tag("p", verdict(summary, end), "verdict")
    yield from (tag("p", caveat, "bad") for caveat in caveats(summary, end))
    yield tag("p", truthful_notes(model), "notes")
    yield tag("p", about_the_country(model), "muted")

    if scene.current.calibration:
        yield from _estimates(scene.current.calibration)

    yield tag("h2", "The model")
    yield from (_figure(scene, name, options.get(name)) for name in _MODEL_VIEWS if name in ready_views)
    yield _parameter_table(model)

    yield from _demography_and_thresholds(summary)
    yield from _steady_states(summary)
    yield from _paper_findings(summary)
    if scene.current.draws:
        yield from _uncertainty(model, scene.current.draws)
    if end.outbreak:
        yield tag("h2", "The outbreak") + table(outbreak_facts(summary.model, end, summary.threshold("R0")))
    if scene.current.counts or counting_problem:
        yield tag("h2", "Outcomes") + tag("p", counting_problem, "bad")
    if scene.current.counts:
        yield from _outcomes(scene.current.counts, scene.current.draws, options.get("outcomes"))
    if scene.current.counts and scene.current.counts.comparison.baseline:
        yield from _scenarios(_built(scene, "scenarios", options.get("scenarios")))

    yield tag("h2", "Figures")
    yield from (_figure(scene, name, options.get(name)) for name in ready_views if name not in _MODEL_VIEWS)

    yield tag("h2", "Accuracy")
    promised = brief(summary.accuracy)
    results = "Thresholds" if model.is_projected else "Thresholds and steady states"
    yield tag("p", f"The run: {wording.accuracy(progress)}. {results} hold to {promised}.")

    yield tag("h2", "References")
    yield tag("p", model.structure.citation)
    yield tag("p", "Made with EpiGUI. Drop this file on its window to open the model.", "muted")
    yield f"<details><summary>The model file</summary>{tag('pre', to_text(model))}</details>"


def _with_counts(scene: Scene) -> tuple[Scene, str]:
    """The scene with its counts, and why there are none if counting failed."""
    model = scene.current.model
    if not offers(model, Feature.OUTCOMES):
        return scene, ""
    counts = None
    problem = ""
    try:
        counts = compared(scene.comparison)
    except InputError as error:
        problem = str(error)
    return replace(scene, current=replace(scene.current, counts=counts)), problem


def _estimates(fit: Calibration) -> Iterator[str]:
    yield tag("h2", "The fit")
    sources = ", ".join(data.label for data in fit.data)
    yield tag("p", f"Fitted by maximum likelihood, with profile intervals. Data: {sources}.")
    yield from (tag("p", warning, "bad") for warning in fit.warnings)
    yield table([("", "Estimate", "95% profile interval"), *fit_sentences.estimate_rows(fit, _DIGITS_OF_ESTIMATES)])
    yield tag("p", fit_sentences.goodness(fit), "muted")


def _parameter_table(model: Model) -> str:
    rows = []
    quantities = model.quantities | {YEARS.key: replace(YEARS, unit=model.clock.unit)}
    for quantity in quantities.values():
        if quantity.key in model.unused:
            continue
        if constant := constant_scale(model, quantity):
            if constant.factor:
                rows.append((f"{quantity.label} {quantity.symbol}", constant.text(1.0, _DIGITS)))
        elif isinstance(births := model.values.get(quantity.key), BirthsOverYears):
            ends = [f"{brief(births.at(year))} {model.clock.when(year)}" for year in (0.0, model.years)]
            rows.append((f"{quantity.label} {quantity.symbol}", " and ".join(ends)))
        elif not quantity.is_curve:
            value = exact(scale_of(quantity).shown(model.number(quantity.key)))
            rows.append((f"{quantity.label} {quantity.symbol}", f"{value} {quantity.unit}"))
    if model.is_open_ended:
        rows.append(("Last age group", f"{open_group_name(model)}, with the rates of that age until death"))
    if model.mixing:
        form = form_of(model.mixing)
        rows.append(("Who infects whom", f"{form.label}: {form.equation(model.is_frequency_dependent)}"))
    if model.starts_endemic:
        rows.append(("Start", f"The endemic state of {model.clock.moment(0.0)}"))
    return table([*rows, *programme_facts(model)])


def _demography_and_thresholds(summary: Summary) -> Iterator[str]:
    if summary.demography:
        yield tag("h2", demography_heading(summary.stated))
        yield table(wording.demography_facts(summary.model, summary.demography, _DIGITS))
        yield tag("p", wording.stationarity(summary.model, summary.demography, _DIGITS), "muted")
    yield tag("h2", dated("Thresholds", summary.stated))
    yield table(wording.threshold_rows(summary, _DIGITS))
    yield from (tag("p", remark) for remark in wording.threshold_remarks(summary, _DIGITS))


def _steady_states(summary: Summary) -> Iterator[str]:
    yield tag("h2", steady_states_heading(summary) if wording.shown_states(summary) else "")
    for state, name in wording.shown_states(summary):
        assert state.stability is not None
        yield tag("h3", f"{name}: {state.stability.word}")
        yield table(wording.state_facts(summary.model, state, _DIGITS, with_counts=True))
        yield tag("p", f"{wording.behaviour(state.stability)} {wording.root_count(state.stability, 5)}")
    yield tag("p", unproved(summary), "muted")
    for family, _ in wording.shown_families(summary):
        yield tag("h3", f"A continuum, by the {family.index}") + tag("p", family.description)


def _paper_findings(summary: Summary) -> Iterator[str]:
    in_paper = findings(summary)
    if in_paper:
        yield tag("h2", "What the paper says") + tag("p", theorems_scope(summary), "muted")
    for finding in in_paper:
        yield tag("h3", f"{finding.status.capitalize()} ({finding.source})") + tag("p", wording.statement(finding))
        yield tag("p", wording.computed(finding), "bad" if finding.disagrees else "muted")


def _uncertainty(model: Model, draws: Uncertainty) -> Iterator[str]:
    ranges = draws.ranges
    yield tag("h2", "Uncertainty") + tag("p", uncertainty_sentences.basis(draws))
    rows = []
    for quantity, span in zip(ranges.quantities(model), ranges.spans, strict=True):
        as_value = constant_scale(model, quantity)
        interval = fit_sentences.interval_in(as_value or scale_of(quantity), (span.low, span.high))
        rows.append((quantity.label, f"× {interval}" if quantity.is_curve and not as_value else interval))
    yield table(rows)
    yield table(
        [
            *uncertainty_sentences.threshold_facts(draws),
            *uncertainty_sentences.chance_fact(draws),
            *uncertainty_sentences.count_facts(draws),
            *uncertainty_sentences.progress_facts(draws),
        ]
    )
    yield tag("p", uncertainty_sentences.terms_of_counts(draws), "muted")
    yield tag("p", uncertainty_sentences.how_solved(draws), "muted")
    yield tag("p", uncertainty_sentences.failures(draws), "bad")


def _outcomes(counts: Compared, draws: Uncertainty | None, options: Options | None) -> Iterator[str]:
    """Of the count and the bands that the figure has."""
    count, bands = chosen(counts, options if isinstance(options, OutcomeOptions) else OutcomeOptions())
    against = counts.baseline_for(count)
    yield tag("p", f"{headline(counts, count, draws)}.", "verdict")
    yield tag("p", details(counts, count, bands) if counts.comparison.baseline else "")
    baseline = counts.others[against].in_bands(bands) if against else None
    in_bands = replace(counts.outcomes.in_bands(bands), baseline=baseline)
    yield table(outcome_rows(counts.model, in_bands, born_until=counts.comparison.horizon))
    yield tag("p", discounts_of(counts.comparison, shown_counts(counts.model, in_bands)), "muted")


def _scenarios(view: View) -> Iterator[str]:
    assert view.printed is not None
    yield tag("h2", "Scenarios") + printed_html(view.printed, view.title)
    yield tag("p", view.remark, "muted") + tag("p", view.caution, "bad")
    if view.plots:
        yield _picture(replace(view, printed=None))


def _figure(scene: Scene, name: str, options: Options | None) -> str:
    return _picture(_built(scene, name, options))


def _built(scene: Scene, name: str, options: Options | None) -> View:
    """At the end of the run."""
    kind = VIEWS[name]
    return kind.build(scene, (options or kind.options()).taking(time=None))


def _picture(view: View) -> str:
    """Empty for a view with nothing to draw."""
    if view.message:
        return ""
    drawing = base64.b64encode(image([view], Style(dpi=150), "svg")).decode()
    return f'<img alt="{escape(view.title)}" src="data:image/svg+xml;base64,{drawing}">'
