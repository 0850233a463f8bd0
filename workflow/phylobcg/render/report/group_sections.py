"""What the page says of the groups: their networks as wholes, and side by side."""

from typing import Any

import numpy as np

from phylobcg.analysis.between_groups.whole_network import LEVEL
from phylobcg.render.contents import Contents
from phylobcg.render.drawing.layers import DIRECT
from phylobcg.render.report.group_pair_lists import group_cooccurrence
from phylobcg.render.report.rounding import rounded
from phylobcg.render.verdicts import overall_verdict, p_text
from phylobcg.support import palette

_LEAST_CANDIDATE_PROBABILITY = 0.25
"""The probability from which an unselected hub is listed as a candidate. It is a judgement."""
_SEVERAL_GROUPS_COLOUR = "#333333"
_FIRST_TWO_COLOURS = (palette.DIVERGING[0], palette.DIVERGING[-1])
_STATE_COLOURS = (None, None, None, *_FIRST_TWO_COLOURS, _SEVERAL_GROUPS_COLOUR)
"""The colour of each of `difference_tables.STATES`. The first three are not drawn."""
_GROUP_COLOURS = (
    *_FIRST_TWO_COLOURS,
    *("#E69F00", "#56B4E9", "#CC79A7", "#0072B2", "#D55E00"),
    *("#999933", "#44AA99", "#7A4A1E", "#B8A0F5", "#E6194B"),
)
"""A colour for each of twelve groups. Further groups, which have no edges, repeat them."""


def whole_network_data(contents: Contents) -> dict[str, Any]:
    """Return the verdict, and the lower triangle of the table of the groups' p-values."""
    assert contents.comparison
    test = contents.comparison.analyses.whole_network
    headline, remark = overall_verdict(contents.comparison)
    p_values = {pair.levels: pair.adjusted_p_value for pair in test.pairs}
    rows = [
        [
            {"p": p_text(p_values[other, level]), "differs": p_values[other, level] <= LEVEL}
            if (other, level) in p_values
            else {"p": "", "differs": False}
            for other in contents.levels[:group]
        ]
        for group, level in enumerate(contents.levels)
    ]
    return {
        "headline": headline,
        "remark": remark,
        "differs": test.p_value <= LEVEL,
        "pairs": rows,
        "p": p_text(test.p_value),
        "level": LEVEL,
    }


def difference_data(contents: Contents) -> dict[str, Any]:
    """Return the lines' colours, and the edges' size to set beside the detectable change."""
    least, pairs = contents["summary.json"]["detectable_change"], contents["differences.tsv"]
    sizes = np.abs(np.hstack([graph.values for graph in contents.description.layer(DIRECT).graphs]))
    states = (
        zip(pairs["state"].cat.categories, _STATE_COLOURS, strict=True) if "state" in pairs else ()
    )
    return {
        "states": [{"name": name, "colour": colour} for name, colour in states],
        "several_colour": _SEVERAL_GROUPS_COLOUR,
        "typical_edge": np.median(sizes) if sizes.size else None,
        "strong_share": np.mean(sizes >= least) if sizes.size else None,
    }


def consensus_data(contents: Contents) -> dict[str, int]:
    """Count the edges outside the consensus that `most` groups have, which is over half."""
    table, most = contents["consensus.tsv"], len(contents.levels) // 2 + 1
    further = (table["groups_with_edge"] >= most) & ~table["selected"]
    return {"most": most, "in_most_groups": int(further.sum()) if len(contents.levels) > 2 else 0}


def network_data(contents: Contents) -> dict[str, Any]:
    graphs = contents.description.first_layer.graphs
    groups = [
        {
            "level": graph.title,
            "colour": _GROUP_COLOURS[group % len(_GROUP_COLOURS)],
            "prevalence": rounded(contents.each("nodes.tsv")[group]["prevalence"], 2),
            "unseen": np.flatnonzero(graph.unseen),
        }
        for group, graph in enumerate(graphs)
    ]
    return {"groups": groups, "cooccurrence": group_cooccurrence(contents)}


def hub_difference_data(contents: Contents) -> dict[str, Any]:
    """Return the `rows` of the selected taxa, and of the candidates that come near."""
    table = contents["hub_differences.tsv"]
    listed = table[table["selected"] | (table["probability"] >= _LEAST_CANDIDATE_PROBABILITY)]
    rows = listed.reset_index(names="taxon_index").to_dict("records")
    return {"tested": table["probability"].notna().any(), "rows": rows}
