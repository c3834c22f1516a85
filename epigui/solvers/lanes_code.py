"""Teaches numba the operations of `lanes`. LLVM splits the vectors to suit the processor."""

import itertools
import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from epigui.solvers.lanes import LANES, larger, load, magnitude, store

Parts = list[Any]
"""LLVM vectors: the real part, then the imaginary part if there is one."""

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_ZERO = ir.Constant(_VECTOR, None)
_FUSED = ("contract",)


class _Lanes(types.Type):
    def __init__(self, parts: int) -> None:
        self.parts = parts
        super().__init__(f"lanes{parts}")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        super().__init__(manager, kind, ir.ArrayType(_VECTOR, kind.parts))


def _held_by(slots: Any) -> _Lanes:
    return _Lanes(2 if isinstance(slots.dtype, types.Complex) else 1)


def _shuffled(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(ir.IntType(32), len(order)), order))


def _parts(builder: Any, kind: Any, value: Any) -> Parts:
    """A single real number is repeated in every lane."""
    if isinstance(kind, _Lanes):
        return [builder.extract_value(value, part) for part in range(kind.parts)]
    in_first_lane = builder.insert_element(_ZERO, value, ir.IntType(32)(0))
    return [_shuffled(builder, in_first_lane, _ZERO, [0] * LANES)]


def _joined(builder: Any, parts: Parts) -> Any:
    value = ir.Constant(ir.ArrayType(_VECTOR, len(parts)), None)
    for place, part in enumerate(parts):
        value = builder.insert_value(value, part, place)
    return value


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    slots = context.make_array(signature.args[0])(context, builder, arguments[0])
    slot = ir.VectorType(ir.DoubleType(), LANES * _held_by(signature.args[0]).parts)
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(slots.data, slot.as_pointer()), [index])


@type_callable(load)
def _type_load(_context: Any) -> Callable[..., Any]:
    return lambda slots, index: _held_by(slots) if slots.layout == "C" else None


@lower_builtin(load, types.Array, types.Integer)
def _load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """In memory, real and imaginary parts take turns."""
    stored = builder.load(_address(context, builder, signature, arguments), align=8)
    parts = signature.return_type.parts
    orders = [list(range(part, parts * LANES, parts)) for part in range(parts)]
    return _joined(builder, [_shuffled(builder, stored, stored, order) for order in orders])


@type_callable(store)
def _type_store(_context: Any) -> Callable[..., Any]:
    return lambda slots, index, value: types.none if slots.layout == "C" else None


@lower_builtin(store, types.Array, types.Integer, types.Any)
def _store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    value = _parts(builder, signature.args[2], arguments[2])
    real = value[0]
    imaginary = value[1] if len(value) == 2 else _ZERO
    parts = _held_by(signature.args[0]).parts
    order: list[int] = []
    for lane in range(LANES):
        order.extend(range(lane, parts * LANES, LANES))
    stored = _shuffled(builder, real, imaginary, order)
    builder.store(stored, _address(context, builder, signature, arguments), align=8)
    return context.get_dummy_value()


def _sum(builder: Any, left: Parts, right: Parts) -> Parts:
    common = [builder.fadd(a, b, flags=_FUSED) for a, b in zip(left, right, strict=False)]
    return common + left[len(common) :] + right[len(common) :]


def _difference(builder: Any, left: Parts, right: Parts) -> Parts:
    return _sum(builder, left, [builder.fneg(part, flags=_FUSED) for part in right])


def _product(builder: Any, left: Parts, right: Parts) -> Parts:
    terms = [builder.fmul(a, b, flags=_FUSED) for a, b in itertools.product(left, right)]
    if len(left) == 1 or len(right) == 1:
        return terms
    real = builder.fsub(terms[0], terms[3], flags=_FUSED)
    imaginary = builder.fadd(terms[1], terms[2], flags=_FUSED)
    return [real, imaginary]


def _quotient(builder: Any, left: Parts, right: Parts) -> Parts:
    """`left` is real."""
    if len(right) == 1:
        return [builder.fdiv(left[0], right[0])]
    conjugate = [right[0], builder.fneg(right[1])]
    squared_size = _product(builder, right, conjugate)[0]
    return _product(builder, [builder.fdiv(left[0], squared_size)], conjugate)


def _magnitude(builder: Any, parts: Parts) -> Parts:
    if len(parts) == 1:
        return [_intrinsic(builder, "fabs", parts[0])]
    real, imaginary = parts
    squared_size = builder.fadd(builder.fmul(real, real), builder.fmul(imaginary, imaginary))
    return [_intrinsic(builder, "sqrt", squared_size)]


def _intrinsic(builder: Any, name: str, vector: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64")
    return builder.call(function, [vector])


def _larger(builder: Any, left: Parts, right: Parts) -> Parts:
    return [builder.select(builder.fcmp_ordered(">", left[0], right[0]), left[0], right[0])]


def _type_of_result(_context: Any) -> Callable[..., Any]:
    def result(left: Any, right: Any) -> _Lanes | None:
        parts = [operand.parts for operand in (left, right) if isinstance(operand, _Lanes)]
        return _Lanes(max(parts)) if parts else None

    return result


@type_callable(magnitude)
def _type_magnitude(_context: Any) -> Callable[..., Any]:
    return lambda values: _Lanes(1)


def _operate(rule: Callable[..., Parts], _context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    operands = [_parts(builder, kind, value) for kind, value in zip(signature.args, arguments, strict=True)]
    return _joined(builder, rule(builder, *operands))


def _teach(operation: Callable[..., Any], rule: Callable[..., Parts], *left_kinds: Any) -> None:
    """An operation whose right operand is lanes, and whose left is of any of these kinds."""
    type_callable(operation)(_type_of_result)
    for left in left_kinds:
        lower_builtin(operation, left, _Lanes)(partial(_operate, rule))


_teach(operator.add, _sum, types.float64, _Lanes)
_teach(operator.sub, _difference, types.float64, _Lanes)
_teach(operator.mul, _product, types.float64, _Lanes)
_teach(operator.truediv, _quotient, types.float64)
_teach(larger, _larger, types.float64, _Lanes)
lower_builtin(magnitude, _Lanes)(partial(_operate, _magnitude))
