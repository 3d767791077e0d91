"""Sixteen float32 values as one value of a kernel, kept in the processor's vector registers.

Numba vectorises long loops by itself, but a loop over the words of a sentence ends before that
pays. LLVM maps this type to whichever vector instructions the machine has.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from noisychannel_core.arrays import Float32s

LANES = 16

_LANES_OF_FLOAT = ir.VectorType(ir.FloatType(), LANES)
_LANE_NUMBERS = ir.VectorType(ir.IntType(32), LANES)
_MAY_FUSE = ["contract"]  # a·b + c may become one instruction


class Vector(Protocol):
    def __add__(self, other: "Vector") -> "Vector": ...
    def __mul__(self, other: "Vector") -> "Vector": ...


class _VectorType(types.Type):  # type: ignore[misc]
    pass


class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: _VectorType) -> None:
        super().__init__(manager, numba_type, _LANES_OF_FLOAT)


_VECTOR = _VectorType("Vector")
register_model(_VectorType)(_VectorModel)


def padded(length: int) -> int:
    """The next multiple of LANES."""
    return -(-length // LANES) * LANES


def aligned_zeros(*shape: int) -> Float32s:
    """An array that starts on a cache line, so that no load from a padded row straddles two."""
    size = math.prod(shape)
    room = np.zeros(size + LANES, np.float32)
    return room[-room.ctypes.data // room.itemsize % LANES :][:size].reshape(shape)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Of `array[row, column]`. NUMBA_BOUNDSCHECK=1 checks the last lane."""
    kind = signature.args[0]
    array = context.make_array(kind)(context, builder, arguments[0])
    row, column = arguments[1:3]
    if context.enable_boundscheck:
        last = [row, builder.add(column, column.type(LANES - 1))]
        cgutils.get_item_pointer(context, builder, kind, array, last, boundscheck=True)
    first = cgutils.get_item_pointer(context, builder, kind, array, [row, column])
    return builder.bitcast(first, _LANES_OF_FLOAT.as_pointer())


def _load(typing: Any, array: Any, row: Any, column: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return _VECTOR(types.float32[:, ::1], types.intp, types.intp), generate


def _store(typing: Any, array: Any, row: Any, column: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[3], _address(context, builder, signature, arguments), align=4)

    return types.none(types.float32[:, ::1], types.intp, types.intp, _VECTOR), generate


def _spread(typing: Any, number: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_LANES_OF_FLOAT(None), arguments[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, _LANE_NUMBERS([0] * LANES))

    return _VECTOR(types.float32), generate


def _total(typing: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sums = arguments[0]
        for distance in (8, 4, 2, 1):
            partners = _LANE_NUMBERS([lane ^ distance for lane in range(LANES)])
            sums = builder.fadd(sums, builder.shuffle_vector(sums, sums, partners))
        return builder.extract_element(sums, ir.IntType(32)(0))

    return types.float32(_VECTOR), generate


def _define(operation: Callable[[Any, Any], Any], instruction: str) -> None:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*arguments, flags=_MAY_FUSE)

    lane_by_lane = intrinsic(lambda typing, a, b: (_VECTOR(a, b), generate))
    overload(operation)(lambda a, b: (lambda a, b: lane_by_lane(a, b)) if a == _VECTOR else None)


_define(operator.add, "fadd")
_define(operator.mul, "fmul")

load: Callable[[Float32s, int, int], Vector] = intrinsic(_load)  # from array[row, column] on
store: Callable[[Float32s, int, int, Vector], None] = intrinsic(_store)
spread: Callable[[Any], Vector] = intrinsic(_spread)  # one number in every lane
total: Callable[[Vector], float] = intrinsic(_total)  # the sum of the lanes
