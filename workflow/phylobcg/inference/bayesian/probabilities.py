"""Each pair's probability, and its Monte Carlo error, from the sums that chains keep."""

from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phylobcg.arrays import Floats, to_pairs
from phylobcg.model.record import BATCHES, BatchSums, spacing


class Batch(NamedTuple):
    sums: Floats
    """By pair."""
    draws: int


def batches_of(tally: BatchSums, draws: int) -> list[Batch]:
    """In the order in which they were drawn."""
    size = spacing(BATCHES, draws)
    complete, rest = divmod(draws, size)
    batches = [Batch(sums, size) for sums in tally.batches[:complete]]
    if rest:
        sums = tally.current[:, : len(tally.current)]
        batches.append(Batch(to_pairs(sums + sums.T) / 2, rest))
    return batches


def joined(runs: list[list[Batch]]) -> list[Batch]:
    return [batch for run in runs for batch in run]


def probabilities(batches: list[Batch]) -> Floats:
    total = reduce(np.add, (batch.sums for batch in batches))
    return np.clip(total / sum(batch.draws for batch in batches), 0, 1)


def standard_errors(batches: list[Batch]) -> Floats:
    """From the scatter of the batches' means about their mean."""
    mean = probabilities(batches)
    if len(batches) < 2:
        return np.full_like(mean, np.nan)
    scatter = sum(size * (sums / size - mean) ** 2 for sums, size in batches)
    return np.sqrt(scatter / (len(batches) - 1) / sum(batch.draws for batch in batches))


def between_chains(runs: list[list[Batch]]) -> Floats:
    """The standard errors that the scatter of whole chains shows. NaN for a single chain."""
    wholes = [
        Batch(reduce(np.add, (b.sums for b in run)), sum(b.draws for b in run)) for run in runs
    ]
    return standard_errors(wholes)


def chain_range(runs: list[list[Batch]]) -> NDArray | None:
    """For `Posterior.chain_range`, in single precision."""
    if len(runs) < 2:
        return None
    each = np.stack([probabilities(run).astype(np.float32) for run in runs])
    return np.stack([each.min(axis=0), each.max(axis=0)])


def cautious_errors(runs: list[list[Batch]]) -> Floats:
    """The larger of two estimates.

    Batches that are shorter than a pair's memory understate its error. Whole chains never do, but
    they are few, and can agree by chance.
    """
    return np.fmax(standard_errors(joined(runs)), between_chains(runs))
