"""The fits of the study of groups: the joint model, and a separate fit of each group."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from phylobcg.arrays import Booleans, Floats, to_pairs
from phylobcg.comparing import compare_with
from phylobcg.data.dataset import Dataset
from phylobcg.data.groups import Groups, split
from phylobcg.errors import DivergenceError
from phylobcg.fitting import fit_with
from phylobcg.paper.batches import Estimate, Labels
from phylobcg.paper.replicate_fits import STUDY_RUNTIME
from phylobcg.settings import Settings
from phylobcg.simulate.group_kinds import FIRST_KIND, GROUP_KINDS
from phylobcg.simulate.grouped_reads import (
    GROUP_COLUMN,
    among,
    simulate_groups,
    simulate_many,
    simulate_pairs,
)
from phylobcg.support.streams import derive_seed


def compare_replicates(
    settings: Settings,
    samples: Sequence[int],
    removed: Sequence[int],
    taxa: int,
    numbers: Iterable[int],
    kinds: Sequence[str] = (FIRST_KIND,),
) -> Iterator[Estimate]:
    """Yield an estimate by each approach. A replicate has one network at every size of a kind."""
    for number, kind, edges_removed, size in product(numbers, kinds, removed, samples):
        stream = derive_seed(settings.seed, "groups", number)
        dataset, truth = _draw(kind, stream, size, taxa, edges_removed)
        groups = split(dataset, GROUP_COLUMN)
        differing = to_pairs(among(groups.datasets[0].taxa, truth, dataset))
        for approach, fit in ("joint", _jointly), ("separate", _separately):
            labels: Labels = {"approach": approach, "removed": edges_removed, "samples": size}
            labels["replicate"] = number
            # The first kind is not part of its streams' names, or its results would change.
            kind_name = () if kind == FIRST_KIND else (kind,)
            seed = derive_seed(settings.seed, "fit", *labels.values(), *kind_name)
            labels["kind"] = kind
            try:
                seconds, probability = fit(groups, replace(settings, seed=seed))
            except DivergenceError as error:
                print(f"{labels}: failed. {error}")
                yield Estimate(labels, None, differing, None, None)
            else:
                yield Estimate(labels, seconds, differing, probability, None)


def _draw(kind: str, seed: int, size: int, taxa: int, removed: int) -> tuple[Dataset, Booleans]:
    """Return the data, and the pairs that differ."""
    if kind == FIRST_KIND:
        return simulate_groups(seed, samples=size, taxa=taxa, removed=removed)
    if GROUP_KINDS[kind].paired:
        drawn = simulate_pairs(seed, size, taxa=taxa, removed=removed)
    else:
        drawn = simulate_many(seed, [size] * GROUP_KINDS[kind].groups, taxa=taxa, removed=removed)
    return drawn.dataset, drawn.removed


def _jointly(groups: Groups, settings: Settings) -> tuple[float, Floats]:
    """Return the CPU seconds, and each pair's probability of a difference."""
    comparison = compare_with(groups, settings, STUDY_RUNTIME)
    return comparison.networks[0].sampling_seconds, to_pairs(comparison.probability)


def _separately(groups: Groups, settings: Settings) -> tuple[float, Floats]:
    """Return the CPU seconds, and a row of edge probabilities for each group."""
    networks = [
        fit_with(dataset, replace(settings, seed=derive_seed(settings.seed, level)), STUDY_RUNTIME)
        for level, dataset in zip(groups.levels, groups.datasets, strict=True)
    ]
    seconds = sum(network.sampling_seconds for network in networks)
    return seconds, np.array([to_pairs(network.confidence) for network in networks])
