"""Is an edge of the size that a fit calls detectable selected 4 times in 5?

Each study is fitted, gets a few edges of the stated size among taxa of middling prevalence, and is
fitted again. The row `baxter` needs the reference data. Both take two CPU minutes.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.shared import harness
from benchmarks.shared.real_data import cohort
from phylobcg.data.filters.taxon_filter import TaxonFilter
from phylobcg.data.subsets import filtered, with_samples
from phylobcg.render.advice import detectable_edge
from phylobcg.simulate.reads import draw_reads

FIRST_SEED = 100
PLANTED, TAXA = 4, 50
SIZES = (25, 50, 100)
SETTINGS = {"chains": 1, "burn_in": 200, "draws": 600, "cores": 1}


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


def power(source, run):
    for samples in SIZES:
        stated, is_selected = [], []
        for seed in run.seeds():
            rng = np.random.default_rng([seed, samples])
            dataset = study(source, samples, rng)
            stated.append(detectable_edge(run.fit(dataset, seed=seed, **SETTINGS)))
            planted, pairs = with_edges(dataset, stated[-1], rng)
            is_selected += run.fit(planted, seed=seed, **SETTINGS).selected[tuple(pairs.T)].tolist()
        yield {
            "samples": samples,
            "stated size": f"{np.mean(stated):.2f}",
            "selected": f"{np.mean(is_selected):.2f}",
        }


ROWS = {source: partial(power, source) for source in ("simulated", "baxter")}

if __name__ == "__main__":
    harness.main(__doc__, ROWS, FIRST_SEED)
