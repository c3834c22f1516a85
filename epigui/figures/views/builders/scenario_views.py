"""The table of scenarios, with what each averts over time and the cost-effectiveness plane."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from epigui.analysis.engine.comparing import Compared
from epigui.analysis.engine.comparison import THIS_SCENARIO
from epigui.analysis.studies.cost_effectiveness import Step
from epigui.analysis.studies.ranges import FEWEST_DRAWS
from epigui.analysis.studies.scenario_table import ScenarioRow, ScenarioTable
from epigui.analysis.studies.uncertainty import band_of
from epigui.analysis.text import scenario_sentences
from epigui.analysis.text.outcome_sentences import main_count
from epigui.figures.views.builders import scenario_columns
from epigui.figures.views.builders.age_views import time_axis
from epigui.figures.views.builders.bands import band_marks
from epigui.figures.views.builders.ghosts import look
from epigui.figures.views.parts.colors import BLUE
from epigui.figures.views.parts.options import ScenarioOptions
from epigui.figures.views.parts.printed import PrintedColumn, PrintedTable
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.table import Bound, Key, Meaning, Measure, Series
from epigui.figures.views.parts.view import INK, Axis, Dash, Dots, Line, Mark, Plot, Rule, View
from epigui.model.programme.counts import DOSES_GIVEN, OF_DOSES, count_label, count_noun, is_cost
from epigui.support.arrays import Array

_SCENARIO = "Scenario"
_MOST_COLUMNS_BESIDE_A_PLOT = 6


def is_health(name: str) -> bool:
    return name not in OF_DOSES and not is_cost(name)


def chosen_counts(compared: Compared, options: ScenarioOptions) -> list[str]:
    """Those of health. The first is plotted, and is what the doses and the cost are spent on."""
    names = [name for name in options.counts if name in compared.outcomes.counts and is_health(name)]
    return names or [main_count(compared)]


def chosen_cost(compared: Compared, options: ScenarioOptions) -> str:
    """By default the last that is not a part of another. Empty if the model has none."""
    costs = list(filter(is_cost, compared.outcomes.counts))
    if options.cost in costs:
        return options.cost
    parts = {part for name, outcome in compared.model.outcomes.items() if is_cost(name) for part in outcome.counts}
    return next((name for name in reversed(costs) if name not in parts), "")


def scenarios(scenario: Scenario, options: ScenarioOptions) -> View:
    compared = scenario.counts
    assert compared is not None
    is_name_taken = THIS_SCENARIO in compared.comparison.pin_names  # as an older file or a program may have it
    name = f"{THIS_SCENARIO}, now" if is_name_taken else THIS_SCENARIO
    table = ScenarioTable(compared, scenario.draws, name, named_only=True)
    shown = _ShownScenarios(table, chosen_counts(compared, options), chosen_cost(compared, options))
    printed = shown.printed()
    plots = (shown.over_time(), *shown.plane()) if options.plots else ()
    return View(
        scenario_sentences.table_title(compared, shown.count),
        plots,
        columns=max(len(plots), 1),
        remark=shown.notes(),
        is_tall=bool(plots) and len(printed.columns) > _MOST_COLUMNS_BESIDE_A_PLOT,
        printed=printed,
        numbers=tuple(series for column in printed.columns for series in _series_of(printed, column)),
        notes=tuple(f"{name}: {note}" for name, note in zip(printed.names, printed.row_notes, strict=True) if note),
        table_name="Scenarios",
    )


@dataclass(frozen=True)
class _ShownScenarios:
    table: ScenarioTable
    counts: list[str]
    cost: str

    @property
    def count(self) -> str:
        return self.counts[0]

    @property
    def against(self) -> str:
        return self.table.compared.baseline_for(self.count)

    @cached_property
    def steps(self) -> dict[str, Step]:
        return self.table.cost_effectiveness(self.cost, self.count)

    @cached_property
    def rows(self) -> list[ScenarioRow]:
        """In the order of cost, if there is one."""
        places = {name: place for place, name in enumerate(self.steps)}
        return sorted(self.table.rows, key=lambda row: places.get(row.name, len(places)))

    @property
    def drawn(self) -> list[ScenarioRow]:
        return [row for row in self.rows if self.count in row.counts and not (row.is_baseline and self.against)]

    def printed(self) -> PrintedTable:
        rows = self.rows
        are_several = len(self.counts) > 1
        columns = list(scenario_columns.reproduction_column(self.table, rows))
        for name in self.counts:
            columns += scenario_columns.count_columns(rows, name)
        columns += scenario_columns.dose_columns(rows, self.count, are_several)
        if self.cost:
            columns += scenario_columns.cost_columns(rows, self.steps, self.cost, self.count, are_several)
        return PrintedTable(
            heading=_SCENARIO,
            names=tuple(row.name for row in rows),
            colors=tuple(self._look(row)[0] if row in self.drawn else "" for row in rows),
            columns=tuple(columns),
            row_notes=tuple(
                scenario_columns.row_note(row, self.steps.get(row.name), self.counts, self.cost) for row in rows
            ),
            baseline=self.table.baseline,
        )

    def notes(self) -> str:
        has_doses = any(row.counts[DOSES_GIVEN].total for row in self.rows)
        names = [*self.counts, DOSES_GIVEN if has_doses else "", self.cost]
        return scenario_sentences.table_notes(self.table, list(filter(None, names)), self.steps)

    def over_time(self) -> Plot:
        """With no baseline, it shows the counts themselves."""
        compared = self.table.compared
        times = compared.outcomes.times
        label = f"{count_label(self.count)} averted" if self.against else count_label(self.count)
        bands: list[Mark] = []
        lines: list[Mark] = []
        for row in self.drawn:
            color, dash = self._look(row)
            meaning = Meaning(f"{label} so far", scenario=row.name)
            if draws := self.table.draws:
                band = band_of(draws.counts(self.count, self.against, row.whose, kind="running total"))
                bands += band_marks(draws.task.milestones, band, row.name, color, of=meaning)
            line = Line(times, self._running_total(row), row.name, color, dash, meaning=meaning, is_scenario=True)
            lines.append(line)
        across = replace(time_axis(compared.model), limits=(0.0, float(times[-1])))
        return Plot(across, Axis(label, "so far"), (Rule("y", 0.0, dash="solid"), *bands, *lines))

    def plane(self) -> Iterator[Plot]:
        """A cloud of draws for each scenario, about its own estimate. The baseline is at the origin."""
        if not (self.table.draws and self.against and self.table.compared.baseline_for(self.cost)):
            return
        across = Axis(f"{count_label(self.count)} averted")
        upward = Axis(f"Extra {count_noun(self.cost)}")
        clouds: list[Mark] = []
        centres: list[Mark] = []
        numbers: list[Series] = []
        for row in self.drawn:
            if self.cost not in row.counts:
                continue
            color, _ = self._look(row)
            averted = self._averted_in_draws(row, self.count)
            extra_cost = -self._averted_in_draws(row, self.cost)
            clouds.append(Dots(averted, extra_cost, row.name, color, size=0.2, in_legend=False))
            x, y = (np.array([row.counts[name].averted]) for name in (self.count, self.cost))
            centres.append(Dots(x, -y, row.name, color, "diamond", filled=False, in_legend=False))
            draw = Key(Measure("Draw"), np.arange(1.0, len(averted) + 1))
            for axis, values in ((across, averted), (upward, extra_cost)):
                numbers.append(Series(f"{axis.label} in one draw", axis.measure, values, draw, scenario=row.name))
        origin = (Rule("x", 0.0, color=INK), Rule("y", 0.0, color=INK))
        yield Plot(across, upward, (*origin, *clouds, *centres), numbers=tuple(numbers))

    def _averted_in_draws(self, row: ScenarioRow, name: str) -> Array:
        assert self.table.draws is not None
        by_band = self.table.draws.counts(name, self.against, row.whose)
        return by_band.sum(axis=1) if len(by_band) >= FEWEST_DRAWS else np.empty(0)

    def _running_total(self, row: ScenarioRow) -> Array:
        ours = self.table.counts_of(row.whose).running_total(self.count)
        return self.table.counts_of(self.against).running_total(self.count) - ours if self.against else ours

    def _look(self, row: ScenarioRow) -> tuple[str, Dash]:
        """A pin has the look that it has everywhere."""
        pins = self.table.compared.comparison.pin_names
        return look(pins.index(row.whose)) if row.whose in pins else (BLUE, "solid")


def _series_of(printed: PrintedTable, column: PrintedColumn) -> Iterator[Series]:
    key = Key(Measure(printed.heading), names=printed.names, names_are="scenario")
    by_bound: dict[Bound, Array] = {"central": np.array([entry.value for entry in column.entries])}
    if column.has_intervals:
        by_bound["low"], by_bound["high"] = np.array([entry.interval or (np.nan,) * 2 for entry in column.entries]).T
    for bound, values in by_bound.items():
        yield Series(column.measure.label, column.measure, values, key, bound=bound)
