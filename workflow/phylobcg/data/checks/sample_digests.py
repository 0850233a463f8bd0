"""Recognising a sample by its numbers, whatever it is called and whichever file it came from."""

import hashlib

import numpy as np

from phylobcg.data.dataset import Dataset

_LARGEST = 6
"""So many of a sample's amounts stand for it. A filter of rare taxa seldom touches them."""
_FEWEST_DISTINCT = 4


def sample_digests(dataset: Dataset) -> list[str]:
    """A short hash of each sample's largest amounts over its very largest, in the first table.

    Counts and their proportions give the same. A sample of a few small counts, which another
    could equal by chance, has none.
    """
    table, digests = dataset.tables[0], []
    amounts = np.abs(np.nan_to_num(dataset.abundance[:, table.start : table.stop], neginf=0))
    for largest in -np.sort(-amounts, axis=1)[:, :_LARGEST]:
        ratios = [f"{ratio:.3f}" for ratio in largest / (largest[0] or 1)]
        if len(set(ratios)) >= _FEWEST_DISTINCT and not _are_small_counts(largest):
            digests.append(hashlib.sha256(" ".join(ratios).encode()).hexdigest()[:10])
    return digests


def _are_small_counts(amounts: np.ndarray) -> bool:
    return bool(amounts.max() < 50 and (amounts == amounts.round()).all())
