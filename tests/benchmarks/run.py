"""`make bench`: every speed and memory figure beside its target, in one table.

Sweeps are timed in CPU seconds on one core. Run it on an idle machine with at least two.
"""

import math
import os
import platform
import statistics
import tempfile
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import phylobcg
from phylobcg.jit import target_cpu
from phylobcg.simulate.abundances import draw_abundances, generated_marginals
from phylobcg.simulate.graphs import draw_graph, edge_probabilities
from phylobcg.simulate.scenario import Scenario, numbered
from phylobcg.simulate.trees import coalescent_tree, to_newick
from tests.benchmarks import baselines, processes, sweeps
from tests.conftest import REFERENCE_DATA
from tests.model.chains import new_chain

AUTHORS_MS = 150
"""A sweep of the authors' R sampler on QMP. Quoted for this kind of machine, and not rerun."""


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
    folder = REFERENCE_DATA / "qmp"
    if not folder.is_dir():
        print("No reference data, so generated data of the same size stand in for QMP.\n")
        return generated(106, 54)
    return phylobcg.load(folder / "abundance.csv", tree=folder / "tree.nwk", abundance="absolute")


def row(what, value, unit="", *, most=None, least=None, detail=""):
    target = ""
    if most or least:
        met = value <= most if most else value >= least
        target = f"{'≤' if most else '≥'} {most or least:g}: {'met' if met else 'MISSED'}"
    figure = f"{value:.3g}" if value < 1000 else f"{value:,.0f}"
    print(f"| {what:<52} | {figure + ' ' + unit:<10} | {target:<14} | {detail} |", flush=True)


def sweep_row(label, dataset, method, sampler, most=None):
    samples, taxa = dataset.values.shape
    burn_in = 500 if taxa < 100 else 10 if sampler == "block" else 60
    chain = new_chain(dataset, method, sampler=sampler, burn_in=burn_in, number=1)
    spent = sweeps.sweep_ms(chain)
    shares = sweeps.shares(chain, burn_in // 4 + 1)
    detail = ", ".join(f"{step} {share:.0%}" for step, share in shares.items() if share)
    row(
        f"{method} {sampler}, {label or f'{samples} x {taxa}'}",
        spent,
        "ms",
        most=most,
        detail=detail,
    )
    return spent, chain


def qmp_sweeps(qmp, folder):
    lapack, bdgraph = sweeps.lapack_ms(len(qmp.taxa)), sweeps.bdgraph_ms(qmp.values, folder)
    row("LAPACK, p factorisations at QMP's size", lapack, "ms")
    if bdgraph:
        row("BDgraph gcgm iteration, QMP", bdgraph, "ms")
    else:
        print("| BDgraph gcgm iteration, QMP | skipped | | needs R and its BDgraph package |")
    for sampler, most, of_lapack in ("block", 0.5, 0.9), ("collapsed", 0.2, 0.36):
        spent, chain = sweep_row("QMP", qmp, "phylobcg", sampler, most)
        row("  over LAPACK", sweeps.over_lapack(chain), most=of_lapack)
        row("  times faster than plain NumPy", sweeps.numpy_ms(chain) / spent)
        if bdgraph:
            row("  times faster than BDgraph", bdgraph / spent)
        quoted = f"{AUTHORS_MS} ms is quoted, not rerun"
        ratio = AUTHORS_MS / spent
        row("  times faster than the authors' R", ratio, least=AUTHORS_MS / most, detail=quoted)
    sweep_row("QMP", qmp, "adaptive", "collapsed")


def growth():
    spent = {}
    for samples, taxa in (106, 54), (300, 200), (300, 500):
        for n in samples, 10 * samples:
            most = 35 if (n, taxa) == (300, 500) else None
            dataset = generated(n, taxa)
            spent[n, taxa], chain = sweep_row(None, dataset, "adaptive", "collapsed", most)
            if n == samples:
                row("  over LAPACK", sweeps.over_lapack(chain))
        row("  growth for ten times the samples", spent[n, taxa] / spent[samples, taxa], most=10)
        if taxa > 100:
            sweep_row(None, generated(samples, taxa), "phylobcg", "block")
    power = math.log(spent[300, 500] / spent[300, 200]) / math.log(500 / 200)
    row("collapsed: power of p from 200 to 500", power, most=3)


def whole_fits(qmp, folder):
    processes.fit_command(qmp, folder, "--burn-in", 0, "--draws", 50)  # compiles
    fits = [processes.fit_command(qmp, folder, "--seed", seed) for seed in range(5)]
    seconds, megabytes, summaries = zip(*fits, strict=True)
    converged = sum(summary["converged"] for summary in summaries)
    detail = f"median of 5 seeds, {min(seconds):.1f} to {max(seconds):.1f}; {converged} converged"
    row("default fit of QMP, 2 cores", statistics.median(seconds), "s", most=15, detail=detail)
    row("  peak memory", max(megabytes), "MB")
    rates = [min(s["diagnostics"]["ess"].values()) / s["sampling_seconds"] for s in summaries]
    row("  effective draws a CPU second", statistics.median(rates), detail="slowest scalar")
    for sampler in "block", "collapsed":
        network = phylobcg.fit(qmp, "phylobcg", sampler=sampler)
        rate = min(network.posterior.diagnostics.ess.values()) / network.sampling_seconds
        row(f"  the same for phylobcg {sampler}", rate, detail="slowest scalar, 4 x 5,500 sweeps")
    _, peak, _ = processes.fit_command(generated(300, 500), folder, "--burn-in", 0, "--draws", 128)
    row("peak memory of a fit, 300 x 500", peak, "MB", most=1000, detail="4 chains, buffers full")
    row("two cores over one", processes.two_core_gain(qmp), least=1.8)


def main():
    print(f"{platform.platform()}, {os.cpu_count()} cores of {target_cpu()[0]}\n")
    qmp = qmp_or_stand_in()
    print(f"| {'measured':<52} | {'figure':<10} | {'target':<14} | detail |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        folder = Path(scratch)
        qmp_sweeps(qmp, folder)
        growth()
        whole_fits(qmp, folder)
        for label, seconds in baselines.measure():
            row(f"{label}, 106 x 50", seconds, "s", most=baselines.TARGET_SECONDS)
        row("phylobcg --help", processes.help_seconds(), "s", most=0.3)
        row("first compilation", processes.compile_seconds(folder), "s", most=60)
        if platform.machine() in ("x86_64", "AMD64"):
            row("phylobcg collapsed, 106 x 54, without AVX-512", processes.avx2_sweep_ms(), "ms")


if __name__ == "__main__":
    main()
