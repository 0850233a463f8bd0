"""Differences among several groups at a nominal FDR of 0.1, and their consensus at 0.05.

The rows of real cohorts need the reference data. Simulated groups have 60 taxa, whose means differ
between them. `benchmarks.groups` has more cases of two groups.
"""

from dataclasses import replace
from functools import partial

import numpy as np

import phylobcg
from benchmarks.shared import harness
from benchmarks.shared.real_data import cohort, cohort_with_design
from benchmarks.shared.scoring import difference_figures, mean, scored, selected_and_false
from benchmarks.shared.sweeps import sweep_ratio
from phylobcg.data.subsets import with_samples
from phylobcg.simulate.grouped_reads import GROUP_COLUMN, simulate_many
from phylobcg.simulate.series import as_independent

FIRST_SEED = 255_000
DIFFERENCE_FDR, CONSENSUS_FDR = 0.1, 0.05


def compared(dataset, seed, run):
    return run.compare(dataset, GROUP_COLUMN, fdr=DIFFERENCE_FDR, seed=seed)


def against_truth(draw, run):
    """Score the comparisons of the `Grouped` that `draw` makes from each seed."""
    differences, consensus, named, taxa, converged = [], [], [], [], 0
    for seed in run.seeds():
        drawn = draw(seed)
        comparison = compared(drawn.dataset, seed, run)
        differing, shared = drawn.differing(comparison.taxa), drawn.consensus(comparison.taxa)
        differences.append(scored(differing, comparison.probability, DIFFERENCE_FDR))
        consensus.append(scored(shared, comparison.consensus_probability, CONSENSUS_FDR))
        named += [departs == drawn.lacking for departs in _departs(comparison, differing)]
        taxa.append(len(comparison.taxa))
        converged += comparison.converged
    return {
        **difference_figures(*selected_and_false(differences)),
        "departs is right": f"{np.mean(named):.0%} of {len(named)}" if named else "",
        "consensus MCC": mean([result.mcc for result in consensus]),
        "its FDR": mean([result.fdr for result in consensus]),
        "taxa": f"{np.mean(taxa):.0f}",
        "converged": converged,
    }


def _departs(comparison, differing):
    """Return what differences.tsv says of the true differences that were found."""
    if len(comparison.levels) == 2:
        return []
    table, place = comparison.differences(), comparison.taxa.index
    chosen = table[table["selected"]].itertuples()
    return [row.departs for row in chosen if differing[place(row.source), place(row.target)]]


def random_thirds(name, run, **options):
    """Split the samples at random, so that a named subject may lie in several thirds."""
    dataset, counts, shared, converged = cohort(name, **options), [], [], 0
    for seed in run.seeds():
        thirds = np.random.default_rng(seed).permutation(len(dataset.samples)) % 3
        metadata = {GROUP_COLUMN: tuple("ABC"[third] for third in thirds)}
        comparison = compared(replace(dataset, metadata=metadata), seed, run)
        counts.append(comparison.selected.sum() // 2)
        nothing = np.zeros_like(comparison.selected)
        shared.append(scored(nothing, comparison.consensus_probability, CONSENSUS_FDR).edges)
        converged += comparison.converged
    return {
        "sets": len(counts),
        "differences": mean(counts, 2),
        "most": max(counts),
        "consensus edges": mean(shared, 1),
        "converged": converged,
    }


def random_subjects(groups, flags, run):
    """Split the subjects of ihmp at random, each of whom was sampled about twelve times."""
    dataset, counts, hubs, shares = flags(cohort_with_design("ihmp")), [], [], []
    subjects = np.unique(dataset.subjects, return_inverse=True)[1]
    for seed in run.seeds():
        parts = np.random.default_rng(seed).permutation(subjects.max() + 1) % groups
        metadata = {GROUP_COLUMN: tuple("ABC"[part] for part in parts[subjects])}
        comparison = compared(replace(dataset, metadata=metadata), seed, run)
        counts.append(comparison.selected.sum() // 2)
        hubs.append(comparison.hub_differences()["selected"].sum())
        shares.append(comparison.differing_share)
    return {
        "sets": len(counts),
        "differences": mean(counts, 2),
        "most": max(counts),
        "hubs": mean(hubs, 2),
        "differing share": mean(shares, 2),
    }


def six_groups_over_two(run):
    """Return the ratio of their sweeps' times, at 300 samples a group and on the same taxa."""
    six = simulate_many(run.first_seed, [300] * 6).dataset
    return sweep_ratio(partial(_first_groups, six, 6), partial(_first_groups, six, 2), run)


def _first_groups(dataset, count, **settings):
    part = with_samples(dataset, range(300 * count))
    part.provenance.options["min_prevalence"] = 0.01
    return phylobcg.compare(part, GROUP_COLUMN, **settings).networks[0]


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
    "speed": lambda run: {"a sweep of six groups over two": f"{six_groups_over_two(run):.2f}"},
}

if __name__ == "__main__":
    harness.main(__doc__, ROWS, FIRST_SEED)
