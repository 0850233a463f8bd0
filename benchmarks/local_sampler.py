"""The local sampler against the exact one, and its cost as the taxa grow.

The rows of cohorts need the reference data. The exact fits of 1,000 taxa take minutes each.
"""

from functools import partial

import numpy as np

import phylobcg
from benchmarks.shared import harness, sweeps
from benchmarks.shared.harness import measured
from benchmarks.shared.real_data import cohort, cohort_with_design
from benchmarks.shared.scoring import pooled_figures, scored
from phylobcg.arrays import to_pairs
from phylobcg.simulate.kinds import simulate
from phylobcg.simulate.shuffles import false_discovery_rate, split_and_shuffle
from tests.model.chains import new_chain

SHORT = {"chains": 1, "draws": 500}
TOY_TAXA = 20


def simulated(kind, taxa, run):
    sets = [simulate(kind, seed, taxa=run.size(taxa, toy=TOY_TAXA)) for seed in run.seeds(3)]
    for sampler in "local", "sparse":
        scores = [
            scored(truth, run.fit(dataset, sampler=sampler, **SHORT).sign_probability)
            for dataset, truth in sets
        ]
        yield {"sampler": sampler} | pooled_figures(scores)


def shuffled(samples, run):
    whole = cohort_with_design("twinsuk", max_taxa=run.size(1000, toy=TOY_TAXA))
    selected = across = 0
    for seed in run.seeds(2):
        dataset, is_across = split_and_shuffle(whole, samples, seed)
        edges = to_pairs(run.fit(dataset, sampler="local", **SHORT).selected)
        selected, across = selected + edges.sum(), across + (edges & to_pairs(is_across)).sum()
    rate = false_discovery_rate(selected, across)
    return measured("FDR", rate, most=0.08, detail=f"{across} of {selected} edges are across")


def real(load, taxa, run):
    dataset = load(max_taxa=run.size(taxa, toy=TOY_TAXA))
    exact, local = (run.fit(dataset, sampler=s, seed=run.first_seed) for s in ("sparse", "local"))
    counts = local.selection.count, exact.selection.count
    detail = "{} of {} edges".format(*counts)
    yield measured("share of edges", counts[0] / max(counts[1], 1), least=0.8, detail=detail)
    support = to_pairs(exact.sign_probability)[to_pairs(local.selected)].sum()
    yield measured("their mean exact probability", support / max(counts[0], 1), least=0.9)
    detail = "converged" if local.converged else "NOT converged"
    yield measured("times as fast", exact.sampling_seconds / local.sampling_seconds, detail=detail)


def paired_counts(taxa, samples, rng):
    """Return reads in which each taxon goes with one other. Drawing them needs no p x p matrix."""
    latent = rng.standard_normal((samples, taxa))
    latent[:, 1::2] = 0.6 * latent[:, ::2] + 0.8 * latent[:, 1::2]
    counts = rng.poisson(np.exp(rng.normal(0.5, 1, taxa) + 1.5 * latent)).astype(float)
    names = [tuple(f"n{i}" for i in range(size)) for size in counts.shape]
    return phylobcg.Dataset(*names, counts, counts, "relative")


def scaling(run):
    rng, times = np.random.default_rng(run.first_seed), []
    for taxa in run.size((2000, 20_000), toy=(TOY_TAXA, 2 * TOY_TAXA)):
        build = partial(new_chain, sampler="local", burn_in=24)
        seconds, chain = sweeps.cpu_seconds(build, paired_counts(taxa, 100, rng), "adaptive")
        chain.advance(0)
        times.append(sweeps.cpu_seconds(chain.advance, 16)[0] / 16)
        yield measured(f"screening 100 x {taxa:,}", seconds, "s")
        yield measured("  a sweep", 1e3 * times[-1], "ms")
    yield measured("the second sweep over the first", times[1] / times[0], most=15)


ROWS = {
    f"{kind}-{taxa}": partial(simulated, kind, taxa)
    for taxa in (300, 1000)
    for kind in ("plain", "hidden", "niche", "subjects", "series")
}
ROWS |= {f"shuffled-{samples}": partial(shuffled, samples) for samples in (40, 100, 400)}
ROWS |= {
    "baxter": partial(real, partial(cohort, "baxter"), 1000),
    "twinsuk": partial(real, partial(cohort_with_design, "twinsuk"), 1000),
    "scaling": scaling,
}

if __name__ == "__main__":
    harness.main(__doc__, ROWS, 100, toy_rows=["plain-300", "shuffled-40", "baxter", "scaling"])
