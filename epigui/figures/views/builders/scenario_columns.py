"""The columns of the table of scenarios. One that no scenario has a use for is left out."""

import math
from collections.abc import Callable, Iterator, Sequence

from epigui.analysis.studies.cost_effectiveness import Step
from epigui.analysis.studies.scenario_table import ScenarioRow, ScenarioTable, Tallied
from epigui.analysis.studies.uncertainty import Interval
from epigui.figures.views.parts.printed import Entry, PrintedColumn
from epigui.figures.views.parts.table import Measure
from epigui.model.programme.counts import DOSES_GIVEN, count_label, count_noun
from epigui.support.numbers import beside_one, brief, rounded

NO_DIFFERENCE = "no difference"
SAVING = "saving"
_AS_ABOVE = "as above"
_STANDINGS = {"dominated": Entry("dominated"), "extendedly dominated": Entry("dominated", below="(extended)")}
_LONGEST_LINE = 10
_Rows = Sequence[ScenarioRow]


def compact(count: float) -> str:
    """To three figures, with millions written as an axis writes them."""
    count = rounded(count, 3)
    for size, suffix in ((1e9, "bn"), (1e6, "M")):
        if size <= abs(count) < 1e13:
            return brief(count / size) + suffix
    return brief(count)


def _in_thousands(count: float) -> str:
    """Two of these must fit beneath one number."""
    count = rounded(count, 3)
    return f"{brief(count / 1e3)}k" if 1e4 <= abs(count) < 1e6 else compact(count)


def reproduction_column(table: ScenarioTable, rows: _Rows) -> Iterator[PrintedColumn]:
    """A preview has no thresholds, but keeps their room."""
    comparison = table.compared.comparison
    has_controls = any("Rv" in model.thresholds for model in (comparison.model, *comparison.others.values()))
    name = "Rv" if has_controls else "R₀"
    if table.compared.is_preview:
        yield PrintedColumn(name, Measure(name), (Entry("…"),) * len(rows))
    else:
        yield from _if_used(name, Measure(name), [_entry(row.reproduction, written=beside_one) for row in rows])


def count_columns(rows: _Rows, name: str) -> Iterator[PrintedColumn]:
    label = count_label(name)
    tallies = [row.counts.get(name) for row in rows]
    yield from total_column(rows, name)
    yield from _if_used("Number\naverted", Measure(f"{label} averted"), list(map(_averted, tallies)))
    share = Measure(f"Share of {count_noun(name)} averted", "%", is_share=True)
    yield from _if_used("Share\naverted", share, list(map(_share_averted, tallies)))


def total_column(rows: _Rows, name: str) -> Iterator[PrintedColumn]:
    tallies = [row.counts.get(name) for row in rows]
    entries = [_entry(tally.total, tally.total_interval) if tally else Entry() for tally in tallies]
    yield from _if_used(_in_two_lines(count_label(name)), Measure(count_label(name)), entries)


def dose_columns(rows: _Rows, name: str, are_several: bool) -> Iterator[PrintedColumn]:
    """If there `are_several` counts, a heading must say which is averted."""
    if not any(row.counts[DOSES_GIVEN].total for row in rows):
        return
    yield from total_column(rows, DOSES_GIVEN)
    entries = [_entry(row.counts[name].doses_per_averted) if name in row.counts else Entry() for row in rows]
    measure = Measure(f"Doses for each one averted ({count_noun(name)})")
    yield from _if_used(_for_each("Doses", name, are_several), measure, entries)


def cost_columns(
    rows: _Rows, steps: dict[str, Step], cost: str, name: str, are_several: bool
) -> Iterator[PrintedColumn]:
    yield from total_column(rows, cost)
    of_count = f"({count_noun(name)})"
    against_baseline = [_cost_for_each(row, cost, name) for row in rows]
    yield from _if_used(
        _for_each("Cost", name, are_several), Measure(f"Cost for each one averted {of_count}"), against_baseline
    )
    if len(steps) > 2 or any(step.standing in _STANDINGS for step in steps.values()):  # or else it says the same
        entries = [_step(row, rows, steps, cost, name) for row in rows]
        yield from _if_used(
            "Cost for\neach further\none averted", Measure(f"Cost for each further one {of_count}"), entries
        )


def row_note(row: ScenarioRow, step: Step | None, names: Sequence[str], cost: str) -> str:
    notes = ["the baseline"] if row.is_baseline else []
    for name in names:
        if name in row.counts and row.counts[name].is_within_error:
            notes.append(f"{NO_DIFFERENCE} in {count_noun(name)}")
    if _cost_for_each(row, cost, names[0]).text == SAVING:
        notes.append("saves money")
    if step and step.standing in _STANDINGS:
        notes.append(f"{step.standing} by “{step.beside}”")
    return "; ".join(notes)


def _if_used(heading: str, measure: Measure, entries: list[Entry]) -> Iterator[PrintedColumn]:
    if any(entry.text for entry in entries):
        yield PrintedColumn(heading, measure, tuple(entries))


def _entry(value: float | None, interval: Interval | None = None, written: Callable[[float], str] = compact) -> Entry:
    if value is None:
        return Entry()
    if interval is None:
        return Entry(written(value), value)
    are_both_large = min(abs(rounded(end, 3)) for end in interval) >= 1e4  # or else 27–12k would seem to start at 27k
    low, high = map(_in_thousands if written is compact and are_both_large else written, interval)
    between = " to " if interval[0] < 0 else "–"
    is_certain = {written(end) for end in interval} == {written(value)}
    return Entry(written(value), value, interval, "" if is_certain else f"({low}{between}{high})")


def _averted(tally: Tallied | None) -> Entry:
    if tally is None:
        return Entry()
    return Entry(NO_DIFFERENCE) if tally.is_within_error else _entry(tally.averted, tally.averted_interval)


def _share_averted(tally: Tallied | None) -> Entry:
    if tally is None or tally.share_averted is None or tally.is_within_error:
        return Entry()
    ends = tally.share_averted_interval
    entry = _entry(100 * tally.share_averted, ends and (100 * ends[0], 100 * ends[1]), written=brief)
    return Entry(f"{entry.text}%", entry.value, entry.interval, entry.below)


def _cost_for_each(row: ScenarioRow, cost: str, name: str) -> Entry:
    """Against the baseline. There is none unless some are averted."""
    if cost not in row.counts or name not in row.counts:
        return Entry()
    averted = row.counts[name].averted
    saved = row.counts[cost].averted
    if saved is None or averted is None or averted < 0 or row.counts[name].is_within_error:
        return Entry()
    if row.counts[cost].is_within_error:
        return _entry(0.0)
    return Entry(SAVING) if saved > 0 else _entry(-saved / averted)


def _step(row: ScenarioRow, rows: _Rows, steps: dict[str, Step], cost: str, name: str) -> Entry:
    step = steps.get(row.name)
    if step is None or not step.beside:
        return Entry()
    above = rows[rows.index(row) - 1]
    if all(math.isclose(row.counts[key].total, above.counts[key].total) for key in (cost, name)):
        return Entry(_AS_ABOVE)  # as a scenario is just after it is pinned
    beside = next(other for other in rows if other.name == step.beside)
    if step.standing == "dominated" and row.counts[name].total < beside.counts[name].total:
        return Entry("dominated", below="(within error)")  # it seems to avert more, but by too little to trust
    return _STANDINGS.get(step.standing) or _entry(step.cost_per_averted)


def _for_each(spent: str, name: str, are_several: bool) -> str:
    return f"{spent} for\neach averted\n({count_noun(name)})" if are_several else f"{spent}\nfor each\naverted"


def _in_two_lines(label: str) -> str:
    """Broken at the space nearest to its middle."""
    spaces = [place for place, letter in enumerate(label) if letter == " "]
    if len(label) <= _LONGEST_LINE or not spaces:
        return label
    middle = min(spaces, key=lambda place: abs(2 * place - len(label)))
    return f"{label[:middle]}\n{label[middle + 1 :]}"
