"""Operations on an 8 x 8 tile of a matrix, which stays in registers as eight row vectors."""

from typing import Any

from phylobcg.model.simd import LANES, Emitter, Tile, Vector, operation


@operation("tile")
def filled_tile(e: Emitter, value: Any) -> Tile:
    return [e.spread(value)] * LANES


@operation("tile")
def load_tile(e: Emitter, matrix: Any, corner: Any) -> Tile:
    return [e.read(e.address(matrix, corner, down=row)) for row in range(LANES)]


@operation(None)
def store_tile(e: Emitter, matrix: Any, corner: Any, tile: Tile) -> None:
    for row in range(LANES):
        e.write(e.address(matrix, corner, down=row), tile[row])


@operation("tile")
def add_outer(e: Emitter, tile: Tile, array: Any, index: Any, y: Vector) -> Tile:
    """tile + x yᵀ, x being the eight entries of `array` from `index` on."""
    x = [e.load(e.address(array, index, right=row)) for row in range(LANES)]
    return [e.multiply_add(x[row], y, tile[row]) for row in range(LANES)]


@operation("tile")
def add_scaled(e: Emitter, sums: Tile, tile: Tile, x: Vector) -> Tile:
    """sums + tile diag(x). The `row_totals` of such sums are a product of matrix and vector."""
    return [e.multiply_add(tile[row], x, sums[row]) for row in range(LANES)]


@operation("vector")
def row_totals(e: Emitter, rows: Tile) -> Vector:
    even, odd = list(range(0, 2 * LANES, 2)), list(range(1, 2 * LANES, 2))
    while len(rows) > 1:
        pairs = zip(rows[::2], rows[1::2], strict=True)
        rows = [e.fadd(e.pick(a, b, even), e.pick(a, b, odd)) for a, b in pairs]
    return rows[0]


@operation("vector")
def combine_rows(e: Emitter, array: Any, index: Any, tile: Tile) -> Vector:
    """xᵀ tile, x being the eight entries of `array` from `index` on."""
    sums = [e.spread(0.0)] * 2
    for row in range(LANES):
        x = e.load(e.address(array, index, right=row))
        sums[row % 2] = e.multiply_add(x, tile[row], sums[row % 2])
    return e.fadd(*sums)
