"""Which taxa differ between groups in their strength as a hub, from the groups' joint draws.

Separate fits would make the larger group the stronger, since it shows more of its edges. In a joint
draw an edge is in all groups unless their samples speak against that. The model takes each pair's
difference for a separate event, though, so a hub's many faint losses hardly move its strength.
Here their evidence is pooled.
"""

from collections.abc import Sequence
from functools import reduce
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import logsumexp

from phylobcg.arrays import Booleans, Floats, Integers
from phylobcg.data.dataset import Dataset
from phylobcg.data.design.unseen import seen_by_all
from phylobcg.estimates.estimates import Pairs
from phylobcg.estimates.posterior import Posterior

SHARES_LOST = (0.5, 0.9)
"""A changed taxon loses half or nearly all of its edges. The prior gives each an even chance."""


class HubDifferences(NamedTuple):
    """Each array has a value for each taxon."""

    probability: Floats
    """The probability that some group lacks half or more of the edges that the taxon has in
    another. It is NaN if the draws have no absent edges, as under a spike of positive variance."""
    stronger: Integers
    """The stronger of the two groups between which such a loss is likeliest."""
    weaker: Integers
    strength: Floats
    """Groups x p: the posterior mean, over the partners that are seen wherever the taxon is, and
    scaled so that the common edges weigh the same in all. NaN where a group does not see it."""


def hub_differences(
    datasets: Sequence[Dataset], pairs: Pairs, posteriors: Sequence[Posterior]
) -> HubDifferences:
    """Weigh, for each taxon, being weaker in some group against being rewired or unchanged.

    A priori one taxon is expected to be weaker somewhere, and one to have other partners. Only the
    first is a difference of strength.
    """
    taxon_count, group_count = pairs.taxon_count, len(datasets)
    seen = np.array([seen_by_all([dataset]) for dataset in datasets])
    draws = [
        posterior.partial_correlation_draws.reshape(-1, len(pairs)) for posterior in posteriors
    ]
    ever_linked = np.flatnonzero(np.any([group.any(axis=0) for group in draws], axis=0))
    candidates = Pairs(taxon_count, pairs.source[ever_linked], pairs.target[ever_linked])
    present = [group[:, ever_linked] != 0 for group in draws]

    weakened, rewired = np.full((2, group_count, group_count, taxon_count), -np.inf)
    for g, h in combinations(range(group_count), 2):
        in_both = seen[g] & seen[h]
        linked = (present[g] | present[h]).mean(axis=0) * candidates.among(in_both)
        shared = present[g] & present[h]
        lifts = [_lift((present[k] ^ shared).mean(axis=0) * (linked > 0), linked) for k in (g, h)]
        weakened[g, h, in_both], weakened[h, g, in_both], rewired[g, h, in_both] = (
            _log_bayes_factors(lift, candidates)[in_both]
            for lift in (*lifts, np.mean(lifts, axis=0))
        )
        rewired[h, g] = rewired[g, h]

    ordered_pairs = np.isfinite(weakened).sum(axis=(0, 1)).clip(1)
    log_odds_weaker, log_odds_rewired = (
        logsumexp(log_factors, axis=(0, 1)) - np.log(ordered_pairs * taxon_count)
        for log_factors in (weakened, rewired)
    )
    log_total = np.logaddexp(0, np.logaddexp(log_odds_weaker, log_odds_rewired))
    probability = np.exp(log_odds_weaker - log_total)
    if len(candidates) == len(pairs) and present[0].all():
        probability[:] = np.nan
    stronger, weaker = np.divmod(weakened.reshape(-1, taxon_count).argmax(axis=0), group_count)
    return HubDifferences(probability, stronger, weaker, _strengths(draws, pairs, seen))


def _lift(alone: Floats, linked: Floats) -> Floats:
    """Return each pair's Bayes factor, less 1, for a prior that puts any edge in one group `alone`.

    Both arguments are posterior probabilities. The model's prior has that state at the rate of all
    edges, and a Bayes factor is the posterior mean of the ratio of the two priors.
    """
    rate = (alone.sum() + 1) / (linked.sum() + 2)
    return alone / rate - linked


def _log_bayes_factors(lift: Floats, pairs: Pairs) -> Floats:
    """Return each taxon's log Bayes factor, with its pairs taken as independent."""
    by_share = [pairs.sum_by_taxon(np.log1p(share * lift)) for share in SHARES_LOST]
    return logsumexp(by_share, axis=0) - np.log(len(by_share))


def _strengths(draws: Sequence[NDArray], pairs: Pairs, seen: Booleans) -> Floats:
    at_source, at_target = seen[:, pairs.source], seen[:, pairs.target]
    counts_for_source = (at_target | ~at_source).all(axis=0)
    counts_for_target = (at_source | ~at_target).all(axis=0)
    sums = [
        np.bincount(pairs.source, size * counts_for_source, pairs.taxon_count)
        + np.bincount(pairs.target, size * counts_for_target, pairs.taxon_count)
        for size in (np.abs(group).mean(axis=0, dtype=float) for group in draws)
    ]
    # A small group's residual variances lean on their prior, which shrinks all of its edges alike.
    common = reduce(np.logical_and, (group != 0 for group in draws))
    weights = np.array([np.abs(group[common]).sum(dtype=float) for group in draws])
    scales = weights.mean() / weights if common.any() else np.ones(len(draws))
    return np.where(seen, scales[:, None] * sums, np.nan)
