"""Whether other seeds and longer chains give the same network, and the largest fits.

`python -m benchmarks.long_fits [CASE ...]` needs the reference data. All take hours.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks import cohorts, processes
from benchmarks.run import PRODUCT_MS, fit_row
from benchmarks.stopping import LEAST_ERROR
from benchmarks.table import row
from tests.conftest import REFERENCE_DATA


def repeat(label, files, folder, *, longer):
    def fit(seed, *flags):
        out = folder / f"{label} {seed}"
        seconds, _, summary = processes.fit_command(files, out, "--seed", seed, *flags)
        detail = f"{summary['draws']:,} draws a chain, converged: {summary['converged']}"
        row(f"{label}, seed {seed}", seconds, "s", detail=detail)
        return out, summary["draws"]

    first, draws = fit(11)
    row("  overlap with another seed", processes.overlap(first, fit(12)[0]), least=0.85)
    if longer:
        tenfold, _ = fit(13, "--draws", 10 * draws)
        row("  overlap with ten times the draws", processes.overlap(first, tenfold), least=0.9)


def twins(taxa):
    return cohorts.files_of("twinsuk") | {"max_taxa": taxa}


def cancer_against_normal(folder):
    """Over five seeds, because the draws that a fit needs vary by more than the target allows."""
    single, joint = [], []
    for seed in range(5):
        flags = "--where", "diagnosis=cancer", "--where", "diagnosis=normal", "--seed", seed
        single.append(fit_row("Baxter, cancer and normal", "baxter", folder / "single", *flags)[0])
        flags += "--group", "diagnosis"
        out = folder / "joint"
        joint.append(fit_row("Baxter, compared", "baxter", out, *flags, command="compare")[0])
    row("  over the single fit, in all", sum(joint) / sum(single), most=2.5)


def kim(folder):
    second = REFERENCE_DATA / "cohorts/kim/metabolites.tsv"
    flags = "--with-table", second, "--with-abundance", "continuous"
    fit_row("Kim's genera and metabolites", "kim", folder / "kim", *flags, seconds=600)


def whole_twinsuk(folder):
    seconds = 45 * 60 * PRODUCT_MS / 200  # 45 minutes where a product takes 200 ms
    outs = {seed: folder / f"whole {seed}" for seed in (11, 12)}
    for seed, out in outs.items():
        label = f"all of TwinsUK, seed {seed}"
        fit_row(label, "twinsuk", out, "--seed", seed, seconds=seconds, megabytes=4000)
    row("  overlap of the two", processes.overlap(*outs.values()))
    row("  share of their edges within two errors", within_errors(*outs.values()), least=0.9)


def within_errors(*folders):
    """The share of the edges of either fit whose probabilities differ by at most two errors."""
    one, other = (
        pd.read_table(folder / "edges.tsv", dtype={"source": str, "target": str})
        .set_index(["source", "target"])
        .sort_index()
        for folder in folders
    )
    errors = np.hypot(one.monte_carlo_error, other.monte_carlo_error).clip(lower=LEAST_ERROR)
    agree = (one.probability - other.probability).abs() <= 2 * errors
    return agree[one.selected | other.selected].mean()


CASES = {
    "qmp": partial(repeat, "QMP", cohorts.QMP, longer=True),
    "twinsuk-100": partial(repeat, "TwinsUK, 100 taxa", twins(100), longer=False),
    "baxter": partial(repeat, "Baxter", cohorts.files_of("baxter"), longer=True),
    "twinsuk-500": partial(repeat, "TwinsUK, 500 taxa", twins(500), longer=False),
    "compare": cancer_against_normal,
    "kim": kim,
    "twinsuk": whole_twinsuk,
}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        for case in sys.argv[1:] or CASES:
            CASES[case](Path(scratch))
