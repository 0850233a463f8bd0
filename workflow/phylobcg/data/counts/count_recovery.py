"""Undoing what was done to counts before they were given: proportions, pseudocounts, log-ratios.

A zero that was filled in takes a value that follows its sample's depth. All rare taxa then rise
and fall together, and so do all taxa that a log-ratio has divided by one mean.
"""

from dataclasses import replace

import numpy as np

from phylobcg.arrays import Booleans, Floats
from phylobcg.data.counts.libraries import CRITICAL_Z
from phylobcg.data.counts.read_depths import (
    are_rounding_artefacts,
    are_whole,
    as_counts,
    holds_reads,
    read_units,
    rounding_errors,
)
from phylobcg.formats.tables.table import Table
from phylobcg.notes import Note

_MIN_TAXA = 3
"""With fewer taxa, a sample cannot have both a repeated lowest value and a higher one."""
_LOG_BASES = (np.e, 2.0, 10.0)
_MAX_LOG = 100
"""No ratio of abundances has a larger logarithm, and the powers of this one are still finite."""
_NEARLY_ALL = 0.9
"""The share of samples that must look like log-ratios. A judgement that allows for a few others."""
_MIN_FILLED = 0.02
"""The share of cells that must lie at a lowest value to count as filled zeros. A judgement: fewer
may be chance, and do little harm."""
_MIN_EXPECTED_ZEROS = 8
"""Counts that should have this many zeros have none with a probability below 1 in 1,000."""
_ROUNDING_SLACK = 0.1
"""How far below a whole number, in reads, rounding may have left a count. A judgement."""


def recover_counts(table: Table, name: str, notes: list[Note]) -> Table:
    """Return a relative table with its zeros restored, and as counts if it was made from counts."""
    if not len(table.amounts):
        return table
    if (with_zeros := _without_pseudocount(table)) is not None:
        notes.append(_pseudocount_note(with_zeros, name))
        table = with_zeros
    # Whole numbers are counts, and so are most cells of a table of estimated counts.
    if holds_reads(table) and np.mean(table.amounts == table.amounts.round()) > 0.5:
        return table
    counts = as_counts(table, rounding_errors(table.amounts))
    if counts is None or np.array_equal(counts.amounts, table.amounts):
        return table
    depths = counts.row_totals()
    text = (
        "each sample's values are whole multiples of one read's share, so they were turned back "
        f"into counts, of {depths[depths > 0].min():,.0f} to {depths.max():,.0f} reads."
    )
    notes.append(Note("counts_recovered", text).about(name))
    return counts


def from_log_ratios(table: Table, name: str, notes: list[Note]) -> Table | None:
    """Return the relative abundances behind a continuous table, if it holds their logarithms."""
    if len(table.columns) < _MIN_TAXA:
        return None
    logs = table.dense(table.amounts, table.rows, table.columns)
    is_absent = ~np.isfinite(logs)
    logs[is_absent] = 0
    if np.abs(logs).max() > _MAX_LOG or not (evidence := _evidence_of_logs(logs, is_absent)):
        return None
    text = (
        f"{evidence}. These are no measurements of their own, and would give false edges as such, "
        "so the logarithm was undone and the table is taken as relative."
    )
    notes.append(Note("log_ratios_undone", text).about(name))
    # A robust log-ratio leaves zeros as they are. Otherwise 0 is no more common than other values.
    if (logs == 0).sum() > 2 * np.unique(logs[logs != 0], return_counts=True)[1].max(initial=0):
        is_absent |= logs == 0
    log_errors = np.zeros(logs.shape)
    log_errors[~is_absent] = rounding_errors(logs[~is_absent]).max(initial=0)
    tables = [_with_matrix(table, np.where(is_absent, 0, base**logs)) for base in _LOG_BASES]
    for base, shares in zip(_LOG_BASES, tables, strict=True):
        errors = shares.amounts * np.log(base) * log_errors[~is_absent]
        with_zeros = _without_pseudocount(shares, errors)
        if with_zeros is not None and are_whole(with_zeros.amounts):
            notes.append(_pseudocount_note(with_zeros, name))
            return with_zeros
        if with_zeros is None and (counts := as_counts(shares, errors)) is not None:
            return counts
    # A wrong base raises all abundances to one power, which changes none of their ranks.
    return tables[0]


def _evidence_of_logs(logs: Floats, is_absent: Booleans) -> str | None:
    """Return, in the user's words, what shows that these are logarithms of relative abundances."""
    # The sum of unrelated measurements is about as large as their root sum of squares.
    if (np.abs(logs.sum(axis=1)) < 0.05 * np.linalg.norm(logs, axis=1)).mean() >= _NEARLY_ALL:
        return "its samples sum to zero, as centred log-ratios do"
    for base in _LOG_BASES:
        powers = np.where(is_absent, 0, base**logs)
        totals = powers.sum(axis=1)
        share_closed = np.isclose(totals[:, None], [1, 100, 1e6], rtol=0.01).mean(axis=0).max()
        # One steady measurement far above the rest would keep the total steady too.
        if share_closed >= _NEARLY_ALL and powers.sum(axis=0).max() < 0.95 * totals.sum():
            return "holds the logarithms of shares"
    # Taxa were left out after the transformation, but each sample's zeros still share a value.
    minima = logs.min(axis=1)[_tied_minima(logs).any(axis=1)]
    if len(set(minima[minima < 0])) > max(len(logs) / 2, 5):
        return "each sample repeats a lowest value of its own, as the log-ratios of zeros do"
    return None


def _without_pseudocount(table: Table, errors: Floats | None = None) -> Table | None:
    """Return the table with its zeros, if it has none and many cells at a lowest value instead."""
    samples, taxa = len(table.rows), len(table.columns)
    if taxa < _MIN_TAXA or len(table.amounts) < samples * taxa:
        return None
    amounts = table.dense(table.amounts, table.rows, table.columns)
    if errors is None and are_whole(amounts) and holds_reads(table):
        reads: Floats | None = amounts
    else:
        errors = rounding_errors(table.amounts) if errors is None else errors
        reads = _in_reads(table, amounts, table.dense(errors, table.rows, table.columns))
    with_zeros = _subtract_minima(amounts) if reads is None else _subtract_lowest_count(reads)
    return None if with_zeros is None else _with_matrix(table, with_zeros)


def _in_reads(table: Table, amounts: Floats, errors: Floats) -> Floats | None:
    """Return the amounts in whole reads, pseudocount included, or None if they show no reads.

    The steps above a sample's second lowest value are whole reads, whether the pseudocount was
    added to all cells or only replaced the zeros.
    """
    minima = amounts.min(axis=1)
    steps = _with_matrix(table, (amounts - _second_lowest(amounts)[:, None]).clip(0))
    if (units := read_units(steps, 2 * errors[steps.row_of, steps.column_of])) is None:
        return None
    # Where a sample's steps are too few or too fine, its minimum is as many reads as the others'.
    is_known = ~(np.isnan(units.unit) | units.is_guess)
    unit = np.where(is_known, units.unit, minima / np.median((minima / units.unit)[is_known]))
    reads = np.floor(amounts / unit[:, None] + _ROUNDING_SLACK)
    return None if are_rounding_artefacts(reads[units.is_confirmed].sum(axis=1)) else reads


def _subtract_lowest_count(reads: Floats) -> Floats | None:
    """Subtract the usual lowest count, if true counts would not stop there so abruptly.

    By Chao's bound, f1 ones and f2 twos imply f1² / (2 f2) zeros.
    """
    minima, samples = np.unique(reads.min(axis=1), return_counts=True)
    lowest = minima[samples.argmax()]
    below, at, above = (reads < lowest).sum(), (reads == lowest).sum(), (reads == lowest + 1).sum()
    expected = at**2 / (2 * (above + 1))
    is_abrupt = expected >= _MIN_EXPECTED_ZEROS and below < expected / 20
    return (reads - lowest).clip(0) if is_abrupt and at >= _MIN_FILLED * reads.size else None


def _subtract_minima(amounts: Floats) -> Floats | None:
    """Restore zeros without reads: they are each taxon's repeated minimum, or each sample's."""
    by_sample = _tied_minima(amounts) | (amounts == amounts.min())
    by_taxon = _tied_minima(amounts.T).T
    if _has_filled_zeros(amounts.T) and by_taxon.sum() > by_sample.sum():
        # A taxon's only zero ties with none, but is the same fraction of its least amount.
        fractions = amounts / _second_lowest(amounts.T)
        is_zero = by_taxon | np.isclose(fractions, np.median(fractions[by_taxon]), rtol=1e-3)
        return np.where(is_zero, 0, amounts)
    if _has_filled_zeros(amounts):
        return amounts - np.where(by_sample, amounts, 0).max(axis=1, keepdims=True)
    return None


def _has_filled_zeros(values: Floats) -> bool:
    """Return whether the rows' lowest values are tied clearly more often than their second lowest.

    Rounding ties both equally often.
    """
    second_ties = (values == _second_lowest(values)[:, None]).sum(axis=1)
    tied, by_rounding = _tied_minima(values).sum(), second_ties[second_ties > 1].sum()
    # Tied cells come in twos, which doubles the variance of their number.
    is_clear = tied - by_rounding > CRITICAL_Z * np.sqrt(2 * (tied + by_rounding))
    return bool(is_clear and tied >= _MIN_FILLED * values.size)


def _tied_minima(values: Floats) -> Booleans:
    """Mark the cells at their row's lowest value, in rows that have several."""
    is_lowest = values == values.min(axis=1, keepdims=True)
    return is_lowest & (is_lowest.sum(axis=1, keepdims=True) > 1)


def _second_lowest(values: Floats) -> Floats:
    return np.where(values > values.min(axis=1, keepdims=True), values, np.inf).min(axis=1)


def _with_matrix(table: Table, matrix: Floats) -> Table:
    row_of, column_of = np.nonzero(matrix)
    return replace(table, row_of=row_of, column_of=column_of, amounts=matrix[row_of, column_of])


def _pseudocount_note(table: Table, name: str) -> Note:
    share = 1 - len(table.amounts) / (len(table.rows) * len(table.columns))
    text = (
        f"has no zeros, but {share:.0%} of its cells lie at a lowest value, as after a "
        "pseudocount. That would make rare taxa co-occur, so those cells were taken as zero."
    )
    return Note("pseudocount_removed", text).about(name)
