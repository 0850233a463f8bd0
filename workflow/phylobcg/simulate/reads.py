"""Sequencing reads of a known network, made in ways that no method here assumes."""

from dataclasses import dataclass, replace
from typing import Self

import dendropy
import numpy as np
from scipy.optimize import brentq

from phylobcg.arrays import Booleans, Floats, from_pairs, to_pairs
from phylobcg.data.dataset import Dataset
from phylobcg.data.mclr import mclr
from phylobcg.simulate.abundances import draw_latent
from phylobcg.simulate.graphs import draw_graph
from phylobcg.simulate.scenario import Scenario, numbered
from phylobcg.simulate.trees import to_newick, yule_tree

Rng = np.random.Generator

READ_TAXA = 80
"""The default number of taxa before filtering. It is a choice, small enough for many fits."""
FEW_TAXA = 15
"""The number of taxa in a small table: about that of a synthetic community, or of classes."""
USUAL_STEEPNESS, STEEP = 1.8, 3.0
"""The SD of the taxa's mean log abundances. At the second, a few taxa take most of the reads."""
MIN_PREVALENCE = 0.2
"""The default filter of `load`. Importing it would redraw every study after an edit to a flag."""
_MEAN_DEGREE = 4
"""The expected number of edges of a taxon. It is a choice, which makes the graph sparse."""
_SMALLEST_EIGENVALUE = 0.15
"""The smallest eigenvalue of Ω. It is a choice: the nearer to 0, the stronger the edges."""
_VISITS = 8
"""The number of samples of each subject in the kind "subjects". It is a choice."""
_CAGE_SIZE = 5
"""The number of samples in a cage in the kind "cages", as for a usual cage of mice."""


def draw_network(taxa: int, rng: Rng, follow_tree: bool = True) -> Scenario:
    """Draw a Yule tree, and a sparse graph whose edges have a chance proportional to exp(4 H_jk).

    Unless they are to follow the tree, all have the same chance.
    """
    names = numbered("t", taxa)
    scenario = Scenario(names, to_newick(yule_tree(names, rng)), np.zeros((taxa, taxa), dtype=bool))
    weights = np.exp(4 * follow_tree * to_pairs(scenario.tree_correlation))
    edges = min(_MEAN_DEGREE * taxa, len(weights)) / 2
    factor = brentq(lambda x: np.minimum(x * weights, 0.9).sum() - edges, 0, 1)
    graph = draw_graph(from_pairs(np.minimum(factor * weights, 0.9), taxa), rng)
    return replace(scenario, graph=graph, precision=draw_precision(graph, rng))


def draw_precision(graph: Booleans, rng: Rng) -> Floats:
    """Draw Ω with entries that shrink with their taxa's degrees. Most associations are positive."""
    pairs, root_degree = len(to_pairs(graph)), np.sqrt(np.maximum(graph.sum(axis=0), 1))
    entries = rng.uniform(0.5, 1, pairs) * np.where(rng.random(pairs) < 0.7, -1, 1)
    precision = graph * from_pairs(entries, len(graph)) / np.outer(root_degree, root_degree)
    diagonal = _SMALLEST_EIGENVALUE - np.linalg.eigvalsh(precision)[0]
    return precision + diagonal * np.eye(len(graph))


@dataclass(frozen=True, eq=False)
class Marginals:
    """Log-normal marginals: taxon j has the abundance exp(mean_j + sd_j z_ij)."""

    mean: Floats
    sd: Floats

    @classmethod
    def draw(cls, taxa: int, rng: Rng, steepness: float = USUAL_STEEPNESS) -> Self:
        return cls(rng.normal(0, steepness, taxa), rng.uniform(1.2, 2.5, taxa))

    def abundance(self, latent: Floats) -> Floats:
        return np.exp(self.mean + self.sd * latent)


def sequence(abundance: Floats, rng: Rng, effort: Floats | float = 1.0) -> Floats:
    """Draw multinomial reads at a depth of about 10,000 times `effort`."""
    depths = effort * (200 + 10_000 * rng.lognormal(0, 0.7, len(abundance)))
    shares = abundance / abundance.sum(axis=1, keepdims=True)
    return rng.multinomial(depths.astype(int), shares).astype(float)


def is_prevalent(counts: Floats) -> Booleans:
    return (counts > 0).mean(axis=0) >= MIN_PREVALENCE


def as_loaded(scenario: Scenario, counts: Floats, kept: Booleans) -> tuple[Dataset, Booleans]:
    """Return what `load` makes of these counts if it keeps these taxa, and their true graph."""
    names = tuple(name for name, keep in zip(scenario.taxa, kept, strict=True) if keep)
    tree = dendropy.Tree.get(data=scenario.newick, schema="newick")
    tree.retain_taxa_with_labels(names)
    tree.seed_node.edge.length = None
    pruned = Scenario(names, to_newick(tree), scenario.graph[np.ix_(kept, kept)])
    return relative_dataset(pruned, counts, kept), pruned.graph


def relative_dataset(scenario: Scenario, counts: Floats, kept: Booleans | slice) -> Dataset:
    """Return the scenario's taxa, which are the `kept` columns, with mclr values and log depth."""
    return replace(
        scenario.dataset(counts[:, kept]),
        scale="relative",
        values=mclr(counts)[:, kept],
        covariates=np.log(counts.sum(axis=1, keepdims=True)),
        covariate_names=("log depth",),
    )


def draw_reads(kind: str, taxa: int, samples: int, rng: Rng) -> tuple[Dataset, Booleans]:
    """Draw reads with the complication that `kind` names, or with none if it is "plain"."""
    taxa = min(taxa, FEW_TAXA) if kind == "few" else taxa
    scenario = draw_network(taxa, rng)
    marginals = Marginals.draw(taxa, rng, STEEP if kind == "steep" else USUAL_STEEPNESS)
    assert scenario.precision is not None
    latent = _disturbed(kind, scenario.precision, samples, rng)
    abundance = marginals.abundance(latent)
    if kind == "bloom":
        taxon = rng.integers(taxa)
        abundance[:, taxon] = abundance.sum(axis=1).mean() * np.exp(2 * latent[:, taxon])
    elif kind in ("dropout", "richness"):
        lost = rng.uniform(0, 0.4, (1, taxa) if kind == "dropout" else (samples, 1))
        abundance *= rng.random(abundance.shape) >= lost
    effort = np.where(np.arange(samples) % 2, 10, 0.3) if kind == "runs" else 1.0
    counts = sequence(abundance, rng, effort)
    dataset, graph = as_loaded(scenario, counts, is_prevalent(counts))
    if kind == "subjects":
        dataset = replace(dataset, subjects=tuple(f"h{i // _VISITS + 1}" for i in range(samples)))
    return dataset, graph


def _disturbed(kind: str, precision: Floats, samples: int, rng: Rng) -> Floats:
    """Draw latent rows, with the complication that `kind` names if it acts on them."""
    latent, taxa = draw_latent(precision, samples, rng), len(precision)
    if kind == "hidden":
        return latent + rng.standard_normal((samples, 3)) @ rng.normal(0, 0.4, (3, taxa))
    if kind == "habitats":
        return latent + np.outer(np.arange(samples) % 2, rng.standard_normal(taxa))
    if kind == "niche":
        return latent + _niches(samples, taxa, rng)
    if kind == "cages":
        shared = rng.standard_normal((samples // _CAGE_SIZE + 1, taxa))[
            np.arange(samples) // _CAGE_SIZE
        ]
        return np.sqrt(0.4) * shared + np.sqrt(0.6) * latent
    if kind == "heavy":
        return latent / np.sqrt(rng.chisquare(6, (samples, 1)) / 6)
    if kind == "subjects":
        effects = draw_latent(precision, samples // _VISITS + 1, rng)[np.arange(samples) // _VISITS]
        return np.sqrt(0.6) * effects + np.sqrt(0.4) * latent
    return latent


def _niches(samples: int, taxa: int, rng: Rng) -> Floats:
    """Draw responses in which each taxon peaks somewhere on one gradient, by two SDs."""
    distance = rng.random((samples, 1)) - rng.random(taxa)
    return 2 * np.exp(-0.5 * (distance / 0.2) ** 2)
