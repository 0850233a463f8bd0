"""CPU time of a sweep on one core, its share by step, and the yardsticks beside it."""

import shutil
import statistics
import subprocess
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
"""Sweeps after which every step has had its turn."""


def cpu_seconds(function, *arguments):
    started = time.thread_time()
    result = function(*arguments)
    return time.thread_time() - started, result


def median_ms(function, repeats=7):
    return 1e3 * statistics.median(cpu_seconds(function)[0] for _ in range(repeats))


def sweep_ms(chain, stretches=7):
    """After burn-in and with the recording of draws: the median of some stretches."""
    chain.advance(0)
    count = int(np.clip(0.2e3 / median_ms(lambda: chain.advance(chain.draws + 1), 3), 2, 500))
    return median_ms(lambda: chain.advance(chain.draws + count), stretches) / count


def shares(chain, sweeps):
    """Of the default sampler's steps."""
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
        chain.advance(chain.draws + sweeps)
    return {step: spent / sum(seconds.values()) for step, spent in seconds.items()}


def product_ms(taxa, repeats=7):
    """Multiplying two p x p matrices."""
    one, other, out = np.random.default_rng(0).normal(size=(3, taxa, taxa))
    return median_ms(lambda: np.matmul(one, other, out=out), repeats)


def in_products(chain, turns):
    """A sweep's milliseconds, and its products. The two take turns, as in `over_lapack`."""
    pairs = []
    for _ in range(turns):
        spent = median_ms(lambda: chain.advance(chain.draws + PERIOD), 1) / PERIOD
        pairs.append((spent, spent / product_ms(chain.problem.taxa, 3)))
    return np.median(pairs, axis=0)


def lapack_ms(taxa, repeats=7):
    """p Cholesky factorisations of size p."""
    root = np.random.default_rng(0).normal(size=(2 * taxa, taxa))
    matrix, calls = np.asfortranarray(root.T @ root), max(20_000 // taxa, 1)

    def factorise():
        for _ in range(calls):
            dpotrf(matrix, lower=1, clean=0)

    return median_ms(factorise, repeats) * taxa / calls


def over_lapack(chain):
    """The two take turns, because the speed of a shared machine changes from second to second."""
    taxa = chain.problem.data.taxa
    return statistics.median(sweep_ms(chain, 1) / lapack_ms(taxa, 1) for _ in range(15))


def numpy_ms(chain):
    """The plain sweep of the tests, from this chain's state."""
    state, rng = reference.plain(chain.state, chain.problem), np.random.default_rng(0)
    return median_ms(lambda: reference.sweep(state, rng))


def bdgraph_ms(values, folder):
    """An iteration of BDgraph's copula sampler, or None without R and that package."""
    if not shutil.which("Rscript"):
        return None
    np.savetxt(folder / "values.txt", values)
    program = """
        x <- as.matrix(read.table("values.txt"))
        spent <- system.time(BDgraph::bdgraph(x, method = "gcgm", iter = 2000, cores = 1))
        cat("\\n", spent[["user.self"]] / 2000 * 1000)
    """
    done = subprocess.run(["Rscript", "-e", program], cwd=folder, capture_output=True, text=True)
    return None if done.returncode else float(done.stdout.split()[-1])
