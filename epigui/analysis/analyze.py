"""What `analyze` returns."""

from dataclasses import asdict, replace
from functools import cached_property, lru_cache, partial
from typing import Any

from epigui.analysis.engine.ending import Ending, ending
from epigui.analysis.engine.solving import summarize, with_stability
from epigui.analysis.results.outcomes import Outbreak
from epigui.analysis.results.states import Family, SteadyState
from epigui.analysis.steady.summary import Summary
from epigui.analysis.text import wording
from epigui.analysis.text.theorems import Finding, findings
from epigui.analysis.text.verdict import caveats, unproved, verdict
from epigui.model.model import Model, require_model
from epigui.support.markup import card
from epigui.support.numbers import beside_one
from epigui.support.tabular import Columns, Tabular


class Analysis(Tabular):
    """A model's thresholds, its steady states and their stability. `to_pandas` gives a row for each state."""

    def __init__(self, summary: Summary) -> None:
        # The solver's own members are closures, which cannot be pickled.
        families = (replace(each, member=partial(_member, summary.model, k)) for k, each in enumerate(summary.families))
        self._summary = replace(summary, families=tuple(families))

    def __repr__(self) -> str:
        thresholds = [f"{name} = {beside_one(each)}" for name, each in self.thresholds.items() if each is not None]
        states = [state.kind + " (stable)" * bool(state.stable) for state in self.equilibria]
        return f"<epigui analysis: {', '.join([*thresholds, *states, *['a continuum'] * bool(self.families)])}>"

    def _repr_html_(self) -> str:
        summary = self._summary
        states = [
            (name, state.stability.word, "; ".join(f"{label} {each}" for label, each in wording.state_facts(state)[:2]))
            for state, name in zip(summary.states, wording.state_names(summary.states), strict=True)
            if state.stability
        ]
        words = [self.verdict, *caveats(summary, self._ending), unproved(summary)]
        return card(summary.model.title, words, [*wording.threshold_rows(summary, 4), *states])

    @property
    def thresholds(self) -> dict[str, float | None]:
        return {name: threshold.value for name, threshold in self._summary.thresholds.items()}

    @property
    def strains(self) -> dict[str, dict[str, float]]:
        """Each strain's R0, and its Rv if the model has one. Empty unless there are several."""
        found: dict[str, dict[str, float]] = {}
        for name, threshold in self._summary.thresholds.items():
            for strain, value in threshold.strains.items():
                found.setdefault(strain, {})[name] = value
        return found

    @property
    def equilibria(self) -> tuple[SteadyState, ...]:
        return self._summary.states

    @property
    def families(self) -> tuple[Family, ...]:
        return self._summary.families

    @property
    def critical_coverages(self) -> tuple[float | None, ...]:
        """For each routine dose by age, the share that gives Rv = 1 with the others as they are; None if none does."""
        return self._summary.critical_coverages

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
        return {
            **({"demography": asdict(summary.demography)} if summary.demography else {}),
            "thresholds": self.thresholds,
            "parts": {
                name: {"horizontal": each.value - each.through_births, "vertical": each.through_births}
                for name, each in summary.thresholds.items()
                if each.value is not None and each.through_births is not None
            },
            **({"strains": self.strains} if self.strains else {}),
            "continuum": bool(summary.families),
            "equilibria": [state.to_dict() for state in summary.states],
            "long_run_growth_rate": summary.growth_rate,
            "verdict": self.verdict,
            **({"outbreak": self._ending.outbreak.to_dict()} if self._ending.outbreak else {}),
            **({"critical_coverages": list(self.critical_coverages)} if self.critical_coverages else {}),
            "long_run": self._ending.long_run.to_dict(),
            "caveats": [*caveats(summary, self._ending), *filter(None, [unproved(summary)])],
            "findings": [asdict(finding) for finding in self.findings],
            "error": summary.error,
        }

    def _columns(self) -> Columns:
        names = ("kind", "stable", "population", "prevalence", "newborn_prevalence", "mean_age_at_infection", "force")
        return {name: [getattr(state, name) for state in self.equilibria] for name in (*names, "leading_root")}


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
