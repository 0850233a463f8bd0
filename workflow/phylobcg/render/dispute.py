"""Which edges the chains of an unconverged fit share, and at which taxa they disagree."""

from typing import Any

import numpy as np

from phylobcg.results.fit import Fit

_LIKELY = 0.8
"""About the least probability that an FDR of 0.05 selects."""
_LEADING_TAXA = 10
"""So many taxa are named, which is as many as a reader takes in at a glance."""


def summarise_dispute(fit: Fit) -> dict[str, Any] | None:
    """Return the `dispute` of summary.json, or None unless several chains failed to converge.

    A chain has an edge if it gives it a probability above ½. A pair is disputed if one chain lacks
    it although it is selected, or although another finds it likely: most disputed pairs miss the
    selection for that very reason.
    """
    if fit.converged or not fit.posterior or fit.posterior.chain_range is None:
        return None
    (lowest, highest), selected = fit.posterior.chain_range, fit.selection.selected
    in_all_chains = lowest > 0.5
    disputed = ~in_all_chains & (selected | (highest >= _LIKELY))
    counts = fit.estimates.pairs.sum_by_taxon(disputed)
    involved = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    leading = involved[:_LEADING_TAXA]
    elsewhere = fit.estimates.pairs.among(~np.isin(np.arange(len(counts)), leading))
    return {
        "edges_shared": int((selected & in_all_chains).sum()),
        "pairs_disputed": int(disputed.sum()),
        "taxa_involved": len(involved),
        "leading_taxa": [
            {"taxon": fit.taxa[taxon], "pairs": int(counts[taxon])} for taxon in leading
        ],
        "pairs_at_leading_taxa": int((disputed & ~elsewhere).sum()),
    }
