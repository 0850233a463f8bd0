"""Edges between a table of reads and a continuous one with gaps, at a nominal FDR of 0.05.

Each fit is two chains of 300 + 500 sweeps. Only `mars-shuffled` needs the reference data. All take
several CPU minutes.
"""

from functools import partial

import numpy as np
import pandas as pd

import phylobcg
from benchmarks.shared import harness
from benchmarks.shared.real_data import reference_path
from benchmarks.tables import between_tables, shuffled_against
from phylobcg.simulate import reads
from phylobcg.support.streams import generator

FIRST_SEED = 7000
TAXA, MEASUREMENTS = 50, 30


def none(samples, rng):
    return np.zeros((samples, MEASUREMENTS), dtype=bool)


def at_random(samples, rng):
    return rng.random((samples, MEASUREMENTS)) < 0.2


def panel(samples, rng):
    """Leave out half of the measurements, in two fifths of the samples."""
    return np.outer(rng.permutation(samples) < 0.4 * samples, np.arange(MEASUREMENTS) % 2 == 0)


def simulated(gaps, run, samples=200, filling=np.nan):
    for seed in run.seeds():
        rng, size = generator(seed, "gaps"), TAXA + MEASUREMENTS
        scenario, marginals = reads.draw_network(size, rng, False), reads.Marginals.draw(size, rng)
        amounts = marginals.abundance(reads.draw_latent(scenario.precision, samples, rng))
        counts = np.zeros_like(amounts)
        counts[:, :TAXA] = reads.sequence(amounts[:, :TAXA], rng)
        first = reads.as_loaded(scenario, counts, kept := reads.is_prevalent(counts))[0]
        cells = np.where(gaps(samples, rng), filling, amounts[:, TAXA:])
        table = pd.DataFrame(cells, first.samples).add_prefix("m")
        second = phylobcg.load(table, abundance="continuous", taxa_in="columns")
        yield phylobcg.combine(first, second), scenario.graph[kept, TAXA:]


def mars_shuffled(run):
    """Keep the cohort's real gaps, and give each sample the metabolites of another."""
    folder = reference_path("cohorts", "mars")
    first = phylobcg.load(folder / "genera.tsv.gz", metadata=folder / "samples.tsv", max_taxa=60)
    second = phylobcg.load(folder / "metabolites.tsv", abundance="continuous", taxa_in="columns")
    return shuffled_against(first, second, run.seeds(3))


SETS = {
    "complete": partial(simulated, none),
    "random": partial(simulated, at_random),
    "panel": partial(simulated, panel),
    "panel-as-zeros": partial(simulated, panel, filling=0),
    "complete-60": partial(simulated, none, samples=60),
    "random-60": partial(simulated, at_random, samples=60),
    "panel-60": partial(simulated, panel, samples=60),
    "mars-shuffled": mars_shuffled,
}
ROWS = {name: partial(between_tables, draw_sets) for name, draw_sets in SETS.items()}

if __name__ == "__main__":
    harness.main(__doc__, ROWS, FIRST_SEED)
