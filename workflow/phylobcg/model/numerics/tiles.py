"""Operations on an 8 x 8 tile of a matrix, which stays in registers as eight row vectors.

A tile fills all sixteen registers of AVX2, and leaves none to work with. So on a CPU without
AVX-512 the long loops take half a tile at a time. That changes no bit of their results.
"""

from typing import Any

from llvmlite import ir
from numba.core import cgutils

from phylobcg.model.numerics.simd import DOUBLES, LANES, Emitter, Tile, Vector, operation
from phylobcg.support.jit import target_cpu

HALF = LANES // 2
"""Half the rows of a tile. Where a kernel uses only these, the work on the rest is not compiled."""
_ROWS_AT_ONCE = LANES if "+avx512f" in target_cpu()[1] else HALF


@operation("tile")
def filled_tile(e: Emitter, value: Any) -> Tile:
    return [e.broadcast(value)] * LANES


@operation("tile")
def identity_tile(e: Emitter) -> Tile:
    return [ir.Constant(DOUBLES, [float(i == k) for k in range(LANES)]) for i in range(LANES)]


@operation("tile")
def load_tile(e: Emitter, matrix: Any, corner: Any) -> Tile:
    return [e.read(e.address(matrix, corner, down=row)) for row in range(LANES)]


@operation(None)
def store_tile(e: Emitter, matrix: Any, corner: Any, tile: Tile) -> None:
    for row in range(LANES):
        e.write(e.address(matrix, corner, down=row), tile[row])


@operation("tile")
def as_column(e: Emitter, array: Any, index: Any) -> Tile:
    """Return the eight entries from `index` on, each broadcast over one row of a tile."""
    return [e.broadcast(e.load(e.address(array, index, right=row))) for row in range(LANES)]


@operation("tile")
def add_outer(e: Emitter, tile: Tile, x: Tile, y: Vector) -> Tile:
    """Return tile + x yᵀ, with x from `as_column`."""
    return [e.multiply_add(x[row], y, tile[row]) for row in range(LANES)]


def _loop(e: Emitter, tile: Tile, first: Any, stop: Any, step: int, update: Any) -> Tile:
    """For k in range(first, stop, step), set each row to `update(k, its number, the row)`."""
    sums = [cgutils.alloca_once_value(e.builder, row) for row in tile]
    for top in range(0, LANES, _ROWS_AT_ONCE):
        with cgutils.for_range_slice(e.builder, first, stop, first.type(step)) as (k, _):
            rows = range(top, top + _ROWS_AT_ONCE)
            updated = [update(k, row, e.load(sums[row])) for row in rows]
            for row, vector in zip(rows, updated, strict=True):
                e.store(vector, sums[row])
    return [e.load(row) for row in sums]


@operation("tile")
def add_products(
    e: Emitter, tile: Tile, sign: Any, x: Any, top: Any, y: Any, left: Any, first: Any, stop: Any
) -> Tile:
    """Return the tile plus sign times the tile of xᵀy at (top, left), over the rows
    first..stop−1."""

    def update(k: Any, row: int, sums: Vector) -> Vector:
        signed = e.fmul(e.broadcast(sign), e.read(e.address(y, [k, left])))
        return e.multiply_add(e.load(e.address(x, [k, top], right=row)), signed, sums)

    return _loop(e, tile, first, stop, 1, update)


def _row_products(e: Emitter, matrix: Any, rows: list, x: Any, first: Any) -> Vector:
    def update(k: Any, row: int, sums: Vector) -> Vector:
        return e.multiply_add(
            e.read(e.address(matrix, [rows[row], k])), e.read(e.address(x, k)), sums
        )

    width = e.extract_value(matrix.shape, 1)
    sums = _loop(e, [e.broadcast(0.0)] * LANES, first, width, LANES, update)
    for distance in (1, 2, 4):
        pairs = zip(sums[::2], sums[1::2], strict=True)
        sums = [e.fadd(*_exchanged(e, a, b, distance)) for a, b in pairs]
    return sums[0]


@operation("vector")
def strip_product(e: Emitter, matrix: Any, top: Any, x: Any, first: Any) -> Vector:
    """Return matrix[top : top + 8, first:] x[first:]."""
    return _row_products(e, matrix, [e.add(top, top.type(i)) for i in range(LANES)], x, first)


@operation("vector")
def gathered_product(e: Emitter, matrix: Any, rows: Any, first: Any, x: Any) -> Vector:
    """Return matrix[rows[first : first + 8]] x."""
    chosen = [e.load(e.address(rows, first, right=i)) for i in range(LANES)]
    return _row_products(e, matrix, chosen, x, first.type(0))


@operation("vector")
def combine_rows(e: Emitter, x: Tile, tile: Tile) -> Vector:
    """Return xᵀ tile, with x from `as_column`."""
    sums = [e.fmul(x[row], tile[row]) for row in range(2)]
    for row in range(2, LANES):
        sums[row % 2] = e.multiply_add(x[row], tile[row], sums[row % 2])
    return e.fadd(*sums)


def _exchanged(e: Emitter, a: Vector, b: Vector, distance: int) -> tuple[Vector, Vector]:
    """Transpose the blocks of this length in twos. Every CPU has cheap shuffles for it."""
    low = [i + (LANES - distance) * bool(i & distance) for i in range(LANES)]
    return e.pick(a, b, low), e.pick(a, b, [i + distance for i in low])


@operation("tile")
def transposed(e: Emitter, rows: Tile) -> Tile:
    for distance in (1, 2, 4):
        for i in range(LANES):
            if not i & distance:
                rows[i], rows[i + distance] = _exchanged(e, rows[i], rows[i + distance], distance)
    return rows


@operation("tile")
def eliminated(e: Emitter, rows: Tile) -> Tile:
    """Return a symmetric tile after Gaussian elimination. Its lower triangle means nothing."""
    for i in range(LANES):
        ratios = e.fmul(rows[i], e.fdiv(e.broadcast(-1.0), e.pick(rows[i], rows[i], [i] * LANES)))
        for k in range(i + 1, LANES):
            rows[k] = e.multiply_add(e.pick(ratios, ratios, [k] * LANES), rows[i], rows[k])
    return rows


@operation("vector")
def diagonal_of(e: Emitter, rows: Tile) -> Vector:
    diagonal = rows[0]
    for i in range(1, LANES):
        diagonal = e.pick(diagonal, rows[i], [k + LANES * (k == i) for k in range(LANES)])
    return diagonal


@operation("tile")
def scaled_above(e: Emitter, rows: Tile, scales: Tile) -> Tile:
    """Return each row times its scale from `as_column`, with zeros on and below the diagonal."""
    above = [[k + LANES * (k <= i) for k in range(LANES)] for i in range(LANES)]
    return [e.pick(e.fmul(rows[i], scales[i]), e.broadcast(0.0), above[i]) for i in range(LANES)]


@operation("tile")
def solved_tile(e: Emitter, rows: Tile, factor: Any, top: Any, inverse_pivots: Any) -> Tile:
    """Return U⁻ᵀ tile, where U is the tile at (top, top) of a factor from `linalg.cholesky`."""
    for i in range(LANES):
        for k in range(i):
            entry = e.broadcast(e.load(e.address(factor, [top, top], down=k, right=i)))
            rows[i] = e.multiply_add(entry, e.fneg(rows[k]), rows[i])
        rows[i] = e.fmul(rows[i], e.broadcast(e.load(e.address(inverse_pivots, top, right=i))))
    return rows


def _prefetch(e: Emitter, address: Any) -> None:
    number, pointer = ir.IntType(32), e.bitcast(address, ir.IntType(8).as_pointer())
    kind = ir.FunctionType(ir.VoidType(), [pointer.type, number, number, number])
    callee = cgutils.get_or_insert_function(e.module, kind, "llvm.prefetch.p0")
    e.call(callee, [pointer, number(0), number(3), number(1)])  # to read, keep close, data


@operation(None)
def prefetch_tile(e: Emitter, matrix: Any, corner: Any) -> None:
    """Start fetching a tile into the cache. It may lie beyond the matrix."""
    for row in range(LANES):
        _prefetch(e, e.address(matrix, corner, down=row))
