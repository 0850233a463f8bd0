"""From finished chains to the uncertainty of one group's estimates, and its thinned draws."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from phylobcg.arrays import Floats
from phylobcg.estimates.posterior import Diagnostics, Posterior
from phylobcg.inference.bayesian.estimates import edge_batches, traces
from phylobcg.inference.bayesian.factors import mean_factors, mean_positions
from phylobcg.inference.bayesian.probabilities import chain_range
from phylobcg.model.adaptive.chain import AdaptiveChain
from phylobcg.model.chain import Chain
from phylobcg.model.record import filled, spacing

_PAIRS_AT_ONCE = 4096


def interval(draws: NDArray) -> Floats:
    """2 x pairs, in pieces because sorting copies the draws."""
    flat = draws.reshape(-1, draws.shape[-1])
    ends, varying = np.zeros((2, flat.shape[1])), np.flatnonzero(flat.any(axis=0))
    for start in range(0, len(varying), _PAIRS_AT_ONCE):
        pairs = varying[start : start + _PAIRS_AT_ONCE]
        # Of NumPy's methods, this one covers 95% of the posterior on average however few the draws.
        ordered = np.sort(flat[:, pairs].T)
        ends[:, pairs] = np.quantile(ordered, [0.025, 0.975], axis=1, method="weibull")
    return ends + 0.0  # which turns −0 into 0


def _gathered_draws(chains: Sequence[Chain], group: int) -> NDArray:
    """chains x kept draws x pairs. Each chain lets go of its own copy as soon as that is in."""
    shape = filled(chains[0].records[group].partial_correlations, chains[0].draws).shape
    draws = np.empty((len(chains), *shape), dtype=np.float32)
    for chain, own in zip(chains, draws, strict=True):
        own[:] = filled(chain.records[group].partial_correlations, chain.draws)
        chain.records[group] = chain.records[group]._replace(partial_correlations=own)
    return draws


def summarise(chains: Sequence[Chain], diagnostics: Diagnostics, group: int = 0) -> Posterior:
    """The chains must not be advanced afterwards."""
    draws = _gathered_draws(chains, group)
    first, records = chains[0], [chain.records[group] for chain in chains]
    taxa, positions = len(records[0].precision), None
    adaptive = [chain for chain in chains if isinstance(chain, AdaptiveChain)]
    factors = mean_factors(adaptive, group) if adaptive else None
    if "tree_scale" in first.traced:
        table = adaptive[0].problem.tree.table[:taxa] if adaptive else np.zeros(taxa)
        positions = np.concatenate([filled(record.positions, first.draws) for record in records])
        positions = mean_positions(positions.reshape(len(positions), taxa, -1), table)
    strengths = np.concatenate([filled(record.strengths, first.draws) for record in records])
    return Posterior(
        chains=len(chains),
        burn_in=first.burn_in,
        draws=first.draws,
        diagnostics=diagnostics,
        positions=positions,
        traces=traces(chains, group),
        trace_step=spacing(len(records[0].traces), first.draws),
        partial_correlation_draws=draws,
        factors=factors,
        strength_draws=strengths.astype(np.float32),
        chain_range=chain_range(edge_batches(chains, group)),
    )
