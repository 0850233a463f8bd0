"""What a group's chains have added up so far, as means over all of their draws."""

from collections.abc import Sequence

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.estimates.estimates import Pairs
from phylobcg.inference.bayesian.batch_means import Batch, batches_of, joined, probabilities
from phylobcg.model.chain import Chain
from phylobcg.model.record import filled_rows


def pairs_of(chain: Chain) -> Pairs:
    """Return the pairs that the chain's sums are of."""
    taxa = chain.records[0].strengths.shape[1]
    if chain.listed_pairs is None:
        return Pairs.every(taxa)
    return Pairs(taxa, *(end.astype(np.int32) for end in chain.listed_pairs))


def traces(chains: Sequence[Chain], group: int = 0) -> dict[str, Floats]:
    """Return the trace of each of the model's scalars, as chains x kept draws."""
    stacked = np.stack([filled_rows(chain.records[group].traces, chain.draws) for chain in chains])
    return {name: stacked[:, :, column] for name, column in chains[0].traced.items()}


def edge_batches(chains: Sequence[Chain], group: int = 0) -> list[list[Batch]]:
    """Return each chain's batches of the edge probabilities."""
    return [batches_of(chain.records[group].edges, chain.draws) for chain in chains]


def difference_batches(chains: Sequence[Chain]) -> list[list[Batch]]:
    """Return each chain's batches of the probabilities of a difference, or none for one group."""
    return [batches_of(chain.differences, chain.draws) for chain in chains if chain.differences]


def edge_probabilities(chains: Sequence[Chain], group: int = 0) -> Floats:
    """Return each pair's probability of an edge, from all of these chains."""
    return probabilities(joined(edge_batches(chains, group)))


def agreement(chains: Sequence[Chain]) -> tuple[Floats, Floats]:
    """Return, by pair, the probability of one sign in all groups, and that each stands apart."""
    counts = [chain.agreement for chain in chains if chain.agreement]
    draws = sum(chain.draws for chain in chains)
    signs, apart = (np.sum(part, axis=0) / draws for part in zip(*counts, strict=True))
    return signs.max(axis=0), apart


def partial_correlations(chains: Sequence[Chain], group: int = 0) -> Floats:
    """Return each pair's −ω_jk / sqrt(ω_jj ω_kk) of the posterior mean of Ω."""
    precision = np.sum([chain.records[group].precision for chain in chains], axis=0)
    pairs = pairs_of(chains[0])
    if precision.ndim == 2:
        diagonal, entries = np.diag(precision), pairs.from_matrix(precision)
    else:
        diagonal, entries = np.split(precision, [pairs.taxon_count])
    scale = np.sqrt(diagonal)
    return 0.0 - entries / (scale[pairs.source] * scale[pairs.target])


def sign_probabilities(
    chains: Sequence[Chain], pairs: Pairs, probability: Floats, partial: Floats, group: int = 0
) -> Floats:
    """Return the probability of an edge with the sign of `partial`, or else its likelier sign."""
    draws = sum(chain.draws for chain in chains)
    by_chain = (part for chain in chains if (part := chain.sign_sums(group)) is not None)
    sums = np.asarray(sum(by_chain))
    if sums.ndim == 2:
        sums = (pairs.from_matrix(sums) + pairs.from_matrix(sums.T)) / 2
    # An entry of Ω and its partial correlation have opposite signs.
    mean_sign = -sums / draws
    along = np.where(partial == 0, np.abs(mean_sign), np.sign(partial) * mean_sign)
    return np.clip((probability + along) / 2, 0, probability)
