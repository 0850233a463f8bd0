"""Is an edge of the size that a fit calls detectable selected 4 times in 5?

Each study is fitted, gets a few edges of the stated size among taxa of middling prevalence, and is
fitted again. `python -m benchmarks.detectable [FIRST_SEED]` needs the reference data, and takes two
CPU minutes.
"""

import sys
from dataclasses import replace

import numpy as np

import phylobcg
from benchmarks.cohorts import cohort
from phylobcg.data.filters.taxon_filter import TaxonFilter
from phylobcg.data.subsets import filtered, with_samples
from phylobcg.render.advice import detectable_edge
from phylobcg.simulate.reads import draw_reads

SETS, PLANTED, TAXA = 10, 4, 50
SIZES = (25, 50, 100)


def study(source, samples, rng):
    if source == "simulated":
        return draw_reads("plain", TAXA, samples, rng)[0]
    whole = cohort(source)
    rows = sorted(rng.choice(len(whole.samples), samples, replace=False))
    return filtered(with_samples(whole, rows), TaxonFilter(0.2, TAXA), "the drawn samples")


def with_edges(dataset, size, rng):
    """Each chosen taxon keeps its shares, in an order that follows its partner's and no other's."""
    depth = dataset.abundance.sum(axis=1, keepdims=True)
    shares, order = dataset.abundance / depth, np.argsort((dataset.abundance > 0).mean(axis=0))
    pairs = rng.choice(order[len(order) // 4 : -len(order) // 4], (PLANTED, 2), replace=False)
    for pair in pairs:
        correlation = size * rng.choice([-1, 1], p=[0.3, 0.7])
        latent = rng.multivariate_normal([0, 0], [[1, correlation], [correlation, 1]], len(shares))
        ranks = latent.argsort(axis=0).argsort(axis=0)
        shares[:, pair] = np.take_along_axis(np.sort(shares[:, pair], axis=0), ranks, axis=0)
    counts = np.ceil(shares * depth - 1e-6)
    return replace(dataset, abundance=counts, values=counts), pairs


def fit(dataset, seed):
    return phylobcg.fit(dataset, chains=1, burn_in=200, draws=600, seed=seed, cores=1)


def main(first_seed):
    print("source\tsamples\tstated\tselected")
    for source in ("simulated", "baxter"):
        for samples in SIZES:
            stated, found = [], []
            for seed in range(first_seed, first_seed + SETS):
                rng = np.random.default_rng([seed, samples])
                dataset = study(source, samples, rng)
                stated.append(detectable_edge(fit(dataset, seed)))
                planted, pairs = with_edges(dataset, stated[-1], rng)
                found += fit(planted, seed).selected[tuple(pairs.T)].tolist()
            print(f"{source}\t{samples}\t{np.mean(stated):.2f}\t{np.mean(found):.2f}", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100)
