"""The results that follow every edit, and what each waits for."""

from typing import Any

from epigui.analysis.engine.comparing import Compared
from epigui.analysis.engine.ending import Ending
from epigui.analysis.fitting.predictions import Predictions
from epigui.analysis.results.run import Progress
from epigui.analysis.steady.summary import Summary
from epigui.ui.solving.scheduler import Milestone, Part, Wait

# Each has the name of its field in a Scenario.
SUMMARY: Part[Summary] = Part("summary", outlives_failure=lambda summary: not summary.is_preview)
PROGRESS: Part[Progress] = Part("progress", is_final=lambda progress: progress.final)
COUNTS: Part[Compared] = Part("counts", outlives_failure=lambda _counts: False)
ENDING: Part[Ending] = Part("ending", shows_stale=False)  # the verdict must not speak of an earlier model
FIT: Part[Predictions] = Part("fit", outlives_failure=lambda _fit: False)
PARTS: dict[str, Part[Any]] = {part.name: part for part in (SUMMARY, PROGRESS, COUNTS, ENDING, FIT)}

# The thresholds, and a sketch that is on show, come before any checked result.
BEFORE_CHECKED_SUMMARY = Wait({COUNTS: Milestone.SKETCHED})
BEFORE_CHECKED_RUN = Wait({SUMMARY: Milestone.ANSWERED, COUNTS: Milestone.SKETCHED})
BEFORE_BASELINES = Wait({SUMMARY: Milestone.ANSWERED})
# The model's own counts come from the solve of its run.
BEFORE_COMPARISON = Wait({PROGRESS: Milestone.ENDED})
# numba compiles or loads one kernel at a time, and the run's should come before the roots'.
BEFORE_ROOTS = Wait({PROGRESS: Milestone.PREPARED})
# The long run comes last, and starts from the steady states and their stability.
BEFORE_LONG_RUN = Wait({SUMMARY: Milestone.ENDED, PROGRESS: Milestone.FINAL})
