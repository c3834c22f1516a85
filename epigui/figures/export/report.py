"""A model and its results as one HTML file."""

import base64
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from html import escape

from epigui.analysis.engine.counting import compared, usual_bands
from epigui.analysis.engine.ending import ending
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.analysis.steady.summary import ACCURACY, Summary
from epigui.analysis.studies.ranges import labels
from epigui.analysis.text import fits, wording
from epigui.analysis.text.outcomes import baseline_for, details, headline, main_count, outbreak_facts, outcome_rows
from epigui.analysis.text.theorems import findings
from epigui.analysis.text.verdict import caveats, unproved, verdict
from epigui.figures.export.images import image
from epigui.figures.render.style import Style
from epigui.figures.views.catalogue import VIEWS, views_of
from epigui.figures.views.options import Options
from epigui.figures.views.scene import Scene
from epigui.model.file import to_text
from epigui.support.errors import InputError
from epigui.support.numbers import brief, exact
from epigui.support.resources import resource

_DIGITS = 6
_MODEL_VIEWS = ("diagram", "equations", "curves", "contacts")


def report_html(scene: Scene, options: Mapping[str, Options], attachment: str) -> str:
    model = scene.current.model
    title = escape(model.title or model.structure.label)
    return (
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width">\n'
        f'<meta name="model" content="{attachment}">\n<title>{title}</title>\n'
        f"<style>{resource('report.css').read_text(encoding='utf-8')}</style>\n<h1>{title}</h1>\n"
        + "\n".join(_body(scene, options))
        + "\n</html>\n"
    )


def _body(scene: Scene, options: Mapping[str, Options]) -> Iterator[str]:
    model, summary, progress = scene.current.model, scene.current.summary, scene.current.progress
    assert summary is not None and progress is not None
    scene, problem = _with_counts(scene)
    names = [kind.name for kind in views_of(model) if kind.is_ready(scene.current)]
    yield _tag("p", f"{model.structure.label} ({model.structure.paper})", "muted")
    end = scene.current.ending or ending(model, summary)
    yield _tag("p", verdict(summary, end), "verdict")
    yield from (_tag("p", each, "bad") for each in caveats(summary, end))
    yield _tag("p", model.notes, "notes")
    yield _tag("h2", "The model")
    yield from (_figure(scene, name, options.get(name)) for name in _MODEL_VIEWS if name in names)
    numbers = [each for each in model.quantities.values() if not each.is_curve]
    yield _table((f"{each.label} {each.symbol}", f"{exact(model.number(each.key))} {each.unit}") for each in numbers)
    yield from _results(summary)
    if draws := scene.current.draws:
        ranges = zip(labels(model, draws.ranges), draws.ranges.quantities(model), draws.ranges.each, strict=True)
        yield _tag("h2", "Uncertainty") + _tag("p", f"95% ranges, and the intervals from {draws.ranges.draws} draws.")
        yield _table((name, "× " * q.is_curve + fits.interval_text(each[1:])) for name, q, each in ranges)
        yield _table([*fits.threshold_facts(draws), *fits.chance_fact(draws), *fits.count_facts(draws)])
        yield _tag("p", fits.failures(draws), "bad")
    if end.outbreak:
        yield _tag("h2", "The outbreak") + _table(outbreak_facts(end.outbreak, summary.threshold("R0")))
    if (found := scene.current.counts) or problem:
        yield _tag("h2", "Outcomes") + _tag("p", problem, "bad")
    if found:
        bands, against = usual_bands(model), baseline_for(found, main_count(found))
        yield _tag("p", f"{headline(found, main_count(found), against, scene.current.draws)}.", "verdict")
        yield _tag("p", against and details(found, main_count(found), against, bands))
        baseline = found.baselines[against].in_bands(bands) if against else None
        yield _table(outcome_rows(model, replace(found.outcomes.in_bands(bands), baseline=baseline)))
    yield _tag("h2", "Figures")
    yield from (_figure(scene, name, options.get(name)) for name in names if name not in _MODEL_VIEWS)
    yield _tag("h2", "Accuracy")
    yield _tag("p", f"The run: {wording.accuracy(progress)}. Thresholds and steady states hold to {brief(ACCURACY)}.")
    yield _tag("h2", "References")
    yield _tag("p", model.structure.citation)
    yield _tag("p", "Made with EpiGUI. Drop this file on its window to open the model.", "muted")
    yield f"<details><summary>The model file</summary>{_tag('pre', to_text(model))}</details>"


def _with_counts(scene: Scene) -> tuple[Scene, str]:
    """Or with the reason why there are none."""
    model = scene.current.model
    if not offers(model, Feature.OUTCOMES):
        return scene, ""
    try:
        counts, problem = compared(model, [(pin.name, pin.model) for pin in scene.pins]), ""
    except InputError as error:
        counts, problem = None, str(error)
    return replace(scene, current=replace(scene.current, counts=counts)), problem


def _results(summary: Summary) -> Iterator[str]:
    if summary.demography:
        yield _tag("h2", "Demography")
        yield _table(wording.demography_facts(summary.model, summary.demography, _DIGITS))
        yield _tag("p", wording.stationarity(summary.model, summary.demography, _DIGITS), "muted")
    yield _tag("h2", "Thresholds")
    yield _table(wording.threshold_rows(summary, _DIGITS))
    yield from (_tag("p", remark) for remark in wording.threshold_remarks(summary, _DIGITS))
    yield _tag("h2", "Steady states" * bool(summary.states))
    for state, name in zip(summary.states, wording.state_names(summary.states), strict=True):
        assert state.stability is not None
        yield _tag("h3", f"{name}: {state.stability.word}")
        yield _table(wording.state_facts(state, _DIGITS, with_counts=True))
        yield _tag("p", f"{wording.behaviour(state.stability)} {wording.root_count(state.stability, 5)}")
    yield _tag("p", unproved(summary), "muted")
    for family in summary.families:
        yield _tag("h3", f"A continuum, by the {family.index}") + _tag("p", family.description)
    if found := findings(summary):
        yield _tag("h2", "What the paper says")
    for finding in found:
        yield _tag("h3", f"{finding.status.capitalize()} ({finding.source})") + _tag("p", wording.statement(finding))
        yield _tag("p", wording.computed(finding), "bad" if finding.disagrees else "muted")


def _tag(name: str, text: str, role: str = "") -> str:
    return f"<{name}{f' class={role}' * bool(role)}>{escape(text)}</{name}>" if text else ""


def _table(rows: Iterable[Sequence[str]]) -> str:
    lines = ("".join(f"<td>{escape(cell)}</td>" for cell in row) for row in rows)
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"


def _figure(scene: Scene, name: str, options: Options | None) -> str:
    view = VIEWS[name].build(scene, (options or VIEWS[name].options()).taking(time=None))
    if view.message:
        return ""
    drawing = base64.b64encode(image([view], Style(dpi=150), "svg")).decode()
    return f'<img alt="{escape(view.title)}" src="data:image/svg+xml;base64,{drawing}">'
