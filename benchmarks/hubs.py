"""How often the 95% intervals of the taxa's strengths cover the truth, on reads.

A fit is two chains of 300 + 500 sweeps. The row `ranks` needs the reference data. Both take three
CPU minutes.
"""

import numpy as np

from benchmarks.accuracy import micone
from benchmarks.shared import harness
from phylobcg.simulate import reads
from phylobcg.support.streams import generator


def shares_covered(samples, seed, run):
    """Return the shares of the taxa whose true strength is inside the interval, and above it."""
    rng = generator(seed, "hubs", samples)
    scenario = reads.draw_network(reads.READ_TAXA, rng)
    latent = reads.draw_latent(scenario.precision, samples, rng)
    counts = reads.sequence(reads.Marginals.draw(reads.READ_TAXA, rng).abundance(latent), rng)
    kept = reads.is_prevalent(counts)
    dataset, _ = reads.as_loaded(scenario, counts, kept)
    precision = np.linalg.inv(np.linalg.inv(scenario.precision)[np.ix_(kept, kept)])
    scale = np.sqrt(np.diag(precision))
    truth = (np.abs(precision / np.outer(scale, scale)).sum(axis=0) - 1).round(9)
    nodes = run.fit(dataset, chains=2, draws=500).nodes().set_index("taxon")
    lower, upper = (nodes.loc[list(dataset.taxa), f"strength_{end}"] for end in ("lower", "upper"))
    return np.mean((lower <= truth) & (truth <= upper)), np.mean(truth > upper)


def coverage(run):
    for samples in 100, 300, 1000:
        shares = [shares_covered(samples, seed, run) for seed in run.seeds()]
        inside, above = np.mean(shares, axis=0)
        yield {"samples": samples, "inside": f"{inside:.1%}", "above": f"{above:.1%}"}


def ranks(run):
    dataset, truth = next(micone("norta_scale_free", run))
    degrees = dict(zip(dataset.taxa, truth.sum(axis=0).tolist(), strict=True))
    ranked = run.fit(dataset).nodes().sort_values("strength", ascending=False)["taxon"]
    return {
        "true degrees of the five strongest in norta_scale_free": [degrees[x] for x in ranked[:5]],
        "the largest true degrees": sorted(degrees.values(), reverse=True)[:5],
    }


ROWS = {"coverage": coverage, "ranks": ranks}

if __name__ == "__main__":
    harness.main(__doc__, ROWS)
