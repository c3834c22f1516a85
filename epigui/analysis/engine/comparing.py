"""Counts every scenario of a comparison."""

from dataclasses import dataclass, replace
from functools import lru_cache

from epigui.analysis.engine.comparison import Comparison
from epigui.analysis.engine.counting import PERIODS_TO_PLOT, counted, fine_grid
from epigui.analysis.engine.solving import engine_of
from epigui.analysis.results.outcomes import Outcomes
from epigui.analysis.results.threshold import invasion_threshold
from epigui.analysis.solve_request import CHECKED, CountGrid, Resolution
from epigui.model.changing.stated_year import stated_year
from epigui.model.model import Model
from epigui.support.errors import InputError
from epigui.support.threads import cores_taken, on_all_cores

OURS = ""
"""In place of a name, for the model itself."""
_PERIODS_TO_SKETCH = 80


@dataclass(frozen=True, eq=False)
class Compared:
    comparison: Comparison
    outcomes: Outcomes
    """The model's. This and the next are on the comparison's grid, with its horizon and its discount."""
    others: dict[str, Outcomes]
    problems: dict[str, str]
    """Of the others that could not be counted."""
    as_they_happen: dict[str, Outcomes]
    """Of the model and the pins: over the whole run, by age, and without the comparison's discount."""
    reproduction: dict[str, float | None]
    """Rv of each, or R0 where there is no programme. A preview has none."""
    is_preview: bool = False

    @property
    def model(self) -> Model:
        return self.comparison.model

    def baseline_for(self, count: str) -> str:
        """The comparison's, unless that lacks this count or could not be counted. No other ever stands in for it."""
        baseline = self.comparison.baseline
        return baseline if baseline in self.others and count in self.others[baseline].counts else ""

    def against(self, baseline: str) -> "Compared":
        """Another baseline needs no other counts."""
        return replace(self, comparison=self.comparison.against(baseline))


def compared(comparison: Comparison, resolution: Resolution = CHECKED, *, is_for_table: bool = False) -> Compared:
    """Every pin is counted for as long as the model is. A table needs no counts as they happen."""
    is_preview = not resolution.meets_tolerance
    periods = _PERIODS_TO_SKETCH if is_preview else PERIODS_TO_PLOT
    grid = comparison.grid(periods)
    scenarios = {OURS: comparison.model, **comparison.others}
    if is_preview and resolution.halvings and len(comparison.others) > len(comparison.pins):
        # These two change with every move, and fine sketches are long enough to gain from a second core.
        on_all_cores(lambda model: counted(model, grid, resolution), list(scenarios.values())[1::-1])
    others, problems = _each_counted(scenarios, grid, resolution)
    ours = others.pop(OURS)
    plotted = {} if is_for_table else {name: scenarios[name] for name in (OURS, *comparison.pin_names)}
    as_they_happen, _ = _each_counted(plotted, fine_grid(comparison.model, periods), resolution)
    return Compared(
        comparison=comparison,
        outcomes=ours,
        others=others,
        problems=problems,
        as_they_happen=as_they_happen,
        reproduction={}
        if is_preview
        else {name: _reproduction(scenarios[name], comparison.year) for name in scenarios},
        is_preview=is_preview,
    )


def count_ahead(comparison: Comparison) -> None:
    """All that `compared` needs but the model's own run and counts, while another core solves those."""
    grid = comparison.grid()
    of_the_run = comparison.model, fine_grid(comparison.model)
    with cores_taken():
        for model in (*comparison.others.values(), comparison.model):
            if (model, grid) != of_the_run:
                counted(model, grid, CHECKED)


def _each_counted(
    scenarios: dict[str, Model], grid: CountGrid, resolution: Resolution
) -> tuple[dict[str, Outcomes], dict[str, str]]:
    """The counts and the problems, by name. Raises InputError if the problem is the model's own."""
    counts = {}
    problems = {}
    for name, model in scenarios.items():
        result = counted(model, grid, resolution)
        if not isinstance(result, str):
            counts[name] = result
        elif name == OURS:
            raise InputError(result)
        else:
            problems[name] = result
    return counts, problems


@lru_cache(maxsize=24)
def _reproduction(model: Model, year: float | None) -> float | None:
    try:
        constant = stated_year(model, year).constant
        threshold = engine_of(constant).thresholds(constant).get(invasion_threshold(constant))
    except InputError:
        return None
    return None if threshold is None else threshold.value
