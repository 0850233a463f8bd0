"""Warnings of a supposed sample or taxon that is unlike the rest, such as a row of totals.

They are a safety net for the tables of tools that no reader knows, and change nothing. Each check
takes time in proportion to the cells.
"""

from collections.abc import Iterator

import numpy as np

from phylobcg.arrays import Booleans, Floats
from phylobcg.formats import headings
from phylobcg.formats.names import listed, shown
from phylobcg.formats.tables.table import Table
from phylobcg.notes import Note, warning

_MIN_DISTINCT_VALUES = 5
"""The non-zero values that a row needs to be judged. With fewer, rare taxa and shallow samples
agree by chance. The number is a judgement."""
_PROJECTIONS = 8
"""How many random projections stand for a row. A judgement: distinct rows are most unlikely to be
close in all eight, and each costs one pass over the cells."""


def table_warnings(table: Table, name: str) -> list[Note]:
    """Return the warnings on a table that has samples in rows, still in the order of its file."""
    if len(table.amounts) and (table.amounts == 1).all():
        text = "holds only 0 and 1, as if for presence. Give abundances."
        return [warning("presence_only", text).about(name)]
    findings = []
    if covariates := list(filter(headings.is_covariate, table.columns)):
        text = f"read as taxa, but named like metadata: {listed(covariates, 6)}"
        findings.append(("taxa_named_like_metadata", text))
    by_taxon = table.transposed()
    # One odd sample touches most taxa, and one odd taxon most samples.
    if units := _mixed_units(table, "samples", 0.75) or _mixed_units(by_taxon, "taxa", 0.25):
        findings.append(("mixed_units", units))
    findings += [*_derived_rows(table, "sample"), *_derived_rows(by_taxon, "taxon")]
    return [
        warning(code, f"{text}. Remove whatever is no measurement of its own.").about(name)
        for code, text in findings
    ]


def warn_of_shallow_samples(table: Table, notes: list[Note]) -> None:
    """Warn of blanks and failed libraries, whose zeros every taxon would have in common.

    Those are samples below 1% of the median depth, or below both 5% of it and 1,000 reads.
    """
    depths = table.row_totals()
    median = float(np.median(depths))
    is_shallow = depths < max(median / 100, min(median / 20, 1000))
    if is_shallow.any():
        rows = sorted(np.flatnonzero(is_shallow).tolist(), key=depths.__getitem__)
        first = ", ".join(f"{shown(table.rows[row])} ({depths[row]:,.0f})" for row in rows[:5])
        more = f" and {len(rows) - 5:,} more" if len(rows) > 5 else ""
        text = (
            f"the median sample has {median:,.0f} reads, but far fewer are in {first}{more}. To "
            f"leave out blanks and failed samples, pass --min-depth {int(depths[rows[-1]]) + 1} "
            "or more."
        )
        notes.append(warning("shallow_samples", text))


def _row_sums(table: Table, values: Floats | Booleans) -> Floats:
    return np.bincount(table.row_of, values, len(table.rows)).astype(float)


def _has_distinct_values(table: Table) -> Booleans:
    """Mark the rows that have at least `_MIN_DISTINCT_VALUES` distinct positive values."""
    reached = np.zeros(len(table.rows))
    for _ in range(_MIN_DISTINCT_VALUES):
        larger = np.where(table.amounts > reached[table.row_of], table.amounts, np.inf)
        reached = np.full(len(table.rows), np.inf)
        np.minimum.at(reached, table.row_of, larger)
    return np.isfinite(reached)


def _row_names(table: Table, chosen: Booleans) -> str:
    return listed([table.rows[row] for row in np.flatnonzero(chosen).tolist()])


def _mixed_units(table: Table, nouns: str, max_share: float) -> str | None:
    """Describe rows of fractions among counts, up to `max_share` of all rows, or the reverse."""
    is_fractional = _row_sums(table, table.amounts != np.round(table.amounts)) > 0
    is_whole = ~is_fractional & (_row_sums(table, table.amounts > 0) >= _MIN_DISTINCT_VALUES)
    if not is_fractional.any() or not is_whole.any():
        return None
    if is_fractional.sum() <= max_share * (is_fractional | is_whole).sum():
        return f"other {nouns} hold counts, but {_row_names(table, is_fractional)} fractions"
    totals = table.row_totals()
    if (is_big := is_whole & (totals > totals[is_fractional].max() * 2)).any():
        return f"other {nouns} hold fractions, but {_row_names(table, is_big)} larger whole numbers"
    return None


def _derived_rows(table: Table, noun: str) -> Iterator[tuple[str, str]]:
    """Yield a code and a description for rows that are copies, the mean or sums of other rows."""
    projections = np.random.default_rng(0).normal(size=(_PROJECTIONS, len(table.columns)))
    amounts = table.amounts / table.amounts.max(initial=1e-300)
    sketch = np.column_stack(
        [_row_sums(table, amounts * weights[table.column_of]) for weights in projections]
    )
    norms = np.linalg.norm(sketch, axis=1)
    is_judged, names = _has_distinct_values(table), table.rows

    first: dict[bytes, int] = {}
    copies = {
        row: original
        for row in np.flatnonzero(is_judged).tolist()
        if (original := first.setdefault(sketch[row].astype(np.float32).tobytes(), row)) != row
    }
    if copies:
        row, original = next(iter(copies.items()))
        more = f", and {len(copies) - 1:,} more repeat another" if len(copies) > 1 else ""
        text = f"the {noun} {shown(names[row])} is a copy of {shown(names[original])}{more}"
        yield f"{noun}_is_copy", text
    if len(names) < 4:
        return

    def is_near(target: Floats, tolerance: float) -> Booleans:
        return is_judged & (np.linalg.norm(sketch - target, axis=1) <= tolerance * norms)

    # The mean of the others is also the mean of all.
    mean = sketch.mean(axis=0)
    distances = np.linalg.norm(sketch - mean, axis=1)
    is_mean = is_near(mean, 0.02) & (distances < np.median(distances) / 20)
    if is_mean.any():
        text = f"the {noun} {_row_names(table, is_mean)} is the mean of the others"
        yield f"{noun}_is_mean", text
    is_sum, totals = is_near(sketch.sum(axis=0) / 2, 1e-3), _row_sums(table, amounts)
    for step in (1, -1):
        is_sum |= is_judged & _are_subtotals(sketch[::step], totals[::step])[::step]
    if is_sum.any():
        yield f"{noun}_is_sum", f"the {noun} {_row_names(table, is_sum)} is a sum of others"


def _are_subtotals(sketch: Floats, totals: Floats) -> Booleans:
    """Mark the rows that are the sum of two or more rows that follow them."""
    running_total, running_sketch = np.cumsum(totals), np.cumsum(sketch, axis=0)
    is_subtotal, norms = np.zeros(len(totals), bool), np.linalg.norm(sketch, axis=1)
    # The totals say where such a run would have to end, give or take a row for rounding.
    nearest = np.searchsorted(running_total, running_total + totals)
    nonzero = np.cumsum(totals > 0)
    for shift in (-1, 0):
        ends = np.clip(nearest + shift, 0, len(totals) - 1)
        misfit = np.linalg.norm(running_sketch[ends] - running_sketch - sketch, axis=1)
        is_subtotal |= (nonzero[ends] > nonzero + 1) & (misfit < 1e-3 * norms)
    return is_subtotal
