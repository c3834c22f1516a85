"""The year that thresholds and steady states are for, in a model whose values change in time."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from epigui.model.curves.curve import Formula, OverYears, as_number, probe_ages
from epigui.model.model import Model, build
from epigui.model.programme.timelines import CHANGES, TIMELINES, Course, Timeline
from epigui.model.projection import BirthsOverYears
from epigui.model.structure.published import BIRTHS, MIGRATION
from epigui.model.values import BALANCED
from epigui.support.errors import InputError, naming
from epigui.support.numbers import rounded

_DEMOGRAPHY = ("curves.fertility", "curves.mortality")
PROJECTED_NAMES = {"fertility", "mortality", MIGRATION.name, BIRTHS.key}


@dataclass(frozen=True, eq=False)
class StatedYear:
    model: Model
    """The one that runs."""
    constant: Model
    """It has the thresholds of `model.at(year)`. It keeps the season and the campaigns, which thresholds leave out."""
    year: float | None = None
    """From the start of the run. None if every year has the same thresholds."""
    factors: Mapping[str, float] = field(default_factory=dict)
    """By name, those that are not 1."""
    averaged: tuple[str, ...] = ()
    """The names whose repeating timelines are at their average, and not at their value in that year."""

    @property
    def has_own_values(self) -> bool:
        """Otherwise `constant` is the model itself."""
        return self.constant is not self.model

    @property
    def moment(self) -> str:
        """Such as "year 2030" or "day 0". Empty if there is no year to state."""
        return "" if self.year is None else self.model.clock.moment(self.year)

    @property
    def when(self) -> str:
        """Such as "in year 2030" or "on average". Empty if nothing changes the thresholds."""
        if self.year is None:
            return "on average" if self.averaged else ""
        return self.model.clock.when(self.year)

    @property
    def changes_demography(self) -> bool:
        return any(self.constant.values.get(key) != self.model.values.get(key) for key in _DEMOGRAPHY)

    def has_the_values_of(self, other: "StatedYear") -> bool:
        """Of two years of one model."""
        is_listed_alike = not self.model.course.over_years or (self.year or 0.0) == (other.year or 0.0)
        return is_listed_alike and self.factors == other.factors

    def applied_to(self, other: Model) -> Model:
        """A variant of the model, with the same year's values. It is not checked, so it is for solvers only."""
        return other.as_listed_for(self.year or 0.0).with_factors(self.factors)

    def model_behind(self, edited: Model) -> Model:
        """The model that runs, changed so that `constant` becomes `edited`."""
        if not self.has_own_values:
            return edited
        keys = [key for key in edited if key not in self.constant.values or edited[key] != self.constant[key]]
        for name, factor in self.factors.items():
            if not factor and self.model.structure.keys.get(name) in keys:
                raise InputError(f"{name} is switched off {self.when}. Choose another year beside Thresholds.")
        left_out = self.model.structure.keys.keys() - self.constant.structure.keys.keys()  # with migration
        inverses = {name: 1 / factor for name, factor in self.factors.items() if factor and name not in left_out}
        undone = edited.with_factors(inverses)
        values = {key: _in_every_year(self, undone, key) for key in keys}
        if self.model.layers and edited.layers and "mixing" in keys:
            values["mixing"] = _mixing_behind(self, edited)
        return self.model.replace({key: _tidied(value) for key, value in values.items()})


def _in_every_year(stated: StatedYear, edited: Model, key: str) -> object:
    """What is given over the years takes the factor that the edit put on one of them."""
    listed = stated.model.values.get(key)
    if not isinstance(listed, OverYears | BirthsOverYears):
        return edited[key]
    before = stated.model.as_listed_for(stated.year or 0.0)
    factor = edited.peak(key) / (before.peak(key) or 1.0)
    if isinstance(listed, BirthsOverYears):
        return listed.starting_with(factor * listed.at(0.0))
    ages = probe_ages((listed,), edited.max_age)
    if not np.allclose(edited.curve(key)(ages), factor * before.curve(key)(ages), rtol=1e-6, atol=0):
        raise InputError(f"{key} changes over the years, so one year's result cannot replace it. Draw it instead.")
    return listed.scaled(factor)


def _mixing_behind(stated: StatedYear, edited: Model) -> object:
    """Each layer takes the factor that the edit put on it, so one that is switched off is not lost."""
    assert stated.model.contact_matrix and stated.constant.contact_matrix and edited.contact_matrix
    before = {name: float(np.sum(matrix)) for name, matrix in stated.constant.contact_matrix.layers}
    after = {name: float(np.sum(matrix)) for name, matrix in edited.contact_matrix.layers}
    return stated.model.contact_matrix.scaled({name: after[name] / total for name, total in before.items() if total})


def _tidied(value: object) -> object:
    return rounded(value, 12) if isinstance(value, float) else value


@lru_cache(maxsize=32)
def _stated_year(model: Model, chosen: float | None) -> StatedYear:
    if chosen is not None:
        with suppress(InputError):
            return in_year(model, chosen)
    if not model.is_closed:
        with suppress(InputError):
            return _after_the_last_change(model)
    return in_year(model, 0.0)


def stated_year(model: Model, chosen: float | None = None) -> StatedYear:
    """The chosen year, or else the start of a single outbreak, or else the year of the last change.

    A projection's demography never stops changing, so there it is the last change of anything else in the run.
    A year whose values make no constant model, as when births have stopped, gives way to the next of these.
    """
    course = model.disease_course if model.is_closed else model.course  # an outbreak has no yearly counts to weigh
    return _stated_year(model, chosen) if course else StatedYear(model, model)


def in_year(model: Model, year: float) -> StatedYear:
    """Raises InputError if that year's values make no constant model."""
    return _with_factors(model, year, model.course.at(year))


def checked_year(model: Model, year: object) -> float | None:
    """As a user gave it, in years from the start of the run."""
    if year is None:
        return None
    with naming("year"):
        number = as_number(year)
        if number < 0:
            raise InputError(f"the run starts {model.clock.when(0.0)}, so choose that or a later one.")
    in_year(model, number)
    return number


def without_course(model: Model) -> Model:
    """With no timelines or dated changes, and so with every factor at 1. What is given over the years stays."""
    return model.without(CHANGES, *(f"{TIMELINES}.{name}" for name, _ in model.course.timelines))


def _after_the_last_change(model: Model) -> StatedYear:
    """What repeats has no last change, and the part of its turn that a year falls in is an accident."""
    course = model.course
    repeating = {name: timeline for name, timeline in course.timelines if timeline.repeat}
    passing = Course(course.changes, tuple(pair for pair in course.timelines if pair[0] not in repeating))
    told = model.disease_course  # a weight's last value goes into the yearly counts, but it dates no threshold
    year = told.settles_in
    factors = passing.at(course.settles_in or 0.0)
    if model.is_projected:
        others = told.only(set(told.all_names) - PROJECTED_NAMES)
        year = min(others.settles_in or 0.0, model.years)
        factors = passing.at(year)
    for name, timeline in repeating.items():
        factors[name] = factors.get(name, 1.0) * _average(timeline)
    averaged = tuple(name for name in repeating if name in told.names)
    return _with_factors(model, year, factors, averaged)


def _average(timeline: Timeline) -> float:
    """Between its breaks it is at most a cubic, for which two Gauss points are exact."""
    edges = np.union1d(timeline.breaks(0.0, timeline.repeat), [0.0, timeline.repeat])
    widths = np.diff(edges)
    middles = edges[:-1] + widths / 2
    offsets = widths / (2 * np.sqrt(3))
    means = (timeline(middles - offsets) + timeline(middles + offsets)) / 2
    return rounded(float(means @ widths / widths.sum()), 12)


def _with_factors(
    model: Model, year: float | None, factors: Mapping[str, float], averaged: tuple[str, ...] = ()
) -> StatedYear:
    factors = {name: factor for name, factor in factors.items() if factor != 1}
    constant = model
    if factors or model.course.over_years:
        with naming(f"In {model.clock.moment(year or 0.0)}"):
            values = without_course(model).as_listed_for(year or 0.0).with_factors(factors).values
            constant = build(model.structure, values, spare=_only_for_a_projection(model))
    return StatedYear(model, constant, year, factors, averaged)


def _only_for_a_projection(model: Model) -> list[str]:
    """The keys that its stable population may have no use for."""
    bindings = model.migration.bindings if isinstance(model.migration, Formula) else ()
    return [MIGRATION.key, BALANCED, *(model.structure.key_of(name) for name, _ in bindings)]
