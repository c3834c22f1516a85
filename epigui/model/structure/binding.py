"""Gives the names in a model's formulas their values."""

import math
from collections.abc import Mapping
from functools import lru_cache

from epigui.model.curves import formula
from epigui.model.curves.checked import checked_peak
from epigui.model.curves.curve import Constant, Curve, Formula, as_curve, as_number, constant_value
from epigui.model.curves.life_expectancy import life_left
from epigui.model.structure.own import uses
from epigui.model.structure.published import MAX_AGE, OPEN_ENDED
from epigui.model.structure.schema import DERIVED, LIFE_LEFT, SUSCEPTIBILITY, Structure
from epigui.support.errors import InputError, naming

_SHARE_TOLERANCE = 1e-9
"""How near to 1 the shares of a mother's children must add up."""
Values = Mapping[str, object]


def bound(text: str, structure: Structure, values: Values, force: str = "") -> Curve:
    """A formula of the structure as a curve, with susceptibility in place of its force."""
    tree = formula.parse(text)
    bindings = {}
    for name in formula.names(tree):
        key = SUSCEPTIBILITY if name == force else structure.keys.get(name)
        if key is not None:
            bindings[name] = as_curve(values[key])
        elif name in DERIVED:
            bindings[name] = _derived(name, values)
    if tree.name in bindings:  # the formula is that name alone
        return bindings[tree.name]
    return _simplified(Formula(text, tuple(bindings.items())))


def _derived(name: str, values: Values) -> Curve:
    """Childbearing is here that of a mother, at fertility as given. The counts scale it to the births."""
    source = as_curve(values[DERIVED[name]])
    return life_left(source, as_number(values[MAX_AGE.key]), OPEN_ENDED in values) if name == LIFE_LEFT else source


@lru_cache(maxsize=1024)
def _simplified(curve: Formula) -> Curve:
    """A constant, if nothing in it depends on age."""
    value = constant_value(curve)
    return curve if value is None else Constant(value)


def rebound(curve: Formula, values: Values) -> Formula:
    """A curve can name parameters only, and in a curve `a` is always the age."""
    names = [name for name in formula.names(curve.tree) if name not in formula.BUILT_IN]
    names = [name for name in names if name not in formula.UNITS or f"parameters.{name}" in values]
    bindings = tuple((name, as_curve(values[f"parameters.{name}"])) for name in names)
    return Formula(curve.text, bindings, curve.is_signed)


def peak(curve: Curve, max_age: float) -> float:
    """A bound on a formula's values. Raises InputError if it is negative or undefined at some age."""
    if isinstance(curve, Formula) and is_plain_product(curve):
        factors = dict(curve.bindings)
        return math.prod(checked_peak(factors[operand.name], max_age) for operand in curve.tree.operands)
    if isinstance(curve, Constant) and 0 <= curve.value < math.inf:
        return curve.value
    return checked_peak(curve, max_age)


def is_plain_product(curve: Formula) -> bool:
    """Of curves and parameters. It then has no corners, and no faults, but theirs."""
    return formula.is_product(curve.tree) and len(curve.bindings) == len(formula.names(curve.tree)) > 1


def check_formulas(structure: Structure, values: Values, max_age: float) -> None:
    for use in uses(structure):
        with naming(use.where):
            peak(bound(use.text, structure, values, use.force), max_age)
    for mother, shares in structure.births:
        total = sum(peak(bound(text, structure, values), max_age) for _, text in shares)
        if abs(total - 1) > _SHARE_TOLERANCE:
            raise InputError(f"structure.births: the shares of the children of {mother} add up to {total:.10g}, not 1.")
