"""The reads behind a table of shares.

Counts that were divided by their total, or by any other size factor, are whole multiples of what
one read is worth in their sample. That worth is the least non-zero share or a whole fraction of
it, so the counts and the sequencing depth can be had back.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from phylobcg.arrays import Booleans, Floats, Integers
from phylobcg.formats.tables.table import Table

_MOST_READS = 2048
"""The search ends where a sample's rarest taxon would have more reads than this."""
_SINGLE_PRECISION = 2e-7
"""The relative error of a number that has been stored in 32 bits at some time."""
_CHANCE = 1e-3
"""A sample shows its reads if arbitrary numbers would fit them with a smaller probability."""
_LEAST_SHOWN = 0.25
"""The share of samples that must. Rounding can hide the reads of all the deeper ones."""
_MOST_REFUTED = 0.05
"""The share of samples that may fit no number of reads, although they have digits enough."""
_ENOUGH_DIGITS = 100
"""A least value has digits enough if it is this many times its rounding error."""
_FEWEST_DIGITS = 1e5
"""Smaller powers of ten are common depths to rarefy to."""
_MILLION = 1e6


class Worth(NamedTuple):
    """What one read is worth in each row."""

    amount: Floats
    """NaN for an empty row."""
    is_shown: Booleans
    """It fits the row's cells better than chance could."""
    is_guess: Booleans
    """No worth fits the row's cells that their digits could show."""


def are_whole(amounts: Floats) -> bool:
    return bool(np.array_equal(amounts, amounts.round()))


def are_rounded_millions(totals: Floats) -> bool:
    """Whole counts per million miss their total by a little, which rarefied counts do not."""
    return bool(np.ptp(totals) > 0 and np.allclose(totals, _MILLION, rtol=1e-3))


def holds_reads(table: Table) -> bool:
    """Whether its totals are depths: of counts or their estimates, not of shares of any total."""
    totals = table.row_totals()
    if not len(totals := totals[totals > 0]):
        return False
    usual, most = np.median(totals), totals.max()
    if are_whole(table.amounts):
        return bool((most > 110 or np.ptp(totals) > 10) and not are_rounded_millions(totals))
    # A filter of rare taxa leaves a little less than the million.
    is_per_million = usual > 0.8 * _MILLION and most < 1.001 * _MILLION
    return bool(most > 110 and usual < 0.98 * most and not is_per_million)


def as_counts(table: Table, errors: Floats) -> Table | None:
    """The counts that its rows are multiples of, if they are. `errors` bound each cell's."""
    if (worth := worth_of_a_read(table, errors)) is None:
        return None
    counts = replace(table, amounts=(table.amounts / worth.amount[table.row_of]).round().clip(1))
    return None if are_digits(counts.row_totals()) else counts


def are_digits(depths: Floats) -> bool:
    """Shares that were rounded and then closed again are multiples of their former last digit."""
    lower, upper = np.quantile(depths[depths > 0], [0.25, 0.75])
    power = 10 ** np.round(np.log10(upper))
    return bool(power >= _FEWEST_DIGITS and 0.9 * power < lower and upper < 1.01 * power)


def rounding_errors(amounts: Floats) -> Floats:
    """The most that each can be off, by the decimals and the significant digits that all keep."""
    sizes = np.abs(amounts).clip(1e-100)
    leading = 10 ** np.floor(np.log10(sizes))
    last_digit = np.maximum(_last_place(sizes), leading * _last_place(sizes / leading))
    return last_digit / 2 + _SINGLE_PRECISION * sizes


def _last_place(sizes: Floats) -> float:
    """The largest power of ten, up to 1, of which all are whole multiples. 0 if there is none."""
    for decimals in range(13):
        scaled = sizes * 10**decimals
        if (np.abs(scaled - scaled.round()) <= 1e-14 * scaled + 1e-50).all():
            return 10.0**-decimals
    return 0.0


def worth_of_a_read(table: Table, errors: Floats) -> Worth | None:
    """For each row, the largest amount of which all its cells are whole multiples.

    None unless the table as a whole bears that out.
    """
    order = np.lexsort((table.amounts, table.row_of))
    rows, amounts, errors = table.row_of[order], table.amounts[order], errors[order]
    is_new = (np.diff(rows, prepend=-1) > 0) | (np.diff(amounts, prepend=0) > 2 * errors)
    amounts, errors = amounts[is_new], errors[is_new]
    filled, starts, sizes = np.unique(rows[is_new], return_index=True, return_counts=True)
    if not len(filled):
        return None
    worth, chance = _search(amounts, errors, starts, starts + sizes)
    is_shown, is_open = chance < _CHANCE, np.isnan(worth)
    is_refuted = is_open & (amounts[starts] > _ENOUGH_DIGITS * errors[starts])
    if is_shown.mean() < _LEAST_SHOWN or is_refuted.mean() > _MOST_REFUTED:
        return None
    # Where a read is worth less than the last digit, that digit decides what is seen.
    worth[is_open] = 2 * errors[starts][is_open]
    totals = table.row_totals()[filled]
    worth[is_refuted] = totals[is_refuted] / np.median((totals / worth)[is_shown])
    by_row = Worth(np.full(len(table.rows), np.nan), *np.zeros((2, len(table.rows)), dtype=bool))
    for column, values in zip(by_row, (worth, is_shown, is_open), strict=True):
        column[filled] = values
    return by_row


def _search(
    amounts: Floats, errors: Floats, starts: Integers, stops: Integers
) -> tuple[Floats, Floats]:
    """For each run of rising amounts, a read's worth or NaN, and the chance of so good a fit.

    The least amount is tried as 1 read, then as 2 or 3, as 4 to 7, and so on. The fewest win.
    """
    worth, chance = np.full(len(starts), np.nan), np.ones(len(starts))
    for fewest in 2 ** np.arange(_MOST_READS.bit_length() - 1):
        open_runs = np.flatnonzero(np.isnan(worth))
        runs = np.repeat(open_runs, fewest)
        reads = np.tile(np.arange(fewest, 2 * fewest), len(open_runs))
        # Any amount is within its error of a multiple of twice that error.
        can_tell = amounts[starts[runs]] / reads > 2.5 * errors[starts[runs]]
        runs, reads = runs[can_tell], reads[can_tell]
        found, by_chance = _fit(amounts, errors, starts[runs], stops[runs], reads)
        fits = np.flatnonzero(~np.isnan(found))
        best = fits[np.unique(runs[fits], return_index=True)[1]]
        worth[runs[best]], chance[runs[best]] = found[best], by_chance[best] * reads[best]
    return worth, chance


def _fit(
    amounts: Floats, errors: Floats, starts: Integers, stops: Integers, reads: Integers
) -> tuple[Floats, Floats]:
    """As `_search`, given each least amount's `reads`. Each next one narrows a read's worth."""
    low, high = ((amounts[starts] + sign * errors[starts]) / reads for sign in (-1, 1))
    chance, trials, step = np.ones(len(starts)), np.arange(len(starts)), 1
    while len(trials := trials[starts[trials] + step < stops[trials]]):
        cells = starts[trials] + step
        least, most = amounts[cells] - errors[cells], amounts[cells] + errors[cells]
        lower, upper = least / high[trials], most / low[trials]
        chance[trials] *= (upper - lower).clip(max=1)
        count, fits = np.ceil(lower), np.ceil(lower) <= upper
        is_sure = count == np.floor(upper)
        sure, count = trials[is_sure], count[is_sure]
        low[sure] = np.maximum(low[sure], least[is_sure] / count)
        high[sure] = np.minimum(high[sure], most[is_sure] / count)
        low[trials[~fits]] = np.nan
        trials, step = trials[fits], step + 1
    return (low + high) / 2, chance
