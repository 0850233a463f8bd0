"""What a reference adds to a default fit, on simulated reads and on TwinsUK.

The row `twinsuk` needs the reference data. Both take a quarter of a CPU hour.
"""

from collections import defaultdict

import numpy as np

from benchmarks import small_studies
from benchmarks.shared import harness
from benchmarks.shared.real_data import cohort, part_of
from benchmarks.shared.scoring import pooled_figures, scored
from phylobcg.arrays import to_pairs
from phylobcg.simulate.prior_lists import listed_pairs
from phylobcg.support.streams import generator

SPLITS = 2


def reads(run):
    """Fit the sets of `small_studies`, which has their figures without a reference."""
    for share_right in 1, 0.5, 0:
        scores, references = [], []
        for seed, (dataset, truth) in enumerate(small_studies.reads("plain", 100, run)):
            pairs = listed_pairs(dataset.taxa, truth, share_right, run.first_seed + seed)
            network = run.fit(dataset, seed=seed, reference=pairs)
            scores.append(scored(truth, network.confidence))
            references.append(network.references[0])
        yield {
            "share right": share_right,
            **pooled_figures(scores),
            "weight": f"{np.mean([reference.weight for reference in references]):.2f}",
            "intervals above 0": sum(reference.weight_interval[0] > 0 for reference in references),
        }


def twinsuk(run):
    """Deal the families into thirds: for the reference, the studies, and the held-out fit."""
    whole, counts = cohort("twinsuk", max_taxa=100), defaultdict(list)
    families = np.unique(whole.metadata["family"], return_inverse=True)[1]
    for split in range(run.size(SPLITS, toy=1)):
        rng = generator(run.first_seed, "thirds", split)
        third = rng.permutation(families.max() + 1)[families] % 3
        theirs, ours, rest = (np.flatnonzero(third == number) for number in range(3))
        earlier, held_out = (run.fit(part_of(whole, rows)) for rows in (theirs, rest))
        for samples in 30, 60:
            for seed in range(run.sets or small_studies.SETS // SPLITS):
                study = part_of(whole, rng.choice(ours, samples, replace=False))
                for label, reference in ("alone", ()), ("with a reference", earlier):
                    network = run.fit(study, seed=seed, reference=reference)
                    counts[samples, label].append(_reversals(network, held_out))
    for (samples, label), rows in counts.items():
        edges, reversals, unseen = np.transpose(rows)
        yield {
            "samples": samples,
            "fitted": label,
            "edges": f"{edges.mean():.1f}",
            "signs reversed": f"{reversals.sum() / max(edges.sum(), 1):.1%}",
            "never drawn in the held-out fit": f"{unseen.mean():.1f}",
        }


def _reversals(network, held_out):
    """An edge that the held-out fit never drew has no sign there, and counts half."""
    places = [held_out.taxa.index(taxon) for taxon in network.taxa]
    theirs = held_out.partial_correlation[np.ix_(places, places)]
    signs = to_pairs(np.sign(network.partial_correlation * theirs))[to_pairs(network.selected)]
    return len(signs), (1 - signs).sum() / 2, (signs == 0).sum()


ROWS = {"reads": reads, "twinsuk": twinsuk}

if __name__ == "__main__":
    harness.main(__doc__, ROWS, small_studies.FIRST_SEED)
