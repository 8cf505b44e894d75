"""Vectors of numbers as a type of their own, for loops too short or intricate to vectorise unaided.

A vector holds numbers of one array's type: 4 doubles or 16 singles. LLVM maps it to whatever
registers the processor has. ``+ − × /`` work between vectors, and with a scalar on either side,
which takes the vector's precision. Indices are not checked. Where numba is off, a vector is a small
NumPy array.
"""

import math
import operator
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import DTypeLike, NDArray

from mtinv._compiled import interpreted, stand_in

_CACHE_LINE = 64  # bytes
_LANES = {64: 4, 32: 16}  # by the bits of one number
_MANTISSA_BITS = 23  # of a single
_ROOT_HALF_BITS = 0x3F3504F3  # √½ as a single

Vector: TypeAlias = Any

# `for i in at_once(n)` is a loop over `range(n)` whose passes do not depend on each other. Where
# numba is off it makes one pass, with an array of all the indices.
at_once: Any = (lambda count: [np.arange(count)]) if interpreted() else range


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.count = _LANES[dtype.bitwidth]
        super().__init__(f"Vector({dtype})")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        element = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, kind.count))


def aligned(
    shape: tuple[int, ...], dtype: DTypeLike = np.float64, *, filled: bool = True
) -> NDArray[Any]:
    """An array that starts on a cache line, so that no vector straddles two; `filled` with 0."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = (np.zeros if filled else np.empty)(size + _CACHE_LINE, dtype=np.uint8)
    start = -raw.ctypes.data % _CACHE_LINE
    return raw[start : start + size].view(dtype).reshape(shape)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """A pointer to a vector, for a call whose first arguments are the array and the index."""
    kind = signature.args[0]
    data = context.make_array(kind)(context, builder, arguments[0]).data
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    vector = context.get_value_type(_VectorType(kind.dtype))
    return builder.gep(builder.bitcast(data, vector.as_pointer()), [index])


def _as_vector(context: Any, builder: Any, value: Any, given: Any, kind: _VectorType) -> Any:
    """The value if it is a vector; a scalar is repeated in every lane."""
    if given == kind:
        return value
    empty = context.get_value_type(kind)(ir.Undefined)
    scalar = context.cast(builder, value, given, kind.dtype)
    first = builder.insert_element(empty, scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(ir.IntType(32), kind.count)(None))


def _call(builder: Any, name: str, result: Any, *arguments: Any, **options: Any) -> Any:
    """Call one of LLVM's own functions, in the version for the last argument's type."""
    vector = arguments[-1].type
    suffix = f"v{vector.count}f{32 if isinstance(vector.element, ir.FloatType) else 64}"
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.{suffix}")
    return builder.call(function, arguments, **options)


def _load(typing: Any, array: Any, index: Any) -> Any:
    """Vector number `index` of a contiguous array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return _VectorType(array.dtype)(array, index), generate


def _store(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """Set vector number `index` of a contiguous array to a vector, or all through to a scalar."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vector = _as_vector(context, builder, arguments[2], value, _VectorType(array.dtype))
        builder.store(vector, _address(context, builder, signature, arguments), align=4)

    return types.none(array, index, value), generate


def _zero(typing: Any, array: Any) -> Any:
    """The zero vector of an array's type."""
    kind = _VectorType(array.dtype)
    return kind(array), lambda context, *_: context.get_value_type(kind)(None)


def _total(typing: Any, vector: Any) -> Any:
    """The sum of a vector's numbers."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        element = arguments[0].type.element
        addends = element(0), arguments[0]
        return _call(builder, "vector.reduce.fadd", element, *addends, fastmath=("reassoc",))

    return vector.dtype(vector), generate


def _sqrt(typing: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _call(builder, "sqrt", arguments[0].type, arguments[0])

    return vector(vector), generate


def _split(typing: Any, vector: Any) -> Any:
    """Positive singles x as m and n, where x = m 2ⁿ and √½ ≤ m < √2."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        singles, whole = arguments[0].type, ir.VectorType(ir.IntType(32), vector.count)
        bits = builder.bitcast(arguments[0], whole)
        shift = whole([_MANTISSA_BITS] * vector.count)
        power = builder.ashr(builder.sub(bits, whole([_ROOT_HALF_BITS] * vector.count)), shift)
        mantissa = builder.bitcast(builder.sub(bits, builder.shl(power, shift)), singles)
        parts = mantissa, builder.sitofp(power, singles)
        return context.make_tuple(builder, signature.return_type, parts)

    return types.UniTuple(vector, 2)(vector), generate


def _pairwise(instruction: str) -> Any:
    def typer(typing: Any, left: Any, right: Any) -> Any:
        kind = left if isinstance(left, _VectorType) else right

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            a = _as_vector(context, builder, arguments[0], left, kind)
            b = _as_vector(context, builder, arguments[1], right, kind)
            if instruction == "least":
                return builder.select(builder.fcmp_ordered("<", a, b), a, b)
            return getattr(builder, instruction)(a, b, flags=("contract",))

        return kind(left, right), generate

    return intrinsic(typer)


def _define(instruction: str, *symbols: Any) -> None:
    """Let these operators of Python mean the instruction, where either side is a vector."""
    operation = _pairwise(instruction)

    def choose(left: Any, right: Any) -> Any:
        if isinstance(left, _VectorType) or isinstance(right, _VectorType):
            return lambda left, right: operation(left, right)
        return None

    for symbol in symbols:
        overload(symbol, jit_options={"forceinline": True}, strict=False)(choose)


def _vectors(array: NDArray[Any]) -> NDArray[Any]:
    return array.reshape(-1, _LANES[8 * array.itemsize])


def _plain_store(array: NDArray[Any], index: int, value: Vector) -> None:
    _vectors(array)[index] = value


def _plain_split(vector: Vector) -> tuple[Vector, Vector]:
    power = np.floor(np.log2(vector) + 0.5)
    return vector / np.exp2(power), power


load = stand_in(lambda array, index: _vectors(array)[index].copy())(intrinsic(_load))
store = stand_in(_plain_store)(intrinsic(_store))
zero = stand_in(lambda array: np.zeros(_vectors(array).shape[1], array.dtype))(intrinsic(_zero))
total = stand_in(np.sum)(intrinsic(_total))
sqrt = stand_in(np.sqrt)(intrinsic(_sqrt))
split = stand_in(_plain_split)(intrinsic(_split))
least = stand_in(np.fmin)(_pairwise("least"))
_define("fadd", operator.add, operator.iadd)
_define("fsub", operator.sub, operator.isub)
_define("fmul", operator.mul, operator.imul)
_define("fdiv", operator.truediv)
