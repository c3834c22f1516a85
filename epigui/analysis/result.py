"""What `analyze` returns."""

from dataclasses import asdict
from typing import Any

from epigui.analysis.states import Family, SteadyState
from epigui.analysis.summary import Summary, summarize
from epigui.model.model import Model


class Analysis:
    def __init__(self, summary: Summary) -> None:
        self._summary = summary

    @property
    def thresholds(self) -> dict[str, float | None]:
        return {name: threshold.value for name, threshold in self._summary.thresholds.items()}

    @property
    def equilibria(self) -> tuple[SteadyState, ...]:
        return self._summary.states

    @property
    def families(self) -> tuple[Family, ...]:
        return self._summary.families

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as `epigui analyze --json` prints it."""
        summary = self._summary
        return {
            **({"demography": asdict(summary.demography)} if summary.demography else {}),
            "thresholds": self.thresholds,
            "continuum": bool(summary.families),
            "equilibria": [state.to_dict() for state in summary.states],
            "error": summary.error,
        }


def analyze(model: Model) -> Analysis:
    """The model's demography, thresholds and steady states."""
    return Analysis(summarize(model))
