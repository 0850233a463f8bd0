"""The real cohorts, and how well a network fitted to half of one holds in the other half.

`python -m benchmarks.cohorts` needs the reference data, and takes two CPU minutes.
"""

from functools import cache

import numpy as np
from scipy.stats import norm
from threadpoolctl import threadpool_limits

import phylobcg
from phylobcg.arrays import to_pairs
from phylobcg.data.copula import normal_scores
from phylobcg.data.subsets import with_samples
from phylobcg.estimates.selection import select_edges
from phylobcg.inference.bayesian.estimates import edge_probabilities, partial_correlations
from tests.conftest import REFERENCE_DATA
from tests.model.chains import new_chain

FILES = {
    "baxter": {"table": "table.shared", "taxonomy": "cons.taxonomy.gz"},
    "twinsuk": {"table": "table.tsv.gz", "tree": "tree.nwk.gz"},
    "kim": {"table": "genera.tsv"},
    "oaks": {"table": "bacteria.tsv"},
    "jacobs": {"table": "genera.tsv.gz"},
    "mars": {"table": "genera.tsv.gz"},
    "ihmp": {"table": "table.tsv"},
}
QMP = {
    "table": REFERENCE_DATA / "qmp/abundance.csv",
    "tree": REFERENCE_DATA / "qmp/tree.nwk",
    "abundance": "absolute",
}
DESIGNS = {
    "ihmp": {"subject": "subject", "time": "visit"},
    # Ten samples have the word Flare for a month.
    "mars": {"subject": "subject", "time": "month", "where": ("month!=Flare",)},
    "jacobs": {"subject": "family"},
}
"""What makes the samples of a cohort depend on each other."""
GROUPS = {"ihmp": "diagnosis", "mars": "month", "jacobs": "diagnosis"}
SPLITS = 3


def files_of(name):
    files = FILES[name] | {"metadata": "samples.tsv"}
    return {role: REFERENCE_DATA / "cohorts" / name / file for role, file in files.items()}


@cache
def cohort(name, **options):
    return phylobcg.load(**files_of(name), **options)


def with_design(name, *, grouped=False, **options):
    """With its subjects and times and, if `grouped`, its groups. Months are one or the other."""
    design = DESIGNS[name] | ({"group": GROUPS[name]} if grouped else {})
    if grouped and design.get("time") == design["group"]:
        del design["time"]
    return cohort(name, **design | options)


def fit_half(dataset, hidden_factors):
    """The selected pairs, their partial correlations, and the covariance of the scores."""
    chain = new_chain(dataset, "adaptive", burn_in=300, number=1, hidden_factors=hidden_factors)
    p, covariances = len(dataset.taxa), []
    for draws in range(10, 1001, 10):
        chain.advance(draws)
        latent = chain.state.latents[0]
        effects = latent.coefficients[:p, 1:]  # all predictors but the constant have variance 1
        residual = chain.state.graph.covariance[:p, :p] * np.mean(1 / latent.weights)
        covariances.append(residual + effects @ effects.T)
    selected = select_edges(edge_probabilities([chain]), 0.05)
    return selected, to_pairs(partial_correlations([chain])), np.mean(covariances, axis=0)


def held_out_r2(covariance, dataset):
    """Of each taxon's score from all the others. A zero stands at its expected score."""
    zero = dataset.abundance == 0
    share = zero.mean(axis=0).clip(1e-9)
    scores = np.where(
        zero, -norm.pdf(norm.ppf(share)) / share, normal_scores(dataset.abundance, True)
    )
    precision = np.linalg.inv(covariance)
    return 1 - np.mean((scores @ precision / np.diag(precision)) ** 2) / scores.var(axis=0).mean()


def on_halves(dataset, hidden_factors, seed):
    order = np.random.default_rng(seed).permutation(len(dataset.samples))
    halves = [with_samples(dataset, sorted(order[i::2])) for i in range(2)]
    fits = [fit_half(half, hidden_factors) for half in halves]
    for (selected, partial, covariance), other, half in zip(
        fits, fits[::-1], halves[::-1], strict=True
    ):
        # A pair that never entered the other half's chain has no sign, and counts half.
        reversals = (1 - np.sign(partial * other[1])[selected]).sum() / 2
        yield held_out_r2(covariance, half), selected.sum(), reversals


def main():
    print(
        "| cohort | hidden factors | held-out R² | edges | signs reversed |\n|---|---|---|---|---|"
    )
    for name in "baxter", "twinsuk", "kim":
        for hidden_factors, label in (None, "default"), (0, "none"):
            dataset = cohort(name, max_taxa=100)
            rows = [row for i in range(SPLITS) for row in on_halves(dataset, hidden_factors, i)]
            r2, edges, reversals = np.mean(rows, axis=0)
            print(
                f"| {name} | {label} | {r2:.3f} | {edges:.0f} | {reversals / edges:.1%} |",
                flush=True,
            )


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
