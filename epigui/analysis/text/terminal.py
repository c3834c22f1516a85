"""The analysis as plain text, for a terminal."""

import math
import textwrap

from epigui.analysis.engine.ending import ending
from epigui.analysis.fitting.calibration import Calibration
from epigui.analysis.fitting.catalytic import Fit
from epigui.analysis.results.outcomes import Outcomes
from epigui.analysis.steady.summary import Summary
from epigui.analysis.studies.bifurcations import Sweep
from epigui.analysis.studies.uncertainty import Uncertainty
from epigui.analysis.text import fit_sentences, uncertainty_sentences, wording
from epigui.analysis.text.outcome_sentences import outbreak_facts, outcome_rows
from epigui.analysis.text.theorems import findings
from epigui.analysis.text.verdict import caveats, unproved, verdict
from epigui.analysis.text.wording import long_run_facts
from epigui.model.model import Model
from epigui.support.numbers import brief, duration, percent
from epigui.support.text import clean
from epigui.tables.reading import Reading

_DIGITS = 6


def analysis_text(summary: Summary) -> str:
    model = summary.model
    end = ending(model, summary)
    lines = [*filter(None, [clean(model.title)]), f"{model.structure.label} ({model.structure.paper})"]
    lines += ["", _paragraph(verdict(summary, end), 0), *(_paragraph(each, 0) for each in caveats(summary, end))]
    if summary.demography:
        lines += ["", "Demography", *_table(wording.demography_facts(model, summary.demography, _DIGITS))]
        lines += map(_paragraph, filter(None, [wording.stationarity(model, summary.demography, _DIGITS)]))
    lines += ["", "Thresholds"]
    lines += [
        f"  {symbol:<5} {value:<12} {meaning}" for symbol, value, meaning in wording.threshold_rows(summary, _DIGITS)
    ]
    lines += map(_paragraph, wording.threshold_remarks(summary, _DIGITS))
    if end.outbreak:
        lines += ["", "The outbreak", *_table(outbreak_facts(end.outbreak, summary.threshold("R0")))]
    for state, name in zip(summary.states, wording.state_names(summary.states), strict=True):
        assert state.stability is not None
        lines += ["", f"{name}: {state.stability.word}", *_table(wording.state_facts(state, _DIGITS, with_counts=True))]
        lines += map(_paragraph, (wording.behaviour(state.stability), wording.root_count(state.stability, 5)))
    lines += ["", _paragraph(unproved(summary), 0)] if unproved(summary) else []
    for family in summary.families:
        lines += ["", f"A continuum of steady states, by the {family.index}", _paragraph(family.description)]
    for finding in findings(summary):
        lines += ["", f"{finding.status.capitalize()} ({finding.source})"]
        lines += map(_paragraph, (wording.statement(finding), wording.computed(finding)))
    return "\n".join(lines)


def outcomes_text(model: Model, found: Outcomes) -> str:
    rows = outcome_rows(model, found)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [row[0].ljust(widths[0]) + "".join(map(str.rjust, row[1:], [w + 3 for w in widths[1:]])) for row in rows]
    span = f"From {model.clock.moment(found.times[0])} to {model.clock.moment(found.times[-1])}, by age at the event"
    return "\n".join([span, "", *lines, "", f"The estimated error is {found.error:.1e} of each total."])


def _table(facts: list[tuple[str, str]]) -> list[str]:
    return [f"  {label:<23} {value}" for label, value in facts]


def _paragraph(text: str, indent: int = 2) -> str:
    return textwrap.fill(text, 100, initial_indent=" " * indent, subsequent_indent=" " * indent)


def reading_text(reading: Reading) -> str:
    lines = [
        *filter(None, [clean(reading.series)]),
        *reading.notes,
        *_table(wording.reading_facts(reading, _DIGITS)),
        "",
    ]
    if reading.times is not None:
        timed = zip(reading.times[:, 0], reading.ages, reading.values, strict=True)
        return "\n".join(
            [*lines, f"{'year':>11} {'age':>5}  number", *(f"{t:>11.8g} {a:>5g}  {n:.0f}" for t, a, n in timed)]
        )
    rows = zip(reading.ages, reading.values.reshape(len(reading.ages), -1), strict=True)
    return "\n".join(
        [
            *lines,
            f"{'age':>7}  {reading.kind}",
            *(f"{age:>7g}  {' '.join(f'{each:.8g}' for each in values)}" for age, values in rows),
        ]
    )


def fit_text(fit: Fit) -> str:
    return "\n".join(
        [f"Force of infection per year: {fit.shape}", *_table(wording.fit_facts(fit, _DIGITS)), *fit.warnings]
    )


def sweep_text(sweep: Sweep) -> str:
    low, high = sweep.variation.span
    lines = [f"{sweep.variation.label}, from {brief(low)} to {brief(high)}"]
    for point in sweep.points:
        waves = f"; waves {duration(2 * math.pi / point.frequency)} apart" if point.frequency else ""
        lines.append(f"  {point.kind:<14} at {brief(point.at, 5):<10} prevalence {percent(point.prevalence)}{waves}")
    problems = [each.problem for each in sweep.slices if each.problem]
    uncertified = sum(any(state.stable is None for state in each.states) for each in sweep.slices)
    lines += [f"  at {brief(each.at, 5):<10} {long_run_facts(each.long_run)}" for each in sweep.attractors]
    lines += [] if sweep.points or not sweep.slices else ["  No bifurcation was found."]
    lines += [f"  At {uncertified} values stability could not be certified."] if uncertified else []
    return "\n".join([*lines, *([f"  {len(problems)} values failed: {problems[0]}"] if problems else [])])


def calibration_text(fit: Calibration) -> str:
    rows = [("", "Estimate", "95% interval"), *fit_sentences.estimate_rows(fit, _DIGITS)]
    width = max(len(row[0]) for row in rows)
    lines = [f"{what:<{width}}  {value:<10} {ends}" for what, value, ends in rows]
    return "\n".join([*lines, "", fit_sentences.goodness(fit), *(_paragraph(each, 0) for each in fit.warnings)])


def uncertainty_text(found: Uncertainty) -> str:
    facts = [
        *uncertainty_sentences.threshold_facts(found, 5),
        *uncertainty_sentences.chance_fact(found),
        *uncertainty_sentences.count_facts(found),
    ]
    lines = [f"95% intervals, from {found.ranges.draws} draws", *_table(facts)]
    if len(ranking := uncertainty_sentences.ranking_facts(found)) > 1:
        lines += [
            "",
            "Rank correlation with the threshold",
            *_table([(name, f"{each:+.2f}") for name, each in ranking]),
        ]
    return "\n".join([*lines, *filter(None, [_paragraph(uncertainty_sentences.failures(found), 0)])])
