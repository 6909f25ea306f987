"""Eight numbers at a time, for compiled loops that are too short for the compiler to vectorise.

Lanes add, subtract and multiply, and a plain number in such a sum stands for eight of itself. Nothing here is
reordered, so a result does not depend on the width of the processor's registers.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 8
_operation: Any = intrinsic
_DOUBLES, _BITS = ir.VectorType(ir.DoubleType(), WIDTH), ir.VectorType(ir.IntType(64), WIDTH)
_PLACES = ir.VectorType(ir.IntType(32), WIDTH)


class Lanes(types.Type):
    """Their type, for numba."""


_LANES = Lanes("Lanes")
register_model(Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _DOUBLES))


def _spread(builder: Any, value: Any) -> Any:
    if value.type == _DOUBLES:
        return value
    first = builder.insert_element(_DOUBLES(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _PLACES(None))


def _arithmetic(symbol: Callable[..., Any], instruction: str) -> None:
    pairs = [(_LANES, _LANES), (_LANES, types.float64), (types.float64, _LANES)]

    def lower(context: Any, builder: Any, signature: Any, operands: Any) -> Any:
        return getattr(builder, instruction)(*(_spread(builder, value) for value in operands), flags=["contract"])

    type_callable(symbol)(lambda context: lambda left, right: _LANES if (left, right) in pairs else None)
    for pair in pairs:
        lower_builtin(symbol, *pair)(lower)


for _symbol, _instruction in ((operator.add, "fadd"), (operator.sub, "fsub"), (operator.mul, "fmul")):
    _arithmetic(_symbol, _instruction)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind, index = signature.args[0], cgutils.unpack_tuple(builder, arguments[1])
    array = context.make_array(kind)(context, builder, arguments[0])
    return builder.bitcast(cgutils.get_item_pointer(context, builder, kind, array, index), _DOUBLES.as_pointer())


def _has_lanes(array: Any) -> bool:
    return bool(array.layout == "C" and array.dtype == types.float64)


@_operation
def load(typing: Any, array: Any, index: Any) -> Any:
    """The numbers from a tuple `index` on, along the last axis. Nothing checks that there are so many."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return (_LANES(array, types.UniTuple(types.intp, array.ndim)), lower) if _has_lanes(array) else None


@_operation
def store(typing: Any, array: Any, index: Any, lanes: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)

    return (types.void(array, types.UniTuple(types.intp, array.ndim), _LANES), lower) if _has_lanes(array) else None


@_operation
def same(typing: Any, number: Any) -> Any:
    return _LANES(types.float64), lambda context, builder, signature, arguments: _spread(builder, arguments[0])


@_operation
def larger(typing: Any, left: Any, right: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *arguments), *arguments)

    return _LANES(_LANES, _LANES), lower


@_operation
def total(typing: Any, lanes: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sums = arguments[0]
        for distance in (4, 2, 1):
            partners = builder.shuffle_vector(sums, sums, _PLACES([place ^ distance for place in range(WIDTH)]))
            sums = builder.fadd(sums, partners, flags=["contract"])
        return builder.extract_element(sums, ir.IntType(32)(0))

    return types.float64(_LANES), lower


@_operation
def with_exponent(typing: Any, lanes: Any, exponent: Any) -> Any:
    """The lanes times two to a whole power, which is in the lowest bits of `exponent`."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits, power = (builder.bitcast(value, _BITS) for value in arguments)
        return builder.bitcast(builder.add(bits, builder.shl(power, _BITS([52] * WIDTH))), _DOUBLES)

    return _LANES(_LANES, _LANES), lower
