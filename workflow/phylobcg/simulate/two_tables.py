"""One network over the taxa of two tables that are sequenced apart."""

import numpy as np

from phylobcg.arrays import Booleans
from phylobcg.data.dataset import Dataset
from phylobcg.data.joining.combine_tables import combine
from phylobcg.simulate.abundances import draw_latent
from phylobcg.simulate.reads import (
    Marginals,
    as_loaded,
    draw_network,
    is_prevalent,
    sequence,
)
from phylobcg.support.streams import generator


def simulate_tables(
    seed: int,
    *,
    samples: int = 500,
    sizes: tuple[int, int] = (50, 30),
    follow_tree: bool = False,
    shuffled: bool = False,
) -> tuple[Dataset, Booleans]:
    """Return the combined data set and its true graph. `shuffled` unpairs the tables' samples.

    With `follow_tree`, edges crowd into clades that span both tables. They are weaker there, and
    the fit cannot know those clades, since it takes the tables' trees as unrelated.
    """
    rng, taxa = generator(seed, "simulate", "tables"), sum(sizes)
    scenario, marginals = draw_network(taxa, rng, follow_tree), Marginals.draw(taxa, rng)
    assert scenario.precision is not None
    abundance = marginals.abundance(draw_latent(scenario.precision, samples, rng))
    in_first = rng.permutation(taxa) < sizes[0]
    tables: list[Dataset] = []
    order: list[int] = []
    for in_table in in_first, ~in_first:
        counts = np.zeros_like(abundance)
        counts[:, in_table] = sequence(abundance[:, in_table], rng)
        if shuffled and tables:
            counts = rng.permutation(counts)
        tables.append(as_loaded(scenario, counts, is_prevalent(counts))[0])
        order += np.flatnonzero(is_prevalent(counts)).tolist()
    graph = scenario.graph[np.ix_(order, order)]
    if shuffled:
        graph = graph & np.equal.outer(in_first[order], in_first[order])
    return combine(*tables), graph
