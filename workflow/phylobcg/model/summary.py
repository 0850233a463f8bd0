"""From finished chains to point estimates and their uncertainty."""

from collections.abc import Sequence

import numpy as np

from phylobcg.arrays import Floats, from_pairs
from phylobcg.model.chain import Chain
from phylobcg.model.diagnostics import diagnose, edge_errors, kept, traces
from phylobcg.model.posterior import Posterior
from phylobcg.model.record import spacing
from phylobcg.model.state import EdgePrior

_PAIRS_AT_ONCE = 4096


def partial_correlations(chains: Sequence[Chain]) -> Floats:
    """−ω_jk / sqrt(ω_jj ω_kk) of the posterior mean of Ω."""
    taxa = chains[0].problem.data.taxa
    precision = np.sum([chain.record.precision[:, :taxa] for chain in chains], axis=0)
    scale = np.sqrt(np.diag(precision))
    partial = -precision / np.outer(scale, scale)
    np.fill_diagonal(partial, 0.0)
    return partial


def aligned_mean(draws: Floats) -> Floats:
    """The mean of draws x p x L positions, each rotated or reflected onto it (Procrustes).

    Only inner products enter the model, so unaligned draws would average to nothing. The result
    is turned to its principal axes.
    """
    mean = draws[-1]
    for _ in range(10):
        left, _, right = np.linalg.svd(draws.transpose(0, 2, 1) @ mean)
        mean = (draws @ left @ right).mean(axis=0)
    mean = mean @ np.linalg.svd(mean.T @ mean)[0]
    farthest = mean[np.abs(mean).argmax(axis=0), np.arange(mean.shape[1])]
    return mean * np.where(farthest < 0, -1, 1)


def _mean_positions(chains: Sequence[Chain]) -> Floats | None:
    problem = chains[0].problem
    if problem.prior.edge_prior not in (EdgePrior.PHYLOBCG, EdgePrior.ADAPTIVE):
        return None
    draws = np.concatenate([kept(chain.record.positions, chain.draws) for chain in chains])
    return aligned_mean(draws.reshape(len(draws), problem.data.taxa, -1))


def _interval(draws: np.ndarray) -> Floats:
    """2 x pairs, in pieces because sorting copies the draws."""
    flat = draws.reshape(-1, draws.shape[-1])
    pieces = (flat[:, k : k + _PAIRS_AT_ONCE].T for k in range(0, flat.shape[1], _PAIRS_AT_ONCE))
    # Of NumPy's methods, this one covers 95% of the posterior on average however few the draws.
    ends = [np.quantile(np.sort(x), [0.025, 0.975], axis=1, method="weibull") for x in pieces]
    return np.concatenate(ends, axis=1).astype(float)


def summarise(chains: Sequence[Chain]) -> Posterior:
    first, taxa = chains[0], chains[0].problem.data.taxa
    draws = np.stack([kept(chain.record.partial_correlations, chain.draws) for chain in chains])
    lower, upper = _interval(draws)
    return Posterior(
        chains=len(chains),
        burn_in=first.burn_in,
        draws=first.draws,
        diagnostics=diagnose(chains),
        lower=from_pairs(lower, taxa),
        upper=from_pairs(upper, taxa),
        monte_carlo_error=from_pairs(edge_errors(chains), taxa),
        positions=_mean_positions(chains),
        traces=traces(chains),
        trace_step=spacing(len(first.record.traces), first.draws),
        partial_correlation_draws=draws,
    )
