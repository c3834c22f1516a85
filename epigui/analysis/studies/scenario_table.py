"""A comparison as one table: what each scenario averts, with how many doses, and at what cost."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from epigui.analysis.engine.comparing import OURS, Compared
from epigui.analysis.engine.comparison import THIS_SCENARIO
from epigui.analysis.results.averted import Averted
from epigui.analysis.results.outcomes import Outcomes
from epigui.analysis.studies.cost_effectiveness import Effect, Step, frontier
from epigui.analysis.studies.uncertainty import Interval, Uncertainty
from epigui.model.programme.counts import DOSES_GIVEN, OF_DOSES, is_cost
from epigui.support.tabular import Columns, Tabular

_NO_INTERVAL = (np.nan, np.nan)


@dataclass(frozen=True)
class Tallied:
    """One count of one scenario. What cannot be said is None, as is all that is averted in the baseline's own row."""

    total: float
    total_interval: Interval | None = None
    averted: float | None = None
    averted_interval: Interval | None = None
    share_averted: float | None = None
    share_averted_interval: Interval | None = None
    doses_per_averted: float | None = None
    is_within_error: bool = False
    """Whether the number averted is smaller than the errors of the two runs."""


@dataclass(frozen=True)
class ScenarioRow:
    name: str
    whose: str
    """Its name in the counts and the draws."""
    reproduction: float | None
    counts: dict[str, Tallied]
    is_baseline: bool = False

    def to_dict(self) -> dict[str, Any]:
        table: dict[str, Any] = {"Rv": self.reproduction, "totals": self._by_count("total")}
        table["doses_given"] = self.counts[DOSES_GIVEN].total
        table |= {key: self._by_count(key) for key in ("averted", "share_averted", "doses_per_averted")}
        intervals = {key: self._by_count(f"{key}_interval") for key in ("averted", "share_averted")}
        if of_totals := self._by_count("total_interval"):
            table["intervals"] = {"totals": of_totals, **intervals}
        return table

    def _by_count(self, field: str) -> dict[str, Any]:
        values = {name: getattr(tallied, field) for name, tallied in self.counts.items()}
        return {name: value for name, value in values.items() if value is not None}


@dataclass(frozen=True, eq=False, repr=False)
class ScenarioTable(Tabular):
    """Some scenarios against one baseline. `to_dict` and `to_pandas` give its numbers."""

    compared: Compared
    draws: Uncertainty | None = None
    name: str = THIS_SCENARIO
    """Of the comparison's own model."""
    named_only: bool = False
    """Whether the model without its programme has a row only if it is the baseline."""

    def __repr__(self) -> str:
        against = f" against {self.baseline!r}" if self.baseline else ""
        return f"<epigui comparison of {', '.join(row.name for row in self.rows if not row.is_baseline)}{against}>"

    @property
    def baseline(self) -> str:
        """Its name. Empty if there is none, or if it could not be counted."""
        return next((row.name for row in self.rows if row.is_baseline), "")

    @cached_property
    def rows(self) -> tuple[ScenarioRow, ...]:
        """The baseline comes first, and then the model."""
        comparison = self.compared.comparison
        scenarios = {OURS: self.compared.outcomes, **self.compared.others}
        if self.named_only:
            named = {OURS, comparison.baseline, *comparison.pin_names}
            scenarios = {whose: counts for whose, counts in scenarios.items() if whose in named}
        rows = [self._row(whose, counts) for whose, counts in scenarios.items()]
        return tuple(sorted(rows, key=lambda row: not row.is_baseline))

    def counts_of(self, whose: str) -> Outcomes:
        return self.compared.outcomes if whose == OURS else self.compared.others[whose]

    def cost_effectiveness(self, cost: str, health: str) -> dict[str, Step]:
        """By name, in the order of cost. It is empty unless two scenarios have both counts."""
        rows = [row for row in self.rows if cost in row.counts and health in row.counts]
        if len(rows) < 2:
            return {}
        effects = {}
        for row in rows:
            suffered = row.counts[health].total
            effects[row.name] = Effect(
                row.counts[cost].total, -suffered, self.counts_of(row.whose).error * abs(suffered)
            )
        return frontier(effects)

    def to_dict(self) -> dict[str, Any]:
        comparison = self.compared.comparison
        table: dict[str, Any] = {
            "baseline": next(({"name": row.name} | row.to_dict() for row in self.rows if row.is_baseline), None),
            "horizon": comparison.horizon,
            "discount": comparison.basis.discount,
            "by_cohort": comparison.is_by_cohort,
            "scenarios": {row.name: row.to_dict() for row in self.rows if not row.is_baseline},
        }
        if steps := self._every_frontier():
            table["cost_effectiveness"] = steps
        if self.draws:
            table |= {"draws": len(self.draws.of("counts").draws), "failures": self.draws.failures}
        return table | {"error": max(self.counts_of(row.whose).error for row in self.rows)}

    def _every_frontier(self) -> dict[str, Any]:
        """By the cost and then by the health outcome."""
        counts = [name for name in self.compared.model.counts if name not in OF_DOSES]
        of_health = [name for name in counts if not is_cost(name) and self.rows[0].counts.get(name, Tallied(0)).total]
        return {
            cost: {
                health: {name: step._asdict() for name, step in self.cost_effectiveness(cost, health).items()}
                for health in of_health
            }
            for cost in filter(is_cost, counts)
        }

    def _columns(self) -> Columns:
        """One row for each scenario and count."""
        lines = [(row, name, tallied) for row in self.rows for name, tallied in row.counts.items()]
        columns: dict[str, list[Any]] = {
            "scenario": [row.name for row, _, _ in lines],
            "baseline": [self.baseline] * len(lines),
            "Rv": [_or_nan(row.reproduction) for row, _, _ in lines],
            "count": [name for _, name, _ in lines],
        }
        for key in ("total", "averted", "share_averted"):
            columns[key] = [_or_nan(getattr(tallied, key)) for _, _, tallied in lines]
            if self.draws:
                intervals = [getattr(tallied, f"{key}_interval") or _NO_INTERVAL for _, _, tallied in lines]
                columns[f"{key}_low"], columns[f"{key}_high"] = map(list, zip(*intervals, strict=True))
        columns["doses_per_averted"] = [_or_nan(tallied.doses_per_averted) for _, _, tallied in lines]
        columns |= {name: [value] * len(lines) for name, value in self._terms().items()}
        return {name: np.array(values) for name, values in columns.items()}

    def _terms(self) -> dict[str, Any]:
        """What the numbers rest on. An outcome that states a discount of its own keeps it."""
        comparison = self.compared.comparison
        terms = {"horizon": comparison.horizon, "discount": comparison.basis.discount}
        terms["by_cohort"] = comparison.is_by_cohort
        return terms | ({"draws": len(self.draws.of("counts").draws)} if self.draws else {})

    def _row(self, whose: str, outcomes: Outcomes) -> ScenarioRow:
        return ScenarioRow(
            name=whose or self.name,
            whose=whose,
            reproduction=self.compared.reproduction.get(whose),
            counts={name: self._tallied(whose, outcomes, name) for name in outcomes.counts},
            is_baseline=whose != OURS and whose == self.compared.comparison.baseline,
        )

    def _tallied(self, whose: str, outcomes: Outcomes, name: str) -> Tallied:
        draws = self.draws
        total = Tallied(float(outcomes.totals[name].sum()), draws.count_interval(name, whose=whose) if draws else None)
        against = self.compared.baseline_for(name)
        if against in ("", whose) or name in OF_DOSES:
            return total
        averted = Averted.of(outcomes, self.compared.others[against], name)
        has_doses = self.compared.model.counts_doses_given and not is_cost(name)
        return replace(
            total,
            averted=averted.total,
            averted_interval=draws.count_interval(name, against, whose) if draws else None,
            share_averted=averted.share,
            share_averted_interval=draws.share_interval(name, against, whose) if draws else None,
            doses_per_averted=averted.doses_for_each if has_doses else None,
            is_within_error=abs(averted.total) <= averted.noise,
        )


def _or_nan(value: float | None) -> float:
    return np.nan if value is None else value
