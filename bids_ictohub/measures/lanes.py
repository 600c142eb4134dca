"""Sixteen single-precision numbers as one value inside a kernel.

The compiler does not vectorise butterflies or sorting networks by itself. With one series per lane they are
written as scalar code, and LLVM maps the lanes onto whatever vector width the processor has.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import models, overload, register_model

from bids_ictohub.arrays import Array
from bids_ictohub.measures.kernel import intrinsic, kernel

LANES = 16
_VECTOR, _INTEGERS = ir.VectorType(ir.FloatType(), LANES), ir.VectorType(ir.IntType(32), LANES)


class LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = LanesType()
register_model(LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [arguments[1]])


def _broadcast(builder: Any, scalar: Any) -> Any:
    first = builder.insert_element(ir.VectorType(scalar.type, LANES)(ir.Undefined), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _INTEGERS([0] * LANES))


@intrinsic
def load(typing: Any, array: Any, row: Any) -> Any:
    """Row `row` of a contiguous float32 array, seen as rows of `LANES`. Bounds are not checked."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return _LANES(array, types.intp), generate


@intrinsic
def store(typing: Any, array: Any, row: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)

    return types.void(array, types.intp, _LANES), generate


@intrinsic
def splat(typing: Any, number: Any) -> Any:
    """The number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _broadcast(builder, arguments[0])

    return _LANES(types.float32), generate


@intrinsic
def where_less(typing: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *arguments[:2]), *arguments[2:])

    return _LANES(_LANES, _LANES, _LANES, _LANES), generate


@intrinsic
def root(typing: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        name = f"llvm.sqrt.v{LANES}f32"
        function = builder.module.globals.get(name) or ir.Function(
            builder.module, ir.FunctionType(_VECTOR, [_VECTOR]), name
        )
        return builder.call(function, arguments)

    return _LANES(_LANES), generate


@intrinsic
def key_of(typing: Any, value: Any, tag: Any, bits: Any) -> Any:
    """A sort key: the value's whole part as an integer, with `tag` in its lowest `bits`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        shifted = builder.shl(builder.fptosi(arguments[0], _INTEGERS), _broadcast(builder, arguments[2]))
        return builder.bitcast(builder.or_(shifted, _broadcast(builder, arguments[1])), _VECTOR)

    return _LANES(_LANES, types.int32, types.int32), generate


@intrinsic
def tag_of(typing: Any, key: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        one = ir.IntType(32)(1)
        mask = _broadcast(builder, builder.sub(builder.shl(one, arguments[1]), one))
        return builder.sitofp(builder.and_(builder.bitcast(arguments[0], _INTEGERS), mask), _VECTOR)

    return _LANES(_LANES, types.int32), generate


@intrinsic
def ordered(typing: Any, key: Any, other: Any) -> Any:
    """The lesser key of each lane, and the greater."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        a, b = (builder.bitcast(argument, _INTEGERS) for argument in arguments)
        both = (builder.select(builder.icmp_signed(relation, a, b), a, b) for relation in "<>")
        return context.make_tuple(builder, signature.return_type, [builder.bitcast(one, _VECTOR) for one in both])

    return types.UniTuple(_LANES, 2)(_LANES, _LANES), generate


def _define(operation: Any, instruction: str) -> None:
    @intrinsic
    def apply(typing: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return getattr(builder, instruction)(*arguments, flags=("contract",))

        return _LANES(_LANES, _LANES), generate

    @overload(operation)
    def select(left, right):  # type: ignore[no-untyped-def]  # numba compares this signature with the lambda's
        return (lambda left, right: apply(left, right)) if left == right == _LANES else None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")


@kernel
def lane_rows(rows: int) -> Array:
    """Zeros, `[row, lane]`, with each row on one cache line."""
    spare = np.zeros((rows + 1) * LANES, np.float32)
    skip = (64 - np.int64(spare.ctypes.data) % 64) % 64 // 4
    return spare[skip : skip + rows * LANES].reshape(rows, LANES)
