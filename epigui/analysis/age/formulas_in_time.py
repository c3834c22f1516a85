"""A formula's value in each of many years, without making the model of each."""

import numpy as np

from epigui.model.curves import formula
from epigui.model.curves.curve import Curve, Formula
from epigui.model.model import Model
from epigui.support.arrays import Array


def formula_in(model: Model, text: str, years: Array, age: float = 0.0) -> Array:
    """`model.frozen_at(year).formula(text)` at one age, for many years at once."""
    if model.derived_names.intersection(formula.names_in(text)):  # a factor in time does not simply multiply these
        return np.concatenate([[], *(model.frozen_at(year).formula(text)(np.array([age])) for year in years)])

    def in_time(curve: Curve, when: Array) -> Array:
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
