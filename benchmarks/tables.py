"""Edges between two tables, at a nominal FDR of 0.05.

Each fit is two chains of 300 + 500 sweeps. The rows of cohorts need the reference data. All take
10 CPU minutes.
"""

from dataclasses import replace
from functools import partial

import numpy as np

import phylobcg
from benchmarks.shared import harness
from benchmarks.shared.real_data import cohort, cohort_inputs
from benchmarks.shared.scoring import mean_figures, scored_between_tables
from phylobcg.simulate.two_tables import simulate_tables

FIRST_SEED = 6000
SECOND_TABLES = {"oaks": ("fungi.tsv", "relative"), "kim": ("metabolites.tsv", "continuous")}


def simulated(run, **design):
    for seed in run.seeds():
        dataset, truth = simulate_tables(seed, **design)
        boundary = dataset.tables[0].stop
        yield dataset, truth[:boundary, boundary:]


def shuffled_against(first, second, seeds):
    """Yield both tables, with each sample of the first beside another's row of the second."""
    for seed in seeds:
        names = tuple(np.random.default_rng(seed).permutation(second.samples).tolist())
        dataset = phylobcg.combine(first, replace(second, samples=names, metadata={}))
        boundary = dataset.tables[0].stop
        yield dataset, np.zeros((boundary, len(dataset.taxa) - boundary), dtype=bool)


def unpaired(name, sets, run):
    (file, abundance), inputs = SECOND_TABLES[name], cohort_inputs(name)
    path = inputs["table"].with_name(file)
    second = phylobcg.load(path, metadata=inputs["metadata"], abundance=abundance)
    return shuffled_against(cohort(name), second, run.seeds(sets))


def between_tables(draw_sets, run):
    scores = [
        scored_between_tables(truth, run.fit(dataset, seed=seed, chains=2, draws=500))
        for seed, (dataset, truth) in enumerate(draw_sets(run))
    ]
    return mean_figures(scores)


SETS = {
    "simulated": simulated,
    "simulated-clades": partial(simulated, follow_tree=True),
    "simulated-shuffled": partial(simulated, shuffled=True),
    "oaks-shuffled": partial(unpaired, "oaks", 10),
    "kim-shuffled": partial(unpaired, "kim", 3),
}
ROWS = {name: partial(between_tables, draw_sets) for name, draw_sets in SETS.items()}

if __name__ == "__main__":
    harness.main(__doc__, ROWS, FIRST_SEED)
