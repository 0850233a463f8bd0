"""Edges of samples that depend on each other, at a nominal FDR of 0.05, and differences at 0.1.

`python -m benchmarks.through_time [ROW ...]`. The rows of ihmp need the reference data. A row that
ends in -no-flags has the same data without --time and --subject, and one in -no-time only the
subjects. Simulated data have 60 taxa and 300 samples, or 300 subjects seen twice.
"""

from dataclasses import replace
from functools import partial

import numpy as np

import phylobcg
from benchmarks import rows
from benchmarks.cohorts import with_design
from benchmarks.many_groups import against_truth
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
    network = phylobcg.fit(dataset, fdr=FDR, seed=seed, **run.fit)
    return rows.scored(truth, network.confidence, FDR), network.converged


def edges(design, flags, run, **options):
    scores, converged = [], 0
    for seed in run.seeds():
        dataset, truth = simulate_series(design, seed, **options)
        own, has_converged = fitted(flags(dataset), truth, seed, run)
        scores.append(own)
        converged += has_converged
    return {
        "sets": len(scores),
        "edges": rows.mean([own.edges for own in scores], 1),
        "FDR": rows.mean([own.fdr for own in scores]),
        "MCC": rows.mean([own.mcc for own in scores]),
        "converged": converged,
    }


def needless_time(run):
    """Independent samples, each set fitted with its times and without."""
    pairs = []
    for seed in run.seeds():
        dataset, truth = simulate_series("timed", seed)
        pairs.append(
            [fitted(own, truth, seed, run)[0] for own in (dataset, as_independent(dataset))]
        )
    timed, plain = np.transpose([[own.mcc for own in pair] for pair in pairs])
    return {
        "sets": len(pairs),
        "FDR with --time": rows.mean([pair[0].fdr for pair in pairs]),
        "MCC with": rows.mean(timed),
        "without": rows.mean(plain),
        "falls by": rows.mean(plain - timed),
    }


def unrelated(design, flags, run):
    """Co-occurrence among taxa that have nothing to do with each other."""
    datasets = (simulate_series(design, seed, edges=False)[0] for seed in run.seeds(100))
    counts = [cooccurrence(flags(dataset)).selected(FDR).sum() // 2 for dataset in datasets]
    return {
        "sets": len(counts),
        "co-occurring pairs": rows.mean(counts, 2),
        "sets with none": counts.count(0),
    }


def pairs(flags, seed, **design):
    drawn = simulate_pairs(seed, **design)
    return replace(drawn, dataset=flags(drawn.dataset))


def rejections(flags, run, **design):
    """Of the whole-network test, which needs no chains."""
    groups = {s: split(pairs(flags, s, **design).dataset, GROUP_COLUMN) for s in run.seeds(200)}
    rejected = [whole_network(own, seed).p_value <= LEVEL for seed, own in groups.items()]
    return {"sets": len(rejected), f"rejected at {LEVEL}": rows.mean(rejected)}


def swapped(name, flags, run):
    """Half of each subject's taxa have another's series, so no pair across the halves is true."""
    selected, false, converged = [], [], 0
    for seed in run.seeds():
        dataset, across = split_and_shuffle(with_design(name), None, seed)
        own, has_converged = fitted(flags(dataset), ~across, seed, run)
        selected.append(own.edges)
        false.append(round(own.edges * own.fdr))
        converged += has_converged
    return {
        "sets": len(selected),
        "edges": rows.mean(selected, 1),
        "across the halves": rows.mean(false, 1),
        "FDR shown": rows.mean(list(map(false_discovery_rate, selected, false))),
        "pooled": f"{false_discovery_rate(sum(selected), sum(false)):.3f}",
        "converged": converged,
    }


def time_over_none(design):
    """In the time of a sweep. Any subjects are named in both."""
    dataset, _ = simulate_series(design, FIRST_SEED)
    both = dataset, as_independent(dataset, keep_subjects=True)
    return rows.sweep_ratio(*(partial(phylobcg.fit, own, **rows.TIMED_CHAIN) for own in both))


def speed(_):
    designs = ("series", "visits", "seasons")
    return {f"{own}: a sweep over one without": f"{time_over_none(own):.2f}" for own in designs}


def under_flags(name, row, *, subjects=False):
    """`row` takes what becomes of a data set's flags."""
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
    rows.main(__doc__, ROWS, FIRST_SEED)
