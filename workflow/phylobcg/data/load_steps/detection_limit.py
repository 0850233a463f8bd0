"""Gaps under `--gaps below-limit`: which are below the limit, and which were never measured."""

from dataclasses import replace

import numpy as np

from phylobcg.formats.tables.table import Table


def with_gaps_below_limit(table: Table) -> Table:
    """Its gaps as −∞, but for those of the samples that were never measured, which stay NaN.

    Those have nothing but blanks: no number, and no ND. A measured sample can be below every
    limit too, but then samples with a single value above its limit are at least as common.
    """
    width, amounts = len(table.columns), table.amounts
    blanks = np.bincount(table.row_of, np.isnan(amounts), len(table.rows))
    detected = width - np.bincount(table.row_of, ~np.isfinite(amounts), len(table.rows))
    is_blank, singles = blanks == width, (detected == 1).sum()
    # Of two columns that go together, both are below their limits more often than one is.
    is_beyond_chance = is_blank.sum() > singles if width > 2 else not singles
    is_unmeasured = is_blank & (is_beyond_chance or np.isneginf(amounts).any())
    is_below = np.isnan(amounts) & ~is_unmeasured[table.row_of]
    return replace(table, amounts=np.where(is_below, -np.inf, amounts))


def blank_samples(table: Table) -> list[str]:
    blanks = np.bincount(table.row_of, np.isnan(table.amounts), len(table.rows))
    return [table.rows[row] for row in np.flatnonzero(blanks == len(table.columns)).tolist()]
