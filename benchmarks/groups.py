"""False and true differences that `compare` finds at a nominal FDR of 0.1.

`python -m benchmarks.groups [CASE ...]` needs the reference data. Each fit is one chain of
300 + 500 sweeps, whose probabilities are noisier than a default fit's. All take 10 CPU minutes.
"""

import sys
from dataclasses import replace
from functools import partial

import numpy as np

import phylobcg
from benchmarks.cohorts import cohort
from phylobcg.arrays import to_pairs
from phylobcg.simulate.grouped_reads import simulate_groups

FIRST_SEED = 5000


def random_splits(name, share, **options):
    dataset = cohort(name, **options)
    for seed in range(FIRST_SEED, FIRST_SEED + 10):
        order = np.random.default_rng(seed).permutation(len(dataset.samples))
        levels = tuple(np.where(order < share * len(order), "A", "B").tolist())
        yield replace(dataset, metadata={"group": levels}), None


def simulated(count, **design):
    return (simulate_groups(FIRST_SEED + i, **design) for i in range(count))


CASES = {
    "removed-600": partial(simulated, 20, samples=600),
    "removed-300": partial(simulated, 20, samples=300),
    "same-network": partial(simulated, 10, samples=600, removed=0, depth_ratio=10),
}
for label, share in ("halves", 1 / 2), ("1-to-3", 1 / 4):
    CASES[f"kim-{label}"] = partial(random_splits, "kim", share)
    CASES[f"twinsuk-{label}"] = partial(random_splits, "twinsuk", share, max_taxa=100)
    CASES[f"baxter-{label}"] = partial(random_splits, "baxter", share)


def main(*cases):
    for case in cases or CASES:
        rows = []
        for seed, (dataset, truth) in enumerate(CASES[case]()):
            found = phylobcg.compare(dataset, "group", fdr=0.1, seed=seed, chains=1, draws=500)
            selected = to_pairs(found.selected)
            true = 0 if truth is None else (selected & to_pairs(truth)).sum()
            rows.append((true, selected.sum() - true))
        true, false = np.transpose(rows)
        fdr = np.mean(false / np.maximum(true + false, 1))
        figures = f"true {true.mean():.2f}, false {false.mean():.2f}, realised FDR {fdr:.3f}"
        print(f"{case}, {len(rows)} data sets: {figures}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
