"""The kinds of data on which a method's error rate is checked."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from phylobcg.arrays import Booleans, Floats
from phylobcg.data.dataset import Dataset
from phylobcg.simulate.abundances import (
    PAPER_SAMPLES,
    PAPER_TAXA,
    draw_abundances,
    draw_tied_counts,
    draw_uneven_counts,
    generated_marginals,
)
from phylobcg.simulate.reads import (
    FEW_TAXA,
    READ_TAXA,
    Marginals,
    Rng,
    as_loaded,
    draw_reads,
    is_prevalent,
    relative_dataset,
    sequence,
)
from phylobcg.simulate.scenario import Scenario, draw_scenario, numbered
from phylobcg.simulate.series import draw_series
from phylobcg.simulate.trees import coalescent_tree, to_newick
from phylobcg.support.streams import generator

SPARSE_DENSITY = 0.08
"""The share of pairs that are edges in the sparse kinds: about four edges a taxon, among 50."""

Simulated = tuple[Dataset, Booleans]


def _observe(scenario: Scenario, marginals: Floats, samples: int, rng: Rng) -> Simulated:
    assert scenario.precision is not None
    abundance = draw_abundances(scenario.precision, marginals, samples, rng)
    return scenario.dataset(abundance), scenario.graph


def without_edges(taxa: int, rng: Rng, draw_tree: Callable = coalescent_tree) -> Scenario:
    names = numbered("t", taxa)
    newick = to_newick(draw_tree(names, rng))
    return Scenario(names, newick, np.zeros((taxa, taxa), dtype=bool), np.eye(taxa))


def _dense(marginals: Floats, samples: int, rng: Rng) -> Simulated:
    return _observe(draw_scenario(marginals.shape[1], rng), marginals, samples, rng)


def _independent(marginals: Floats, samples: int, rng: Rng) -> Simulated:
    return _observe(without_edges(marginals.shape[1], rng), marginals, samples, rng)


def _clades(marginals: Floats, samples: int, rng: Rng) -> Simulated:
    scenario = draw_scenario(marginals.shape[1], rng, density=SPARSE_DENSITY)
    return _observe(scenario, marginals, samples, rng)


def _random(marginals: Floats, samples: int, rng: Rng) -> Simulated:
    scenario = draw_scenario(marginals.shape[1], rng, density=SPARSE_DENSITY, follow_tree=False)
    return _observe(scenario, marginals, samples, rng)


def _shuffled_tree(marginals: Floats, samples: int, rng: Rng) -> Simulated:
    scenario = draw_scenario(marginals.shape[1], rng, density=SPARSE_DENSITY)
    assert scenario.precision is not None
    # Moving the taxa under the tree is the same as moving the tree's labels.
    order = rng.permutation(len(scenario.taxa))
    moved = np.ix_(order, order)
    shuffled = replace(scenario, graph=scenario.graph[moved], precision=scenario.precision[moved])
    return _observe(shuffled, marginals, samples, rng)


def _tied_counts(marginals: Floats, samples: int, rng: Rng) -> Simulated:
    scenario = without_edges(marginals.shape[1], rng)
    return scenario.dataset(draw_tied_counts(len(scenario.taxa), samples, rng)), scenario.graph


def _uneven_depth(marginals: Floats, samples: int, rng: Rng) -> Simulated:
    scenario = without_edges(marginals.shape[1], rng)
    counts = draw_uneven_counts(len(scenario.taxa), samples, rng)
    return relative_dataset(scenario, counts, slice(None)), scenario.graph


def _few_independent(marginals: Floats, samples: int, rng: Rng) -> Simulated:
    taxa = min(marginals.shape[1], FEW_TAXA)
    abundance = Marginals.draw(taxa, rng).abundance(rng.standard_normal((samples, taxa)))
    counts = sequence(abundance, rng)
    return as_loaded(without_edges(taxa, rng), counts, is_prevalent(counts))


@dataclass(frozen=True)
class Kind:
    label: str
    draw: Callable[[Floats, int, Rng], Simulated]
    has_edges: bool
    samples: int = PAPER_SAMPLES
    reads: bool = False
    """Whether the kind is sequenced and filtered, so that it draws marginals and may lose taxa."""


def _reads(
    name: str, label: str, reads: Callable[[str, int, int, Rng], Simulated] = draw_reads
) -> Kind:
    def draw(marginals: Floats, samples: int, rng: Rng) -> Simulated:
        return reads(name, marginals.shape[1], samples, rng)

    return Kind(label, draw, has_edges=True, samples=300, reads=True)


KINDS = {
    "independent": Kind("Independent taxa", _independent, has_edges=False),
    "clades": Kind("Sparse, follows the tree", _clades, has_edges=True),
    "random": Kind("Sparse, ignores the tree", _random, has_edges=True),
    "shuffled_tree": Kind("Sparse, tree shuffled", _shuffled_tree, has_edges=True),
    "tied_counts": Kind("Tied counts", _tied_counts, has_edges=False, samples=300),
    "uneven_depth": Kind("Uneven depth", _uneven_depth, has_edges=False, samples=150),
    "few_independent": Kind("Reads of few taxa", _few_independent, has_edges=False, samples=300),
    "dense": Kind("Dense, as in the paper", _dense, has_edges=True),
    "plain": _reads("plain", "Plain reads"),
    "hidden": _reads("hidden", "Hidden gradients"),
    "habitats": _reads("habitats", "Two habitats"),
    "heavy": _reads("heavy", "Heavy tails"),
    "bloom": _reads("bloom", "A blooming taxon"),
    "runs": _reads("runs", "Runs of unequal depth"),
    "subjects": _reads("subjects", "Repeated subjects"),
    "dropout": _reads("dropout", "Taxa drop out"),
    "richness": _reads("richness", "Uneven richness"),
    "niche": _reads("niche", "Niches on a gradient"),
    "cages": _reads("cages", "Unlabelled cages"),
    "few": _reads("few", f"At most {FEW_TAXA} taxa"),
    "steep": _reads("steep", "A few taxa dominate"),
    "series": _reads("series", "One series", draw_series),
    "visits": _reads("visits", "Subjects at uneven visits", draw_series),
    "forgetting": _reads("forgetting", "Taxa forget at their own speeds", draw_series),
    "seasons": _reads("seasons", "Trends and seasons", draw_series),
}


def simulate(
    kind: str,
    seed: int,
    *,
    samples: int | None = None,
    taxa: int | None = None,
    marginals: Floats | None = None,
) -> Simulated:
    """Return a data set of one of the `KINDS`, with a new tree, and its true graph.

    `marginals` decide the number of taxa. Without them, `taxa` marginals are generated: 50 by
    default. Reads take no marginals, and have 80 taxa by default.
    """
    rng = generator(seed, "simulate", kind)
    if KINDS[kind].reads:
        marginals = np.empty((0, taxa or READ_TAXA))
    elif marginals is None:
        marginals = generated_marginals(taxa or PAPER_TAXA, rng)
    return KINDS[kind].draw(marginals, samples or KINDS[kind].samples, rng)
