"""The data sets of the calibration study."""

from collections.abc import Sequence
from itertools import product

from phylobcg.arrays import Floats, to_pairs
from phylobcg.paper.batches import Labels, Replicate
from phylobcg.simulate.kinds import simulate
from phylobcg.support.streams import derive_seed


def draw_kinds(
    marginals: Floats, seed: int, kinds: Sequence[str], numbers: Sequence[int]
) -> list[Replicate]:
    """Draw the numbered replicates of each kind. Every one has its own tree and graph."""
    replicates = []
    for number in numbers:
        stream = derive_seed(seed, "calibration", number)
        for kind in kinds:
            dataset, graph = simulate(kind, stream, marginals=marginals)
            labels: Labels = {"kind": kind, "replicate": number}
            replicates.append(Replicate(labels, dataset, to_pairs(graph)))
    return replicates


def draw_reads(
    seed: int, kinds: Sequence[str], samples: Sequence[int], taxa: int, numbers: Sequence[int]
) -> list[Replicate]:
    """Draw the numbered replicates of each kind of reads, with one network at every size."""
    replicates = []
    for number, kind, size in product(numbers, kinds, samples):
        dataset, graph = simulate(kind, derive_seed(seed, "reads", number), samples=size, taxa=taxa)
        labels: Labels = {"kind": kind, "samples": size, "replicate": number}
        replicates.append(Replicate(labels, dataset, to_pairs(graph)))
    return replicates
