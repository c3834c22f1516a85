"""Counts a model's outcomes, alone or against others."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from epigui.analysis.age.mesh import MOST_BANDS, narrow_bands
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import checked_times, offers, solve, solved, warn_of_the_start
from epigui.analysis.results.outcomes import Outcomes
from epigui.analysis.results.run import Progress
from epigui.analysis.solve_request import CHECKED, SHOWN_RUN, CountGrid, Keep, Resolution
from epigui.model.changing.stated_year import without_course
from epigui.model.curves.curve import as_number
from epigui.model.model import Model, require_model
from epigui.model.programme.campaigns import CAMPAIGNS
from epigui.model.structure.box_places import LAYOUT
from epigui.model.structure.contact_matrix import ContactMatrix
from epigui.model.structure.pair_rates import WaifwMatrix
from epigui.model.values import TEXT_KEYS
from epigui.support.arrays import Array
from epigui.support.errors import InputError, naming
from epigui.support.numbers import nice_step, rounded
from epigui.support.recent import Recent
from epigui.support.threads import cores_taken, on_all_cores
from epigui.support.units import IN_YEARS

NO_PROGRAMME = "No programme"
NO_TIMELINES = "No change in time"
MOST_PERIODS = 2000
_PERIODS_TO_PLOT = 400
_PERIODS_TO_SKETCH = 80
_USUAL_BANDS = (0.0, 5.0, 15.0, 40.0, 65.0)


@dataclass(frozen=True, eq=False)
class Compared:
    """On narrow bands and short periods, which a view can join."""

    model: Model
    outcomes: Outcomes
    others: dict[str, Outcomes]
    """By name: the model without its programme, or else without its timelines, and then the pins."""
    problems: dict[str, str]
    """Of the baselines that could not be counted."""
    is_preview: bool = False


def outcomes(
    model: Model,
    ages: Sequence[float] | None = None,
    baseline: Model | None = None,
    times: Sequence[float] | Array | None = None,
    born: Sequence[float] | None = None,
) -> Outcomes:
    """Counts infections, deaths, doses, named flows and weighted outcomes, to the model's tolerance.

    Args:
        model: Any model with ages.
        ages: Where the age bands start, in years.
        baseline: A model to count over the same bands and periods, for the numbers averted.
        times: The edges of the periods, in years. By default they are whole years, or days in a single outbreak.
        born: In place of `ages`: where the birth cohorts start, in years from the start of the run. Those who are
            alive at the start were born in negative years.

    Example:
        >>> epigui.outcomes(model, ages=[0, 5, 15]).totals["infections"]
    """
    require_model(model)
    if baseline is not None:
        require_model(baseline)
    if not offers(model, Feature.OUTCOMES):
        raise InputError(f"Outcomes are counted by age, and the {model.kind} model has no ages.")
    edges = _periods(model, 1 / model.clock.per_year, MOST_PERIODS) if times is None else checked_times(times)
    if not 2 <= len(edges) <= MOST_PERIODS + 1 or np.diff(edges).min() <= 0:
        raise InputError(f"times must rise, and mark out 1 to {MOST_PERIODS} periods.")
    keep = Keep(counts=_grid(model, ages, born, edges))
    ours = solved(model, keep).outcomes
    warn_of_the_start(model)
    if baseline is None:
        return ours
    with naming("baseline"):
        return replace(ours, baseline=solved(baseline, keep).outcomes)


def _grid(model: Model, ages: Sequence[float] | None, born: Sequence[float] | None, edges: Array) -> CountGrid:
    if born is None:
        return CountGrid(tuple(usual_bands(model) if ages is None else checked_bands(ages, model)), tuple(edges))
    if ages is not None:
        raise InputError("Counts are kept by age or by year of birth. Give ages or born, but not both.")
    with naming("born"):
        starts = _numbers(born)
        if not 1 <= len(starts) <= MOST_BANDS or (np.diff(starts) <= 0).any():
            raise InputError(f"give where each cohort starts: 1 to {MOST_BANDS} rising years, such as -100, 0, 10.")
        if starts[-1] >= (0.0 if model.is_closed else edges[-1]):
            counted = "Years count from the start of the run."
            raise InputError(f"a cohort starts in year {starts[-1]:g}, but nobody is born from then on. {counted}")
    return CountGrid((), tuple(edges), born=tuple(starts))


def _numbers(given: object) -> Array:
    listed = given if isinstance(given, list | tuple | range | np.ndarray) else []
    return np.array([as_number(number) for number in listed])


def run_with_counts(model: Model, previews: bool) -> Iterator[Progress]:
    """As `solving.progress`. The same solve counts, so that `compared` then has only the baselines to add."""
    request = _Request.of(model, fine_grid(model), CHECKED)
    grid = None if request.recent.get(request) else request.grid
    shown = None
    try:
        for solution in solve(model, Keep(SHOWN_RUN, grid), previews=previews):
            if solution.counts:
                request.recent.put(request, solution.counts)
            if solution.progress and solution.progress is not shown:
                shown = solution.progress
                yield shown
    except InputError as error:
        if shown is None or not shown.final:
            raise
        request.recent.put(request, str(error))  # only the counts failed


def count_baselines(model: Model, pins: Iterable[tuple[str, Model]]) -> None:
    """Ahead of `compared`, while another core solves the model's own run and counts."""
    grid = fine_grid(model)
    with cores_taken():
        for _, other in [*own_baseline(model), *pins]:
            if other != model:
                _counted(_Request.of(other, grid, CHECKED))


def compared(model: Model, pins: Iterable[tuple[str, Model]] = (), resolution: Resolution = CHECKED) -> Compared:
    """Every pin is counted for as long as this model runs."""
    is_preview = not resolution.meets_tolerance
    grid = fine_grid(model, _PERIODS_TO_SKETCH if is_preview else _PERIODS_TO_PLOT)

    def count(counted: Model) -> Outcomes | str:
        return _counted(_Request.of(counted, grid, resolution))

    own = own_baseline(model)
    if is_preview and resolution.halvings and own:
        # These two change with every move, and fine sketches are long enough to gain from a second core.
        on_all_cores(count, [own[0][1], model])
    ours = count(model)
    if isinstance(ours, str):
        raise InputError(ours)
    baselines = {}
    problems = {}
    for name, other in [*own, *pins]:
        theirs = count(other)
        if isinstance(theirs, str):
            problems[name] = theirs
        else:
            baselines[name] = theirs
    return Compared(model, ours, baselines, problems, is_preview)


def fine_grid(model: Model, periods: int = _PERIODS_TO_PLOT) -> CountGrid:
    """The bands and periods of a Compared."""
    shortest = IN_YEARS["months" if model.clock.unit == "years" else "days"]
    edges = _periods(model, min(shortest, model.years / 10), periods)
    starts = narrow_bands(model.max_age)
    if model.is_open_ended:
        starts = np.append(starts[: MOST_BANDS - 1], model.max_age)
    return CountGrid(tuple(starts), tuple(edges))


def own_baseline(model: Model) -> list[tuple[str, Model]]:
    """The model without its programme, or else without its timelines; nothing if it has neither.

    It starts with the same people as the model, so that all the difference is made during the run.
    """
    uncontrolled = model.without_controls().without(CAMPAIGNS)
    if uncontrolled != model:
        return [(NO_PROGRAMME, uncontrolled.with_start_of(model))]
    unchanging = without_course(model)
    if unchanging != model:
        return [(NO_TIMELINES, unchanging.with_start_of(model))]
    return []


def has_programme(model: Model) -> bool:
    """Whether it has something that is there only to be counted."""
    if not offers(model, Feature.OUTCOMES):
        return False
    return bool(model.routine or model.outcomes or model.campaigns or model.course.timelines)


def usual_bands(model: Model) -> Array:
    """The groups of a small matrix, if it has one. An open last group is a band of its own."""
    starts = np.array(_USUAL_BANDS) * (1 if model.max_age > 40 else rounded(model.max_age / 100, 1))
    if isinstance(model.mixing, ContactMatrix | WaifwMatrix) and 1 < len(model.mixing.ages) <= 8:
        starts = np.array([0.0, *model.mixing.ages[1:]])
    starts = starts[starts < model.max_age]
    return np.append(starts, model.max_age) if model.is_open_ended else starts


def checked_bands(ages: object, model: Model) -> Array:
    with naming("ages"):
        starts = _numbers(ages)
        if not 1 <= len(starts) <= MOST_BANDS or (np.diff(starts) <= 0).any() or starts[0] < 0:
            raise InputError(f"give where each band starts: 1 to {MOST_BANDS} rising ages, such as 0, 5, 15.")
        if not model.has_people_from(starts[-1]):
            raise InputError(f"a band starts at {starts[-1]:g}, but the oldest age is {model.max_age:g}.")
    return starts


def _periods(model: Model, shortest: float, most: int) -> Array:
    length = shortest * max(nice_step(model.years / shortest / most), 1)
    return np.append(np.arange(0, model.years - 1e-6 * min(length, model.years), length), model.years)


class _Request(NamedTuple):
    model: Model
    grid: CountGrid
    resolution: Resolution

    @classmethod
    def of(cls, model: Model, grid: CountGrid, resolution: Resolution) -> "_Request":
        """Without what makes no difference to the counts."""
        return cls(model.without(LAYOUT, *TEXT_KEYS), grid, resolution)

    @property
    def recent(self) -> "Recent[_Request, Outcomes | str]":
        return _recent_counts if self.resolution.meets_tolerance else _recent_sketches


# The pins stay as they are while the model is edited. Sketches are kept apart, or one stroke would push the rest out.
_recent_counts = Recent[_Request, Outcomes | str](most=12)
_recent_sketches = Recent[_Request, Outcomes | str](most=12)


def _counted(request: _Request) -> Outcomes | str:
    """Or why it cannot be, which can take as long to find out."""
    counts = request.recent.get(request)
    if counts is None:
        try:
            counts = solved(request.model, Keep(counts=request.grid), request.resolution).outcomes
        except InputError as error:
            counts = str(error)
        request.recent.put(request, counts)
    return counts
