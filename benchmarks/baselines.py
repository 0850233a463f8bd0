"""CPU time of SPIEC-EASI and SPRING on one data set of the paper's size, once compiled.

Run it alone with `python benchmarks/baselines.py`.
"""

import statistics
import time

import numpy as np

import phylobcg
from phylobcg.inference.baselines import compile_kernels
from phylobcg.methods import METHODS

SAMPLES, TAXA = 106, 50
TARGET_SECONDS = 0.5


def generate(seed):
    """Correlated abundances with the paper's zeros: none in 6 taxa, 20% to 70% in the others."""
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


def measure() -> list[tuple[str, float]]:
    """Each method's label, and its median CPU seconds over five data sets."""
    compile_kernels()
    datasets = [generate(seed) for seed in range(5)]
    return [
        (METHODS[method].label, statistics.median(cpu_seconds(d, method) for d in datasets))
        for method in ("spiec-easi", "spring")
    ]


if __name__ == "__main__":
    for label, seconds in measure():
        print(f"{label:<12}{seconds:6.3f} CPU s a data set (target {TARGET_SECONDS})")
