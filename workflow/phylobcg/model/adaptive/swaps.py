"""Moving an edge of column j from one taxon to another that is much like it.

Either of two near-duplicates can carry an edge. Adding and removing edges one at a time gets from
one to the other only through the unlikely states with both or neither.
"""

import math

import numpy as np

from phylobcg.arrays import Floats, Integers
from phylobcg.model.adaptive.active_set import ActiveSet, probe_entry
from phylobcg.support.jit import in_place_inline

_MATCHINGS = 16
"""The number of random matchings of the taxa. It is a judgement, and affects only the mixing."""
_CANDIDATES = 8
"""The most similar taxa among which a taxon is matched. It is a judgement too."""


def find_partners(scores: Floats) -> Integers:
    """Return matchings of the taxa, a row for each, that most often pair those with similar scores.

    A taxon is its partner's partner, so a swap is as likely to be proposed as its reverse. One that
    is left over is its own.
    """
    taxa, rng = len(scores), np.random.default_rng(0)
    units = scores / (np.linalg.norm(scores, axis=1, keepdims=True) + 1e-12)
    similarity = (units @ units.T) ** 2 - np.eye(taxa)
    nearest = np.argsort(-similarity, axis=1)[:, :_CANDIDATES]
    rows, columns = np.repeat(np.arange(taxa), nearest.shape[1]), nearest.ravel()
    matchings = []
    for _ in range(_MATCHINGS):
        partner = list(range(taxa))
        order = np.argsort(-(similarity[rows, columns] ** 2) / rng.standard_exponential(len(rows)))
        for k, other in zip(rows[order].tolist(), columns[order].tolist(), strict=True):
            if partner[k] == k and partner[other] == other:
                partner[k], partner[other] = other, k
        matchings.append(partner)
    return np.array(matchings, dtype=np.int64)


@in_place_inline
def swap_ratio(
    active: ActiveSet, size: int, entry: int, variance: float, k: int, new_variance: float
) -> float:
    """Return the Bayes factor of an entry for taxon k in place of `entry`, of slab `variance`."""
    precision, linear = probe_entry(active, size, k, active.members[entry], new_variance)
    entry_variance, mean, overlap = (
        active.covariance[entry, entry],
        active.mean[entry],
        active.change[entry],
    )
    precision += overlap * overlap / entry_variance
    linear += overlap * mean / entry_variance
    exponent = (linear * linear / precision - mean * mean / entry_variance) / 2
    return math.exp(exponent) * math.sqrt(variance / (entry_variance * precision * new_variance))
