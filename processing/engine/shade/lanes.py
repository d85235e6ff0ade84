"""Sixteen floats as one value inside a kernel, held in the processor's vector registers.

numba vectorises only simple loops over memory. The sweep and the table look-up keep running
values for sixteen lines or sums at once, which is several times faster in registers. LLVM splits
the vectors to fit whatever processor it compiles for.

`Lanes` have ``+ - * /``, ``>`` and ``==``; the masks that comparisons give have ``&`` and ``|``.
Offsets count elements from the start of a contiguous array, and are not checked.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from ..arrays import Array

WIDTH = 16
_FLOATS = ir.VectorType(ir.FloatType(), WIDTH)
_BITS = ir.VectorType(ir.IntType(1), WIDTH)
_INDICES = ir.VectorType(ir.IntType(32), WIDTH)
_BYTES = ir.VectorType(ir.IntType(8), WIDTH)


class _VectorType(types.Type):
    def __init__(self, name: str) -> None:
        super().__init__(name)


_LANES, _MASK = _VectorType("rooflux.lanes"), _VectorType("rooflux.mask")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _FLOATS if numba_type == _LANES else _BITS)


def aligned_empty(size: int) -> Array:
    """float32 memory that starts on a cache line, so that no vector straddles two."""
    memory = np.empty(size + WIDTH, np.float32)
    start = -memory.ctypes.data // memory.itemsize % WIDTH
    return memory[start : start + size]


def _address(context: Any, builder: Any, signature: Any, arguments: Any, vector: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), vector.as_pointer())


@intrinsic
def load(_: Any, array: Any, offset: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments, _FLOATS), align=4)

    return _LANES(array, types.int64), generate


@intrinsic
def store(_: Any, array: Any, offset: Any, values: Any) -> Any:
    """Store in a float32 array, or, cut to whole numbers from 0 to 255, in a uint8 one."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        stored = arguments[2]
        if signature.args[0].dtype == types.uint8:
            stored = builder.trunc(builder.fptosi(stored, _INDICES), _BYTES)
        builder.store(stored, _address(context, builder, signature, arguments, stored.type), 1)
        return context.get_dummy_value()

    return types.none(array, types.int64, _LANES), generate


@intrinsic
def spread(_: Any, value: Any) -> Any:
    """One number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_FLOATS(None), arguments[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, _INDICES(None))

    return _LANES(types.float32), generate


@intrinsic
def where(_: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(*arguments)

    return _LANES(_MASK, _LANES, _LANES), generate


@intrinsic
def any_of(_: Any, mask: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(arguments[0], ir.IntType(WIDTH))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(_MASK), generate


def _define(symbol: Any, operand: Any, result: Any, emit: Callable[..., Any]) -> None:
    @type_callable(symbol)
    def result_type(_: Any) -> Any:
        return lambda left, right: result if left == right == operand else None

    @lower_builtin(symbol, operand, operand)
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return emit(builder, *arguments)


_define(operator.add, _LANES, _LANES, ir.IRBuilder.fadd)
_define(operator.sub, _LANES, _LANES, ir.IRBuilder.fsub)
_define(operator.mul, _LANES, _LANES, ir.IRBuilder.fmul)
_define(operator.truediv, _LANES, _LANES, ir.IRBuilder.fdiv)
_define(operator.gt, _LANES, _MASK, lambda builder, *pair: builder.fcmp_ordered(">", *pair))
_define(operator.eq, _LANES, _MASK, lambda builder, *pair: builder.fcmp_ordered("==", *pair))
_define(operator.and_, _MASK, _MASK, ir.IRBuilder.and_)
_define(operator.or_, _MASK, _MASK, ir.IRBuilder.or_)
