"""Recovering the read counts behind a table of proportions.

Counts that were divided by their total, or by any other size factor, are whole multiples of one
unit in each sample: the value of a single read. That unit is the sample's smallest non-zero value
or a whole fraction of it, so the counts and the sequencing depth can be recovered.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from phylobcg.arrays import Booleans, Floats, Integers
from phylobcg.formats.tables.table import Table

_MAX_RAREST_READS = 2048
"""The search ends where a sample's rarest taxon would have this many reads. A judgement: each
doubling doubles the time of a search that fails."""
_FLOAT32_ERROR = 2e-7
"""The relative error of a number that was once stored in 32 bits, whose epsilon is 1.2e-7."""
_MAX_CHANCE = 1e-3
"""A sample's unit is confirmed if arbitrary numbers would fit one with a smaller probability. The
level is a convention that the other checks of a table share."""
_MIN_CONFIRMED = 0.25
"""The share of samples whose unit must be confirmed. It is set low, by judgement, because rounding
can hide the reads of all the deeper samples."""
_MAX_REFUTED = 0.05
"""The share of samples that may fit no unit despite enough digits. A judgement."""
_ENOUGH_DIGITS = 100
"""A sample's smallest value has enough digits, about two, at this many times its rounding error."""
_MAX_ROUND_DEPTH = 1e5
"""From this many reads on, a depth that is a power of ten is taken for an artefact of rounding.
Smaller powers of ten are common depths to rarefy to."""
_MAX_PERCENT_TOTAL = 110
"""The largest total of a sample of percentages: 100, and a generous margin for rounding."""
_MILLION = 1e6


class ReadUnits(NamedTuple):
    """The value of one read in each sample."""

    unit: Floats
    """The value in the table's own units, or NaN for an empty sample."""
    is_confirmed: Booleans
    """Whether the unit fits the sample's values better than chance could."""
    is_guess: Booleans
    """Whether the search found no unit that the sample's digits can resolve."""


def are_whole(amounts: Floats) -> bool:
    return bool(np.array_equal(amounts, amounts.round()))


def are_rounded_millions(totals: Floats) -> bool:
    """Return whether the totals vary slightly around a million, as rounded counts per million do.

    Rarefied counts have exactly one total.
    """
    return bool(np.ptp(totals) > 0 and np.allclose(totals, _MILLION, rtol=1e-3))


def holds_reads(table: Table) -> bool:
    """Return whether the table holds counts or estimates of them, so that its totals are depths."""
    totals = table.row_totals()
    if not len(totals := totals[totals > 0]):
        return False
    median, largest = np.median(totals), totals.max()
    exceeds_percentages = largest > _MAX_PERCENT_TOTAL
    if are_whole(table.amounts):
        return bool(
            (exceeds_percentages or np.ptp(totals) > 10) and not are_rounded_millions(totals)
        )
    # A filter of rare taxa leaves a little less than the million.
    is_per_million = median > 0.8 * _MILLION and largest < 1.001 * _MILLION
    return bool(exceeds_percentages and median < 0.98 * largest and not is_per_million)


def as_counts(table: Table, errors: Floats) -> Table | None:
    """Return the counts that the samples are multiples of, or None if they are not.

    `errors` has a bound on the rounding error of each cell.
    """
    if (units := read_units(table, errors)) is None:
        return None
    counts = replace(table, amounts=(table.amounts / units.unit[table.row_of]).round().clip(1))
    return None if are_rounding_artefacts(counts.row_totals()) else counts


def are_rounding_artefacts(depths: Floats) -> bool:
    """Return whether the recovered depths lie at a large power of ten.

    Proportions that were rounded and then rescaled are multiples of their former last digit, which
    passes for a read.
    """
    lower, upper = np.quantile(depths[depths > 0], [0.25, 0.75])
    power = 10 ** np.round(np.log10(upper))
    return bool(power >= _MAX_ROUND_DEPTH and 0.9 * power < lower and upper < 1.01 * power)


def rounding_errors(amounts: Floats) -> Floats:
    """Return a bound on each value's error, from the decimals and significant digits of all."""
    sizes = np.abs(amounts).clip(1e-100)
    leading = 10 ** np.floor(np.log10(sizes))
    last_digit = np.maximum(_last_place(sizes), leading * _last_place(sizes / leading))
    return last_digit / 2 + _FLOAT32_ERROR * sizes


def _last_place(sizes: Floats) -> float:
    """Return the largest power of ten, up to 1, that divides all sizes, or 0 if none does."""
    for decimals in range(13):
        scaled = sizes * 10**decimals
        if (np.abs(scaled - scaled.round()) <= 1e-14 * scaled + 1e-50).all():
            return 10.0**-decimals
    return 0.0


def read_units(table: Table, errors: Floats) -> ReadUnits | None:
    """Return, for each sample, the largest unit of which all its values are whole multiples.

    The result is None unless enough samples confirm that the table was made from counts.
    """
    order = np.lexsort((table.amounts, table.row_of))
    rows, amounts, errors = table.row_of[order], table.amounts[order], errors[order]
    is_distinct = (np.diff(rows, prepend=-1) > 0) | (np.diff(amounts, prepend=0) > 2 * errors)
    amounts, errors = amounts[is_distinct], errors[is_distinct]
    filled, starts, sizes = np.unique(rows[is_distinct], return_index=True, return_counts=True)
    if not len(filled):
        return None
    unit, chance = _search_units(amounts, errors, starts, starts + sizes)
    is_confirmed, is_guess = chance < _MAX_CHANCE, np.isnan(unit)
    is_refuted = is_guess & (amounts[starts] > _ENOUGH_DIGITS * errors[starts])
    if is_confirmed.mean() < _MIN_CONFIRMED or is_refuted.mean() > _MAX_REFUTED:
        return None
    # Where one read is smaller than the last digit, that digit is the limit of detection.
    unit[is_guess] = 2 * errors[starts][is_guess]
    totals = table.row_totals()[filled]
    unit[is_refuted] = totals[is_refuted] / np.median((totals / unit)[is_confirmed])
    samples = len(table.rows)
    units = ReadUnits(np.full(samples, np.nan), *np.zeros((2, samples), dtype=bool))
    for column, values in zip(units, (unit, is_confirmed, is_guess), strict=True):
        column[filled] = values
    return units


def _search_units(
    amounts: Floats, errors: Floats, starts: Integers, stops: Integers
) -> tuple[Floats, Floats]:
    """Return each sample's unit or NaN, and the probability of so good a fit by chance.

    A sample's distinct values lie in ascending order from its start to its stop. The smallest is
    tried as 1 read, then as 2 or 3, as 4 to 7, and so on. The fewest reads that fit win.
    """
    unit, chance = np.full(len(starts), np.nan), np.ones(len(starts))
    for fewest in 2 ** np.arange(_MAX_RAREST_READS.bit_length() - 1):
        unsolved = np.flatnonzero(np.isnan(unit))
        samples = np.repeat(unsolved, fewest)
        reads = np.tile(np.arange(fewest, 2 * fewest), len(unsolved))
        # Any value is within its error of a multiple of twice that error.
        is_resolvable = amounts[starts[samples]] / reads > 2.5 * errors[starts[samples]]
        samples, reads = samples[is_resolvable], reads[is_resolvable]
        fitted, by_chance = _fit_units(amounts, errors, starts[samples], stops[samples], reads)
        fits = np.flatnonzero(~np.isnan(fitted))
        best = fits[np.unique(samples[fits], return_index=True)[1]]
        unit[samples[best]], chance[samples[best]] = fitted[best], by_chance[best] * reads[best]
    return unit, chance


def _fit_units(
    amounts: Floats, errors: Floats, starts: Integers, stops: Integers, reads: Integers
) -> tuple[Floats, Floats]:
    """Return the unit or NaN, and its chance, if each smallest value stands for so many `reads`.

    Every further value of the sample narrows the interval of the unit, or rules it out.
    """
    low, high = ((amounts[starts] + sign * errors[starts]) / reads for sign in (-1, 1))
    chance, trials, step = np.ones(len(starts)), np.arange(len(starts)), 1
    while len(trials := trials[starts[trials] + step < stops[trials]]):
        cells = starts[trials] + step
        least, most = amounts[cells] - errors[cells], amounts[cells] + errors[cells]
        lower, upper = least / high[trials], most / low[trials]
        chance[trials] *= (upper - lower).clip(max=1)
        count, fits = np.ceil(lower), np.ceil(lower) <= upper
        is_unique = count == np.floor(upper)
        narrowed, count = trials[is_unique], count[is_unique]
        low[narrowed] = np.maximum(low[narrowed], least[is_unique] / count)
        high[narrowed] = np.minimum(high[narrowed], most[is_unique] / count)
        low[trials[~fits]] = np.nan
        trials, step = trials[fits], step + 1
    return (low + high) / 2, chance
