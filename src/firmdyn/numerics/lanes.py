"""Several numbers at a time, for compiled loops that are too short for the compiler to vectorise.

Lanes add, subtract, multiply and divide, and a plain number in such a sum stands for itself in every lane.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

_operation: Any = intrinsic


class Lanes(types.Type):
    """Numba's type for a vector of numbers that one SIMD instruction handles at once."""

    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"Lanes({width})")


def _doubles(width: int) -> Any:
    return ir.VectorType(ir.DoubleType(), width)


def _places(places: list[int]) -> Any:
    return ir.VectorType(ir.IntType(32), len(places))(places)


register_model(Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _doubles(kind.width)))


def _spread(builder: Any, value: Any, width: int) -> Any:
    if isinstance(value.type, ir.VectorType):
        return value
    first = builder.insert_element(_doubles(width)(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _places([0] * width))


def _arithmetic(symbol: Callable[..., Any], instruction: str) -> None:
    def result(left: Any, right: Any) -> Any:
        kinds = {left, right} - {types.float64}
        return kind if len(kinds) == 1 and isinstance(kind := kinds.pop(), Lanes) else None

    def lower(context: Any, builder: Any, signature: Any, operands: Any) -> Any:
        spread = (_spread(builder, value, signature.return_type.width) for value in operands)
        return getattr(builder, instruction)(*spread, flags=["contract"])

    type_callable(symbol)(lambda context: result)
    for pair in ((Lanes, Lanes), (Lanes, types.float64), (types.float64, Lanes)):
        lower_builtin(symbol, *pair)(lower)


_arithmetic(operator.add, "fadd")
_arithmetic(operator.sub, "fsub")
_arithmetic(operator.mul, "fmul")
_arithmetic(operator.truediv, "fdiv")


def _address(context: Any, builder: Any, signature: Any, arguments: Any, width: int) -> Any:
    kind, index = signature.args[0], cgutils.unpack_tuple(builder, arguments[1])
    array = context.make_array(kind)(context, builder, arguments[0])
    return builder.bitcast(cgutils.get_item_pointer(context, builder, kind, array, index), _doubles(width).as_pointer())


def _has_lanes(array: Any) -> bool:
    return bool(array.layout == "C" and array.dtype == types.float64)


def of_width(width: int) -> tuple[Any, Any]:
    """The two ways to make lanes, whose width is a power of two: `load(array, index)` and `same(number)`."""

    @_operation
    def load(typing: Any, array: Any, index: Any) -> Any:
        """Load consecutive numbers along the last axis, starting at the tuple `index`. Bounds are not checked."""

        def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.load(_address(context, builder, signature, arguments, width), align=8)

        return (Lanes(width)(array, types.UniTuple(types.intp, array.ndim)), lower) if _has_lanes(array) else None

    @_operation
    def same(typing: Any, number: Any) -> Any:
        return Lanes(width)(types.float64), lambda context, builder, signature, given: _spread(builder, given[0], width)

    return load, same


@_operation
def store(typing: Any, array: Any, index: Any, lanes: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments, lanes.width), align=8)

    return (types.void(array, types.UniTuple(types.intp, array.ndim), lanes), lower) if _has_lanes(array) else None


@_operation
def larger(typing: Any, left: Any, right: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *arguments), *arguments)

    return left(left, left), lower


@_operation
def is_below(typing: Any, left: Any, right: Any) -> Any:
    """Return 1 in each lane where `left` is below `right`, and 0 in the others."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        doubles = _doubles(left.width)
        return builder.select(builder.fcmp_ordered("<", *arguments), doubles([1.0] * left.width), doubles(None))

    return left(left, left), lower


@_operation
def rounded_product(typing: Any, left: Any, right: Any) -> Any:
    """Multiply and round the product, as for plain numbers.

    With `*`, a product that enters a sum may be fused with the addition, and is then not rounded.
    """
    return left(left, left), lambda context, builder, signature, arguments: builder.fmul(*arguments)


@_operation
def total(typing: Any, lanes: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sums, distance = arguments[0], lanes.width
        while distance := distance // 2:
            partners = builder.shuffle_vector(sums, sums, _places([place ^ distance for place in range(lanes.width)]))
            sums = builder.fadd(sums, partners, flags=["contract"])
        return builder.extract_element(sums, ir.IntType(32)(0))

    return types.float64(lanes), lower


@_operation
def with_exponent(typing: Any, lanes: Any, exponent: Any) -> Any:
    """The lanes times two to a whole power, which is in the lowest bits of `exponent`."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        whole = ir.VectorType(ir.IntType(64), lanes.width)
        bits, power = (builder.bitcast(value, whole) for value in arguments)
        return builder.bitcast(builder.add(bits, builder.shl(power, whole([52] * lanes.width))), arguments[0].type)

    return lanes(lanes, lanes), lower
