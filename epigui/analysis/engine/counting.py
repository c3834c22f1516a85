"""Counts a model's outcomes, and remembers the latest."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from epigui.analysis.age.mesh import MOST_BANDS, narrow_bands
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import checked_times, offers, solve, solved, warn_of_the_start
from epigui.analysis.results.outcomes import Outcomes
from epigui.analysis.results.run import Progress
from epigui.analysis.solve_request import CHECKED, SHOWN_RUN, CountGrid, Keep, Resolution
from epigui.model.curves.curve import as_number
from epigui.model.model import Model, require_model
from epigui.model.structure.box_places import LAYOUT
from epigui.model.structure.contact_matrix import ContactMatrix
from epigui.model.structure.pair_rates import WaifwMatrix
from epigui.model.values import TEXT_KEYS
from epigui.support.arrays import Array
from epigui.support.errors import InputError, naming
from epigui.support.numbers import nice_step, rounded
from epigui.support.recent import Recent
from epigui.support.units import IN_YEARS

MOST_PERIODS = 2000
PERIODS_TO_PLOT = 400
_USUAL_BANDS = (0.0, 5.0, 15.0, 40.0, 65.0)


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
    edges = _periods(model.years, 1 / model.clock.per_year, MOST_PERIODS) if times is None else checked_times(times)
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
    """As `solving.progress`. The same solve counts, so that `compared` then has only the others to add."""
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


def fine_grid(model: Model, periods: int = PERIODS_TO_PLOT, years: float | None = None) -> CountGrid:
    """Narrow bands and short periods, which a view can join, over the run or over its first `years`."""
    years = years or model.years
    shortest = IN_YEARS["months" if model.clock.unit == "years" else "days"]
    edges = _periods(years, min(shortest, years / 10), periods)
    starts = narrow_bands(model.max_age)
    if model.is_open_ended:
        starts = np.append(starts[: MOST_BANDS - 1], model.max_age)
    return CountGrid(tuple(starts), tuple(edges))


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


def _periods(years: float, shortest: float, most: int) -> Array:
    length = shortest * max(nice_step(years / shortest / most), 1)
    return np.append(np.arange(0, years - 1e-6 * min(length, years), length), years)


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
_recent_counts = Recent[_Request, Outcomes | str](most=24)
_recent_sketches = Recent[_Request, Outcomes | str](most=24)


def counted(model: Model, grid: CountGrid, resolution: Resolution) -> Outcomes | str:
    """Or why it cannot be, which can take as long to find out."""
    request = _Request.of(model, grid, resolution)
    counts = request.recent.get(request)
    if counts is None:
        try:
            counts = solved(request.model, Keep(counts=request.grid), request.resolution).outcomes
        except InputError as error:
            counts = str(error)
        request.recent.put(request, counts)
    return counts
