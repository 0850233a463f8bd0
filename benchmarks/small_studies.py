"""The error rate of default fits at the sizes that people have, by sign and by presence.

`python -m benchmarks.small_studies [CASE ...]` needs the reference data, and takes a CPU hour.
"""

import sys
from functools import partial

import numpy as np

import phylobcg
from benchmarks.cohorts import cohort
from phylobcg.arrays import to_pairs
from phylobcg.estimates.selection import select_edges
from phylobcg.network.scores import score
from phylobcg.simulate.kinds import simulate
from phylobcg.simulate.shuffles import split_and_shuffle

SETS, FIRST_SEED = 20, 220_000


def reads(kind, samples):
    for seed in range(FIRST_SEED, FIRST_SEED + SETS):
        yield simulate(kind, seed, samples=samples)


def shuffled(name, samples):
    """All that is known of the truth is that no pair across the halves is an edge."""
    for seed in range(FIRST_SEED, FIRST_SEED + SETS):
        dataset, across = split_and_shuffle(cohort(name, max_taxa=100), samples, seed)
        yield dataset, ~across


KINDS = ("plain", "hidden", "niche")
UNLABELLED = (("cages", 50), ("cages", 300), ("habitats", 300), ("habitats", 1000))
CASES = {f"{kind}-{n}": partial(reads, kind, n) for n in (50, 100, 300, 30) for kind in KINDS}
CASES |= {f"{kind}-{n}": partial(reads, kind, n) for kind, n in UNLABELLED}
SHUFFLED = {f"{name}-60": partial(shuffled, name, 60) for name in ("baxter", "twinsuk")}


def pooled(scores, factor=1):
    """Edges a set, the FDR of all sets together with its standard error, and the mean MCC."""
    edges = np.array([own.edges for own in scores])
    false = factor * edges * [own.fdr for own in scores]
    fdr = false.sum() / max(edges.sum(), 1)
    error = np.sqrt(np.sum((false - fdr * edges) ** 2)) / max(edges.sum(), 1)
    mcc = f"{np.mean([own.mcc for own in scores]):.3f}" if factor == 1 else ""
    return f"{edges.mean():.1f} | {fdr:.3f} ± {error:.3f} | {mcc}"


def scored(truth, probability):
    return score(to_pairs(truth), select_edges(to_pairs(probability), 0.05), to_pairs(probability))


def main(*cases):
    print("| case | by sign: edges | FDR | MCC | by presence: edges | FDR | MCC | converged |")
    for case in cases or CASES | SHUFFLED:
        signed, present, converged = [], [], 0
        for seed, (dataset, truth) in enumerate((CASES | SHUFFLED)[case]()):
            network = phylobcg.fit(dataset, seed=seed)
            signed.append(scored(truth, network.sign_probability))
            present.append(scored(truth, network.probability))
            converged += network.converged
        # As many are taken to be false within the halves as across them.
        figures = (pooled(own, 2 if case in SHUFFLED else 1) for own in (signed, present))
        print(f"| {case} | {' | '.join(figures)} | {converged} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
