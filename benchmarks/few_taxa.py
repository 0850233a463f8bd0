"""Default fits of reads whose total depends on each taxon: few taxa, or a few that dominate.

The rows of cohorts need the reference data.
"""

from dataclasses import replace
from functools import cache, partial

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage

from benchmarks.shared import harness
from benchmarks.shared.real_data import cohort
from benchmarks.shared.scoring import pooled_figures, scored
from phylobcg.arrays import to_pairs
from phylobcg.simulate import reads
from phylobcg.simulate.kinds import without_edges
from phylobcg.simulate.trees import yule_tree
from phylobcg.support.streams import generator

SETS = 20
CLADES = {"order": 20, "family": 40}
STEEPNESS = {"usual": reads.USUAL_STEEPNESS, "steep": reads.STEEP}
independent_taxa = partial(without_edges, draw_tree=yule_tree)


def sequenced(scenario, abundance, rng):
    counts = reads.sequence(abundance, rng)
    return reads.as_loaded(scenario, counts, reads.is_prevalent(counts))


def log_normal(new_scenario, taxa, samples, shape, rng):
    """Draw reads, and again if the filter leaves fewer than the three taxa that a fit needs."""
    while True:
        scenario = new_scenario(taxa, rng)
        marginals = replace(
            reads.Marginals.draw(taxa, rng), mean=rng.normal(0, STEEPNESS[shape], taxa)
        )
        latent = reads.draw_latent(scenario.precision, samples, rng)
        dataset, truth = sequenced(scenario, marginals.abundance(latent), rng)
        if len(dataset.taxa) >= 3:
            return dataset, truth


@cache
def summed(name, rank):
    """TwinsUK comes without a taxonomy, so its tree is cut into about as many clades."""
    if name == "baxter":
        return cohort(name, rank=rank).abundance
    dataset = cohort(name)
    joins = linkage(1 - to_pairs(dataset.tree_correlation).clip(max=1), "average")
    clade = fcluster(joins, CLADES[rank], "maxclust")
    return dataset.abundance @ np.equal.outer(clade, np.unique(clade))


def made_independent(name, rank, samples, rng):
    """Draw each taxon on its own from its shares in the cohort."""
    counts = summed(name, rank)
    shares = counts / counts.sum(axis=1, keepdims=True)
    abundance = np.column_stack([rng.choice(column, samples) for column in shares.T])
    return sequenced(independent_taxa(shares.shape[1], rng), abundance, rng)


def fits(name, draw, run):
    for seed in run.seeds(SETS):
        dataset, truth = draw(generator(seed, "few taxa", name))
        yield run.fit(dataset, seed=seed), truth


def null_figures(name, draw, run):
    edges = [network.selected.sum() // 2 for network, _ in fits(name, draw, run)]
    return {"sets": len(edges), "without an edge": edges.count(0), "edges in all": sum(edges)}


def network_figures(name, draw, run):
    scores = [scored(truth, network.sign_probability) for network, truth in fits(name, draw, run)]
    return {"sets": len(scores)} | pooled_figures(scores)


NULLS = {
    f"independent-{taxa}x{samples}-{shape}": partial(
        log_normal, independent_taxa, taxa, samples, shape
    )
    for taxa in (3, 6, 12, 30, 60)
    for samples in (100, 300)
    for shape in STEEPNESS
}
NULLS |= {
    f"{name}-{rank}-{samples}": partial(made_independent, name, rank, samples)
    for name in ("baxter", "twinsuk")
    for rank in ("order", "family")
    for samples in (100, 300)
}
NETWORKS = {
    "network-{}x{}-{}".format(*size): partial(log_normal, reads.draw_network, *size)
    for size in ((15, 300, "usual"), (30, 100, "usual"), (30, 300, "usual"), (60, 300, "steep"))
}
ROWS = {name: partial(null_figures, name, draw) for name, draw in NULLS.items()}
ROWS |= {name: partial(network_figures, name, draw) for name, draw in NETWORKS.items()}

if __name__ == "__main__":
    harness.main(__doc__, ROWS, first_seed=340_000)
