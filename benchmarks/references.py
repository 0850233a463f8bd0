"""What a reference adds to a default fit, on simulated reads and on TwinsUK.

`python -m benchmarks.references [reads] [twinsuk]` takes a quarter of a CPU hour.
"""

import sys

import numpy as np

import phylobcg
from benchmarks.cohorts import cohort
from benchmarks.small_cohorts import part_of
from benchmarks.small_studies import FIRST_SEED, SETS, pooled, scored
from benchmarks.small_studies import reads as simulated
from phylobcg.arrays import to_pairs
from phylobcg.simulate.prior_lists import listed_pairs
from phylobcg.support.streams import generator

SPLITS = 2


def reads():
    """The sets of `small_studies`, which has their figures without a reference."""
    print("| share right | edges | FDR | MCC | weight | intervals above 0 |")
    for right in 1, 0.5, 0:
        scores, weights = [], []
        for seed, (dataset, truth) in enumerate(simulated("plain", 100)):
            pairs = listed_pairs(dataset.taxa, truth, right, FIRST_SEED + seed)
            network = phylobcg.fit(dataset, seed=seed, reference=pairs)
            scores.append(scored(truth, network.confidence))
            weights.append((network.references[0].weight, network.references[0].weight_interval[0]))
        weight, lower = np.transpose(weights)
        print(
            f"| {right} | {pooled(scores)} | {weight.mean():.2f} | {sum(lower > 0)} |", flush=True
        )


def twinsuk():
    """The families are dealt into thirds: for the reference, the studies, and the held-out fit."""
    whole, totals = cohort("twinsuk", max_taxa=100), {}
    families = np.unique(whole.metadata["family"], return_inverse=True)[1]
    for split in range(SPLITS):
        rng = generator(FIRST_SEED, "thirds", split)
        third = rng.permutation(families.max() + 1)[families] % 3
        theirs, ours, rest = (np.flatnonzero(third == own) for own in range(3))
        earlier, held_out = (phylobcg.fit(part_of(whole, rows)) for rows in (theirs, rest))
        for samples in 30, 60:
            for seed in range(SETS // SPLITS):
                study = part_of(whole, rng.choice(ours, samples, replace=False))
                for label, reference in ("alone", ()), ("with a reference", earlier):
                    network = phylobcg.fit(study, seed=seed, reference=reference)
                    totals.setdefault((samples, label), []).append(_reversals(network, held_out))
    print("| samples | | edges | signs reversed | never drawn in the held-out fit |")
    for (samples, label), rows in totals.items():
        edges, reversed_, unseen = np.mean(rows, axis=0)
        print(f"| {samples} | {label} | {edges:.1f} | {reversed_ / edges:.1%} | {unseen:.1f} |")


def _reversals(network, held_out):
    """An edge that the held-out fit never drew has no sign there, and counts half."""
    places = [held_out.taxa.index(taxon) for taxon in network.taxa]
    theirs = held_out.partial_correlation[np.ix_(places, places)]
    signs = to_pairs(np.sign(network.partial_correlation * theirs))[to_pairs(network.selected)]
    return len(signs), (1 - signs).sum() / 2, (signs == 0).sum()


if __name__ == "__main__":
    for part in sys.argv[1:] or ("reads", "twinsuk"):
        {"reads": reads, "twinsuk": twinsuk}[part]()
