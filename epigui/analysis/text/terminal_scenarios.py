"""A table of scenarios as plain text, for a terminal."""

import textwrap
from collections.abc import Iterator

from epigui.analysis.studies.cost_effectiveness import Step
from epigui.analysis.studies.scenario_table import ScenarioRow, ScenarioTable, Tallied
from epigui.analysis.text.outcome_sentences import counted_over, discount_of, people
from epigui.analysis.text.uncertainty_sentences import failures, how_solved
from epigui.model.programme.counts import (
    DOSES_GIVEN,
    INFECTIONS,
    OF_DOSES,
    averted_word,
    count_label,
    count_noun,
    is_cost,
)
from epigui.support.numbers import brief, percent
from epigui.support.text import clean

_WIDTH = 100
_GAP = 3
_Lines = list[list[str]]


def scenarios_text(table: ScenarioTable) -> str:
    counts = _counts_to_show(table)
    blocks = [_filled(" ".join(_terms(table))), _aligned(_overview(table))]
    blocks += [_count_block(table, name) for name in counts]
    of_health = [name for name in counts if not is_cost(name)]
    own = [name for name in of_health if name in table.compared.model.outcomes]
    for cost in filter(is_cost, counts):
        blocks += [_cost_block(table, cost, health) for health in own or of_health]
    if table.draws:
        blocks += [_filled(how_solved(table.draws)), _filled(failures(table.draws))]
    return "\n\n".join(filter(None, blocks))


def _terms(table: ScenarioTable) -> Iterator[str]:
    comparison = table.compared.comparison
    clock = comparison.model.clock
    if table.baseline:
        yield f"Against “{clean(table.baseline)}”."
    else:
        yield "There is no baseline, so nothing is averted. Give one with --baseline."
    if comparison.is_by_cohort:
        yield f"Counted {counted_over(comparison)}."
    else:
        yield f"Counted from {clock.moment(0.0)} to {clock.moment(comparison.horizon)}."
    if rate := comparison.basis.discount:
        yield f"Discounted at {percent(rate)} a year."
    elif any(outcome.discount for outcome in comparison.model.outcomes.values()):
        yield "Not discounted, but where a count says so."
    else:
        yield "Not discounted."
    if table.draws:
        yield f"The 95% intervals are from {table.draws.ranges.draws:,} draws."


def _counts_to_show(table: ScenarioTable) -> list[str]:
    """Without the doses, which have a column, and without what no scenario has any of."""
    names = dict.fromkeys(name for row in table.rows for name in row.counts if name not in OF_DOSES)
    return [name for name in names if name == INFECTIONS or any(_total(row, name) for row in table.rows)]


def _total(row: ScenarioRow, name: str) -> float:
    return row.counts[name].total if name in row.counts else 0.0


def _overview(table: ScenarioTable) -> _Lines:
    has_doses = any(_total(row, DOSES_GIVEN) for row in table.rows)
    lines = [["Scenario", "Rv", "Doses given" if has_doses else ""]]
    for row in table.rows:
        reproduction = "undefined" if row.reproduction is None else brief(row.reproduction)
        lines.append([row.name, reproduction, people(_total(row, DOSES_GIVEN)) if has_doses else ""])
    return lines


def _count_block(table: ScenarioTable, name: str) -> str:
    counted = [(row.name, row.counts[name]) for row in table.rows if name in row.counts]
    lines = []
    for scenario, tallied in counted:
        lines.append([scenario, *_numbers(tallied)])
        lines += _intervals(tallied)
    heading = [count_label(name), "Total", averted_word(name).capitalize(), "Share", "Doses for each"]
    heading[1:] = [words if any(line[place] for line in lines) else "" for place, words in enumerate(heading[1:], 1)]
    outcome = table.compared.model.outcomes.get(name)
    own_discount = discount_of(table.compared.comparison, name) if outcome and outcome.discount else ""
    return f"{_aligned([heading, *lines])}\n  {own_discount}".rstrip()


def _numbers(tallied: Tallied) -> list[str]:
    if tallied.averted is None:
        return [people(tallied.total), "", "", ""]
    if tallied.is_within_error:
        return [people(tallied.total), "no difference", "", ""]
    share = "" if tallied.share_averted is None else percent(tallied.share_averted)
    doses = people(tallied.doses_per_averted) if tallied.doses_per_averted else ""
    return [people(tallied.total), people(tallied.averted), share, doses]


def _intervals(tallied: Tallied) -> _Lines:
    """Each end has a line, since two intervals in millions would not fit side by side."""
    intervals = (tallied.total_interval, tallied.averted_interval, tallied.share_averted_interval)
    if not any(intervals):
        return []
    lines = []
    for end, words in enumerate(("  95% low", "  95% high")):
        pairs = zip(intervals, (people, people, percent), strict=True)
        lines.append([words, *(written(ends[end]) if ends else "" for ends, written in pairs), ""])
    return lines


def _cost_block(table: ScenarioTable, cost: str, health: str) -> str:
    steps = table.cost_effectiveness(cost, health)
    if not steps:
        return ""
    lines = [_filled(f"{count_label(cost)} for each of the {count_noun(health)} averted, cheapest first")]
    lines += [_filled(f"{name}: {_standing(step)}", indent=2) for name, step in steps.items()]
    return "\n".join(lines)


def _standing(step: Step) -> str:
    if step.standing != "on the frontier":
        return f"{step.standing} by “{step.beside}”"
    if step.cost_per_averted is None:
        return "the cheapest"
    return f"{people(step.cost_per_averted)}, against “{step.beside}”"


def _aligned(lines: _Lines) -> str:
    """A heading and its rows. A long name wraps, and a column with nothing in it takes no room."""
    names, *columns = zip(*lines, strict=True)
    widths = [max(map(len, column)) + _GAP if any(column) else 0 for column in columns]
    room = min(max(map(len, names)) + 2, _WIDTH - sum(widths))
    written = []
    for place, (name, *cells) in enumerate(lines):
        indent = "  " if place else ""
        first, *rest = textwrap.wrap(clean(name), room, initial_indent=indent, subsequent_indent="   ") or [""]
        numbers = "".join(cell.rjust(width) for cell, width in zip(cells, widths, strict=True))
        written += [(first.ljust(room) + numbers).rstrip(), *rest]
    return "\n".join(written)


def _filled(text: str, indent: int = 0) -> str:
    return textwrap.fill(clean(text), _WIDTH, initial_indent=" " * indent, subsequent_indent=" " * 2 * indent)
