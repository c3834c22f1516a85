"""Growth when something repeats for ever: of a rare infection (Bacaër and Guernaoui 2006), and of a population.

Each is the logarithm of a Floquet multiplier, per year. It is found by power iteration: a run of whole periods that
is scaled back as it goes, so that it stays linear.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from epigui.analysis.age.starts import started_at
from epigui.analysis.results.long_run import Stretch
from epigui.analysis.simulation.extrapolation import richardson
from epigui.analysis.simulation.trajectory import CohortTrajectory, turn_of
from epigui.analysis.steady.summary import Summary
from epigui.model.model import Model
from epigui.model.programme.campaigns import CAMPAIGNS
from epigui.model.structure.published import START
from epigui.model.values import RUN_START
from epigui.support.errors import LimitError

_SEED = 1e-60
"""So rare that the model is linear, and stays so for a stride."""
_FIRST_STRIDE = 0.00731
"""In years. It is uneven, so that no turn ends at the very moment of a campaign."""
_STRIDE_CHANGE = 20
"""In e-folds."""
_SETTLED = 1e-4
"""Per year, or of the rate if that is above 1."""
_PLAIN_CHANGE = 30
"""In e-folds. Over so many, the growth that leads has left the others behind."""
_TURNS_OUT_OF_STEP = 16
"""The fewest to average over, if no period is common to all."""
_MOST_LIVES = 48
_MOST_LIVES_TO_FILL = 8
_WORK_LIMIT = 2.0


def with_repeats(summary: Summary) -> Summary:
    """Its rates of growth are then those of the model that runs, and not of the constant one."""
    if not summary.model.is_periodic:
        return summary
    if not summary.model.is_free:
        return replace(summary, seasonal_growth=seasonal_growth(summary))
    natural = natural_growth(summary)
    is_level = natural is not None and abs(natural) * summary.model.max_age < _SETTLED
    if is_level:
        return replace(summary, seasonal_growth=seasonal_growth(summary), growth_rate=None)
    is_certain = natural is not None and _holds_with_the_disease(summary, natural)
    return replace(summary, seasonal_growth=None, growth_rate=natural if is_certain else None)


def _holds_with_the_disease(summary: Summary, natural: float) -> bool:
    """A disease can slow a population, but speeds it only in the rare model where it makes people mothers."""
    assert summary.system is not None and summary.demography is not None
    if natural < 0:
        lives_by_the_disease = summary.demography.net_reproduction < 1 and not summary.has_only_extinction
        return bool(summary.families) or not lives_by_the_disease
    lowered = summary.system.lowered
    return bool(lowered.mothers.all()) and not (lowered.kills or summary.model.is_frequency_dependent)


def seasonal_growth(summary: Summary) -> float | None:
    """Of a rare infection's share of the people, about the disease-free state that itself repeats.

    It is ±inf where only its sign is known. None if there is no such state, or the work limit comes first.
    """
    model = summary.model
    healthy = summary.disease_free
    if healthy is None:
        return None
    reproduction = summary.threshold(model.reproduction_number)
    if reproduction is not None and not (model.disease_course or model.campaigns):
        # Growth lies between that of the lowest season held all year and that of the highest.
        swing = model.season.amplitude
        if not reproduction * (1 - swing) <= 1 <= reproduction * (1 + swing):
            return math.copysign(math.inf, reproduction - 1)
    return _extrapolated(_repeating_from_the_start(started_at(model, healthy, nudged=False)), _of_a_rare_infection)


def natural_growth(summary: Summary) -> float | None:
    """Of a free population without the disease. None if the work limit comes first, or infection is imported."""
    model = summary.model
    assert summary.demography is not None
    if summary.system and summary.system.lowered.mothers.all() and not _has_demography_in_time(model):
        return summary.demography.growth_rate
    nobody_infected = {f"initial.{name}": 0.0 for name in model.structure.names[1:]}
    usual = model.replace({**nobody_infected, START.key: None, RUN_START: None})
    return _extrapolated(_repeating_from_the_start(usual), _of_the_population)


def _has_demography_in_time(model: Model) -> bool:
    rates = ("curves.fertility", "curves.mortality")
    constant = [model.curve(key) for key in rates]
    doubled = model.with_factors(dict.fromkeys(model.course.names, 2.0))
    return constant != [doubled.curve(key) for key in rates]


def _repeating_from_the_start(model: Model) -> Model:
    """With each campaign in the same phase, but first held in its first turn."""
    campaigns = [replace(campaign, year=campaign.year % campaign.repeat) for campaign in model.campaigns]
    return model.replace({CAMPAIGNS: campaigns}) if campaigns else model


def _extrapolated(model: Model, growth: Callable[[Model, CohortTrajectory], float | None]) -> float | None:
    rates: list[float] = []
    for halvings in (0, 1):
        trajectory = CohortTrajectory.of(model, halvings)
        try:
            rate = None if trajectory.has_infection else growth(model, trajectory)
        except LimitError:
            rate = None
        if rate is None or math.isinf(rate):
            return rates[0] if rates else rate
        rates.append(rate)
    return richardson(*rates)


def _of_the_population(model: Model, trajectory: CohortTrajectory) -> float | None:
    def size(stretch: Stretch) -> float:
        return float(stretch.population[-1])

    changes = _changes(trajectory, turn_of(model), size, CohortTrajectory.resized)
    # Births echo from one generation to the next, so only whole lives can be compared.
    return _settled_rate(model, changes, span=model.max_age, tolerance=_SETTLED / model.max_age)


def _of_a_rare_infection(model: Model, trajectory: CohortTrajectory) -> float | None:
    def share(stretch: Stretch) -> float:
        return float(stretch.carriers[-1] / stretch.population[-1])

    if not _fill_the_ages(model, trajectory):
        return None
    changes = _changes(trajectory.seeded(_SEED), turn_of(model), share, CohortTrajectory.scaled)
    return _settled_rate(model, changes, span=model.max_age / 4, tolerance=_SETTLED)


def _fill_the_ages(model: Model, trajectory: CohortTrajectory) -> bool:
    """Runs without the disease until every age has met all that repeats. False if the work limit comes first.

    That takes one life, or a few if what mothers have met matters to their children.
    """
    turn = turn_of(model)
    life = turn * math.ceil(model.max_age / turn)
    until = life
    trajectory.run_to(until, _WORK_LIMIT)
    for _ in range(_MOST_LIVES_TO_FILL if model.period != math.inf else 0):
        before = trajectory.composition
        until += turn * math.ceil(model.max_age / 2 / turn)
        trajectory.run_to(until, _WORK_LIMIT)
        if np.abs(trajectory.composition - before).sum() < _SETTLED:
            break
    return trajectory.year >= until


def _changes(
    trajectory: CohortTrajectory,
    turn: float,
    amount: Callable[[Stretch], float],
    scaled: Callable[[CohortTrajectory, float], CohortTrajectory],
) -> Iterator[float]:
    """The e-folds by which the amount grows in each turn, until the work limit. It is −inf if none is left."""
    stride = _FIRST_STRIDE
    level = amount(trajectory.advance(trajectory.year + stride, math.inf))
    while True:
        end = trajectory.year + turn
        total = 0.0
        while trajectory.year < end:
            until = min(trajectory.year + stride, end)
            reached = amount(trajectory.advance(until, _WORK_LIMIT))
            if trajectory.work > _WORK_LIMIT:
                return
            if not reached > 0:
                yield -math.inf
                return
            change = math.log(reached / level)
            total += change
            trajectory = scaled(trajectory, math.exp(-change))
            if abs(change) > _STRIDE_CHANGE:
                stride /= 2
            elif until < end and 4 * abs(change) < _STRIDE_CHANGE:
                stride = min(2 * stride, 1.0)
        yield total


def _settled_rate(model: Model, changes: Iterator[float], span: float, tolerance: float) -> float | None:
    """Per year, once two spans of whole turns agree. If they never do, ±inf where the sign is beyond doubt."""
    turn = turn_of(model)
    fewest = _TURNS_OUT_OF_STEP if model.period == math.inf else 1
    rates: list[float] = []
    for change in changes:
        if math.isinf(change):
            return change
        rates.append(change / turn)
        years = min(span, _PLAIN_CHANGE / (abs(rates[-1]) or 1e-300))
        count = max(math.ceil(years / turn), fewest, len(rates) // 4)
        if len(rates) >= 2 * count:
            recent = _smooth_mean(rates[-count:])
            if abs(recent - _smooth_mean(rates[-2 * count : -count])) < max(tolerance, _SETTLED * abs(recent)):
                return recent
        if len(rates) > 4 * fewest and len(rates) * turn > _MOST_LIVES * model.max_age:
            break
    later = rates[len(rates) // 2 :]
    if abs(sum(later)) * turn > _PLAIN_CHANGE and min(later) * max(later) > 0:
        return math.copysign(math.inf, later[-1])
    return None


def _smooth_mean(rates: list[float]) -> float:
    """Its weights fade at both ends, so that waves which do not fit the span cancel out."""
    return float(np.average(rates, weights=np.hanning(len(rates) + 2)[1:-1] ** 2))
