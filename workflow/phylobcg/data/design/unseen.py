"""A group's taxa without those that are too rare there to have edges."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from phylobcg.arrays import Booleans
from phylobcg.data.dataset import Dataset


def seen_by_all(datasets: Sequence[Dataset]) -> Booleans:
    """Of their common taxa."""
    unseen = {taxon for each in datasets for taxon in each.unseen}
    return np.array([taxon not in unseen for taxon in datasets[0].taxa])


def keep_taxa(dataset: Dataset, kept: Booleans) -> Dataset:
    """These taxa, without the tree, which nothing in this folder uses."""
    if kept.all():
        return dataset
    places = np.r_[0, np.cumsum(kept)].tolist()
    parts = (replace(p, start=places[p.start], stop=places[p.stop]) for p in dataset.combined)
    return replace(
        dataset,
        taxa=tuple(compress(dataset.taxa, kept)),
        abundance=dataset.abundance[:, kept],
        values=dataset.values[:, kept],
        combined=tuple(part for part in parts if part.stop > part.start),
        tree_correlation=None,
        newick=None,
        lineages=(),
        references=(),
        unseen=(),
    )
