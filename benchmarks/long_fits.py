"""Whether other seeds and longer chains give the same network, and the largest fits.

It needs the reference data. All rows together take hours.
"""

from functools import partial

import numpy as np

from benchmarks.shared import harness, sweeps
from benchmarks.shared.harness import measured
from benchmarks.shared.processes import timed_fit
from benchmarks.shared.real_data import cohort_inputs, qmp_inputs, reference_path
from benchmarks.stopping import LEAST_ERROR

PRODUCT_MS = 145
"""A product of two matrices of 1,724 x 1,724 took so long where the targets in seconds were set."""


def overlap(one, other):
    """Return the Jaccard index of the edges that two fits select."""
    first, second = one.edges["selected"], other.edges["selected"]
    return (first & second).sum() / max((first | second).sum(), 1)


def within_errors(one, other):
    """Return the share of either fit's edges whose probabilities are within two errors."""
    first, second = one.edges, other.edges
    errors = np.hypot(first.monte_carlo_error, second.monte_carlo_error).clip(lower=LEAST_ERROR)
    agrees = (first.probability - second.probability).abs() <= 2 * errors
    is_edge = first.selected | second.selected
    return agrees[is_edge].sum() / max(is_edge.sum(), 1)


def fit_lines(label, fit, *, seconds=None, megabytes=None):
    """Yield a fit's time and memory. A target in `seconds` is scaled to this machine's speed."""
    most = seconds and round(seconds * sweeps.product_ms(1724, 3) / PRODUCT_MS)
    state = "converged" if fit.summary["converged"] else "NOT converged"
    detail = f"{fit.summary['draws']:,} draws a chain, {state}"
    yield measured(label, fit.seconds, "s", most=most, detail=detail)
    yield measured("  peak memory", fit.megabytes, "MB", most=megabytes)


def repeated(inputs, run, *, longer):
    first, second = (timed_fit(run, inputs(), "--seed", seed) for seed in (11, 12))
    yield from fit_lines("seed 11", first)
    yield from fit_lines("seed 12", second)
    yield measured("overlap of the two", overlap(first, second), least=0.85)
    if longer:
        tenfold = timed_fit(run, inputs(), "--seed", 13, "--draws", 10 * first.summary["draws"])
        yield from fit_lines("seed 13, with ten times the draws", tenfold)
        yield measured("its overlap with the first", overlap(first, tenfold), least=0.9)


def cancer_against_normal(run):
    """Sum over five seeds, because the draws that a fit needs vary by more than the target."""
    inputs, single_seconds, joint_seconds = cohort_inputs("baxter"), 0, 0
    for seed in run.seeds(5):
        flags = "--where", "diagnosis=cancer", "--where", "diagnosis=normal", "--seed", seed
        single = timed_fit(run, inputs, *flags)
        yield from fit_lines("Baxter, cancer and normal", single)
        joint = timed_fit(run, inputs, *flags, "--group", "diagnosis", command="compare")
        yield from fit_lines("Baxter, compared", joint)
        single_seconds += single.seconds
        joint_seconds += joint.seconds
    yield measured("comparing over fitting, in all", joint_seconds / single_seconds, most=2.5)


def kim(run):
    metabolites = reference_path("cohorts/kim/metabolites.tsv")
    flags = "--with-table", metabolites, "--with-abundance", "continuous"
    fit = timed_fit(run, cohort_inputs("kim"), *flags)
    return fit_lines("Kim's genera and metabolites", fit, seconds=600)


def whole_twinsuk(run):
    seconds = 45 * 60 * PRODUCT_MS / 200  # 45 minutes where a product takes 200 ms
    fits = []
    for seed in 11, 12:
        fits.append(timed_fit(run, cohort_inputs("twinsuk"), "--seed", seed))
        yield from fit_lines(f"seed {seed}", fits[-1], seconds=seconds, megabytes=4000)
    yield measured("overlap of the two", overlap(*fits))
    yield measured("share of their edges within two errors", within_errors(*fits), least=0.9)


ROWS = {
    "qmp": partial(repeated, qmp_inputs, longer=True),
    "twinsuk-100": partial(repeated, partial(cohort_inputs, "twinsuk", max_taxa=100), longer=False),
    "baxter": partial(repeated, partial(cohort_inputs, "baxter"), longer=True),
    "twinsuk-500": partial(repeated, partial(cohort_inputs, "twinsuk", max_taxa=500), longer=False),
    "compare": cancer_against_normal,
    "kim": kim,
    "twinsuk": whole_twinsuk,
}

if __name__ == "__main__":
    harness.main(__doc__, ROWS, toy_rows=["qmp", "compare", "kim", "twinsuk"])
