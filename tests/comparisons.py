"""Made-up comparisons, for the tests of what is written from them."""

from dataclasses import replace

import numpy as np

from phylobcg.arrays import from_pairs
from phylobcg.network.comparison import Comparison
from tests.networks import make_network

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

    def matrix(values):
        pairs = np.zeros(size * (size - 1) // 2)
        pairs[: len(values)] = values
        return from_pairs(pairs, size)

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
    difference = second.partial_correlation - first.partial_correlation
    return Comparison(
        column="status",
        levels=levels,
        networks=(first, second),
        probability=matrix(chances) * (1 if differs else 0.5),
        lower=difference - 0.1,
        upper=difference + 0.1,
        differing_share=0.25,
        share_interval=(0.12, 0.41),
        detectable=0.35,
        one_group_taxa={"Borderline": (0.21, 0.19), "Rare": (0.0, 0.6)},
    )
