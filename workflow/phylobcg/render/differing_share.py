"""The share of edges that differ, where the data and not the prior have set it.

The model's estimate is never zero. Small groups leave it near its prior, and subjects with networks
of their own raise it, whether the groups differ or not.
"""

from typing import Any

from phylobcg.analysis.between_groups.whole_network import LEVEL
from phylobcg.network.comparison import Comparison
from phylobcg.render.group_tables import whole_network_of
from phylobcg.support.mixing import has_converged


def why_withheld(comparison: Comparison) -> str | None:
    """The reason, as a clause. None if the share may be quoted."""
    if comparison.subject_inflation:
        return "subjects have networks of their own, which the estimate would count as differences"
    if whole_network_of(comparison).p_value > LEVEL:
        return "no overall difference was detected"
    if not comparison.selected.any():
        return "no single edge was found to differ"
    if not comparison.converged:
        return "the chains have not converged"
    posterior = comparison.networks[0].posterior
    draws = posterior.traces.get("differing_share") if posterior else None
    if draws is not None and not has_converged(draws):
        return "the chains agree on the edges but not yet on this share, which --strict waits for"
    return None


def summarise_share(comparison: Comparison) -> dict[str, Any]:
    reason = why_withheld(comparison)
    return {
        "differing_share": None if reason else comparison.differing_share,
        "differing_share_interval": None if reason else comparison.share_interval,
        "differing_share_withheld": reason,
    }
