"""CPU time of a sweep on one core, its share by step, and the yardsticks beside it."""

import shutil
import statistics
import subprocess
import time
from collections import defaultdict
from contextlib import ExitStack
from unittest import mock

import numba
import numpy as np
from scipy.linalg.lapack import dpotrf

from phylobcg.model import sweep as sweep_module
from tests.model import reference

STEPS = {
    "zeros": ["impute_zeros", "draw_thresholds"],
    "covariates": ["draw_coefficients"],
    "precision": ["rescale", "draw_precision_and_graph", "draw_spike_and_slab"],
    "edge prior": [
        "draw_positions",
        "draw_tree_scale",
        "set_probit_odds",
        "draw_positions_and_intercept",
        "stretch",
        "draw_coordinate_scale",
    ],
}
_NOTHING = {
    2: numba.njit(lambda a, b: None),
    3: numba.njit(lambda a, b, c: None),
    4: numba.njit(lambda a, b, c, d: None),
    5: numba.njit(lambda a, b, c, d, e: None),
    6: numba.njit(lambda a, b, c, d, e, f: None),
    7: numba.njit(lambda a, b, c, d, e, f, g: None),
}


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
    """Runs the sweep's own source step by step, and takes off what each call from Python costs."""
    seconds = defaultdict(list)

    def timed(name):
        step = getattr(sweep_module, name)

        def call(*arguments):
            overhead = min(cpu_seconds(_NOTHING[len(arguments)], *arguments)[0] for _ in range(2))
            spent, result = cpu_seconds(step, *arguments)
            seconds[name].append(spent - overhead)
            return result

        return call

    replacements = {name: timed(name) for names in STEPS.values() for name in names}
    replacements["draw_edge_prior"] = sweep_module.draw_edge_prior.py_func
    with ExitStack() as stack:
        for name, function in replacements.items():
            stack.enter_context(mock.patch.object(sweep_module, name, function))
        problem = chain.problem
        for _ in range(sweeps):
            arguments = chain.state, problem.data, problem.prior, chain.work, False, chain.rng
            sweep_module.sweep.py_func(*arguments)
    totals = {
        step: sum(max(statistics.median(seconds[name]), 0) for name in names if name in seconds)
        for step, names in STEPS.items()
    }
    return {step: spent / sum(totals.values()) for step, spent in totals.items()}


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
