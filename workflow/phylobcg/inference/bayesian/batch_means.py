"""Each pair's probability, and its Monte Carlo error, from the sums that chains keep."""

from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phylobcg.arrays import Floats, to_pairs
from phylobcg.model.record import BATCHES, BatchSums, thinning_interval


class Batch(NamedTuple):
    """A run of consecutive draws of one chain."""

    sums: Floats
    """Each pair's sum of a probability over these draws."""
    draws: int


def batches_of(batch_sums: BatchSums, draws: int) -> list[Batch]:
    """Return a chain's batches in the order in which they were drawn, with any incomplete one."""
    size = thinning_interval(BATCHES, draws)
    complete, rest = divmod(draws, size)
    batches = [Batch(sums, size) for sums in batch_sums.batches[:complete]]
    if rest:
        sums = batch_sums.current
        if sums.ndim == 2:
            sums = to_pairs(sums[:, : len(sums)] + sums[:, : len(sums)].T) / 2
        batches.append(Batch(sums, rest))
    return batches


def joined(runs: list[list[Batch]]) -> list[Batch]:
    """Return the batches of all chains in one list."""
    return [batch for run in runs for batch in run]


def probabilities(batches: list[Batch]) -> Floats:
    """Return each pair's mean probability over these batches."""
    total = reduce(np.add, (batch.sums for batch in batches))
    return np.clip(total / sum(batch.draws for batch in batches), 0, 1)


def standard_errors(batches: list[Batch]) -> Floats:
    """Return each pair's Monte Carlo standard error by the method of batch means."""
    mean = probabilities(batches)
    if len(batches) < 2:
        return np.full_like(mean, np.nan)
    scatter = sum(size * (sums / size - mean) ** 2 for sums, size in batches)
    return np.sqrt(scatter / (len(batches) - 1) / sum(batch.draws for batch in batches))


def between_chains(runs: list[list[Batch]]) -> Floats:
    """Return the standard errors from the scatter of whole chains, or NaN for a single chain."""
    wholes = [
        Batch(reduce(np.add, (b.sums for b in run)), sum(b.draws for b in run)) for run in runs
    ]
    return standard_errors(wholes)


def chain_range(runs: list[list[Batch]]) -> NDArray | None:
    """Return each pair's lowest and highest probability in any one chain, or None for one chain."""
    if len(runs) < 2:
        return None
    by_chain = np.stack([probabilities(run).astype(np.float32) for run in runs])
    return np.stack([by_chain.min(axis=0), by_chain.max(axis=0)])


def cautious_errors(runs: list[list[Batch]]) -> Floats:
    """Return the larger of the standard errors from batches and from whole chains.

    Batches that are shorter than a pair's memory understate its error. Whole chains never do, but
    they are few, and can agree by chance.
    """
    return np.fmax(standard_errors(joined(runs)), between_chains(runs))
