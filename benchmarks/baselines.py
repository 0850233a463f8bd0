"""CPU time of SPIEC-EASI and SPRING on one data set of the paper's size, once compiled.

`make bench` includes it.
"""

import statistics
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np

# The manual runs this file by its path, which leaves the checkout off the search path.
sys.path.append(str(Path(__file__).parents[1]))

import phylobcg
from benchmarks.shared import harness

SAMPLES, TAXA = 106, 50
TARGET_SECONDS = 0.5


def generate(seed):
    """Draw correlated abundances with the paper's zeros: none in 6 taxa, 20% to 70% in others."""
    rng = np.random.default_rng(seed)
    factor = rng.normal(size=(TAXA + 25, TAXA))
    latent = rng.multivariate_normal(np.zeros(TAXA), np.linalg.inv(factor.T @ factor), SAMPLES)
    latent /= latent.std(axis=0)
    abundance = np.exp(15 + 2 * latent)
    for taxon, share in enumerate(np.linspace(0.2, 0.7, TAXA - 6)):
        abundance[latent[:, taxon] < np.quantile(latent[:, taxon], share), taxon] = 0
    return phylobcg.Dataset(
        samples=tuple(f"s{i}" for i in range(SAMPLES)),
        taxa=tuple(f"t{j}" for j in range(TAXA)),
        abundance=abundance,
        values=abundance,
    )


def cpu_seconds(dataset, method):
    started = time.process_time()
    phylobcg.fit(dataset, method)
    return time.process_time() - started


def median_time(method, run):
    datasets = [generate(seed) for seed in run.seeds(5)]
    phylobcg.fit(datasets[0], method)  # compiles
    seconds = statistics.median(cpu_seconds(dataset, method) for dataset in datasets)
    return harness.measured(f"a fit of {SAMPLES} x {TAXA}", seconds, "s", most=TARGET_SECONDS)


ROWS = {method: partial(median_time, method) for method in ("spiec-easi", "spring")}

if __name__ == "__main__":
    harness.main(__doc__, ROWS)
