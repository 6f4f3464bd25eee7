"""Copies the elements that a mask chooses, in the fastest way that the CPU has."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic
from numpy.typing import NDArray

from rainlake.kernels.compiler import helper, vector_unit
from rainlake.kernels.vector import LANES, address_of, load

_INT64, _INT32 = ir.IntType(64), ir.IntType(32)
_WORDS = ir.VectorType(_INT32, 8)
_REGISTER_BITS = 512 if vector_unit() == "avx512f" else 256


def _compress_in_hardware(builder: Any, values: Any, chosen: Any) -> Any:
    """In a register, which is then stored whole: a compressing store is slow on AMD."""
    vector = values.type
    flags = ir.VectorType(ir.IntType(1), vector.count)
    compress = cgutils.get_or_insert_function(
        builder.module,
        ir.FunctionType(vector, [vector, flags, vector]),
        f"llvm.experimental.vector.compress.v{vector.count}{vector.element.intrinsic_name}",
    )
    return builder.call(compress, [values, builder.bitcast(chosen, flags), values])


def _chosen_words(builder: Any, chosen: Any) -> Any:
    """From a table: the numbers of the 32-bit words that make up the chosen elements."""
    lanes = chosen.type.width
    name, words, row = f"chosen_words_{lanes}", 8 // lanes, ir.VectorType(ir.IntType(8), 8)
    if not (table := builder.module.globals.get(name)):
        rows = [[w for w in range(8) if mask >> w // words & 1] for mask in range(2**lanes)]
        constant = ir.ArrayType(row, len(rows))([row((each + [0] * 8)[:8]) for each in rows])
        table = cgutils.global_constant(builder.module, name, constant)
    entry = builder.gep(table, [_INT64(0), builder.zext(chosen, _INT64)])
    return builder.zext(builder.load(entry, typ=row), _WORDS)


def _compress_by_table(builder: Any, values: Any, chosen: Any) -> Any:
    signature = ir.FunctionType(_WORDS, [_WORDS, _WORDS])
    permute = cgutils.get_or_insert_function(builder.module, signature, "llvm.x86.avx2.permd")
    words = builder.call(permute, [builder.bitcast(values, _WORDS), _chosen_words(builder, chosen)])
    return builder.bitcast(words, values.type)


@intrinsic
def _compress(typing_context: Any, source: Any, at: Any, mask: Any, target: Any, n: Any) -> Any:
    """Copy the masked elements from source[at:] to target[n:]; return the new n.

    `source` may be None, which stands for the indices themselves.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        source_array, start, bits, target_array, written = args
        element = context.get_data_type(target.dtype)
        lanes = _REGISTER_BITS // target.dtype.bitwidth
        vector = ir.VectorType(element, lanes)
        first = (
            builder.insert_element(vector(None), builder.trunc(start, element), _INT64(0))
            if source is types.none
            else None
        )
        compress = _compress_in_hardware if _REGISTER_BITS == 512 else _compress_by_table
        for lane in range(0, LANES, lanes):
            chosen = builder.trunc(builder.lshr(bits, _INT64(lane)), ir.IntType(lanes))
            if first is None:
                offset = builder.add(start, _INT64(lane))
                packed = compress(
                    builder, load(context, builder, source, source_array, offset, lanes), chosen
                )
            else:
                spread = builder.shuffle_vector(first, first, ir.VectorType(_INT32, lanes)(None))
                places = (
                    _chosen_words(builder, chosen)
                    if vector == _WORDS
                    else compress(builder, vector(list(range(lanes))), chosen)
                )
                packed = builder.add(builder.add(spread, vector([lane] * lanes)), places)
            address = address_of(context, builder, target, target_array, written, lanes)
            builder.store(packed, address, align=1)
            written = builder.add(written, builder.ctpop(builder.zext(chosen, _INT64)))
        return written

    return types.int64(source, types.int64, types.int64, target, types.int64), generate


def _pack_with_vectors(
    values: NDArray, keys: Any, at: int, mask: int, to_values: NDArray, to_keys: NDArray, n: int
) -> int:
    _compress(keys, at, mask, to_keys, n)
    return _compress(values, at, mask, to_values, n)


def _pack_portably(
    values: NDArray, keys: Any, at: int, mask: int, to_values: NDArray, to_keys: NDArray, n: int
) -> int:
    while mask:
        # Eight at a time, so that the loop's end is easier to predict. Spare rounds write junk
        # to the next free place. Unsigned indices spare Numba's test for negative ones.
        for _ in range(8):
            source, target = np.uint64(at + (trailing_zeros(mask) & 63)), np.uint64(n)
            to_values[target] = values[source]
            to_keys[target] = source if keys is None else keys[source]
            n += mask != 0
            mask &= mask - 1
    return n


def _pack_indices(
    values: NDArray, keys: None, at: int, mask: int, to_values: NDArray, to_keys: NDArray, n: int
) -> int:
    return _compress(keys, at, mask, to_keys, n)


pack = helper(_pack_portably if vector_unit() == "portable" else _pack_with_vectors)
"""Append the masked values from `at` on, and their keys (indices if None); return the new n."""

LOOKS_UP_SAMPLES = vector_unit() == "avx2"
"""Few samples turn. With AVX2 it is faster to pack only their indices, and look them up."""
pack_samples = helper(_pack_indices) if LOOKS_UP_SAMPLES else pack
