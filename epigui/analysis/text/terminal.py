"""The analysis as plain text, for a terminal."""

import math
import textwrap
from collections.abc import Iterable

from epigui.analysis.engine.ending import ending
from epigui.analysis.fitting.calibration import Calibration
from epigui.analysis.fitting.catalytic import Fit
from epigui.analysis.results.outcomes import Outcomes
from epigui.analysis.results.states import SteadyState
from epigui.analysis.steady.summary import Summary
from epigui.analysis.studies.bifurcations import Sweep
from epigui.analysis.studies.outbreak_size import OutbreakSize, RunSize
from epigui.analysis.studies.uncertainty import Uncertainty
from epigui.analysis.text import fit_sentences, uncertainty_sentences, wording
from epigui.analysis.text.caveat_sentences import caveats, steady_states_heading, theorems_scope, unproved
from epigui.analysis.text.cohort_names import about_cohorts
from epigui.analysis.text.country_sentences import about_the_country, country_line
from epigui.analysis.text.implications import closed_age_warning, open_age_warning
from epigui.analysis.text.outcome_definitions import about_discounts, about_placeholders
from epigui.analysis.text.outcome_sentences import outbreak_facts, outcome_rows
from epigui.analysis.text.series_facts import role_facts, series_lines
from epigui.analysis.text.theorems import findings
from epigui.analysis.text.verdict import verdict
from epigui.analysis.text.year_sentences import dated, demography_heading
from epigui.model.changing.scales import DateScale
from epigui.model.model import Model
from epigui.model.structure.published import OPEN_ENDED
from epigui.model.structure.schema import ThresholdName
from epigui.support.numbers import brief, duration, percent, rounded
from epigui.support.text import clean
from epigui.tables.reading import CoverageReading, Reading
from epigui.tables.yearly_reading import YearlyReading

_MOST_ROWS = 20
_DIGITS = 6


def analysis_text(summary: Summary) -> str:
    model = summary.model
    end = ending(model, summary)
    lines = []
    if title := clean(model.title):
        lines.append(title)
    lines += [f"{model.structure.label} ({model.structure.paper})", ""]
    if model.country:
        lines += [*_paragraphs([country_line(model), about_the_country(model)], indent=0), ""]
    lines += _paragraphs([verdict(summary, end), *caveats(summary, end)], indent=0)
    lines += _demography_lines(summary)
    lines += _threshold_lines(summary)
    if end.outbreak:
        lines += ["", "The outbreak", *_table(outbreak_facts(summary.model, end, summary.threshold("R0")))]
    for state, name in wording.shown_states(summary):
        lines += _state_lines(model, state, steady_states_heading(summary, name))
    if doubt := unproved(summary):
        lines += ["", _paragraph(doubt, indent=0)]
    for family, _ in wording.shown_families(summary):
        lines += ["", f"A continuum of steady states, by the {family.index}", _paragraph(family.description)]
    if findings(summary) and (scope := theorems_scope(summary)):
        lines += ["", _paragraph(scope, indent=0)]
    for finding in findings(summary):
        lines += ["", f"{finding.status.capitalize()} ({finding.source})"]
        lines += _paragraphs([wording.statement(finding), wording.computed(finding)])
    return "\n".join(lines)


def _demography_lines(summary: Summary) -> list[str]:
    if not summary.demography:
        return []
    lines = [
        "",
        demography_heading(summary.stated),
        *_table(wording.demography_facts(summary.model, summary.demography, _DIGITS)),
    ]
    if remark := wording.stationarity(summary.model, summary.demography, _DIGITS):
        lines.append(_paragraph(remark))
    if warning := closed_age_warning(summary.model, summary.demography.alive_at_max_age):
        lines.append(_paragraph(f"{warning}. To keep them, set {OPEN_ENDED} = true."))
    if warning := open_age_warning(summary.model, summary.demography.alive_at_max_age):
        lines.append(_paragraph(f"{warning}."))
    return lines


def _threshold_lines(summary: Summary) -> list[str]:
    lines = ["", dated("Thresholds", summary.stated)]
    for symbol, value, meaning in wording.threshold_rows(summary, _DIGITS):
        lines.append(f"  {symbol:<5} {value:<12} {meaning}")
    return lines + _paragraphs(wording.threshold_remarks(summary, _DIGITS))


def _state_lines(model: Model, state: SteadyState, name: str) -> list[str]:
    assert state.stability is not None
    return [
        "",
        f"{name}: {state.stability.word}",
        *_table(wording.state_facts(model, state, _DIGITS, with_counts=True)),
        _paragraph(wording.behaviour(state.stability)),
        _paragraph(wording.root_count(state.stability, digits=5)),
    ]


def outcomes_text(model: Model, outcomes: Outcomes) -> str:
    first = model.clock.moment(outcomes.times[0])
    last = model.clock.moment(outcomes.times[-1])
    lines = [f"From {first} to {last}, by {'age at the event' if outcomes.born is None else 'year of birth'}", ""]
    rows = outcome_rows(model, outcomes)
    label_width, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    for label, *cells in rows:
        numbers = [cell.rjust(width + 3) for cell, width in zip(cells, widths, strict=True)]
        lines.append(label.ljust(label_width) + "".join(numbers))
    remarks = [about_discounts(model, model.counts), about_placeholders(model, model.counts)]
    if outcomes.born is not None:
        remarks.append(about_cohorts(model, outcomes.born))
    lines += ["", *_paragraphs(filter(None, remarks), indent=0)]
    lines.append(f"The estimated error is {outcomes.error:.1e} of each total.")
    return "\n".join(lines)


def reading_text(reading: Reading) -> str:
    lines = []
    if series := clean(reading.series):
        lines.append(series)
    roles = [(role, clean(columns)) for role, columns in role_facts(reading)]
    lines += [*reading.notes, *_table([*roles, *wording.reading_facts(reading, _DIGITS)]), ""]
    if isinstance(reading, CoverageReading):
        lines.append(f"{'year':>7}  coverage")
        lines += [f"{year:>7}  {100 * share:.8g}%" for year, share in zip(reading.years, reading.values, strict=True)]
    elif isinstance(reading, YearlyReading):
        lines.append(f"{'year':>7} {'age':>5}  {reading.kind}")
        for year, rates in zip(reading.years, reading.values, strict=True):
            lines += [f"{year:>7g} {age:>5g}  {rate:.8g}" for age, rate in zip(reading.ages, rates, strict=True)]
    elif reading.kind == "waifw":  # as a model's file has it
        rows = [f"    [{', '.join(f'{rate:.8g}' for rate in row)}]," for row in reading.values]
        lines += ["[mixing]", f"ages = {reading.ages.tolist()}", "waifw = [", *rows, "]"]
    elif reading.times is not None:
        lines += series_lines(reading)
    else:
        lines.append(f"{'age':>7}  {reading.kind}")
        for age, values in zip(reading.ages, reading.values.reshape(len(reading.ages), -1), strict=True):
            numbers = " ".join(f"{value:.8g}" for value in values)
            lines.append(f"{age:>7g}  {numbers}")
    return "\n".join(lines)


def fit_text(fit: Fit) -> str:
    lines = [f"Force of infection per year: {fit.shape}", *_table(wording.fit_facts(fit, _DIGITS)), *fit.warnings]
    return "\n".join(lines)


def sweep_text(sweep: Sweep) -> str:
    low, high = sweep.variation.span
    heading = f"{sweep.variation.label}, from {brief(low)} to {brief(high)}"
    scale = sweep.variation.scale
    if isinstance(scale, DateScale):
        heading = f"{sweep.variation.label}, from {scale.text(low)} to {scale.text(high)}"
    elif scale.factor != 1:  # the command takes years, and so it answers in them
        heading += " per year" if scale.unit.startswith("per") else " years"
    if sweep.outbreaks:
        return "\n".join([heading, *_outbreak_lines(sweep)])
    lines = [heading]
    for point in sweep.points:
        waves = f"; waves {duration(2 * math.pi / point.frequency)} apart" if point.frequency else ""
        lines.append(f"  {point.kind:<14} at {brief(point.at, 5):<10} prevalence {percent(point.prevalence)}{waves}")
    for attractor in sweep.attractors:
        lines.append(f"  at {brief(attractor.at, 5):<10} {wording.long_run_facts(attractor.long_run)}")
    if sweep.slices and not sweep.points:
        lines.append("  No bifurcation was found.")
    uncertified = sum(any(state.stable is None for state in slice_.states) for slice_ in sweep.slices)
    if uncertified:
        lines.append(f"  At {uncertified} values stability could not be certified.")
    problems = [slice_.problem for slice_ in sweep.slices if slice_.problem]
    if problems:
        lines.append(f"  {len(problems)} values failed: {problems[0]}")
    return "\n".join(lines)


def _outbreak_lines(sweep: Sweep) -> list[str]:
    outbreaks = sweep.outbreaks
    scale = sweep.variation.scale
    name: ThresholdName = "Rv" if any("Rv" in swept.thresholds for swept in outbreaks) else "R0"
    lines = [f"  {name} is 1 at {brief(point.at, 5)}" for point in sweep.points]
    if sweep.is_within_run:
        lines.append(f"  {'Value':<11} {'Infections over the run':<24} Peak prevalence in the run")
    else:
        lines.append(f"  {'Value':<11} {name:<10} {'Final size':<13} Peak prevalence")
    stride = math.ceil((len(outbreaks) - 1) / _MOST_ROWS)
    for swept in (*outbreaks[:-1:stride], outbreaks[-1]):
        if swept.size:
            value = scale.text(swept.at, 4) if isinstance(scale, DateScale) else brief(swept.at, 5)
            lines.append(f"  {value:<11} {_size_cells(swept.size, swept.thresholds.get(name))}")
    if stride > 1:
        lines.append(f"  These are some of the {len(outbreaks)} values. Use --out or --json for them all.")
    if problems := [swept.problem for swept in outbreaks if swept.problem]:
        lines.append(f"  {len(problems)} values failed: {problems[0]}")
    return lines


def _size_cells(size: OutbreakSize | RunSize, threshold: float | None) -> str:
    if isinstance(size, RunSize):
        return f"{brief(rounded(size.infections_over_run, 4), 4):<24} {percent(size.peak)}"
    reproduction = "undefined" if threshold is None else brief(threshold, 4)
    final = "does not end" if size.final_size is None else percent(size.final_size)
    peak = "still rising" if size.peak is None else percent(size.peak)
    return f"{reproduction:<10} {final:<13} {peak}"


def calibration_text(fit: Calibration) -> str:
    rows = [("", "Estimate", "95% interval"), *fit_sentences.estimate_rows(fit, _DIGITS)]
    width = max(len(label) for label, _, _ in rows)
    estimate_width = max(10, *(len(estimate) + 1 for _, estimate, _ in rows))
    lines = [f"{label:<{width}}  {estimate:<{estimate_width}} {interval}" for label, estimate, interval in rows]
    lines += ["", fit_sentences.goodness(fit), *_paragraphs(fit.warnings, indent=0)]
    return "\n".join(lines)


def uncertainty_text(uncertainty: Uncertainty) -> str:
    facts = [
        *uncertainty_sentences.threshold_facts(uncertainty, digits=5),
        *uncertainty_sentences.chance_fact(uncertainty),
        *uncertainty_sentences.count_facts(uncertainty),
    ]
    lines = [f"95% intervals, from {uncertainty.ranges.draws} draws", *_table(facts)]
    ranking = [(name, f"{correlation:+.2f}") for name, correlation in uncertainty_sentences.ranking_facts(uncertainty)]
    if len(ranking) > 1:
        lines += ["", "Rank correlation with the threshold", *_table(ranking)]
    for sentences in (uncertainty_sentences.how_solved(uncertainty), uncertainty_sentences.failures(uncertainty)):
        if sentences:
            lines += ["", _paragraph(sentences, indent=0)]
    return "\n".join(lines)


def _table(facts: list[tuple[str, str]]) -> list[str]:
    return [f"  {label:<23} {value}" for label, value in facts]


def _paragraph(text: str, indent: int = 2) -> str:
    return textwrap.fill(text, width=100, initial_indent=" " * indent, subsequent_indent=" " * indent)


def _paragraphs(texts: Iterable[str], indent: int = 2) -> list[str]:
    return [_paragraph(text, indent) for text in texts]
