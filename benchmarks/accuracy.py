"""The error rate and power of a method with its default settings, as `phylobcg fit` runs it.

`python -m benchmarks.accuracy [METHOD [CASE ...]]` needs the reference data. All cases of
adaptive take about half a CPU hour. The workflow's studies use one shorter chain a fit instead.
"""

import sys
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pandas as pd

import phylobcg
from benchmarks import accuracy_reads
from phylobcg.arrays import to_pairs
from phylobcg.network.scores import score
from phylobcg.simulate.abundances import qmp_marginals
from phylobcg.simulate.kinds import simulate
from tests.conftest import REFERENCE_DATA


@cache
def marginals():
    return qmp_marginals(pd.read_csv(REFERENCE_DATA / "qmp/abundance.csv", index_col=0))


def stored(pattern):
    for table in sorted(REFERENCE_DATA.glob(pattern)):
        tree = table.with_name("tree.nwk")
        dataset = phylobcg.load(table, tree=tree, abundance="absolute", min_prevalence=0)
        graph, taxa = pd.read_csv(table.with_name("graph.csv"), index_col=0), list(dataset.taxa)
        yield dataset, graph.loc[taxa, taxa].to_numpy() > 0


def fresh(kind, count):
    return (simulate(kind, 7000 + seed, marginals=marginals()) for seed in range(count))


def shuffled_qmp():
    folder, rng = REFERENCE_DATA / "qmp", np.random.default_rng(99)
    qmp = phylobcg.load(folder / "abundance.csv", tree=folder / "tree.nwk", abundance="absolute")
    for _ in range(10):
        yield replace(qmp, values=rng.permuted(qmp.values, axis=0)), np.zeros((54, 54), dtype=bool)


def shifted(adjust):
    """Independent taxa, 15 of them 1.5 standard deviations higher in half of the samples."""
    group, zeros = (np.arange(106) % 2.0)[:, None], (marginals() == 0).mean(axis=0)
    for seed in range(500, 510):
        dataset, graph = simulate("independent", seed, marginals=marginals())
        rng = np.random.default_rng(seed)
        latent = rng.normal(size=(106, 50))
        latent[:, rng.choice(50, 15, replace=False)] += 1.5 * group
        floor = np.where(zeros > 0, np.diag(np.quantile(latent, zeros, axis=0)), -np.inf)
        values = np.exp(latent) * (latent > floor)
        yield replace(dataset, values=values, covariates=group if adjust else None), graph


CASES = {
    "shuffled-qmp": shuffled_qmp,
    "tied-counts": partial(fresh, "tied_counts", 10),
    "uneven-depth": partial(fresh, "uneven_depth", 10),
    "shift-ignored": partial(shifted, adjust=False),
    "shift-adjusted": partial(shifted, adjust=True),
    "stored-clades": partial(stored, "sparse/clades*/replicate1.csv"),
    "stored-random": partial(stored, "sparse/random*/replicate1.csv"),
    "fresh-clades": partial(fresh, "clades", 20),
    "fresh-random": partial(fresh, "random", 20),
    "paper-scenarios": partial(stored, "scenarios/*/replicate*.csv"),
    "paper-scenarios-presence": partial(stored, "scenarios/*/replicate*.csv"),
} | accuracy_reads.CASES


def main(method="adaptive", *cases):
    for case in cases or CASES:
        rows, select = [], "presence" if case.endswith("-presence") else None
        for seed, (dataset, truth) in enumerate(CASES[case]()):
            network = phylobcg.fit(dataset, method, seed=seed, select=select)
            scores = score(*map(to_pairs, (truth, network.selected, network.confidence)))
            rows.append(scores._asdict() | {"converged": bool(network.converged)})
        table = pd.DataFrame(rows)[["edges", "fdr", "mcc", "converged"]]
        means = (f"{name} {x.mean():.3f} ± {x.sem():.3f}" for name, x in table.items())
        print(f"{case}, {len(table)} data sets: {', '.join(means)}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
