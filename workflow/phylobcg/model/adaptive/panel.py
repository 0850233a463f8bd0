"""Delayed updates of Σ = Ω⁻¹, which keep it current without a visit for every column.

Redrawing a column takes r rᵀ from Σ and adds a aᵀ. These vectors wait as the even and the odd
rows of a *panel*. The few rows of Σ that a column needs are corrected as they are read, and a
full panel is applied as one matrix product.
"""

from phylobcg.arrays import Floats, Integers
from phylobcg.model.numerics.simd import LANES, load, store
from phylobcg.model.numerics.tiles import (
    HALF,
    add_outer,
    add_products,
    as_column,
    load_tile,
    prefetch_tile,
    store_tile,
    transposed,
)
from phylobcg.support.jit import in_place, in_place_inline

_AHEAD = 2 * LANES
"""How many columns ahead a tile is prefetched: two tiles. It affects only speed."""


@in_place_inline
def _sign(row: int) -> float:
    """Return −1 for the panel's rows that are subtracted, and 1 for those that are added."""
    return 1.0 if row % 2 else -1.0


@in_place_inline
def _correct_row(panel: Floats, k: int, row: Floats) -> None:
    for i in range(0, len(panel) - 1, 2):
        taken, added = panel[i, k], panel[i + 1, k]
        for left in range(0, len(row) if taken or added else 0, LANES):
            part = load(row, left) - taken * load(panel, (i, left))
            store(row, left, part + added * load(panel, (i + 1, left)))
    if len(panel) % 2:
        taken = panel[-1, k]
        for left in range(0, len(row), LANES):
            store(row, left, load(row, left) - taken * load(panel, (len(panel) - 1, left)))


@in_place
def correct_rows(panel: Floats, taxa: Integers, multipliers: Floats, rows: Floats) -> None:
    """Apply all of the panel to these rows of Σ."""
    for top in range(0, len(taxa), HALF):
        if top == len(taxa) - 1:
            _correct_row(panel, taxa[top], rows[top])
            break
        for row in range(len(panel)):
            for i in range(HALF):
                is_wanted = top + i < len(taxa)
                multipliers[row, i] = _sign(row) * panel[row, taxa[top + i]] if is_wanted else 0.0
        for left in range(0, rows.shape[1], LANES):
            tile = load_tile(rows, (top, left))
            for row in range(len(panel)):
                tile = add_outer(tile, as_column(multipliers, (row, 0)), load(panel, (row, left)))
            for i in range(HALF):
                store(rows, (top + i, left), tile[i])


@in_place
def apply_panel(
    covariance: Floats, panel: Floats, multipliers: Floats, part: int, parts: int
) -> None:
    """Update every `parts`-th strip of tiles from the diagonal on, and its mirror image."""
    for top in range(part * LANES, len(covariance), parts * LANES):
        for row in range(len(panel)):
            store(multipliers, (row, 0), _sign(row) * load(panel, (row, top)))
        for left in range(top, len(covariance), LANES):
            prefetch_tile(covariance, (top, left + _AHEAD))
            prefetch_tile(covariance, (left + _AHEAD, top))
            tile = load_tile(covariance, (top, left))
            tile = add_products(tile, 1.0, multipliers, 0, panel, left, 0, len(panel))
            store_tile(covariance, (top, left), tile)
            store_tile(covariance, (left, top), transposed(tile))
