"""Formulas, and curves given by points. A formula is parsed and walked, never executed."""

import ast
import operator
from functools import cache, reduce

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


def evaluate(formula, values):
    """The value of a number or a formula, given the `values` of its names."""
    return _value(_parsed(formula), values)


def names_in(formula):
    return {node.id for node in ast.walk(_parsed(formula)) if isinstance(node, ast.Name)}


def curve_at(curve, ages, parameters):
    """A curve is a number, a formula in the age `a` and parameters, or points."""
    if isinstance(curve, dict):
        return curve.get("scale", 1) * interpolate(curve["ages"], curve["values"], curve.get("interpolation"), ages)
    return evaluate(curve, parameters | {"a": ages}) * np.ones_like(ages)


def interpolate(points, values, interpolation, at):
    """The end values hold outside the points."""
    at = np.clip(at, points[0], points[-1])
    if interpolation == "step":
        return np.asarray(values)[np.searchsorted(points, at, side="right") - 1]
    if interpolation == "smooth":
        return _pchip(tuple(points), tuple(values))(at)
    return np.interp(at, points, values)


_pchip = cache(PchipInterpolator)


@cache
def _parsed(formula):
    return ast.parse(str(formula).replace("^", "**"), mode="eval").body


def _value(node, values):
    match node:
        case ast.Constant(number):
            return float(number)
        case ast.Name(name):
            return values[name] if name in values else CONSTANTS[name]
        case ast.UnaryOp(sign, operand):
            return OPERATORS[type(sign)](_value(operand, values))
        case ast.BinOp(left, sign, right):
            return OPERATORS[type(sign)](_value(left, values), _value(right, values))
        case ast.Call(ast.Name(name), arguments):
            return FUNCTIONS[name](*(_value(argument, values) for argument in arguments))
        case ast.Compare(first, signs, others):
            terms = [_value(term, values) for term in [first, *others]]
            worth = 1.0
            for left, sign, right in zip(terms, signs, terms[1:], strict=False):
                worth = worth * OPERATORS[type(sign)](left, right)
            return worth
    raise ValueError(f"{ast.unparse(node)} is not part of a formula")
