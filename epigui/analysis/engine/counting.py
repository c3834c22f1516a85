"""Counts a model's outcomes, alone or against others."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import checked_times, offers
from epigui.analysis.results.outcomes import Outcomes
from epigui.analysis.simulation.cohort_counts import counted, counts_at
from epigui.analysis.simulation.sketch import STEP_TOLERANCE, sketch_widths
from epigui.model.curves.curve import as_number
from epigui.model.model import Model, require_model
from epigui.model.programme.timelines import CAMPAIGNS, CHANGES, TIMELINES
from epigui.model.structure.box_places import LAYOUT
from epigui.support.arrays import Array
from epigui.support.errors import InputError, naming
from epigui.support.numbers import nice_step, rounded
from epigui.support.threads import on_all_cores
from epigui.support.units import IN_YEARS

NO_PROGRAMME, NO_TIMELINES = "No programme", "No change in time"
MOST_BANDS, MOST_PERIODS = 500, 2000
_PERIODS_TO_PLOT, _PERIODS_TO_SKETCH = 400, 80
_USUAL_BANDS = (0.0, 5.0, 15.0, 40.0, 65.0)


@dataclass(frozen=True, eq=False)
class Comparison:
    """On narrow bands and short periods, which a view can join."""

    model: Model
    outcomes: Outcomes
    baselines: dict[str, Outcomes]
    """By name: the model without its programme, or else without its timelines, and then the pins."""
    problems: dict[str, str]
    """Of the baselines that could not be counted."""
    is_preview: bool = False


def outcomes(
    model: Model,
    ages: Sequence[float] | None = None,
    baseline: Model | None = None,
    times: Sequence[float] | Array | None = None,
) -> Outcomes:
    """Counts infections, deaths, doses, named flows and weighted outcomes, to the model's tolerance.

    Args:
        model: Any model with ages.
        ages: Where the age bands start, in years.
        baseline: A model to count over the same bands and periods, for the numbers averted.
        times: The edges of the periods, in years. By default they are whole years, or days in a single outbreak.

    Example:
        >>> epigui.outcomes(model, ages=[0, 5, 15]).totals["infections"]
    """
    require_model(model)
    if baseline is not None:
        require_model(baseline)
    _require_ages(model)
    edges = _periods(model, 1 / model.clock.per_year, MOST_PERIODS) if times is None else checked_times(times)
    if not 2 <= len(edges) <= MOST_PERIODS + 1 or np.diff(edges).min() <= 0:
        raise InputError(f"times must rise, and mark out 1 to {MOST_PERIODS} periods.")
    starts = usual_bands(model) if ages is None else checked_bands(ages, model)
    found = counted_on(model, tuple(starts), tuple(edges))
    with naming("baseline"):
        return replace(found, baseline=counted_on(baseline, tuple(starts), tuple(edges))) if baseline else found


def compared(model: Model, pins: Iterable[tuple[str, Model]] = (), sketch: int | None = None) -> Comparison:
    """Every pin is counted for as long as this model runs. A `sketch` is a preview, of that fineness."""
    grid = fine_grid(model, _PERIODS_TO_PLOT if sketch is None else _PERIODS_TO_SKETCH)
    count = _recently_counted if sketch is None else partial(_recently_sketched, sketch)
    own = own_baseline(model)
    if sketch and own:  # these two change with every move, and fine sketches are long enough to gain from a second core
        with suppress(InputError):  # it is met again below, where it is known whose it is
            on_all_cores(lambda each: count(each.without(LAYOUT), *grid), [own[0][1], model])
    found = Comparison(model, count(model.without(LAYOUT), *grid), {}, {}, sketch is not None)
    for name, other in [*own, *pins]:
        try:
            found.baselines[name] = count(other.without(LAYOUT), *grid)
        except InputError as error:
            found.problems[name] = str(error)
    return found


def fine_grid(model: Model, periods: int = _PERIODS_TO_PLOT) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The bands and periods of a Comparison."""
    step = 1.0 if model.max_age > 20 else nice_step(model.max_age / 100)
    ages = np.concatenate([step * np.arange(0, 5, 0.25), step * np.arange(5, model.max_age / step - 1e-9)])
    shortest = IN_YEARS["months" if model.clock.unit == "years" else "days"]
    return tuple(ages[:MOST_BANDS]), tuple(_periods(model, min(shortest, model.years / 10), periods))


def own_baseline(model: Model) -> list[tuple[str, Model]]:
    """The model without its programme, or else without its timelines; nothing if it has neither."""
    plain = model.without_controls().without(CAMPAIGNS)
    still = model.without(CHANGES, *(f"{TIMELINES}.{name}" for name in model.course.names))
    return [(name, each) for name, each in ((NO_PROGRAMME, plain), (NO_TIMELINES, still)) if each != model][:1]


def has_programme(model: Model) -> bool:
    """Whether it has something that is there only to be counted."""
    return bool(model.routine or model.outcomes or model.campaigns or model.course.timelines) and offers(
        model, Feature.OUTCOMES
    )


def usual_bands(model: Model) -> Array:
    """The groups of a small contact matrix, if it has one."""
    starts = np.array(_USUAL_BANDS) * (1 if model.max_age > 40 else rounded(model.max_age / 100, 1))
    if model.mixing and 1 < len(model.mixing.ages) <= 8:
        starts = np.array([0.0, *model.mixing.ages[1:]])
    return starts[starts < model.max_age]


def checked_bands(ages: object, model: Model) -> Array:
    with naming("ages"):
        starts = np.array([as_number(each) for each in ages] if isinstance(ages, list | tuple | np.ndarray) else [])
        if not 1 <= len(starts) <= MOST_BANDS or (np.diff(starts) <= 0).any() or starts[0] < 0:
            raise InputError(f"give where each band starts: 1 to {MOST_BANDS} rising ages, such as 0, 5, 15.")
        if starts[-1] >= model.max_age:
            raise InputError(f"a band starts at {starts[-1]:g}, but the oldest age is {model.max_age:g}.")
    return starts


def _periods(model: Model, shortest: float, most: int) -> Array:
    length = shortest * max(nice_step(model.years / shortest / most), 1)
    return np.append(np.arange(0, model.years - 1e-6 * min(length, model.years), length), model.years)


def _require_ages(model: Model) -> None:
    if not offers(model, Feature.OUTCOMES):
        raise InputError(f"Outcomes are counted by age, and the {model.kind} model has no ages.")


@lru_cache(maxsize=12)
def _recently_sketched(fineness: int, model: Model, ages: tuple[float, ...], times: tuple[float, ...]) -> Outcomes:
    _require_every_age(model, ages)
    return counts_at(model, np.array(ages), np.array(times), sketch_widths(model, fineness), STEP_TOLERANCE)


def counted_on(model: Model, ages: tuple[float, ...], times: tuple[float, ...], is_rough: bool = False) -> Outcomes:
    _require_every_age(model, ages)
    return counted(model, np.array(ages), np.array(times), is_rough)


def _require_every_age(model: Model, ages: tuple[float, ...]) -> None:
    _require_ages(model)
    if ages[-1] >= model.max_age:
        raise InputError(f"Its oldest age is {model.max_age:g}, so it cannot be compared at every age.")


_recently_counted = lru_cache(maxsize=12)(counted_on)
"""The pins stay as they are while the model is edited."""
