"""A formula's value in each of many years, without making the model of each."""

from functools import cached_property

import numpy as np

from epigui.model.curves import formula
from epigui.model.curves.curve import Curve, Formula, OverYears
from epigui.model.model import Model
from epigui.support.arrays import Array
from epigui.support.errors import InputError


def formula_in(model: Model, text: str, years: Array, age: float = 0.0) -> Array:
    """`model.frozen_at(year).formula(text)` at one age, for many years at once."""
    if model.derived_names.intersection(formula.names_in(text)):  # a factor in time does not simply multiply these
        return np.concatenate([[], *(model.frozen_at(year).formula(text)(np.array([age])) for year in years)])

    def in_time(curve: Curve, when: Array) -> Array:
        if isinstance(curve, OverYears):
            return curve.in_years(age, when)
        if not isinstance(curve, Formula):
            return curve(np.array([age]))
        bindings = dict(curve.bindings)

        def value_of(name: str, when: Array) -> Array:
            if name not in bindings:
                return curve.meaning(name, np.array([age]))
            return in_time(bindings[name], when) * model.course.factor(name, when)

        return formula.evaluate(curve.tree, when, value_of)

    names = [name for name in formula.names(formula.parse(text)) if name in model.structure.keys]
    return in_time(Formula(text, tuple((name, model.formula(name)) for name in names)), years)


class ValueInTime:
    """A formula in parameters, such as a coverage, that must stay within its range in every year."""

    def __init__(self, model: Model, text: str, name: str, highest: float = 1.0) -> None:
        self._model = model
        self._text = text
        self._name = name
        self._highest = highest
        self._course = model.course.only(formula.names_in(text))

    @property
    def varies(self) -> bool:
        return bool(self._course)

    @cached_property
    def constant(self) -> float:
        """While every factor in time is 1."""
        return min(self._model.share(self._text), self._highest)

    def __call__(self, years: Array) -> Array:
        if not self.varies:
            return np.full(years.shape, self.constant)
        values = formula_in(self._model, self._text, years)
        is_wrong = ~((values >= 0) & (values <= self._highest + 1e-9) & np.isfinite(values))
        if is_wrong.any():
            when = self._model.clock.moment(years[is_wrong][0])
            needed = "from 0 to 1" if self._highest == 1 else "0 or more"
            raise InputError(f"In {when} {self._name} is {values[is_wrong][0]:.3g}, not {needed}.")
        return np.minimum(values, self._highest)

    def at(self, year: float) -> float:
        return float(self(np.array([year]))[0])

    def breaks(self, start: float, end: float) -> Array:
        """The years at which it may jump or bend."""
        return self._course.breaks(start, end)

    def next_break(self, after: float) -> float:
        return self._course.next_break(after)
