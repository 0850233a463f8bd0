"""A few taxa's pairs with a few others, as one value of single precision in compiled code.

BLAS would write every product to memory, which at a few dozen samples takes longer than computing
it. A tile stays in registers until it is summed. Like the sampler's vectors of doubles, it needs no
particular CPU, and checks no bounds. Every array must be C-ordered, and made of whole tiles.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from phylobcg.model.numerics.simd import Emitter
from phylobcg.support.jit import target_cpu

ROWS, COLUMNS = 4, 32 if "+avx512f" in target_cpu()[1] else 16
"""A tile takes eight registers of AVX-512, or of AVX2, which keeps the multipliers busy."""

_ROW = ir.VectorType(ir.FloatType(), COLUMNS)
_FLAGS = ("contract", "nsz", "reassoc")
"""LLVM may fuse operations and reorder sums, as in every kernel."""
_intrinsic: Callable[..., Callable[..., Any]] = intrinsic
"""Callers omit an intrinsic's first parameter, which Numba's annotations do not say."""


class _TileType(types.Type):
    """Numba's type for a tile."""


@register_model(_TileType)
class _TileModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _TileType) -> None:
        super().__init__(manager, kind, ir.ArrayType(_ROW, ROWS))


_tile = _TileType("phylobcg.PairTile")


def _repeated(e: Emitter, number: Any) -> Any:
    first = e.insert_element(_ROW(ir.Undefined), number, ir.IntType(32)(0))
    return e.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), COLUMNS)(None))


def _read(e: Emitter, address: Any) -> Any:
    return e.load(e.bitcast(address, _ROW.as_pointer()), align=4)


def _rows(e: Emitter, value: Any, kind: Any) -> list:
    """Return the rows of a tile, or of one that is filled with a number."""
    if kind == _tile:
        return cgutils.unpack_tuple(e.builder, value, ROWS)
    return [_repeated(e, e.context.cast(e.builder, value, kind, types.float32))] * ROWS


def _by_row(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Return the code generator that applies `emit` to each row of its arguments."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        e = Emitter(context, builder)
        operands = [_rows(e, *each) for each in zip(values, signature.args, strict=True)]
        return cgutils.pack_array(builder, [emit(e, *rows) for rows in zip(*operands, strict=True)])

    return generate


def _define_operator(symbol: Any, instruction: str) -> None:
    """Let an operator take a tile, and a tile or a number."""

    def typer(left: Any, right: Any) -> Any:
        is_allowed = left == _tile and (right == _tile or isinstance(right, types.Number))
        return _tile if is_allowed else None

    type_callable(symbol)(lambda context: typer)
    for right in (_TileType, types.Number):
        generate = _by_row(lambda e, x, y: getattr(e, instruction)(x, y, flags=_FLAGS))
        lower_builtin(symbol, _TileType, right)(generate)


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")


@_intrinsic
def filled(typing: Any, number: Any) -> Any:
    """Return a tile with this number everywhere."""
    return _tile(number), _by_row(lambda e, row: row)


@_intrinsic
def at_least(typing: Any, tile: Any, floor: Any) -> Any:
    """Return the tile with each entry raised to the `floor`."""
    return _tile(tile, floor), _by_row(lambda e, x, y: e.select(e.fcmp_ordered(">", x, y), x, y))


@_intrinsic
def square_root(typing: Any, tile: Any) -> Any:
    def emit(e: Emitter, row: Any) -> Any:
        kind, name = ir.FunctionType(_ROW, [_ROW]), f"llvm.sqrt.v{COLUMNS}f32"
        return e.call(cgutils.get_or_insert_function(e.module, kind, name), [row])

    return _tile(tile), _by_row(emit)


@_intrinsic
def load(typing: Any, matrix: Any, top: Any, left: Any) -> Any:
    """Return the tile of the matrix at (top, left)."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        e = Emitter(context, builder)
        array, *corner = map(e.argument, values, signature.args)
        rows = [_read(e, e.address(array, corner, down=row)) for row in range(ROWS)]
        return cgutils.pack_array(builder, rows)

    return _tile(matrix, types.intp, types.intp), generate


def _column_start(e: Emitter, panels: Any, column: Any) -> Any:
    """Return the position of a column's first value, in a matrix that is given as panels."""
    within = e.urem(column, column.type(COLUMNS))
    return e.add(e.mul(e.sub(column, within), e.extract_value(panels.shape, 1)), within)


@_intrinsic
def products(typing: Any, x: Any, y: Any, place: Any) -> Any:
    """Return a tile of xᵀy. Its `place` is (top, left, first, stop): the corner, and the rows.

    Both matrices are given as panels x rows x `COLUMNS`, so that they are read in memory's order.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        e = Emitter(context, builder)
        x, y, (top, left, first, stop) = map(e.argument, values, signature.args)
        x_start, y_start = _column_start(e, x, top), _column_start(e, y, left)
        sums = [cgutils.alloca_once_value(builder, _ROW(None)) for _ in range(ROWS)]
        with cgutils.for_range_slice(builder, first, stop, first.type(1)) as (k, _):
            offset = e.mul(k, k.type(COLUMNS))
            across = _read(e, e.address(y, e.add(y_start, offset)))
            for row, slot in enumerate(sums):
                factor = _repeated(e, e.load(e.address(x, e.add(x_start, offset), right=row)))
                product = e.fmul(factor, across, flags=_FLAGS)
                e.store(e.fadd(e.load(slot), product, flags=_FLAGS), slot)
        return cgutils.pack_array(builder, [e.load(slot) for slot in sums])

    return _tile(x, y, place), generate


@_intrinsic
def tile_sum(typing: Any, tile: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        single, name = ir.FloatType(), f"llvm.vector.reduce.fadd.v{COLUMNS}f32"
        kind, total = ir.FunctionType(single, [single, _ROW]), single(0)
        add = cgutils.get_or_insert_function(builder.module, kind, name)
        for row in cgutils.unpack_tuple(builder, values[0], ROWS):
            total = builder.call(add, [total, row], fastmath=_FLAGS)
        return total

    return types.float32(tile), generate
