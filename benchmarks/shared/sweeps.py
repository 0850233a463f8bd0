"""CPU time of a sweep on one core, its share by step, and the yardsticks beside it."""

import shutil
import statistics
import subprocess
import tempfile
import time
from collections import defaultdict
from contextlib import ExitStack
from unittest import mock

import numpy as np
from scipy.linalg.lapack import dpotrf

from phylobcg.model.adaptive import sweep as sweep_module
from tests.model.published import reference

STEPS = {
    "zeros": ["compress_precision", "impute_zeros"],
    "mean": ["draw_mean", "draw_sample_covariance"],
    "graph": ["draw_graph", "draw_slabs_and_shares"],
    "edge prior": ["draw_edge_prior"],
}
PERIOD = 8
"""In so many sweeps, every step has its turn."""


def cpu_seconds(function, *arguments):
    started = time.thread_time()
    result = function(*arguments)
    return time.thread_time() - started, result


def median_ms(function, repeats):
    return 1e3 * statistics.median(cpu_seconds(function)[0] for _ in range(repeats))


def sweep_ms(chain, stretches):
    """Return the median time of a sweep and its recording, over stretches of about 0.2 s."""
    chain.advance(0)
    count = int(np.clip(0.2e3 / median_ms(lambda: chain.advance(chain.draws + 1), 3), 2, 500))
    return median_ms(lambda: chain.advance(chain.draws + count), stretches) / count


def shares(chain):
    """Return each step's share of the time of the default sampler's sweep."""
    seconds = defaultdict(float)

    def timed(step, function):
        def call(*arguments):
            spent, result = cpu_seconds(function, *arguments)
            seconds[step] += spent
            return result

        return call

    with ExitStack() as stack:
        for step, names in STEPS.items():
            for name in names:
                replacement = timed(step, getattr(sweep_module, name))
                stack.enter_context(mock.patch.object(sweep_module, name, replacement))
        chain.advance(chain.draws + PERIOD)
    return {step: spent / sum(seconds.values()) for step, spent in seconds.items()}


def product_ms(taxa, repeats):
    """Return the time to multiply two p x p matrices."""
    one, other, out = np.random.default_rng(0).normal(size=(3, taxa, taxa))
    return median_ms(lambda: np.matmul(one, other, out=out), repeats)


def in_products(chain, turns):
    """Return a sweep's time in milliseconds and in products, which are timed in turns with it."""
    pairs = []
    for _ in range(turns):
        spent = median_ms(lambda: chain.advance(chain.draws + PERIOD), 1) / PERIOD
        pairs.append((spent, spent / product_ms(chain.problem.taxa, 3)))
    return np.median(pairs, axis=0)


def lapack_ms(taxa, repeats):
    """Return the time of p Cholesky factorisations of size p."""
    root = np.random.default_rng(0).normal(size=(2 * taxa, taxa))
    matrix, calls = np.asfortranarray(root.T @ root), max(20_000 // taxa, 1)

    def factorise():
        for _ in range(calls):
            dpotrf(matrix, lower=1, clean=0)

    return median_ms(factorise, repeats) * taxa / calls


def over_lapack(chain, turns):
    """Time the two in turns, because a shared machine's speed changes from second to second."""
    taxa = chain.problem.data.taxa
    return statistics.median(sweep_ms(chain, 1) / lapack_ms(taxa, 1) for _ in range(turns))


def numpy_ms(chain, repeats):
    """Return the time of the tests' plain sweep, from this chain's state."""
    state, rng = reference.plain(chain.state, chain.problem), np.random.default_rng(0)
    return median_ms(lambda: reference.sweep(state, rng), repeats)


def sweep_ratio(slower, faster, run):
    """Return the ratio of the sampling times of two functions from settings to a `Network`.

    They take turns, as in `over_lapack`. The first turn compiles, and does not count.
    """
    settings = {"chains": 1, "burn_in": 100, "draws": 200} | run.settings
    ratios = [
        slower(**settings).sampling_seconds / faster(**settings).sampling_seconds
        for _ in range(1 + run.size(5, toy=1))
    ]
    return float(np.median(ratios[1:]))


def bdgraph_ms(values, iterations):
    """Return the time of an iteration of BDgraph's copula sampler, or None without it."""
    if not shutil.which("Rscript"):
        return None
    program = f"""
        x <- as.matrix(read.table("values.txt"))
        spent <- system.time(BDgraph::bdgraph(x, method = "gcgm", iter = {iterations}, cores = 1))
        cat("\\n", spent[["user.self"]] / {iterations} * 1000)
    """
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(f"{folder}/values.txt", values)
        command = ["Rscript", "-e", program]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    return None if done.returncode else float(done.stdout.split()[-1])
