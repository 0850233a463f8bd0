"""The thinned draws of finished chains: one group's `Posterior`, and its credible intervals."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from phylobcg.arrays import Floats
from phylobcg.estimates.posterior import Diagnostics, Posterior
from phylobcg.inference.bayesian.alignment import mean_factors, mean_positions
from phylobcg.inference.bayesian.batch_means import chain_range
from phylobcg.inference.bayesian.posterior_means import edge_batches, traces
from phylobcg.model.chain import Chain
from phylobcg.model.record import filled_rows, thinning_interval

_PAIRS_AT_ONCE = 4096
"""The pairs whose draws are sorted together. Sorting copies them, so this bounds the memory."""


def interval(draws: NDArray) -> Floats:
    """Return the ends of each pair's 95% credible interval, as 2 x pairs."""
    flat = draws.reshape(-1, draws.shape[-1])
    ends, varying = np.zeros((2, flat.shape[1])), np.flatnonzero(flat.any(axis=0))
    for start in range(0, len(varying), _PAIRS_AT_ONCE):
        pairs = varying[start : start + _PAIRS_AT_ONCE]
        # Of NumPy's methods, this one covers 95% of the posterior on average however few the draws.
        ordered = np.sort(flat[:, pairs].T)
        ends[:, pairs] = np.quantile(ordered, [0.025, 0.975], axis=1, method="weibull")
    return ends + 0.0  # which turns −0 into 0


def _gathered_draws(chains: Sequence[Chain], group: int) -> NDArray:
    """Return chains x kept draws x pairs. Each chain drops its copy as soon as that is gathered."""
    shape = filled_rows(chains[0].records[group].partial_correlations, chains[0].draws).shape
    draws = np.empty((len(chains), *shape), dtype=np.float32)
    for chain, chain_draws in zip(chains, draws, strict=True):
        chain_draws[:] = filled_rows(chain.records[group].partial_correlations, chain.draws)
        chain.records[group] = chain.records[group]._replace(partial_correlations=chain_draws)
    return draws


def summarise(chains: Sequence[Chain], diagnostics: Diagnostics, group: int = 0) -> Posterior:
    """Return a group's `Posterior`. The chains must not be advanced afterwards."""
    draws = _gathered_draws(chains, group)
    first, records = chains[0], [chain.records[group] for chain in chains]
    taxa, positions = records[0].strengths.shape[1], None
    factors = mean_factors(chains, group)
    if (table := first.position_tables) is not None:
        positions = np.concatenate(
            [filled_rows(record.positions, first.draws) for record in records]
        )
        positions = mean_positions(positions.reshape(len(positions), taxa, -1), table)
    strengths = np.concatenate([filled_rows(record.strengths, first.draws) for record in records])
    return Posterior(
        chains=len(chains),
        burn_in=first.burn_in,
        draws=first.draws,
        diagnostics=diagnostics,
        positions=positions,
        traces=traces(chains, group),
        trace_step=thinning_interval(len(records[0].traces), first.draws),
        partial_correlation_draws=draws,
        factors=factors,
        strength_draws=strengths.astype(np.float32),
        chain_range=chain_range(edge_batches(chains, group)),
    )
