"""How well a network that was fitted to half of a real cohort holds in the other half.

It needs the reference data, and takes two CPU minutes.
"""

from functools import partial

import numpy as np
from scipy.stats import norm

from benchmarks.shared import harness
from benchmarks.shared.real_data import cohort
from phylobcg.data.copula import normal_scores
from phylobcg.data.subsets import with_samples
from phylobcg.estimates.selection import select_edges
from phylobcg.inference.bayesian.posterior_means import edge_probabilities, partial_correlations
from tests.model.chains import new_chain

SPLITS = 3


def fit_half(dataset, hidden_factors, run):
    """Return the selected pairs, the partial correlations, and the covariance of the scores."""
    lengths = {"burn_in": 300, "draws": 1000} | run.settings
    chain = new_chain(
        dataset, "adaptive", burn_in=lengths["burn_in"], number=1, hidden_factors=hidden_factors
    )
    p, covariances = len(dataset.taxa), []
    for draws in range(10, lengths["draws"] + 1, 10):
        chain.advance(draws)
        latent = chain.state.latents[0]
        effects = latent.coefficients[:p, 1:]  # all predictors but the constant have variance 1
        residual = chain.state.graph.covariance[:p, :p] * np.mean(1 / latent.weights)
        covariances.append(residual + effects @ effects.T)
    selected = select_edges(edge_probabilities([chain]), 0.05)
    return selected, partial_correlations([chain]), np.mean(covariances, axis=0)


def held_out_r2(covariance, dataset):
    """Return the R² of each taxon's score on all others. A zero stands at its expected score."""
    zero = dataset.abundance == 0
    share = zero.mean(axis=0).clip(1e-9)
    scores = np.where(
        zero, -norm.pdf(norm.ppf(share)) / share, normal_scores(dataset.abundance, True)
    )
    precision = np.linalg.inv(covariance)
    return 1 - np.mean((scores @ precision / np.diag(precision)) ** 2) / scores.var(axis=0).mean()


def on_halves(dataset, hidden_factors, seed, run):
    order = np.random.default_rng(seed).permutation(len(dataset.samples))
    halves = [with_samples(dataset, sorted(order[i::2])) for i in range(2)]
    fits = [fit_half(half, hidden_factors, run) for half in halves]
    for (selected, correlation, covariance), (_, other_correlation, _), other_half in zip(
        fits, fits[::-1], halves[::-1], strict=True
    ):
        # A pair that never entered the other half's chain has no sign, and counts half.
        reversals = (1 - np.sign(correlation * other_correlation)[selected]).sum() / 2
        yield held_out_r2(covariance, other_half), selected.sum(), reversals


def held_out(name, run):
    dataset = cohort(name, max_taxa=100)
    for hidden_factors, label in (None, "default"), (0, "none"):
        splits = (on_halves(dataset, hidden_factors, seed, run) for seed in run.seeds(SPLITS))
        r2, edges, reversals = np.transpose([half for halves in splits for half in halves])
        yield {
            "hidden factors": label,
            "held-out R²": f"{r2.mean():.3f}",
            "edges": f"{edges.mean():.0f}",
            "signs reversed": f"{reversals.sum() / max(edges.sum(), 1):.1%}",
        }


ROWS = {name: partial(held_out, name) for name in ("baxter", "twinsuk", "kim")}

if __name__ == "__main__":
    harness.main(__doc__, ROWS)
