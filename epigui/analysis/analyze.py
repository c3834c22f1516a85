"""What `analyze` returns."""

from dataclasses import asdict, replace
from functools import cached_property, lru_cache, partial
from typing import Any

from epigui.analysis.engine.ending import Ending, ending
from epigui.analysis.engine.solving import summarize, summarize_in, with_stability
from epigui.analysis.results.outcomes import Outbreak
from epigui.analysis.results.states import Family, SteadyState
from epigui.analysis.steady.critical_values import coverage_parameters, critical_coverages
from epigui.analysis.steady.summary import Summary
from epigui.analysis.text import wording
from epigui.analysis.text.caveat_sentences import caveats, theorems_scope, unproved
from epigui.analysis.text.country_sentences import about_the_country, country_line
from epigui.analysis.text.theorems import Finding, findings
from epigui.analysis.text.verdict import verdict
from epigui.model.changing.stated_year import stated_year
from epigui.model.model import Model, require_model
from epigui.support.errors import InputError
from epigui.support.markup import card
from epigui.support.numbers import beside_one
from epigui.support.tabular import Columns, Tabular

_STATE_COLUMNS = (
    "kind",
    "stable",
    "population",
    "prevalence",
    "newborn_prevalence",
    "mean_age_at_infection",
    "force",
    "leading_root",
)


class Analysis(Tabular):
    """A model's thresholds, its steady states and their stability. `to_pandas` gives a row for each state."""

    def __init__(self, summary: Summary, year: float | None = None) -> None:
        self._year = year
        # The solver's own members are closures, which cannot be pickled.
        families = [
            replace(family, member=partial(_member, summary.model, place))
            for place, family in enumerate(summary.families)
        ]
        self._summary = replace(summary, families=tuple(families))

    def __repr__(self) -> str:
        parts = [f"{name} = {beside_one(value)}" for name, value in self.thresholds.items() if value is not None]
        parts += [f"{state.kind} (stable)" if state.stable else state.kind for state in self.equilibria]
        if self.families:
            parts.append("a continuum")
        return f"<epigui analysis: {', '.join(parts)}>"

    def _repr_html_(self) -> str:
        summary = self._summary
        rows = wording.threshold_rows(summary, 4)
        for state, name in wording.shown_states(summary):
            if state.stability:
                facts = [f"{label} {value}" for label, value in wording.state_facts(summary.model, state)]
                rows.append((name, state.stability.word, "; ".join(facts[:2])))
        words = [country_line(summary.model), self.verdict, *caveats(summary, self._ending), unproved(summary)]
        words.append(about_the_country(summary.model))
        return card(summary.model.title, words, rows)

    @property
    def thresholds(self) -> dict[str, float | None]:
        return {name: threshold.value for name, threshold in self._summary.thresholds.items()}

    @property
    def strains(self) -> dict[str, dict[str, float]]:
        """Each strain's R0, and its Rv if the model has one. Empty unless there are several."""
        strains: dict[str, dict[str, float]] = {}
        for name, threshold in self._summary.thresholds.items():
            for strain, value in threshold.strains.items():
                strains.setdefault(strain, {})[name] = value
        return strains

    @property
    def equilibria(self) -> tuple[SteadyState, ...]:
        return self._summary.states

    @property
    def families(self) -> tuple[Family, ...]:
        return self._summary.families

    @cached_property
    def critical_coverages(self) -> tuple[float | None, ...]:
        """For each routine dose by age, the share that gives Rv = 1 with the others as they are; None if none does."""
        return () if self._summary.threshold("Rv") is None else critical_coverages(self._summary.model)

    @property
    def critical_values(self) -> dict[str, float | None]:
        """For each parameter in a dose's coverage, its value at Rv = 1 with all else as it is; None if it has none."""
        names = coverage_parameters(self._summary.model)
        found = {critical.parameter: critical.value for critical in self._summary.critical}
        return {name: found.get(name) for name in names}

    @property
    def outbreak(self) -> Outbreak | None:
        """Of a closed population."""
        return self._ending.outbreak if self._summary.model.is_closed else None

    @property
    def verdict(self) -> str:
        """It needs the long run, which is worked out when first asked for."""
        return verdict(self._summary, self._ending)

    @cached_property
    def _ending(self) -> Ending:
        return ending(self._summary.model, self._summary)

    @property
    def findings(self) -> tuple[Finding, ...]:
        return findings(self._summary)

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as `epigui analyze --json` prints it."""
        summary = self._summary
        data: dict[str, Any] = {}
        if summary.demography:
            data["demography"] = asdict(summary.demography)
        data["thresholds"] = self.thresholds
        data["parts"] = self._threshold_parts()
        if strains := self.strains:
            data["strains"] = strains
        data["continuum"] = bool(summary.families)
        data["equilibria"] = [state.to_dict() for state in summary.states]
        data["long_run_growth_rate"] = self._ending.final.growth_rate if self._ending.final else None
        data["verdict"] = self.verdict
        if self._ending.outbreak:
            data["outbreak"] = self._ending.outbreak.to_dict()
        if self.critical_coverages:
            data["critical_coverages"] = list(self.critical_coverages)
        if self.critical_values:
            data["critical_values"] = self.critical_values
        if summary.model.course:
            data["stated_year"] = self._in_stated_year()
        data["long_run"] = self._ending.long_run.to_dict()
        data["caveats"] = caveats(summary, self._ending)
        if sentence := unproved(summary):
            data["caveats"].append(sentence)
        if self.findings and (scope := theorems_scope(summary)):
            data["caveats"].append(scope)
        data["findings"] = [asdict(finding) for finding in self.findings]
        data["error"] = summary.error
        return data

    def _in_stated_year(self) -> dict[str, Any]:
        """What the window shows, whereas the properties take every factor in time as 1."""
        try:
            stated = stated_year(self._summary.model, self._year)
            then = Analysis(with_stability(summarize_in(stated))) if stated.has_own_values else self
        except InputError as error:
            return {"problem": str(error)}
        return {
            "year": stated.year,
            "thresholds": then.thresholds,
            "critical_values": then.critical_values,
            "equilibria": [state.to_dict() for state in then.equilibria],
        }

    def _threshold_parts(self) -> dict[str, dict[str, float]]:
        parts: dict[str, dict[str, float]] = {}
        for name, threshold in self._summary.thresholds.items():
            vertical = threshold.through_births
            if threshold.value is not None and vertical is not None:
                parts[name] = {"horizontal": threshold.value - vertical, "vertical": vertical}
        return parts

    def _columns(self) -> Columns:
        return {name: [getattr(state, name) for state in self.equilibria] for name in _STATE_COLUMNS}


def _member(model: Model, family: int, index: float) -> SteadyState:
    return _families(model)[family].member(index)


@lru_cache(maxsize=4)
def _families(model: Model) -> tuple[Family, ...]:
    return summarize(model).families


def analyze(model: Model) -> Analysis:
    """The model's thresholds, its steady states, their stability, and what the papers prove of it.

    Args:
        model: Any model. Forces and roots come back per year, and ages in years.

    Example:
        >>> found = epigui.analyze(model)
        >>> found.thresholds["R0"], found.equilibria[-1].stable
    """
    require_model(model)
    return Analysis(with_stability(summarize(model)))
