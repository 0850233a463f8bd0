"""How often a reference is refused for having been made from the same samples.

Each cohort's samples are halved at random. The other half must pass, even under the same names,
and a rarefied copy must not.

    python benchmarks/reused_samples.py COHORTS [SEED]
"""

import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

import phylobcg
from phylobcg.analysis.cooccurrence import cooccurrence
from phylobcg.arrays import to_pairs
from phylobcg.data.checks.sample_marks import marked_samples, sample_marks
from phylobcg.data.subsets import with_samples
from phylobcg.inference.references.overlap import shares_samples
from phylobcg.inference.references.raw_reference import PairStrengths

SETS = 20
TABLES = ["baxter/table.shared", "kim/genera.tsv", "jacobs/genera.tsv.gz", "oaks/bacteria.tsv"]


def thinned(dataset: phylobcg.Dataset, share: float, rng: np.random.Generator) -> phylobcg.Dataset:
    """Rarefied to that share of the median depth, where a sample has more."""
    depths = dataset.abundance.sum(axis=1, keepdims=True)
    rates = (share * np.median(depths) / depths).clip(max=1)
    counts = rng.binomial(dataset.abundance.astype(int), rates).astype(float)
    return replace(dataset, abundance=counts, covariates=None, covariate_names=())


def is_refused(reference: phylobcg.Dataset, dataset: phylobcg.Dataset) -> bool:
    taxa = len(dataset.taxa)
    estimates = PairStrengths(
        *np.triu_indices(taxa, 1), to_pairs(cooccurrence(reference).correlation)
    )
    is_marked = marked_samples([dataset], sample_marks([reference])) > len(dataset.samples) / 10
    return is_marked or shares_samples(estimates, {j: j for j in range(taxa)}, [dataset])


def main(cohorts: Path, seed: int) -> None:
    rng = np.random.default_rng(seed)
    print(f"Refused, of {SETS}")
    for table in TABLES:
        for taxa in 12, 60:
            whole, refused = phylobcg.load(cohorts / table, max_taxa=taxa), Counter[str]()
            for _ in range(SETS):
                halves = np.array_split(rng.permutation(len(whole.samples)), 2)
                ours, theirs = (with_samples(whole, sorted(half)) for half in halves)
                namesakes = replace(theirs, samples=ours.samples[: len(theirs.samples)])
                refused["other samples"] += is_refused(namesakes, ours)
                refused["same"] += is_refused(ours, ours)
                for share in 0.5, 0.1:
                    copy = thinned(ours, share, rng)
                    renamed = replace(copy, samples=tuple(f"{x}." for x in copy.samples))
                    refused[f"rarefied to {share}"] += is_refused(copy, ours)
                    refused[f"and renamed, {share}"] += is_refused(renamed, ours)
            print(f"  {table:22} {taxa:3} taxa", dict(refused))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0)
