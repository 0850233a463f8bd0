"""Edges between two tables, at a nominal FDR of 0.05.

`python -m benchmarks.tables [CASE ...]` needs the reference data. Each fit is two chains of
300 + 500 sweeps. All take 10 CPU minutes.
"""

import sys
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

import phylobcg
from benchmarks.cohorts import cohort, files_of
from phylobcg.network.scores import score
from phylobcg.simulate.two_tables import simulate_tables

FIRST_SEED = 6000
SECOND_TABLES = {"oaks": ("fungi.tsv", "relative"), "kim": ("metabolites.tsv", "continuous")}


def simulated(**design):
    return (simulate_tables(FIRST_SEED + i, **design) for i in range(10))


def unpaired(name, count):
    (file, abundance), files = SECOND_TABLES[name], files_of(name)
    path = files["table"].with_name(file)
    second = phylobcg.load(path, metadata=files["metadata"], abundance=abundance)
    for seed in range(FIRST_SEED, FIRST_SEED + count):
        names = tuple(np.random.default_rng(seed).permutation(second.samples).tolist())
        dataset = phylobcg.combine(cohort(name), replace(second, samples=names, metadata={}))
        yield dataset, np.zeros((len(dataset.taxa),) * 2, dtype=bool)


CASES = {
    "simulated": simulated,
    "simulated-clades": partial(simulated, follow_tree=True),
    "simulated-shuffled": partial(simulated, shuffled=True),
    "oaks-shuffled": partial(unpaired, "oaks", 10),
    "kim-shuffled": partial(unpaired, "kim", 3),
}


def main(*cases):
    for case in cases or CASES:
        rows = []
        for seed, (dataset, truth) in enumerate(CASES[case]()):
            fit, k = phylobcg.fit(dataset, seed=seed, chains=2, draws=500), dataset.tables[0].stop
            rows.append(score(*(m[:k, k:].ravel() for m in (truth, fit.selected, fit.probability))))
        means = pd.DataFrame(rows)[["edges", "fdr", "mcc"]].mean().round(3).to_dict()
        print(f"{case}, {len(rows)} data sets: {means}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
