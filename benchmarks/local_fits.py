"""Time and memory of whole fits with the local sampler, and the growth of its sweep.

`make bench` includes these rows. All but the last two need the reference data.
"""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import phylobcg
from benchmarks.long_fits import overlap
from benchmarks.shared import harness, sweeps
from benchmarks.shared.harness import measured
from benchmarks.shared.processes import timed_fit
from benchmarks.shared.real_data import cohort_inputs
from benchmarks.wide_tables import generated_inputs
from tests.model.chains import new_chain


def some_twins(folder, samples, **options):
    """Write so many random samples of TwinsUK, and return the keywords that load them."""
    inputs = cohort_inputs("twinsuk")
    table = pd.read_table(inputs["table"], index_col=0)
    table = table.iloc[:, np.sort(np.random.default_rng(0).permutation(table.shape[1])[:samples])]
    table.to_csv(path := Path(folder) / "wide.tsv", sep="\t")
    return {"table": path, "tree": inputs["tree"]} | options


def _compile(run):
    """Fill the cache, so that no row times the compiler."""
    if run.toy:
        return
    with tempfile.TemporaryDirectory() as folder:
        inputs = generated_inputs(folder, 40, 60, 0)
        timed_fit(run, inputs, "--sampler", "local", "--burn-in", 5, "--draws", 10)


def _lines(label, fit, seconds=None, megabytes=None):
    summary = fit.summary
    state = "converged" if summary["converged"] else "NOT converged"
    detail = f"{summary['kept']['taxa']:,} taxa, {summary['edges_selected']:,} edges, "
    detail += f"{summary['draws']:,} draws a chain, {state}"
    yield measured(label, fit.seconds, "s", most=seconds, detail=detail)
    yield measured("  peak memory", fit.megabytes, "MB", most=megabytes)


def few_samples(run):
    _compile(run)
    with tempfile.TemporaryDirectory() as folder:
        inputs, seed = some_twins(folder, 40, max_taxa=1000), ("--seed", run.first_seed)
        local = timed_fit(run, inputs, "--sampler", "local", *seed)
        yield from _lines("local, 40 x 1,000 of TwinsUK", local, 17)
        exact = timed_fit(run, inputs, "--sampler", "sparse", *seed)
    yield from _lines("exact, the same", exact)
    yield measured("times as fast", exact.seconds / local.seconds, least=8)


def all_twins(run):
    _compile(run)
    fits = []
    for seed in run.first_seed, run.first_seed + 1:
        fits.append(timed_fit(run, cohort_inputs("twinsuk"), "--seed", seed))
        yield from _lines(f"the default on all of TwinsUK, seed {seed}", fits[-1], 228)
    yield measured("overlap of the two", overlap(*fits), least=0.85)


def rare_taxa(run):
    _compile(run)
    with tempfile.TemporaryDirectory() as folder:
        inputs = some_twins(folder, 100, min_prevalence=0.03, max_taxa=3400)
        fit = timed_fit(run, inputs, "--seed", run.first_seed)
    yield from _lines("the default on 100 x 3,400 of TwinsUK", fit, 120)


def widest(run):
    _compile(run)
    with tempfile.TemporaryDirectory() as folder:
        inputs = generated_inputs(folder, 100, run.size(20_000, toy=60), run.first_seed)
        fit = timed_fit(run, inputs, "--seed", run.first_seed)
    yield from _lines("the default on 100 x 20,000 generated", fit, 900, 6000)


def paired_counts(taxa, samples, rng):
    """Return reads in which each taxon goes with one other. Drawing them needs no p x p matrix."""
    latent = rng.standard_normal((samples, taxa))
    latent[:, 1::2] = 0.6 * latent[:, ::2] + 0.8 * latent[:, 1::2]
    counts = rng.poisson(np.exp(rng.normal(0.5, 1, taxa) + 1.5 * latent)).astype(float)
    names = [tuple(f"n{i}" for i in range(size)) for size in counts.shape]
    return phylobcg.Dataset(*names, counts, counts, "relative")


def scaling(run):
    """Time the sweeps after burn-in, over whole cycles of the steps that only some of them take."""
    rng, times, timed = np.random.default_rng(run.first_seed), [], 32
    build = partial(new_chain, sampler="local", burn_in=64)
    build(paired_counts(20, 100, rng), "adaptive").compile()
    for taxa in run.size((2000, 20_000), toy=(20, 40)):
        seconds, chain = sweeps.cpu_seconds(build, paired_counts(taxa, 100, rng), "adaptive")
        chain.advance(0)
        times.append(sweeps.cpu_seconds(chain.advance, timed)[0] / timed)
        yield measured(f"screening 100 x {taxa:,}", seconds, "s")
        yield measured("  a local sweep", 1e3 * times[-1], "ms")
    yield measured("the second sweep over the first", times[1] / times[0], most=15)


ROWS = {
    "local-1000": few_samples,
    "local-twinsuk": all_twins,
    "local-3400": rare_taxa,
    "local-20000": widest,
    "local-scaling": scaling,
}

if __name__ == "__main__":
    harness.main(__doc__, ROWS, 11, toy_rows=["local-1000", "local-20000", "local-scaling"])
