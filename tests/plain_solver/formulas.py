"""Formulas, and curves given by points. A formula is parsed and walked, never executed."""

import ast
import operator
from functools import cache, partial, reduce

import numpy as np
from scipy.interpolate import PchipInterpolator

OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
FUNCTIONS = {
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "sin": np.sin,
    "cos": np.cos,
    "tanh": np.tanh,
    "abs": np.abs,
    "min": lambda *terms: reduce(np.minimum, terms),
    "max": lambda *terms: reduce(np.maximum, terms),
}
CONSTANTS = {"pi": np.pi}


def evaluate(formula, value_of):
    """The value of a number or a formula. `value_of` gives that of a name."""
    return _calculation_of(formula)(value_of)


def names_in(formula):
    return {node.id for node in ast.walk(_parsed(formula)) if isinstance(node, ast.Name)}


def curve_at(curve, ages, parameters, year=0):
    """A curve is a number, a formula in the age `a` and parameters, points, or points for each of some years."""
    if isinstance(curve, dict) and "years" in curve:
        weights = [np.interp(year, curve["years"], one) for one in np.eye(len(curve["years"]))]
        rows = [interpolate(curve["ages"], row, curve.get("interpolation"), ages) for row in curve["values"]]
        return curve.get("scale", 1) * np.dot(weights, rows)
    if isinstance(curve, dict):
        return curve.get("scale", 1) * interpolate(curve["ages"], curve["values"], curve.get("interpolation"), ages)
    return np.full(len(ages), evaluate(curve, (CONSTANTS | parameters | {"a": ages}).__getitem__))


def interpolate(points, values, interpolation, at):
    """The end values hold outside the points."""
    if interpolation == "step":
        return np.array(values)[np.array(points[1:]).searchsorted(at, side="right")]
    if interpolation == "smooth":
        return _pchip(tuple(points), tuple(values))(np.minimum(np.maximum(at, points[0]), points[-1]))
    return np.interp(at, points, values)


_pchip = cache(PchipInterpolator)


@cache
def _parsed(formula):
    return ast.parse(str(formula).replace("^", "**"), mode="eval").body


@cache
def _calculation_of(formula):
    return _calculation(_parsed(formula))


def _calculation(node):
    """A function of `value_of`. The tree is walked once, since a run asks for each formula thousands of times."""
    match node:
        case ast.Constant(number):
            return lambda _: float(number)
        case ast.Name(name):
            return lambda value_of: value_of(name)
        case ast.UnaryOp(sign, operand):
            return _applied(OPERATORS[type(sign)], [operand])
        case ast.BinOp(left, sign, right):
            return _applied(OPERATORS[type(sign)], [left, right])
        case ast.Call(ast.Name(name), arguments):
            return _applied(FUNCTIONS[name], arguments)
        case ast.Compare(first, signs, others):
            return _applied(partial(_compared, signs), [first, *others])
    raise ValueError(f"{ast.unparse(node)} is not part of a formula")


def _applied(function, nodes):
    arguments = [_calculation(node) for node in nodes]
    return lambda value_of: function(*[argument(value_of) for argument in arguments])


def _compared(signs, *terms):
    worth = 1.0
    for left, sign, right in zip(terms, signs, terms[1:], strict=False):
        worth = worth * OPERATORS[type(sign)](left, right)
    return worth
