"""Under `--gaps below-limit`, telling values below the limit from samples never measured."""

from dataclasses import replace

import numpy as np

from phylobcg.arrays import Booleans
from phylobcg.formats.tables.table import Table


def with_gaps_below_limit(table: Table) -> Table:
    """Return the table with its gaps as −∞, except in samples that were never measured.

    Those stay NaN. They have nothing but blanks: no number, and no ND. A measured sample can be
    below every limit too, but then samples with a single detected value are at least as common.
    """
    width, amounts = len(table.columns), table.amounts
    detected = width - np.bincount(table.row_of, ~np.isfinite(amounts), len(table.rows))
    is_blank, singles = _is_blank(table), (detected == 1).sum()
    # Of two columns that go together, both are below their limits more often than one is.
    is_beyond_chance = is_blank.sum() > singles if width > 2 else not singles
    is_unmeasured = is_blank & (is_beyond_chance or np.isneginf(amounts).any())
    is_below = np.isnan(amounts) & ~is_unmeasured[table.row_of]
    return replace(table, amounts=np.where(is_below, -np.inf, amounts))


def blank_samples(table: Table) -> list[str]:
    """Return the samples whose cells are all missing."""
    return [table.rows[row] for row in np.flatnonzero(_is_blank(table)).tolist()]


def _is_blank(table: Table) -> Booleans:
    return np.bincount(table.row_of, np.isnan(table.amounts), len(table.rows)) == len(table.columns)
