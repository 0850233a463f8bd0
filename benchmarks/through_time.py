"""Edges of samples that depend on each other, at a nominal FDR of 0.05, and differences at 0.1.

The rows of ihmp need the reference data. A row that ends in -no-flags has the same data without
--time and --subject, and one in -no-time has only the subjects. Simulated data have 60 taxa and
300 samples, or 300 subjects seen twice.
"""

from dataclasses import replace
from functools import partial

import numpy as np

import phylobcg
from benchmarks.many_groups import against_truth
from benchmarks.shared import harness
from benchmarks.shared.real_data import cohort_with_design
from benchmarks.shared.scoring import mean, mean_figures, scored
from benchmarks.shared.sweeps import sweep_ratio
from phylobcg.analysis.between_groups.whole_network import LEVEL, whole_network
from phylobcg.analysis.cooccurrence import cooccurrence
from phylobcg.data.groups import split
from phylobcg.simulate.grouped_reads import GROUP_COLUMN, simulate_pairs
from phylobcg.simulate.series import as_independent, simulate_series
from phylobcg.simulate.shuffles import false_discovery_rate, split_and_shuffle

FIRST_SEED = 265_000
FDR = 0.05
FLAGS = {
    "": lambda dataset: dataset,
    "-no-time": partial(as_independent, keep_subjects=True),
    "-no-flags": as_independent,
}


def fitted(dataset, truth, seed, run):
    network = run.fit(dataset, fdr=FDR, seed=seed)
    return scored(truth, network.confidence, FDR), network.converged


def edges(design, flags, run, **options):
    scores, converged = [], 0
    for seed in run.seeds():
        dataset, truth = simulate_series(design, seed, **options)
        result, has_converged = fitted(flags(dataset), truth, seed, run)
        scores.append(result)
        converged += has_converged
    return mean_figures(scores) | {"converged": converged}


def needless_time(run):
    """Fit independent samples with their times and without."""
    pairs = []
    for seed in run.seeds():
        dataset, truth = simulate_series("timed", seed)
        pairs.append(
            [fitted(data, truth, seed, run)[0] for data in (dataset, as_independent(dataset))]
        )
    timed, plain = np.transpose([[result.mcc for result in pair] for pair in pairs])
    return {
        "sets": len(pairs),
        "FDR with --time": mean([pair[0].fdr for pair in pairs]),
        "MCC with": mean(timed),
        "without": mean(plain),
        "falls by": mean(plain - timed),
    }


def unrelated(design, flags, run):
    """Count the co-occurring pairs among taxa that have nothing to do with each other."""
    datasets = (simulate_series(design, seed, edges=False)[0] for seed in run.seeds(100))
    counts = [cooccurrence(flags(dataset)).selected(FDR).sum() for dataset in datasets]
    return {
        "sets": len(counts),
        "co-occurring pairs": mean(counts, 2),
        "sets with none": counts.count(0),
    }


def pairs(flags, seed, **design):
    drawn = simulate_pairs(seed, **design)
    return replace(drawn, dataset=flags(drawn.dataset))


def rejections(flags, run, **design):
    """Count the rejections of the whole-network test, which needs no chains."""
    sets = {s: split(pairs(flags, s, **design).dataset, GROUP_COLUMN) for s in run.seeds(200)}
    rejected = [whole_network(groups, seed).p_value <= LEVEL for seed, groups in sets.items()]
    return {"sets": len(rejected), f"rejected at {LEVEL}": mean(rejected)}


def swapped(name, flags, run):
    """Half of each subject's taxa have another's series, so no pair across the halves is true."""
    selected, false, converged = [], [], 0
    for seed in run.seeds():
        dataset, across = split_and_shuffle(cohort_with_design(name), None, seed)
        result, has_converged = fitted(flags(dataset), ~across, seed, run)
        selected.append(result.edges)
        false.append(round(result.edges * result.fdr))
        converged += has_converged
    return {
        "sets": len(selected),
        "edges": mean(selected, 1),
        "across the halves": mean(false, 1),
        "FDR shown": mean(list(map(false_discovery_rate, selected, false))),
        "pooled": f"{false_discovery_rate(sum(selected), sum(false)):.3f}",
        "converged": converged,
    }


def time_over_none(design, run):
    """Return a sweep's time with --time over that without. Any subjects are named in both."""
    dataset, _ = simulate_series(design, run.first_seed)
    untimed = as_independent(dataset, keep_subjects=True)
    return sweep_ratio(partial(phylobcg.fit, dataset), partial(phylobcg.fit, untimed), run)


def speed(run):
    for design in "series", "visits", "seasons":
        yield {"design": design, "a sweep over one without": f"{time_over_none(design, run):.2f}"}


def under_flags(name, row, *, subjects=False):
    """Return a row for each of the `FLAGS`. `row` makes one from the function that applies them."""
    return {name + end: row(flags) for end, flags in FLAGS.items() if subjects or end != "-no-time"}


def _edges(design, name=None, **options):
    def row(flags):
        return partial(edges, design, flags, **options)

    return under_flags(name or design, row, subjects=design == "visits")


def _unrelated(design):
    def row(flags):
        return partial(unrelated, design, flags)

    return under_flags(f"unrelated-{design}", row, subjects=design == "visits")


def _pairs(name, **design):
    return under_flags(name, lambda flags: partial(against_truth, partial(pairs, flags, **design)))


def _test(name, **design):
    return under_flags(name, lambda flags: partial(rejections, flags, **design))


ROWS = {
    **_edges("series"),
    **_edges("visits"),
    **_edges("forgetting"),
    **_edges("seasons"),
    **_edges("series", "series-of-50", samples=50),
    "needless-time": needless_time,
    **_unrelated("series"),
    **_unrelated("visits"),
    **_unrelated("forgetting"),
    **_unrelated("seasons"),
    **_pairs("pairs", removed=20),
    **_pairs("pairs-alike"),
    **_pairs("pairs-unrelated-effect", unrelated_effect=True),
    **_pairs("pairs-same-effect", removed=20, same_effect=True),
    **_pairs("pairs-incomplete", removed=20, unpaired=0.3),
    **_test("test-pairs-alike"),
    **_test("test-pairs-incomplete", subjects=100, unpaired=0.3),
    **under_flags("ihmp", lambda flags: partial(swapped, "ihmp", flags), subjects=True),
    "speed": speed,
}

if __name__ == "__main__":
    harness.main(__doc__, ROWS, FIRST_SEED)
