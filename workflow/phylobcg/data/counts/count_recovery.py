"""Undoing what was done to counts before they came: closure, a pseudocount, log-ratios.

A zero that was filled in takes a value that follows its sample's depth. All rare taxa then rise
and fall together, and so do all that a log-ratio has divided by one mean.
"""

from dataclasses import replace

import numpy as np

from phylobcg.arrays import Booleans, Floats
from phylobcg.data.counts.read_depths import (
    are_digits,
    are_whole,
    as_counts,
    holds_reads,
    rounding_errors,
    worth_of_a_read,
)
from phylobcg.formats.tables.table import Table

_FEWEST_TAXA = 3
_BASES = (np.e, 2.0, 10.0)
_LARGEST_LOG = 100
"""No ratio of abundances has a larger logarithm, and the powers of this one are still finite."""
_MOST_SAMPLES = 0.9
"""The share of samples in which a sign of log-ratios must show."""
_LEAST_FILLED = 0.02
"""With a smaller share of cells at a floor, that may be chance, and it does no harm."""
_MISSED_ZEROS = 8
"""Counts that should have this many zeros have none with a probability below 1 in 1,000."""
_CLEAR = 3.1
"""Standard errors, for the same level."""
_SLACK = 0.1
"""In reads: how far below a whole number rounding may have left a count."""


def restored(table: Table, name: str, notes: list[str]) -> Table:
    """A relative table with its zeros, and as counts if it was made from counts."""
    if not len(table.amounts):
        return table
    if (emptied := _without_pseudocount(table)) is not None:
        notes.append(_of_zeros(emptied, name))
        table = emptied
    # Whole numbers are counts, and so are most cells of a table of estimated counts.
    if holds_reads(table) and np.mean(table.amounts == table.amounts.round()) > 0.5:
        return table
    counts = as_counts(table, rounding_errors(table.amounts))
    if counts is None or np.array_equal(counts.amounts, table.amounts):
        return table
    depths = counts.row_totals()
    notes.append(
        f"{name}: each sample's values are whole multiples of one read's share, so they were "
        f"turned back into counts, of {depths[depths > 0].min():,.0f} to {depths.max():,.0f} reads."
    )
    return counts


def from_log_ratios(table: Table, name: str, notes: list[str]) -> Table | None:
    """The relative abundances behind a continuous table, if it holds their logarithms."""
    if len(table.columns) < _FEWEST_TAXA:
        return None
    logs = table.dense(table.amounts, table.rows, table.columns)
    is_absent = ~np.isfinite(logs)
    logs[is_absent] = 0
    if np.abs(logs).max() > _LARGEST_LOG or not (sign := _sign_of_logs(logs, is_absent)):
        return None
    notes.append(
        f"{name}: {sign}. These are no measurements of their own, and would give false edges as "
        "such, so the logarithm was undone and the table is taken as relative."
    )
    # A robust log-ratio leaves zeros as they are. Else 0 is no more common than other values.
    if (logs == 0).sum() > 2 * np.unique(logs[logs != 0], return_counts=True)[1].max(initial=0):
        is_absent |= logs == 0
    log_errors = np.zeros(logs.shape)
    log_errors[~is_absent] = rounding_errors(logs[~is_absent]).max(initial=0)
    tables = [_like(table, np.where(is_absent, 0, base**logs)) for base in _BASES]
    for base, shares in zip(_BASES, tables, strict=True):
        errors = shares.amounts * np.log(base) * log_errors[~is_absent]
        emptied = _without_pseudocount(shares, errors)
        if emptied is not None and are_whole(emptied.amounts):
            notes.append(_of_zeros(emptied, name))
            return emptied
        if emptied is None and (counts := as_counts(shares, errors)) is not None:
            return counts
    # The base is a power of all abundances, which changes none of their ranks.
    return tables[0]


def _sign_of_logs(logs: Floats, is_absent: Booleans) -> str | None:
    # The sum of unrelated measurements is about as large as their root sum of squares.
    if (np.abs(logs.sum(axis=1)) < 0.05 * np.linalg.norm(logs, axis=1)).mean() >= _MOST_SAMPLES:
        return "its samples sum to zero, as centred log-ratios do"
    for base in _BASES:
        powers = np.where(is_absent, 0, base**logs)
        totals = powers.sum(axis=1)
        is_closed = np.isclose(totals[:, None], [1, 100, 1e6], rtol=0.01).mean(axis=0).max()
        # One steady measurement far above the rest would keep the total steady too.
        if is_closed >= _MOST_SAMPLES and powers.sum(axis=0).max() < 0.95 * totals.sum():
            return "holds the logarithms of shares"
    # Taxa were left out after the transformation, but each sample's zeros still share a value.
    floors = logs.min(axis=1)[_tied_floors(logs).any(axis=1)]
    if len(set(floors[floors < 0])) > max(len(logs) / 2, 5):
        return "each sample repeats a lowest value of its own, as the log-ratios of zeros do"
    return None


def _without_pseudocount(table: Table, errors: Floats | None = None) -> Table | None:
    """None unless the table has no zero, and many cells at a floor in their place."""
    shape = len(table.rows), len(table.columns)
    if shape[1] < _FEWEST_TAXA or len(table.amounts) < shape[0] * shape[1]:
        return None
    amounts = table.dense(table.amounts, table.rows, table.columns)
    if errors is None and are_whole(amounts) and holds_reads(table):
        reads: Floats | None = amounts
    else:
        errors = rounding_errors(table.amounts) if errors is None else errors
        reads = _in_reads(table, amounts, table.dense(errors, table.rows, table.columns))
    emptied = _less_floors(amounts) if reads is None else _less_lowest_count(reads)
    return None if emptied is None else _like(table, emptied)


def _in_reads(table: Table, amounts: Floats, errors: Floats) -> Floats | None:
    """The steps above the floor are whole reads, whether a pseudocount was added or put in."""
    floors, seconds = amounts.min(axis=1), _second_lowest(amounts)
    steps = _like(table, (amounts - seconds[:, None]).clip(0))
    if (found := worth_of_a_read(steps, 2 * errors[steps.row_of, steps.column_of])) is None:
        return None
    # Where a sample's steps are too few or too fine, its floor is as many reads as the others'.
    is_known = ~(np.isnan(found.amount) | found.is_guess)
    worth = np.where(is_known, found.amount, floors / np.median((floors / found.amount)[is_known]))
    reads = np.floor(amounts / worth[:, None] + _SLACK)
    return None if are_digits(reads[found.is_shown].sum(axis=1)) else reads


def _less_lowest_count(reads: Floats) -> Floats | None:
    """Counts do not stop at a wall: f1 ones and f2 twos imply f1² / (2 f2) zeros (Chao's bound)."""
    floors, samples = np.unique(reads.min(axis=1), return_counts=True)
    wall = floors[samples.argmax()]
    below, at, above = (reads < wall).sum(), (reads == wall).sum(), (reads == wall + 1).sum()
    expected = at**2 / (2 * (above + 1))
    is_wall = expected >= _MISSED_ZEROS and below < expected / 20
    return (reads - wall).clip(0) if is_wall and at >= _LEAST_FILLED * reads.size else None


def _less_floors(amounts: Floats) -> Floats | None:
    """Without reads to go by: the lowest value that each sample repeats, or else each taxon."""
    by_sample = _tied_floors(amounts) | (amounts == amounts.min())
    by_taxon = _tied_floors(amounts.T).T
    if _is_filled(amounts.T) and by_taxon.sum() > by_sample.sum():
        # A taxon's only zero ties with none, but is the same fraction of its least amount.
        fractions = amounts / _second_lowest(amounts.T)
        is_zero = by_taxon | np.isclose(fractions, np.median(fractions[by_taxon]), rtol=1e-3)
        return np.where(is_zero, 0, amounts)
    if _is_filled(amounts):
        return amounts - np.where(by_sample, amounts, 0).max(axis=1, keepdims=True)
    return None


def _is_filled(values: Floats) -> bool:
    """Rounding ties a row's second lowest value as often as its lowest, but filling does not."""
    seconds = (values == _second_lowest(values)[:, None]).sum(axis=1)
    tied, by_rounding = _tied_floors(values).sum(), seconds[seconds > 1].sum()
    # Tied cells come in twos, which doubles the variance of their number.
    is_clear = tied - by_rounding > _CLEAR * np.sqrt(2 * (tied + by_rounding))
    return bool(is_clear and tied >= _LEAST_FILLED * values.size)


def _tied_floors(values: Floats) -> Booleans:
    """The cells at their row's lowest value, where there are several."""
    is_lowest = values == values.min(axis=1, keepdims=True)
    return is_lowest & (is_lowest.sum(axis=1, keepdims=True) > 1)


def _second_lowest(values: Floats) -> Floats:
    return np.where(values > values.min(axis=1, keepdims=True), values, np.inf).min(axis=1)


def _like(table: Table, matrix: Floats) -> Table:
    row_of, column_of = np.nonzero(matrix)
    return replace(table, row_of=row_of, column_of=column_of, amounts=matrix[row_of, column_of])


def _of_zeros(table: Table, name: str) -> str:
    share = 1 - len(table.amounts) / (len(table.rows) * len(table.columns))
    return (
        f"{name}: has no zeros, but {share:.0%} of its cells lie at a lowest value, as after a "
        "pseudocount. That would make rare taxa co-occur, so those cells were taken as zero."
    )
