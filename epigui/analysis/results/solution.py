"""What a solve gives."""

from dataclasses import dataclass

from epigui.analysis.results.outcomes import Outcomes
from epigui.analysis.results.run import Progress, Run


@dataclass(frozen=True, eq=False)
class Solution:
    """What has been worked out so far, of all that was to be kept."""

    progress: Progress | None = None
    counts: Outcomes | None = None
    width_of_run: float = 0.0
    """Of the narrowest cohorts that were followed to the end, where a draw needs to know."""
    width_of_counts: float = 0.0

    @property
    def run(self) -> Run:
        """Of a solve that kept one."""
        assert self.progress is not None
        return self.progress.run

    @property
    def outcomes(self) -> Outcomes:
        """Of a finished solve that kept the counts."""
        assert self.counts is not None
        return self.counts
