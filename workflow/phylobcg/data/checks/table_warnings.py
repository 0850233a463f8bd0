"""Warnings of a supposed sample, taxon or value that is unlike the rest.

They are a net for the tables of tools that no reader knows, and change nothing. Each takes time
in proportion to the cells.
"""

from collections.abc import Iterator

import numpy as np

from phylobcg.arrays import Booleans, Floats
from phylobcg.formats import headings
from phylobcg.formats.names import listed, shown
from phylobcg.formats.tables.table import Table

_TELLING_VALUES = 5
"""With fewer that are not zero, rare taxa and shallow samples agree by chance."""
_SKETCH_SIZE = 8


def warnings_of(table: Table, name: str) -> list[str]:
    """The table has samples in rows, and is still in the order of its file."""
    if len(table.amounts) and (table.amounts == 1).all():
        return [f"Warning: {name}: holds only 0 and 1, as if for presence. Give abundances."]
    findings = []
    if covariates := list(filter(headings.is_covariate, table.columns)):
        findings.append(f"read as taxa, but named like metadata: {listed(covariates, 6)}")
    # One odd sample touches most taxa, and one odd taxon most samples.
    findings += _other_unit(table, "samples", 0.75) or _other_unit(table.transposed(), "taxa", 0.25)
    for lines, noun in ((table, "sample"), (table.transposed(), "taxon")):
        findings += _derived(lines, noun)
    return [
        f"Warning: {name}: {finding}. Remove whatever is no measurement of its own."
        for finding in findings
    ]


def warn_of_shallow_samples(table: Table, notes: list[str]) -> None:
    """A blank or a failed library is nearly all zeros, which every taxon then has in common."""
    depths = table.row_totals()
    usual = float(np.median(depths))
    is_shallow = depths < max(usual / 100, min(usual / 20, 1000))
    if is_shallow.any():
        rows = sorted(np.flatnonzero(is_shallow).tolist(), key=depths.__getitem__)
        first = ", ".join(f"{shown(table.rows[row])} ({depths[row]:,.0f})" for row in rows[:5])
        more = f" and {len(rows) - 5:,} more" if len(rows) > 5 else ""
        notes.append(
            f"Warning: the median sample has {usual:,.0f} reads, but far fewer are in {first}"
            f"{more}. To leave out blanks and failed samples, pass --min-depth "
            f"{int(depths[rows[-1]]) + 1} or more."
        )


def _sums(table: Table, values: Floats | Booleans) -> Floats:
    return np.bincount(table.row_of, values, len(table.rows)).astype(float)


def _distinct_values(table: Table) -> Floats:
    """How many each row has, counted up to what is telling."""
    found, floor = np.zeros(len(table.rows)), np.zeros(len(table.rows))
    for _ in range(_TELLING_VALUES):
        larger = np.where(table.amounts > floor[table.row_of], table.amounts, np.inf)
        floor = np.full(len(table.rows), np.inf)
        np.minimum.at(floor, table.row_of, larger)
        found += np.isfinite(floor)
    return found


def _names(table: Table, flags: Booleans) -> str:
    return listed([table.rows[row] for row in np.flatnonzero(flags).tolist()])


def _other_unit(table: Table, nouns: str, most: float) -> list[str]:
    """Rows of fractions among counts, if they are at most that share; or the other way round."""
    is_fractional = _sums(table, table.amounts != np.round(table.amounts)) > 0
    is_whole = ~is_fractional & (_sums(table, table.amounts > 0) >= _TELLING_VALUES)
    if not is_fractional.any() or not is_whole.any():
        return []
    if is_fractional.sum() <= most * (is_fractional | is_whole).sum():
        return [f"other {nouns} hold counts, but {_names(table, is_fractional)} fractions"]
    totals = table.row_totals()
    if (stand_out := is_whole & (totals > totals[is_fractional].max() * 2)).any():
        return [
            f"other {nouns} hold fractions, but {_names(table, stand_out)} larger whole numbers"
        ]
    return []


def _derived(table: Table, noun: str) -> Iterator[str]:
    """Rows that repeat others, compared through a few random combinations of their cells."""
    weights = np.random.default_rng(0).normal(size=(_SKETCH_SIZE, len(table.columns)))
    amounts = table.amounts / table.amounts.max(initial=1e-300)
    sketch = np.column_stack([_sums(table, amounts * own[table.column_of]) for own in weights])
    sizes = np.linalg.norm(sketch, axis=1)
    is_telling, names = _distinct_values(table) >= _TELLING_VALUES, table.rows

    first: dict[bytes, int] = {}
    copies = {
        row: original
        for row in np.flatnonzero(is_telling).tolist()
        if (original := first.setdefault(sketch[row].astype(np.float32).tobytes(), row)) != row
    }
    if copies:
        row, original = next(iter(copies.items()))
        more = f", and {len(copies) - 1:,} more repeat another" if len(copies) > 1 else ""
        yield f"the {noun} {shown(names[row])} is a copy of {shown(names[original])}{more}"
    if len(names) < 4:
        return

    def is_near(target: Floats, tolerance: float) -> Booleans:
        return is_telling & (np.linalg.norm(sketch - target, axis=1) <= tolerance * sizes)

    # The mean of the others is also the mean of all.
    distances = np.linalg.norm(sketch - sketch.mean(axis=0), axis=1)
    if (
        is_mean := is_near(sketch.mean(axis=0), 0.02) & (distances < np.median(distances) / 20)
    ).any():
        yield f"the {noun} {_names(table, is_mean)} is the mean of the others"
    is_sum, totals = is_near(sketch.sum(axis=0) / 2, 1e-3), _sums(table, amounts)
    for step in (1, -1):
        is_sum |= is_telling & _sums_of_neighbours(sketch[::step], totals[::step])[::step]
    if is_sum.any():
        yield f"the {noun} {_names(table, is_sum)} is a sum of others"


def _sums_of_neighbours(sketch: Floats, totals: Floats) -> Booleans:
    """Whether each row is the sum of two or more that follow it, as a subtotal would be."""
    reached, combined = np.cumsum(totals), np.cumsum(sketch, axis=0)
    found = np.zeros(len(totals), bool)
    # The totals say where such a run would have to end, give or take a row for rounding.
    nearest = np.searchsorted(reached, reached + totals)
    nonzero = np.cumsum(totals > 0)
    for shift in (-1, 0):
        ends = np.clip(nearest + shift, 0, len(totals) - 1)
        misfit = np.linalg.norm(combined[ends] - combined - sketch, axis=1)
        found |= (nonzero[ends] > nonzero + 1) & (misfit < 1e-3 * np.linalg.norm(sketch, axis=1))
    return found
