"""False and true differences that `compare` finds at a nominal FDR of 0.1.

Each fit is one chain of 300 + 500 sweeps, whose probabilities are noisier than a default fit's.
The rows of cohorts need the reference data. All take 10 CPU minutes.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.shared import harness
from benchmarks.shared.real_data import cohort
from benchmarks.shared.scoring import difference_figures
from phylobcg.arrays import to_pairs
from phylobcg.simulate.grouped_reads import simulate_groups

FIRST_SEED = 5000


def random_split(name, share, seed, **options):
    dataset = cohort(name, **options)
    order = np.random.default_rng(seed).permutation(len(dataset.samples))
    levels = tuple(np.where(order < share * len(order), "A", "B").tolist())
    return replace(dataset, metadata={"group": levels}), None


def differences(sets, draw, run):
    selected, false = [], []
    for seed, (dataset, truth) in enumerate(map(draw, run.seeds(sets))):
        comparison = run.compare(dataset, "group", fdr=0.1, seed=seed, chains=1, draws=500)
        is_selected = to_pairs(comparison.selected)
        selected.append(is_selected.sum())
        false.append(selected[-1] if truth is None else (is_selected & ~to_pairs(truth)).sum())
    return difference_figures(selected, false)


def simulated(sets, **design):
    return partial(differences, sets, partial(simulate_groups, **design))


ROWS = {
    "removed-600": simulated(20, samples=600),
    "removed-300": simulated(20, samples=300),
    "same-network": simulated(10, samples=600, removed=0, depth_ratio=10),
}
ROWS |= {
    f"{name}-{label}": partial(differences, 10, partial(random_split, name, share, **options))
    for label, share in (("halves", 1 / 2), ("1-to-3", 1 / 4))
    for name, options in (("kim", {}), ("twinsuk", {"max_taxa": 100}), ("baxter", {}))
}

if __name__ == "__main__":
    harness.main(__doc__, ROWS, FIRST_SEED)
