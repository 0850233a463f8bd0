"""Differences among several groups at a nominal FDR of 0.1, and their consensus at 0.05.

`python -m benchmarks.many_groups [ROW ...]`. The rows of real cohorts need the reference data.
Simulated groups have 60 taxa, whose means differ between them. `benchmarks.groups` has two groups
on the seeds on which earlier releases were measured.
"""

from dataclasses import replace
from functools import partial

import numpy as np

import phylobcg
from benchmarks import rows
from benchmarks.cohorts import cohort, with_design
from phylobcg.data.subsets import with_samples
from phylobcg.simulate.grouped_reads import GROUP_COLUMN, simulate_many
from phylobcg.simulate.series import as_independent

FIRST_SEED = 255_000
DIFFERENCE_FDR, CONSENSUS_FDR = 0.1, 0.05


def compared(dataset, seed, run):
    return phylobcg.compare(dataset, GROUP_COLUMN, fdr=DIFFERENCE_FDR, seed=seed, **run.fit)


def against_truth(draw, run):
    """`draw` makes a `Grouped` from a seed."""
    differences, consensus, named, taxa, converged = [], [], [], [], 0
    for seed in run.seeds():
        drawn = draw(seed)
        found = compared(drawn.dataset, seed, run)
        differing, shared = drawn.differing(found.taxa), drawn.consensus(found.taxa)
        differences.append(rows.scored(differing, found.probability, DIFFERENCE_FDR))
        consensus.append(rows.scored(shared, found.consensus_probability, CONSENSUS_FDR))
        named += [departs == drawn.lacking for departs in _departs(found, differing)]
        taxa.append(len(found.taxa))
        converged += found.converged
    return {
        **rows.difference_figures(differences),
        "departs is right": f"{np.mean(named):.0%} of {len(named)}" if named else "",
        "consensus MCC": rows.mean([own.mcc for own in consensus]),
        "its FDR": rows.mean([own.fdr for own in consensus]),
        "taxa": f"{np.mean(taxa):.0f}",
        "converged": converged,
    }


def _departs(found, differing):
    """What differences.tsv says of the true differences that were found."""
    if len(found.levels) == 2:
        return []
    table, place = found.differences(), found.taxa.index
    chosen = table[table["selected"]].itertuples()
    return [row.departs for row in chosen if differing[place(row.source), place(row.target)]]


def random_thirds(name, run, **options):
    """Of samples, so that a subject which is named may lie in several thirds."""
    dataset, counts, shared, converged = cohort(name, **options), [], [], 0
    for seed in run.seeds():
        thirds = np.random.default_rng(seed).permutation(len(dataset.samples)) % 3
        metadata = {GROUP_COLUMN: tuple("ABC"[third] for third in thirds)}
        found = compared(replace(dataset, metadata=metadata), seed, run)
        counts.append(found.selected.sum() // 2)
        nothing = np.zeros_like(found.selected)
        shared.append(rows.scored(nothing, found.consensus_probability, CONSENSUS_FDR).edges)
        converged += found.converged
    return {
        "sets": len(counts),
        "differences": rows.mean(counts, 2),
        "most": max(counts),
        "consensus edges": rows.mean(shared, 1),
        "converged": converged,
    }


def random_subjects(groups, flags, run):
    """Whole subjects of ihmp, each of whom was sampled about twelve times."""
    dataset, counts, hubs, shares = flags(with_design("ihmp")), [], [], []
    subjects = np.unique(dataset.subjects, return_inverse=True)[1]
    for seed in run.seeds():
        parts = np.random.default_rng(seed).permutation(subjects.max() + 1) % groups
        metadata = {GROUP_COLUMN: tuple("ABC"[part] for part in parts[subjects])}
        found = compared(replace(dataset, metadata=metadata), seed, run)
        counts.append(found.selected.sum() // 2)
        hubs.append(found.hub_differences()["selected"].sum())
        shares.append(found.differing_share)
    return {
        "sets": len(counts),
        "differences": rows.mean(counts, 2),
        "most": max(counts),
        "hubs": rows.mean(hubs, 2),
        "differing share": rows.mean(shares, 2),
    }


def six_groups_over_two():
    """In the time of a sweep, at 300 samples a group and on the same taxa."""
    six = simulate_many(FIRST_SEED, [300] * 6).dataset
    return rows.sweep_ratio(*(partial(_first_groups, six, count) for count in (6, 2)))


def _first_groups(dataset, count):
    part = with_samples(dataset, range(300 * count))
    part.provenance.options["min_prevalence"] = 0.01
    return phylobcg.compare(part, GROUP_COLUMN, **rows.TIMED_CHAIN).networks[0]


def simulated(*sizes, **design):
    return partial(against_truth, partial(simulate_many, sizes=sizes, **design))


ROWS = {
    "four-of-300": simulated(*[300] * 4, removed=20),
    "five-of-60-alike": simulated(*[60] * 5),
    "two-of-300": simulated(300, 300, removed=20),
    "three-uneven": simulated(100, 300, 600, removed=20),
    "five-of-60": simulated(*[60] * 5, removed=20),
    "four-of-300-alike": simulated(*[300] * 4),
    "twelve-of-30-alike": simulated(*[30] * 12),
    "baxter-thirds": partial(random_thirds, "baxter"),
    "twinsuk-thirds": partial(random_thirds, "twinsuk", max_taxa=100),
    "twinsuk-thirds-families": partial(random_thirds, "twinsuk", max_taxa=100, subject="family"),
    "ihmp-thirds": partial(random_subjects, 3, lambda dataset: dataset),
    "ihmp-thirds-no-time": partial(random_subjects, 3, partial(as_independent, keep_subjects=True)),
    "ihmp-halves-no-time": partial(random_subjects, 2, partial(as_independent, keep_subjects=True)),
    "speed": lambda _: {"a sweep of six groups over one of two": f"{six_groups_over_two():.2f}"},
}

if __name__ == "__main__":
    rows.main(__doc__, ROWS, FIRST_SEED)
