"""Operations on 64 array elements at once, with one bit of a mask for each.

Masks are int64, so that Numba never promotes mixed arithmetic to float.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from rainlake.kernels.compiler import helper, vector_unit

LANES = 64
"""Elements a mask. Packing may scribble on this many elements past what it writes."""

_INT64 = ir.IntType(64)
_CACHE_LINE_BITS = 512


def address_of(context: Any, builder: Any, kind: Any, array: Any, at: Any, lanes: int) -> Any:
    """A pointer to `lanes` elements, checked like any index when bounds checks are on."""
    struct = context.make_array(kind)(context, builder, array)
    if context.enable_boundscheck:
        for index in (at, builder.add(at, _INT64(lanes - 1))):
            cgutils.do_boundscheck(context, builder, index, struct.nitems)
    vector = ir.VectorType(context.get_data_type(kind.dtype), lanes)
    return builder.bitcast(builder.gep(struct.data, [at]), vector.as_pointer())


def load(context: Any, builder: Any, kind: Any, array: Any, at: Any, lanes: int) -> Any:
    vector = ir.VectorType(context.get_data_type(kind.dtype), lanes)
    return builder.load(address_of(context, builder, kind, array, at, lanes), align=1, typ=vector)


def _sign_bits(builder: Any, flags: Any, register: Any) -> Any:
    """The comparisons of one AVX2 register, as the low bits of an int64."""
    words = builder.sext(flags, ir.VectorType(ir.IntType(256 // register.count), register.count))
    name = f"llvm.x86.avx.movmsk.{'pd' if register.count == 4 else 'ps'}.256"
    kind = ir.FunctionType(ir.IntType(32), [register])
    signs = cgutils.get_or_insert_function(builder.module, kind, name)
    return builder.zext(builder.call(signs, [builder.bitcast(words, register)]), _INT64)


@intrinsic
def compare(typing_context: Any, array: Any, at: Any, lag: Any) -> Any:
    """Masks (up, down): whether array[i + lag] is above or below array[i], from i = at.

    A NaN sets both bits, so finding one costs no pass of its own.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        # LLVM would join AVX2's registers with shuffles, which slows a count by half.
        by_register = vector_unit() == "avx2"
        lanes = 256 // array.dtype.bitwidth if by_register else LANES
        masks = [_INT64(0), _INT64(0)]
        for lane in range(0, LANES, lanes):
            start = builder.add(args[1], _INT64(lane))
            here = load(context, builder, array, args[0], start, lanes)
            there = load(context, builder, array, args[0], builder.add(start, args[2]), lanes)
            for side, operator in enumerate("><"):
                flags = builder.fcmp_unordered(operator, there, here)
                bits = (
                    _sign_bits(builder, flags, here.type)
                    if by_register
                    else builder.bitcast(flags, _INT64)
                )
                masks[side] = builder.or_(masks[side], builder.shl(bits, _INT64(lane)))
        return context.make_tuple(builder, signature.return_type, masks)

    return types.UniTuple(types.int64, 2)(array, types.int64, types.int64), generate


@intrinsic
def prefetch(typing_context: Any, array: Any, at: Any) -> Any:
    """Ask for the 64 elements from `at` on. They may lie past the array's end."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        data = context.make_array(array)(context, builder, args[0]).data
        pointer, flag = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer, flag, flag, flag])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for lane in range(0, LANES, _CACHE_LINE_BITS // array.dtype.bitwidth):
            line = builder.gep(data, [builder.add(args[1], _INT64(lane))])
            builder.call(function, [builder.bitcast(line, pointer), flag(0), flag(3), flag(1)])

    return types.none(array, types.int64), generate


@intrinsic
def bits_of(typing_context: Any, value: Any) -> Any:
    """The bits of a float64, which order as positive floats do."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(args[0], _INT64)

    return types.int64(types.float64), generate


def _reduction(name: str) -> Any:
    @intrinsic
    def operation(typing_context: Any, a: Any, b: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            kind = args[0].type
            function = builder.module.declare_intrinsic(
                name, [kind], ir.FunctionType(kind, [kind] * 2)
            )
            return builder.call(function, args)

        return a(a, a), generate

    return operation


# Loops vectorise over these, and not over Python's min and max.
lesser, greater = _reduction("llvm.minnum"), _reduction("llvm.maxnum")


@helper
def shifted(mask: int, previous: int) -> int:
    """A mask moved one element on, with the last bit of the previous mask moving in."""
    return (mask << 1) | ((previous >> 63) & 1)


@helper
def first_bits(n: int) -> int:
    """A mask of the first n elements, for any n."""
    return -1 if n >= LANES else (1 << max(n, 0)) - 1
