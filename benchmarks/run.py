"""`make bench`: every speed and memory figure beside its target, in one table.

Sweeps are timed in CPU seconds on one core. Run it on an idle machine with at least two.
`make bench ARGS="PART ..."` runs some parts only. `benchmarks.long_fits` has the longest fits.
"""

import os
import platform
import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import phylobcg
from benchmarks import (
    baselines,
    beside_release,
    cohorts,
    estimates,
    many_groups,
    processes,
    sweeps,
    through_time,
)
from benchmarks.table import header, row
from phylobcg.simulate.abundances import draw_abundances, generated_marginals
from phylobcg.simulate.graphs import draw_graph, edge_probabilities
from phylobcg.simulate.scenario import Scenario, numbered
from phylobcg.simulate.trees import coalescent_tree, to_newick
from phylobcg.support.jit import target_cpu
from tests.conftest import REFERENCE_DATA
from tests.model.chains import new_chain

AUTHORS_MS = 150
"""A sweep of the authors' R sampler on QMP. Quoted for this kind of machine, and not rerun."""
PRODUCT_MS = 145
"""Of two matrices of 1,724 x 1,724, on the machine that the targets in seconds are for."""


def generated(samples, taxa):
    """About six edges a taxon. Not G-Wishart, whose draws are slow at 500 taxa."""
    rng, names = np.random.default_rng(taxa), numbered("t", taxa)
    graph = draw_graph(edge_probabilities(np.zeros((taxa, 2)), 6 / taxa), rng)
    entries = np.triu(graph * rng.choice([-1.0, 1.0], graph.shape))
    precision = entries + entries.T
    precision += (0.5 - np.linalg.eigvalsh(precision)[0]) * np.eye(taxa)
    scenario = Scenario(names, to_newick(coalescent_tree(names, rng)), graph, precision)
    return scenario.dataset(
        draw_abundances(precision, generated_marginals(taxa, rng), samples, rng)
    )


def qmp_or_stand_in():
    if not cohorts.QMP["table"].exists():
        print("No reference data, so generated data of the same size stand in for QMP.\n")
        return generated(106, 54)
    return phylobcg.load(**cohorts.QMP)


def sweep_row(label, dataset, sampler, most=None):
    burn_in = 500 if len(dataset.taxa) < 100 else 10
    chain = new_chain(dataset, "phylobcg", sampler=sampler, burn_in=burn_in, number=1)
    spent = sweeps.sweep_ms(chain)
    row(f"phylobcg {sampler}, {label}", spent, "ms", most=most)
    return spent, chain


def default_sweep_row(label, dataset, burn_in, most=None):
    chain = new_chain(dataset, "adaptive", burn_in=burn_in, number=1)
    chain.advance(sweeps.PERIOD)
    spent, products = sweeps.in_products(chain, 3 if len(dataset.taxa) > 1000 else 15)
    shares = sweeps.shares(chain, sweeps.PERIOD)
    detail = ", ".join(f"{step} {share:.0%}" for step, share in shares.items())
    row(f"adaptive, {label}", spent, "ms", detail=detail)
    if most:
        row("  in products", products, most=most, detail=f"one takes {spent / products:.3g} ms")
    return spent


def qmp_sweeps(qmp, folder):
    lapack, bdgraph = sweeps.lapack_ms(len(qmp.taxa)), sweeps.bdgraph_ms(qmp.values, folder)
    row("LAPACK, p factorisations at QMP's size", lapack, "ms")
    if bdgraph:
        row("BDgraph gcgm iteration, QMP", bdgraph, "ms")
    else:
        print("| BDgraph gcgm iteration, QMP | skipped | | needs R and its BDgraph package |")
    for sampler, most, of_lapack in ("block", 0.5, 0.9), ("collapsed", 0.2, 0.36):
        spent, chain = sweep_row("QMP", qmp, sampler, most)
        row("  over LAPACK", sweeps.over_lapack(chain), most=of_lapack)
        row("  times faster than plain NumPy", sweeps.numpy_ms(chain) / spent)
        if bdgraph:
            row("  times faster than BDgraph", bdgraph / spent)
        quoted = f"{AUTHORS_MS} ms is quoted, not rerun"
        ratio = AUTHORS_MS / spent
        row("  times faster than the authors' R", ratio, least=AUTHORS_MS / most, detail=quoted)
    default_sweep_row("QMP", qmp, 300)


def growth():
    few, many = (default_sweep_row(f"{n} x 200", generated(n, 200), 60) for n in (300, 3000))
    row("  growth for ten times the samples", many / few, most=10)
    sweep_row("300 x 200", generated(300, 200), "block")


def designs():
    row("a sweep of six groups over one of two", many_groups.six_groups_over_two(), most=3.5)
    for design in "series", "visits":
        ratio = through_time.time_over_none(design)
        row(f"a sweep with --time over one without, {design}", ratio, most=1.5)


def qmp_fits(qmp, folder):
    files, out = processes.as_files(qmp, folder), folder / "out"
    processes.fit_command(files, out, "--burn-in", 0, "--draws", 50)  # compiles
    fits = [processes.fit_command(files, out, "--seed", seed) for seed in range(5)]
    seconds, megabytes, summaries = zip(*fits, strict=True)
    converged = sum(summary["converged"] for summary in summaries)
    detail = f"median of 5 seeds, {min(seconds):.1f} to {max(seconds):.1f}; {converged} converged"
    row("default fit of QMP, 2 cores", statistics.median(seconds), "s", most=15, detail=detail)
    row("  peak memory", max(megabytes), "MB")


def fit_row(label, name, out, *flags, seconds=None, megabytes=None, **command):
    """A target in `seconds` is scaled by this machine's product."""
    spent, peak, summary = processes.fit_command(cohorts.files_of(name), out, *flags, **command)
    most = seconds and round(seconds * sweeps.product_ms(1724, 3) / PRODUCT_MS)
    detail = "converged" if summary["converged"] else "NOT converged"
    row(label, spent, "s", most=most, detail=detail)
    row("  peak memory", peak, "MB", most=megabytes)
    return spent, summary


def real_cohorts(_):
    default_sweep_row("Baxter", cohorts.cohort("baxter"), 100)
    default_sweep_row("TwinsUK, 500 taxa", cohorts.cohort("twinsuk", max_taxa=500), 150, most=6)
    default_sweep_row("TwinsUK, 1,724 taxa", cohorts.cohort("twinsuk"), 40, most=4)


def others(_):
    for label, seconds in baselines.measure():
        row(f"{label}, 106 x 50", seconds, "s", most=baselines.TARGET_SECONDS)
    row("phylobcg --help", processes.help_seconds(), "s", most=0.3)


PARTS = {
    "qmp-sweeps": lambda folder: qmp_sweeps(qmp_or_stand_in(), folder),
    "growth": lambda _: growth(),
    "designs": lambda _: designs(),
    "qmp-fits": lambda folder: qmp_fits(qmp_or_stand_in(), folder),
    "others": others,
    "compilation": beside_release.compile_row,
}
WITH_REFERENCE_DATA = {
    "cohorts": real_cohorts,
    "sweeps": beside_release.sweep_rows,
    "cores": beside_release.core_rows,
    "fits": beside_release.fit_rows,
    "wide-fit": beside_release.wide_fit_row,
    "estimates": estimates.estimate_rows,
}


def main():
    parts = PARTS | (WITH_REFERENCE_DATA if REFERENCE_DATA.is_dir() else {})
    if unknown := [name for name in sys.argv[1:] if name not in parts]:
        sys.exit(f"There is no part {unknown[0]!r} here. Choose from {', '.join(parts)}.")
    print(f"{platform.platform()}, {os.cpu_count()} cores of {target_cpu()[0]}\n")
    header()
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        for name in sys.argv[1:] or parts:
            parts[name](Path(scratch))


if __name__ == "__main__":
    main()
