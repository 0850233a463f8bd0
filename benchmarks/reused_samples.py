"""How often a reference is refused for having been made from the same samples.

Each cohort's samples are halved at random. The other half must pass, even under the same names,
and a rarefied copy must not.
"""

import argparse
import sys
from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

# The manual runs this file by its path, which leaves the checkout off the search path.
sys.path.append(str(Path(__file__).parents[1]))

import phylobcg
from benchmarks.shared import harness
from benchmarks.shared.real_data import reference_path
from phylobcg.analysis.cooccurrence import cooccurrence
from phylobcg.data.checks.sample_marks import marked_samples, sample_marks
from phylobcg.data.subsets import with_samples
from phylobcg.inference.references.overlap import shares_samples
from phylobcg.inference.references.raw_reference import PairStrengths

SETS = 20
TABLES = ["baxter/table.shared", "kim/genera.tsv", "jacobs/genera.tsv.gz", "oaks/bacteria.tsv"]


def thinned(dataset: phylobcg.Dataset, share: float, rng: np.random.Generator) -> phylobcg.Dataset:
    """Rarefy to that share of the median depth, where a sample has more."""
    depths = dataset.abundance.sum(axis=1, keepdims=True)
    rates = (share * np.median(depths) / depths).clip(max=1)
    counts = rng.binomial(dataset.abundance.astype(int), rates).astype(float)
    return replace(dataset, abundance=counts, covariates=None, covariate_names=())


def is_refused(reference: phylobcg.Dataset, dataset: phylobcg.Dataset) -> bool:
    taxa = len(dataset.taxa)
    estimates = PairStrengths(*np.triu_indices(taxa, 1), cooccurrence(reference).correlation)
    is_marked = marked_samples([dataset], sample_marks([reference])) > len(dataset.samples) / 10
    return is_marked or shares_samples(estimates, {j: j for j in range(taxa)}, [dataset])


def refusals(cohorts, run):
    rng, seeds = np.random.default_rng(run.first_seed), run.seeds(SETS)
    for table in TABLES:
        for taxa in run.size((12, 60), toy=(12,)):
            whole = phylobcg.load((cohorts or reference_path("cohorts")) / table, max_taxa=taxa)
            refused = Counter[str]()
            for _ in seeds:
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
            yield {f"refused, of {len(seeds)}": table, "taxa": taxa, **refused}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cohorts", nargs="?", type=Path, help="by default, the reference data's")
    parser.add_argument("seed", nargs="?", type=int, default=0)
    harness.add_toy_flag(parser)
    flags = parser.parse_args()
    run = harness.Run.at_toy_size(flags.seed) if flags.toy else harness.Run(flags.seed, None, {})
    harness.print_table({"halves": partial(refusals, flags.cohorts)}, run)
