"""`make bench`: every figure of speed and memory beside its target, in one table.

Sweeps are timed in CPU seconds on one core. Run it on an idle machine with at least two.
`make bench ARGS="ROW ..."` runs some rows only. `benchmarks.long_fits` has the longest fits.
"""

import os
import platform
import statistics
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import phylobcg
from benchmarks import baselines, estimates, local_fits, many_groups, through_time, wide_tables
from benchmarks.shared import harness, processes, sweeps
from benchmarks.shared.harness import measured
from benchmarks.shared.real_data import NoReferenceDataError, cohort, cohort_inputs, qmp_inputs
from phylobcg.simulate.abundances import draw_abundances, generated_marginals
from phylobcg.simulate.graphs import draw_graph, edge_probabilities
from phylobcg.simulate.scenario import Scenario, numbered
from phylobcg.simulate.trees import coalescent_tree, to_newick
from phylobcg.support.jit import target_cpu
from tests.model.chains import new_chain

AUTHORS_MS = 150
"""A sweep of the authors' R sampler on QMP is quoted at so long on this kind of machine."""


def generated(samples, taxa):
    """Return data with about six edges a taxon. G-Wishart draws would be slow at 500 taxa."""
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
    """Return a label and QMP or, without the reference data, generated data of its size."""
    try:
        return "QMP", phylobcg.load(**qmp_inputs())
    except NoReferenceDataError:
        return "generated data of QMP's size", generated(106, 54)


def published_chain(dataset, sampler, burn_in):
    return new_chain(dataset, "phylobcg", sampler=sampler, burn_in=burn_in, number=1)


def adaptive_sweep(run, label, dataset, burn_in, most_products=None):
    """Yield the lines of a sweep of the default sampler, and return its milliseconds."""
    chain = new_chain(dataset, "adaptive", burn_in=run.size(burn_in, toy=0), number=1)
    chain.advance(sweeps.PERIOD)
    turns = run.size(3 if len(dataset.taxa) > 1000 else 15, toy=1)
    spent, products = sweeps.in_products(chain, turns)
    detail = ", ".join(f"{step} {share:.0%}" for step, share in sweeps.shares(chain).items())
    yield measured(f"adaptive, {label}", spent, "ms", detail=detail)
    if most_products:
        detail = f"one takes {spent / products:.3g} ms"
        yield measured("  in products", products, most=most_products, detail=detail)
    return spent


def qmp_sweeps(run):
    (label, qmp), turns = qmp_or_stand_in(), run.size(7, toy=1)
    lapack = sweeps.lapack_ms(len(qmp.taxa), turns)
    yield measured("LAPACK, p factorisations at QMP's size", lapack, "ms")
    if bdgraph := sweeps.bdgraph_ms(qmp.values, run.size(2000, toy=20)):
        yield measured(f"BDgraph gcgm iteration, {label}", bdgraph, "ms")
    for sampler, most, most_over_lapack in ("block", 0.5, 0.9), ("collapsed", 0.2, 0.36):
        chain = published_chain(qmp, sampler, run.size(500, toy=0))
        spent = sweeps.sweep_ms(chain, turns)
        yield measured(f"phylobcg {sampler}, {label}", spent, "ms", most=most)
        over_lapack = sweeps.over_lapack(chain, run.size(15, toy=1))
        yield measured("  over LAPACK", over_lapack, most=most_over_lapack)
        yield measured("  times faster than plain NumPy", sweeps.numpy_ms(chain, turns) / spent)
        if bdgraph:
            yield measured("  times faster than BDgraph", bdgraph / spent)
        yield measured(
            "  times faster than the authors' R",
            AUTHORS_MS / spent,
            least=AUTHORS_MS / most,
            detail=f"{AUTHORS_MS} ms is quoted, not rerun",
        )
    yield from adaptive_sweep(run, label, qmp, 300)


def growth(run):
    taxa = run.size(200, toy=20)
    few = yield from adaptive_sweep(run, f"300 x {taxa}", generated(300, taxa), 60)
    many = yield from adaptive_sweep(run, f"3,000 x {taxa}", generated(3000, taxa), 60)
    yield measured("  growth for ten times the samples", many / few, most=10)
    spent = sweeps.sweep_ms(published_chain(generated(300, taxa), "block", 10), run.size(7, toy=1))
    yield measured(f"phylobcg block, 300 x {taxa}", spent, "ms")


def designs(run):
    ratio = many_groups.six_groups_over_two(run)
    yield measured("a sweep of six groups over one of two", ratio, most=3.5)
    for design in "series", "visits":
        ratio = through_time.time_over_none(design, run)
        yield measured(f"a sweep with --time over one without, {design}", ratio, most=1.5)


def whole_fits(run, label, inputs, seeds, most=None):
    """Time whole commands over several seeds, since the draws that a fit needs vary with them."""
    fits = [processes.timed_fit(run, inputs, "--seed", seed) for seed in run.seeds(seeds)]
    seconds = [fit.seconds for fit in fits]
    converged = sum(fit.summary["converged"] for fit in fits)
    detail = f"{min(seconds):.1f} to {max(seconds):.1f}; {converged} of {len(fits)} seeds converged"
    label = f"a default fit of {label}, 2 cores"
    yield measured(label, statistics.mean(seconds), "s", most=most, detail=detail)
    yield measured("  peak memory", max(fit.megabytes for fit in fits), "MB")


def qmp_fits(run):
    label, qmp = qmp_or_stand_in()
    phylobcg.fit(qmp, burn_in=0, draws=50)  # compiles
    with tempfile.TemporaryDirectory() as folder:
        table, tree = Path(folder) / "table.csv", Path(folder) / "tree.nwk"
        pd.DataFrame(qmp.abundance, qmp.samples, qmp.taxa).to_csv(table)
        tree.write_text(qmp.newick)
        inputs = {"table": table, "tree": tree, "abundance": "absolute"}
        yield from whole_fits(run, label, inputs, 5, most=15)


def cohort_fits(run):
    yield from whole_fits(run, "Baxter", cohort_inputs("baxter"), 2)
    yield from whole_fits(run, "500 taxa of TwinsUK", cohort_inputs("twinsuk", max_taxa=500), 1)


def wide_sweeps(run):
    with tempfile.TemporaryDirectory() as folder:
        wide = phylobcg.load(
            **local_fits.some_twins(folder, 40, max_taxa=1000) | run.size({}, toy={"max_taxa": 50})
        )
    return adaptive_sweep(run, f"40 x {len(wide.taxa):,}", wide, 100, most_products=0.7)


def cohort_sweeps(run):
    yield from adaptive_sweep(run, "Baxter", cohort("baxter"), 100)
    for taxa, burn_in, most in run.size([(500, 150, 6), (None, 40, 4)], toy=[(100, 0, 6)]):
        twins = cohort("twinsuk", max_taxa=taxa)
        yield from adaptive_sweep(run, f"TwinsUK, {len(twins.taxa):,} taxa", twins, burn_in, most)


def second_core(run):
    cases = [("QMP", qmp_inputs(), 1000), ("Baxter", cohort_inputs("baxter"), 150)]
    for label, inputs, draws in run.size(cases, toy=[("QMP", qmp_inputs(), 20)]):
        gain = processes.two_core_gain(inputs, draws)
        yield measured(f"a second core, {label}", gain, "times", least=1.8)


def help_time(run):
    seconds = [processes.run_python("-m", "phylobcg", "--help")[0] for _ in run.seeds(5)]
    return measured("phylobcg --help", statistics.median(seconds), "s", most=0.3)


def compilation(run):
    return measured("first compilation", processes.compile_seconds(run), "s")


ROWS = {
    "qmp-sweeps": qmp_sweeps,
    "growth": growth,
    "designs": designs,
    "qmp-fits": qmp_fits,
    **baselines.ROWS,
    "help": help_time,
    "compilation": compilation,
    "cohorts": cohort_sweeps,
    "sweeps": wide_sweeps,
    "cores": second_core,
    "fits": cohort_fits,
    **wide_tables.ROWS,
    **local_fits.ROWS,
    **estimates.ROWS,
}

if __name__ == "__main__":
    print(f"{platform.platform()}, {os.cpu_count()} cores of {target_cpu()[0]}")
    # The other rows are benchmarks of their own, or repeat what these do.
    toy_rows = "qmp-sweeps growth designs qmp-fits help compilation cohorts sweeps cores fits"
    harness.main(__doc__, ROWS, toy_rows=toy_rows.split())
