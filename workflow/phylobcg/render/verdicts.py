"""What may be said of a comparison as a whole: whether its networks differ, and by how much."""

from collections.abc import Sequence

from phylobcg.analysis.between_groups.whole_network import LEVEL, WholeNetwork
from phylobcg.analysis.topology.group_topology import GroupTopology
from phylobcg.results.joint_fit import JointFit
from phylobcg.support.mixing import has_converged

_MOST_NAMED = 4
"""More groups or pairs of groups than this are counted, since their names would fill a line."""


def overall_verdict(joint: JointFit) -> tuple[str, str]:
    """Return the `verdict` on a comparison, in the light of its other tests."""
    differing = ["single edges"] if joint.has_edges and joint.selection.count else []
    if joint.analyses.topology.differing:
        differing.append("measures of topology")
    return verdict(joint.analyses.whole_network, differing)


def verdict(test: WholeNetwork, differing: Sequence[str] = ()) -> tuple[str, str]:
    """Return a sentence to quote on the test of the whole network, and a remark on it.

    `differing` names what other tests found to differ, which the sentence must not contradict.
    """
    levels = list(dict.fromkeys(level for pair in test.pairs for level in pair.levels))
    names = f"{', '.join(levels[:-1])} and {levels[-1]}"
    names = names if len(levels) <= _MOST_NAMED else f"the {len(levels)} groups"
    scope = f" of the {test.most_taxa:,} most prevalent taxa" if test.most_taxa else ""
    evidence = f"(permutation test{scope}, p = {p_text(test.p_value)})"
    if test.smallest_p_value > LEVEL:
        return (
            f"There are too few {test.permuted} to test whether the networks of {names} differ.",
            f"No data could have given a p-value below {p_text(test.smallest_p_value)}.",
        )
    if test.p_value > LEVEL:
        mixed = f"The evidence is mixed on whether the networks of {names} differ."
        falls_short = f"The overall test falls short {evidence}"
        if any(pair.adjusted_p_value <= LEVEL for pair in test.pairs):
            which = _differing_pairs(test)
            return mixed, f"{falls_short}, but those of two groups at a time do not. {which}"
        if differing:
            return mixed, f"{falls_short}, but some {' and '.join(differing)} differ."
        return (
            f"No overall difference was detected between the networks of {names} {evidence}.",
            "More samples might show one.",
        )
    remarks = ["Which taxa rise and fall together depends on the group."]
    if test.p_value <= test.smallest_p_value:
        remarks.append("The test can give no smaller p-value.")
    if len(test.pairs) > 1:
        remarks.append(_differing_pairs(test))
    return f"The networks of {names} differ overall {evidence}.", " ".join(remarks)


def topology_verdict(topology: GroupTopology) -> str:
    """Return a sentence on the measures that differ between the groups."""
    names = [name.replace("_", " ") for name in topology.differing]
    footing = f"At one depth and {topology.samples_used:,} samples a group"
    if not names:
        return f"{footing}, no measure of the co-occurrence networks was found to differ."
    return f"{footing}, the co-occurrence networks differ in: {', '.join(names)}."


def _differing_pairs(test: WholeNetwork) -> str:
    differing = [
        f"{' and '.join(pair.levels)} (p = {p_text(pair.adjusted_p_value)})"
        for pair in test.pairs
        if pair.adjusted_p_value <= LEVEL
    ]
    which = f"these groups differ: {'; '.join(differing)}"
    if not differing:
        which = "no two groups can be named as differing"
    elif len(differing) > _MOST_NAMED:
        which = f"{len(differing)} of the {len(test.pairs)} pairs of groups differ"
    return f"After Holm's correction, {which}."


def p_text(value: float) -> str:
    """Format a p-value with digits enough to show on which side of the level it is."""
    return f"{value:.2g}" if abs(value - LEVEL) > 0.0005 else f"{value:.4g}"


def why_share_is_withheld(joint: JointFit) -> str | None:
    """Return the reason not to quote the share of edges that differ, or None if it may be quoted.

    The model's estimate is never zero. Small groups leave it near its prior, and subjects with
    networks of their own raise it, whether the groups differ or not.
    """
    if joint.subject_inflation:
        return "subjects have networks of their own, which the estimate would count as differences"
    if joint.analyses.whole_network.p_value > LEVEL:
        return "no overall difference was detected"
    if not joint.selection.count:
        return "no single edge was found to differ"
    if not joint.converged:
        return "the chains have not converged"
    posterior = joint.networks[0].posterior
    draws = posterior.traces.get("differing_share") if posterior else None
    if draws is not None and not has_converged(draws):
        return "the chains agree on the edges but not yet on this share, which --strict waits for"
    return None
