"""The rates of a lowered model over time. Timelines, dated changes, curves over the years and the season end here.

A solver asks only what holds in a year, and until when that changes smoothly.
"""

from collections.abc import Hashable, Iterator
from functools import cached_property, lru_cache

import numpy as np

from epigui.analysis.age.formulas_in_time import formula_in
from epigui.model.curves import formula
from epigui.model.curves.curve import Formula
from epigui.model.head_count import FERTILITY, MORTALITY
from epigui.model.model import Model
from epigui.model.programme.timelines import CHANGES, TIMELINES
from epigui.model.structure.own import uses
from epigui.model.structure.published import BIRTHS, MIGRATION
from epigui.model.structure.schema import DERIVED
from epigui.solvers.cohorts.in_time import seasonal_factor
from epigui.support.arrays import Array, Numbers
from epigui.support.frozen import FrozenMap
from epigui.support.recent import Recent

_MOST_REMEMBERED = 256


class RatesInTime:
    def __init__(self, model: Model) -> None:
        self.constant = model
        """What holds while every factor is 1. The lowering reads nothing of it that changes in time."""
        self.season = model.season
        """It multiplies every force, on top of the rates of `at`. The kernel follows it without tables."""
        self._model = with_constant_doses(model)
        self._course = self._model.course
        self._recent = Recent[Hashable, Model](_MOST_REMEMBERED)
        self._with_usual = lru_cache(maxsize=2 * _MOST_REMEMBERED)(self._usual)

    @property
    def do_change(self) -> bool:
        """Apart from the season."""
        return bool(self._course)

    def at(self, year: float) -> Model:
        """The model to lower for this year. Years with the same rates mostly give the very same object."""
        in_force = self._course.in_force(year)
        if not in_force:
            return self.constant
        model = self._recent.get(in_force)
        if model is None:
            model = self._model.frozen_at(year)
            self._recent.put(in_force, model)
        return model

    def season_at(self, years: Numbers) -> Numbers:
        return seasonal_factor(self.season.amplitude, self.season.peak, years)

    def next_break(self, after: float) -> float:
        """The first later year at which a rate may jump or bend. It is infinite if the rates hold for good."""
        return self._course.next_break(after)

    def breaks(self, start: float, end: float) -> Array:
        return self._course.breaks(start, end)

    def formula_in(self, text: str, years: Array, age: float) -> Array:
        """What `at(year)` would make of a formula at one age, for many years at once."""
        return formula_in(self._model, text, years, age)

    def grouped(self, years: Array) -> Iterator[tuple[Model, list[int]]]:
        """Each model that holds in some of these years, with the places of those."""
        places: dict[Hashable, list[int]] = {}
        for place, year in enumerate(years.tolist()):
            places.setdefault(self._course.in_force(year), []).append(place)
        for alike in places.values():
            yield self.at(years[alike[0]]), alike

    @cached_property
    def extremes(self) -> list[Model]:
        """After each dated change, and where each timeline is lowest and highest."""
        return [self.at(year) for year in self._course.telling_years]

    @cached_property
    def extremes_of_flows(self) -> list[Model]:
        """The `extremes` that differ in a flow or a force."""
        return list(dict.fromkeys(map(self.for_flows, self.extremes)))

    @cached_property
    def active_flows(self) -> list[int]:
        """The indices of those that may ever be above zero."""
        peaks = np.max([model.peak_rates for model in (self.constant, *self.extremes_of_flows)], axis=0, initial=0.0)
        active = []
        for index, flow in enumerate(self.constant.structure.flows):
            # Only a plain product that is zero at the extremes is sure to be zero between them.
            if peaks[index] or (self.do_change and not formula.is_product(formula.parse(flow.rate))):
                active.append(index)
        return active

    def do_change_curve(self, name: str) -> bool:
        """Itself, or through a parameter that it names."""
        curve = self.constant.curve(f"curves.{name}")
        names = {name}
        if isinstance(curve, Formula):
            names.update(parameter for parameter, _ in curve.bindings)
        return not names.isdisjoint(self._course.all_names)

    @cached_property
    def do_change_newborns(self) -> bool:
        """Whether the shares of a mother's children in each compartment may change."""
        structure = self.constant.structure
        shares = [share for mother in structure.compartments for _, share in structure.children_of(mother)]
        return any(self._course.only(formula.names_in(share)) for share in shares)

    def for_flows(self, then: Model) -> Model:
        """One of the models of `at`, without the changes of demography that no flow or force feels.

        Years that differ in nothing else then give equal models, and so share one lowering.
        """
        return self._with_usual(then, self._unnamed_in_flows)

    def for_counts(self, then: Model) -> Model:
        """The same, but it keeps what an outcome weighs by, as years of life lost do by mortality."""
        return self._with_usual(then, self._unnamed_in_counts)

    def change_in_a_line(self, years: Array) -> bool:
        """Whether only demography changes in these years, as it is listed, and no formula names it.

        The years must lie between two breaks.
        """
        if not self._course.over_years:
            return False
        first, *others = map(self._course.at, years.tolist())
        has_same_factors = all(factors == first for factors in others)
        return has_same_factors and self.for_counts(self.at(years.min())) == self.for_counts(self.at(years.max()))

    def _usual(self, then: Model, keys: frozenset[str]) -> Model:
        if then is self.constant or not keys:
            return then
        usual = {key: self.constant.values[key] for key in keys}
        return Model(then.structure, FrozenMap(dict(then.values.items()) | usual))

    @cached_property
    def _unnamed_in_flows(self) -> frozenset[str]:
        structure = self.constant.structure
        changing = {MORTALITY, FERTILITY} | ({MIGRATION.key} if self.constant.migration else set())
        changing = {key for key in changing if self.do_change_curve(key.removeprefix("curves."))}
        if self.constant.is_projected:
            changing.add(BIRTHS.key)
        named = {structure.keys.get(name) for use in uses(structure) for name in formula.names_in(use.text)}
        return frozenset(changing - named)

    @cached_property
    def _unnamed_in_counts(self) -> frozenset[str]:
        keys = DERIVED | self.constant.structure.keys
        named = {keys.get(name) for use in self.constant.programme_uses for name in formula.names_in(use.text)}
        return self._unnamed_in_flows - named


def with_constant_doses(model: Model) -> Model:
    """Without the changes and timelines of parameters that only doses and campaigns name, which follow their own.

    In a baseline, nothing names them at all.
    """
    if model.only_in_doses.isdisjoint(model.course.names):
        return model
    values = dict(model.without(*(f"{TIMELINES}.{name}" for name in model.only_in_doses)).values)
    values[CHANGES] = tuple(change for change in model.changes if change.name not in model.only_in_doses)
    return Model(model.structure, FrozenMap(values))
