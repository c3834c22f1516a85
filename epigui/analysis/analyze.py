"""What `analyze` returns."""

from dataclasses import asdict
from functools import cached_property
from typing import Any

from epigui.analysis.engine.ending import Ending, ending
from epigui.analysis.engine.solving import summarize, with_stability
from epigui.analysis.results.outcomes import Outbreak
from epigui.analysis.results.states import Family, SteadyState
from epigui.analysis.steady.summary import Summary
from epigui.analysis.text.theorems import Finding, findings
from epigui.analysis.text.verdict import caveats, unproved, verdict
from epigui.model.model import Model


class Analysis:
    def __init__(self, summary: Summary) -> None:
        self._summary = summary

    def __repr__(self) -> str:
        return f"<epigui analysis: {self.verdict}>"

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


def analyze(model: Model) -> Analysis:
    """The model's demography, thresholds, steady states, their stability, and what the papers prove of it."""
    return Analysis(with_stability(summarize(model)))
