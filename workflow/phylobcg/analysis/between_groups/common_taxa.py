"""Which taxa of a wide table are compared, where all would take too long.

The choice looks at the pooled samples and not at their groups. So it is the same for every split,
and a permutation test of the chosen taxa is as exact as one of all.
"""

from collections.abc import Sequence

import numpy as np

from phylobcg.arrays import Booleans
from phylobcg.data.dataset import Dataset
from phylobcg.data.design.unseen import seen_by_all


def common_taxa(datasets: Sequence[Dataset], most: int | None) -> Booleans:
    """Mark the taxa that all groups see, or the `most` prevalent of them.

    Prevalent taxa have the surest correlations. Of equally prevalent ones the more abundant come
    first. Each table gives the same share of its taxa, since its values say nothing of another's.
    """
    seen = seen_by_all(datasets)
    if most is None or seen.sum() <= most:
        return seen
    abundance, quantiles = np.vstack([each.abundance for each in datasets]), np.ones(len(seen))
    for table in datasets[0].tables:
        taxa = table.start + np.flatnonzero(seen[table.columns])
        values = abundance[:, taxa]
        detected = values > (-np.inf if table.scale == "continuous" else 0)
        order = np.lexsort((-values.sum(axis=0, where=detected), -detected.sum(axis=0)))
        quantiles[taxa[order]] = np.linspace(0, 1, len(taxa), endpoint=False)
    return quantiles.argsort(kind="stable").argsort() < most
