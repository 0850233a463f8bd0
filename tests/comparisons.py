"""Made-up comparisons, for the tests of what is written from them."""

from dataclasses import replace

import numpy as np

from phylobcg.arrays import from_pairs
from phylobcg.estimates.estimates import JointEstimates
from phylobcg.network.comparison import Comparison
from tests.networks import (
    make_network,
    with_dataset,
    with_estimates,
    with_posterior,
    with_strengths,
)

# For the first pairs: the probability of a difference, then each group's edge and its value.
PLANTED = [
    (0.99, (1.0, 0.4), (0.1, 0.0)),
    (0.98, (0.1, 0.0), (1.0, -0.3)),
    (0.97, (1.0, 0.2), (1.0, -0.5)),
    (0.40, (0.99, 0.1), (0.3, 0.03)),
    (0.02, (1.0, 0.3), (1.0, 0.3)),
]
PLANTED_STATES = ["only in {0}", "only in {1}", "changed", "undecided", "shared"]


def make_comparison(levels=("case", "control"), *, differs=True, size=12, **keywords):
    """The first taxon has an edge in each state, and no other pair has any."""
    options = {"group": "status", "min_prevalence": 0.2}
    base = make_network(size, options=options, one_group_lineages={"Rare": "Bacteria"}, **keywords)

    def by_pair(values):
        return np.pad(values, (0, len(base.estimates.pairs) - len(values)))

    def matrix(values):
        return from_pairs(by_pair(values), size)

    chances, *groups = zip(*PLANTED, strict=True)
    first, second = (
        replace(
            base,
            probability=matrix([chance for chance, _ in edges]),
            partial_correlation=matrix([value for _, value in edges]),
            details={"hidden_factors": 0},
        )
        for edges in groups
    )
    difference = second.estimates.partial_correlation - first.estimates.partial_correlation
    one_sign = first.estimates.partial_correlation * second.estimates.partial_correlation > 0
    consensus = np.minimum(first.estimates.probability, second.estimates.probability) * one_sign
    return Comparison(
        column="status",
        levels=levels,
        networks=(first, second),
        estimates=JointEstimates(
            base.estimates.pairs,
            by_pair(chances) * (1 if differs else 0.5),
            consensus,
            lower=difference - 0.1,
            upper=difference + 0.1,
        ),
        differing_share=0.25,
        share_interval=(0.12, 0.41),
        detectable=0.35,
        one_group_taxa={"Borderline": (0.21, 0.19), "Rare": (0.0, 0.6)},
    )


def make_weak_hub(lost=0.5, *, gained=False, rare=(), size=40):
    """Three groups with a chain of edges, which seldom differ, and a hub of eight more.

    In the share `lost` of the draws, each of the hub's edges is absent from the last group. With
    `gained`, every other one is absent from the first two instead. The last does not see `rare`.
    """
    rng, comparison = np.random.default_rng(0), make_groups(size=size, unseen=False)
    sources, targets = np.triu_indices(size, 1)
    spokes = np.flatnonzero((sources == 0) & (targets > 1) & (targets < 10))
    present = np.zeros((3, 2, 200, len(sources)), dtype=bool)
    present[..., targets == sources + 1] = rng.random((3, 2, 200, size - 1)) > 0.02
    present[..., spokes] = True
    for place, pair in enumerate(spokes):
        present[slice(2) if gained and place % 2 else 2, ..., pair] = rng.random((2, 200)) >= lost
    present[2][..., np.isin(sources, rare) | np.isin(targets, rare)] = False
    networks = [
        with_posterior(network, partial_correlation_draws=np.float32(0.1) * own)
        for network, own in zip(comparison.networks, present, strict=True)
    ]
    networks[2] = with_dataset(networks[2], unseen=tuple(comparison.taxa[taxon] for taxon in rare))
    return replace(comparison, networks=tuple(networks))


def make_groups(count=3, *, size=12, levels=None, unseen=True):
    """The first taxon has an edge to each of the next five, and no other pair has any.

    The first of those is missing from the last group, the second is in the first group only, and
    the third has a value of its own in each. The last two are common to all, but with `unseen`
    the second group is too poor in the taxa 1 and 5 to estimate their pairs.
    """
    options = {"group": "site", "min_prevalence": 0.2}
    base = make_network(size, options=options, one_group_lineages={"Rare": "Bacteria"})
    levels = levels or tuple(f"site {number}" for number in range(1, count + 1))
    values = np.zeros((count, size * (size - 1) // 2))
    values[:-1, 0], values[0, 1], values[:, 3:5] = 0.4, -0.3, (-0.25, 0.2)
    values[:, 2] = np.linspace(-0.35, 0.5, count)
    departure = np.zeros_like(values)
    departure[-1, 0], departure[0, 1], departure[:, 2], departure[1, 3] = 0.9, 0.9, 0.9, 0.004
    probability, consensus = np.zeros((2, values.shape[1]))
    probability[:4], consensus[3:5] = (0.99, 0.98, 0.97, 0.01), (0.99, 0.98 * (not unseen))
    if unseen:
        values[1, [0, 4]] = 0

    def network(group):
        own, rng = values[group], np.random.default_rng(group)
        draws = (own * rng.normal(1, 0.05, (2, 20, len(own)))).astype(np.float32)
        abundance = rng.poisson(1.0, (20, size)).astype(float)
        rare = [1, 5] if unseen and group == 1 else []
        abundance[len(rare) :, rare] = abundance[:, rare[1:]] = 0
        changed = with_dataset(
            base,
            abundance=abundance,
            values=abundance,
            unseen=tuple(base.taxa[taxon] for taxon in rare),
        )
        changed = with_estimates(
            with_posterior(changed, partial_correlation_draws=draws),
            lower=own - 0.1 * np.abs(own),
            upper=own + 0.1 * np.abs(own),
        )
        return with_strengths(
            replace(
                changed,
                probability=from_pairs((own != 0) * 0.99, size),
                partial_correlation=from_pairs(own, size),
                details={"hidden_factors": 0},
            )
        )

    return Comparison(
        column="site",
        levels=levels,
        networks=tuple(map(network, range(count))),
        estimates=JointEstimates(base.estimates.pairs, probability, consensus, departure=departure),
        differing_share=0.25,
        share_interval=(0.12, 0.41),
        detectable=0.35,
        one_group_taxa={"Rare": (*[0.05] * (count - 1), 0.6)},
    )
