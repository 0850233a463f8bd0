"""Recognising a sample by its numbers, whatever it is called and whichever file it came from.

Digests are stored in summary.json, so a change to their recipe would hide the samples of
earlier fits.
"""

import hashlib

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.data.dataset import Dataset

MAX_SHARED_SAMPLES = 0.1
"""The share of a data set's samples that another cohort or a reference may have too, with a
warning. More is refused. The limit is a judgement."""
_LARGEST_AMOUNTS = 6
"""How many of a sample's largest amounts stand for it. A filter of rare taxa seldom takes them."""
_MIN_DISTINCT_RATIOS = 4
_SMALL_COUNT = 50
"""A sample with fewer distinct ratios, or with all counts below this, could equal another by
chance. Both limits are judgements."""


def sample_digests(dataset: Dataset) -> list[str]:
    """Return a short hash of each sample's largest amounts over its maximum, in the first table.

    Counts and their proportions give the same hash. A sample of a few small counts has none.
    """
    table, digests = dataset.tables[0], []
    amounts = np.abs(np.nan_to_num(dataset.abundance[:, table.start : table.stop], neginf=0))
    for largest in -np.sort(-amounts, axis=1)[:, :_LARGEST_AMOUNTS]:
        ratios = [f"{ratio:.3f}" for ratio in largest / (largest[0] or 1)]
        if len(set(ratios)) >= _MIN_DISTINCT_RATIOS and not _are_small_counts(largest):
            digests.append(hashlib.sha256(" ".join(ratios).encode()).hexdigest()[:10])
    return digests


def _are_small_counts(amounts: Floats) -> bool:
    return bool(amounts.max() < _SMALL_COUNT and (amounts == amounts.round()).all())
