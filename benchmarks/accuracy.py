"""The error rate and power of a method with its default settings, as `phylobcg fit` runs it.

Most rows need the reference data, and all take about half a CPU hour. --method chooses another
method than the default. `small_studies` has plain and hidden reads of fewer samples, and habitats.
"""

from dataclasses import replace
from functools import cache, partial

import numpy as np
import pandas as pd

import phylobcg
from benchmarks.shared import harness
from benchmarks.shared.real_data import qmp_inputs, reference_path
from benchmarks.shared.scoring import mean_figures
from phylobcg.arrays import to_pairs
from phylobcg.network.scores import score
from phylobcg.simulate import reads
from phylobcg.simulate.abundances import qmp_marginals
from phylobcg.simulate.kinds import simulate
from phylobcg.support.streams import generator

DISTURBED_READS = ("heavy", "bloom", "runs", "subjects", "dropout", "richness")
MICONE_SETS = ("norta_band", "norta_cluster", "norta_scale_free", "glv_50", "glv_100")


@cache
def marginals():
    return qmp_marginals(pd.read_csv(qmp_inputs()["table"], index_col=0))


def stored(pattern, run):
    for table in sorted(reference_path().glob(pattern))[: run.sets]:
        tree = table.with_name("tree.nwk")
        dataset = phylobcg.load(table, tree=tree, abundance="absolute", min_prevalence=0)
        graph, taxa = pd.read_csv(table.with_name("graph.csv"), index_col=0), list(dataset.taxa)
        yield dataset, graph.loc[taxa, taxa].to_numpy() > 0


def absolute(kind, sets, run):
    return (simulate(kind, 7000 + seed, marginals=marginals()) for seed in run.seeds(sets))


def shuffled_qmp(run):
    qmp, rng = phylobcg.load(**qmp_inputs()), np.random.default_rng(99 + run.first_seed)
    for _ in run.seeds():
        yield replace(qmp, values=rng.permuted(qmp.values, axis=0)), np.zeros((54, 54), dtype=bool)


def shifted(run, *, adjust):
    """Yield independent taxa, 15 of them 1.5 standard deviations higher in half of the samples."""
    group, zeros = (np.arange(106) % 2.0)[:, None], (marginals() == 0).mean(axis=0)
    for seed in run.seeds():
        dataset, graph = simulate("independent", 500 + seed, marginals=marginals())
        rng = np.random.default_rng(500 + seed)
        latent = rng.normal(size=(106, 50))
        latent[:, rng.choice(50, 15, replace=False)] += 1.5 * group
        floor = np.where(zeros > 0, np.diag(np.quantile(latent, zeros, axis=0)), -np.inf)
        values = np.exp(latent) * (latent > floor)
        yield replace(dataset, values=values, covariates=group if adjust else None), graph


def sequenced(kind, samples, run):
    return (simulate(kind, 90_000 + samples + seed, samples=samples) for seed in run.seeds())


def reads_without_edges(run, *, proportions):
    for seed in run.seeds():
        rng = generator(seed, "reads without edges")
        scenario = reads.draw_network(reads.READ_TAXA, rng)
        latent = rng.standard_normal((300, reads.READ_TAXA))
        counts = reads.sequence(reads.Marginals.draw(reads.READ_TAXA, rng).abundance(latent), rng)
        dataset, graph = reads.as_loaded(scenario, counts, reads.is_prevalent(counts))
        if proportions:
            shares = dataset.abundance / counts.sum(axis=1, keepdims=True)
            dataset = replace(dataset, abundance=shares, covariates=None, covariate_names=())
        yield dataset, np.zeros_like(graph)


def micone(name, _run):
    """Yield the one data set of this name that MiCoNE's authors simulated."""
    folder = reference_path("known", name)
    dataset = phylobcg.load(folder / "otu_table.tsv")
    matrix, taxa = pd.read_table(folder / "interaction_matrix.tsv", index_col=0), list(dataset.taxa)
    linked = matrix.loc[taxa, taxa].to_numpy() != 0
    yield dataset, linked | linked.T


def accuracy(draw_sets, run, select=None):
    scores, converged = [], 0
    for seed, (dataset, truth) in enumerate(draw_sets(run)):
        network = run.fit(dataset, seed=seed, select=select)
        scores.append(score(*map(to_pairs, (truth, network.selected, network.confidence))))
        converged += bool(network.converged)
    return mean_figures(scores) | {"converged": converged}


SETS = {
    "shuffled-qmp": shuffled_qmp,
    "tied-counts": partial(absolute, "tied_counts", 10),
    "uneven-depth": partial(absolute, "uneven_depth", 10),
    "shift-ignored": partial(shifted, adjust=False),
    "shift-adjusted": partial(shifted, adjust=True),
    "stored-clades": partial(stored, "sparse/clades*/replicate1.csv"),
    "stored-random": partial(stored, "sparse/random*/replicate1.csv"),
    "fresh-clades": partial(absolute, "clades", 20),
    "fresh-random": partial(absolute, "random", 20),
    "paper-scenarios": partial(stored, "scenarios/*/replicate*.csv"),
    **{f"{kind}-1000": partial(sequenced, kind, 1000) for kind in ("plain", "hidden")},
    **{f"{kind}-300": partial(sequenced, kind, 300) for kind in DISTURBED_READS},
    "no-edges": partial(reads_without_edges, proportions=False),
    "no-edges-shares": partial(reads_without_edges, proportions=True),
    **{name: partial(micone, name) for name in MICONE_SETS},
}
ROWS = {name: partial(accuracy, draw_sets) for name, draw_sets in SETS.items()}
ROWS["paper-scenarios-presence"] = partial(ROWS["paper-scenarios"], select="presence")

if __name__ == "__main__":
    harness.main(__doc__, ROWS)
