"""Linear algebra in 8 x 8 tiles, on padded arrays.

At the sampler's sizes a call to LAPACK costs more than its arithmetic. A symmetric matrix is
*half-stored* here when only the tiles on and above its diagonal are kept current.
"""

from phylobcg.arrays import Floats
from phylobcg.model.numerics.simd import (
    LANES,
    Tile,
    Vector,
    broadcast,
    lane,
    lane_sum,
    load,
    sqrt,
    store,
)
from phylobcg.model.numerics.tiles import (
    add_outer,
    add_products,
    as_column,
    combine_rows,
    diagonal_of,
    eliminated,
    filled_tile,
    identity_tile,
    load_tile,
    scaled_above,
    solved_tile,
    store_tile,
    strip_product,
    transposed,
)
from phylobcg.support.jit import in_place, in_place_inline

SAMPLE_BLOCK = 128
"""The samples that are worked on together, so that they stay in the cache however many there are.
The value is a judgement, but the published sampler's draws depend on it."""


@in_place_inline
def dot_rows(a: Floats, i: int, b: Floats, j: int) -> float:
    """Return a[i] · b[j]."""
    sums = broadcast(0.0)
    for k in range(0, a.shape[1], LANES):
        sums += load(a, (i, k)) * load(b, (j, k))
    return lane_sum(sums)


@in_place_inline
def add_row(a: Floats, i: int, factor: float, b: Floats, j: int) -> None:
    """Add factor b[j] to a[i]."""
    for k in range(0, a.shape[1], LANES):
        store(a, (i, k), load(a, (i, k)) + factor * load(b, (j, k)))


@in_place_inline
def clear_row(a: Floats, i: int) -> None:
    for k in range(0, a.shape[1], LANES):
        store(a, (i, k), 0.0)


@in_place_inline
def affinity(positions: Floats, j: int, first: int) -> Vector:
    """Return t_jᵀt_k for the eight taxa k from `first` on."""
    value = broadcast(0.0)
    for axis in range(len(positions)):
        value += positions[axis, j] * load(positions, (axis, first))
    return value


@in_place
def mirror(matrix: Floats) -> None:
    """Complete a half-stored matrix."""
    for top in range(0, len(matrix), LANES):
        for left in range(top + LANES, len(matrix), LANES):
            store_tile(matrix, (left, top), transposed(load_tile(matrix, (top, left))))


@in_place_inline
def mirror_row(matrix: Floats, j: int, size: int) -> None:
    """Copy row j to column j, for callers that go through the rows 0..size−1 in order.

    Only the next rows of j's strip of tiles need it at once. The rest waits until the strip is
    done, because a column touches a cache line for every entry.
    """
    top = j - j % LANES
    for k in range(top, top + LANES):
        matrix[k, j] = matrix[j, k]
    if j + 1 == min(top + LANES, size):
        for left in range(0, len(matrix), LANES):
            store_tile(matrix, (left, top), transposed(load_tile(matrix, (top, left))))


@in_place
def gram(rows: Floats, out: Floats) -> None:
    """Set out = rowsᵀ rows."""
    for first in range(0, len(rows), SAMPLE_BLOCK):
        stop = min(first + SAMPLE_BLOCK, len(rows))
        for top in range(0, len(out), LANES):
            for left in range(top, len(out), LANES):
                tile = load_tile(out, (top, left)) if first else filled_tile(0.0)
                tile = add_products(tile, 1.0, rows, top, rows, left, first, stop)
                store_tile(out, (top, left), tile)
    mirror(out)


@in_place_inline
def exchange_strip(matrix: Floats, top: int, added: Floats, removed: Floats) -> None:
    """Apply `exchange_outer` to the rows top..top+7."""
    plus, minus = as_column(added, top), as_column(removed, top)
    for left in range(top, len(matrix), LANES):
        tile = add_outer(load_tile(matrix, (top, left)), plus, load(added, left))
        store_tile(matrix, (top, left), add_outer(tile, minus, 0.0 - load(removed, left)))


@in_place
def exchange_outer(matrix: Floats, added: Floats, removed: Floats) -> None:
    """Add added addedᵀ − removed removedᵀ to a half-stored matrix, in one pass."""
    for top in range(0, len(matrix), LANES):
        exchange_strip(matrix, top, added, removed)


@in_place_inline
def product_beyond(matrix: Floats, top: int, x: Floats) -> Vector:
    """Return what the entries of x after top..top+7 add to those eight entries of matrix x."""
    return strip_product(matrix, top, x, top + LANES)


@in_place_inline
def add_product_from(matrix: Floats, top: int, x: Floats, out: Floats) -> None:
    """Add what the entries top..top+7 of x contribute to matrixᵀ x, from `top` on."""
    weights = as_column(x, top)
    for left in range(top, len(matrix), LANES):
        store(out, left, load(out, left) + combine_rows(weights, load_tile(matrix, (top, left))))


@in_place
def symmetric_product(matrix: Floats, x: Floats, out: Floats) -> None:
    """Set out = matrix x, for a half-stored matrix."""
    for top in range(len(matrix) - LANES, -1, -LANES):
        store(out, top, product_beyond(matrix, top, x))
        add_product_from(matrix, top, x, out)


@in_place
def cholesky(matrix: Floats, inverse_pivots: Floats) -> None:
    """Factorise a half-stored matrix as UᵀU.

    It is overwritten by U with a zero diagonal; the reciprocals of U's diagonal go to
    `inverse_pivots`. A matrix that is not positive definite leaves NaN.
    """
    for top in range(0, len(matrix), LANES):
        tile = eliminated(_reduced(matrix, top, top))
        store(inverse_pivots, top, 1.0 / sqrt(diagonal_of(tile)))
        store_tile(matrix, (top, top), scaled_above(tile, as_column(inverse_pivots, top)))
        for left in range(top + LANES, len(matrix), LANES):
            tile = solved_tile(_reduced(matrix, top, left), matrix, top, inverse_pivots)
            store_tile(matrix, (top, left), tile)


@in_place_inline
def _reduced(matrix: Floats, top: int, left: int) -> Tile:
    """Return a tile less what the rows of U above it explain."""
    return add_products(load_tile(matrix, (top, left)), -1.0, matrix, top, matrix, left, 0, top)


@in_place
def solve_lower(factor: Floats, inverse_pivots: Floats, x: Floats) -> None:
    """Set x = U⁻ᵀ x, with U from `cholesky`."""
    for top in range(0, len(factor), LANES):
        rest = load(x, top)
        for i in range(LANES):
            rest -= lane(rest, i) * (inverse_pivots[top + i] * load(factor, (top + i, top)))
        store(x, top, rest * load(inverse_pivots, top))
        solved = as_column(x, top)
        for left in range(top + LANES, len(factor), LANES):
            store(x, left, load(x, left) - combine_rows(solved, load_tile(factor, (top, left))))


@in_place
def solve_upper(factor: Floats, inverse_pivots: Floats, x: Floats) -> None:
    """Set x = U⁻¹ x, with U from `cholesky`."""
    for top in range(len(factor) - LANES, -1, -LANES):
        rest = load(x, top) - product_beyond(factor, top, x)
        for i in range(LANES - 1, -1, -1):
            value = lane(rest, i)
            for k in range(LANES - 1, i, -1):
                value -= factor[top + i, top + k] * x[top + k]
            x[top + i] = value * inverse_pivots[top + i]


@in_place
def invert(matrix: Floats, lower: Floats, inverse_pivots: Floats) -> None:
    """Replace a half-stored matrix by its whole inverse. `lower` is room for U⁻ᵀ."""
    cholesky(matrix, inverse_pivots)
    size = len(matrix)
    for top in range(0, size, LANES):
        for left in range(0, top, LANES):
            tile = add_products(filled_tile(0.0), -1.0, matrix, top, lower, left, left, top)
            store_tile(lower, (top, left), solved_tile(tile, matrix, top, inverse_pivots))
        store_tile(lower, (top, top), solved_tile(identity_tile(), matrix, top, inverse_pivots))
    for top in range(0, size, LANES):
        for left in range(top, size, LANES):
            tile = add_products(filled_tile(0.0), 1.0, lower, top, lower, left, left, size)
            store_tile(matrix, (top, left), tile)
    mirror(matrix)
