"""Which edges the chains of an unconverged fit share, and at which taxa they part."""

from typing import Any

import numpy as np

from phylobcg.arrays import from_pairs, to_pairs
from phylobcg.network.result import Network

_LIKELY = 0.8
"""About the least probability that an FDR of 0.05 selects."""
_LEADING = 10


def summarise_dispute(network: Network) -> dict[str, Any] | None:
    """None if the chains converged, if there is only one, or if the stored fit does not say.

    A chain has an edge if it gives it a probability above ½. A pair is disputed if one chain lacks
    it although it is selected, or although another finds it likely: most disputed pairs miss the
    selection for that very reason.
    """
    if network.converged or not network.posterior or network.posterior.chain_range is None:
        return None
    (lowest, highest), selected = network.posterior.chain_range, to_pairs(network.selected)
    in_all = lowest > 0.5
    disputed = from_pairs(~in_all & (selected | (highest >= _LIKELY)), len(network.taxa))
    counts = disputed.sum(axis=0)
    order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    pairs, rest = int(counts.sum()) // 2, order[_LEADING:]
    return {
        "edges_shared": int((selected & in_all).sum()),
        "pairs_disputed": pairs,
        "taxa_involved": len(order),
        "leading_taxa": [
            {"taxon": network.taxa[taxon], "pairs": int(counts[taxon])}
            for taxon in order[:_LEADING]
        ],
        "pairs_at_leading_taxa": pairs - int(disputed[np.ix_(rest, rest)].sum()) // 2,
    }
