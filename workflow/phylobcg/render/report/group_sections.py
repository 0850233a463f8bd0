"""What the page says of the groups: their networks as wholes, and side by side."""

from typing import Any

import numpy as np

from phylobcg.analysis.between_groups.group_topology import EDGE_LEVEL, SUBSAMPLES
from phylobcg.analysis.between_groups.whole_network import LEVEL
from phylobcg.render.contents import Contents
from phylobcg.render.report.group_layers import group_cooccurrence
from phylobcg.render.report.numbers import rounded
from phylobcg.render.verdicts import p_text, verdict
from phylobcg.support import palette

_CANDIDATE = 0.25
_SEVERAL = "#333333"
_STATE_COLOURS = (None, None, None, palette.DIVERGING[0], palette.DIVERGING[-1], _SEVERAL)
_MORE_COLOURS = ("#E69F00", "#56B4E9", "#CC79A7", "#0072B2", "#D55E00", "#999933", "#44AA99")
_LAST_COLOURS = ("#7A4A1E", "#B8A0F5", "#E6194B")
_GROUP_COLOURS = (palette.DIVERGING[0], palette.DIVERGING[-1], *_MORE_COLOURS, *_LAST_COLOURS)


def whole_network_data(contents: Contents) -> dict[str, Any]:
    assert contents.comparison
    test = contents.comparison.analyses.whole_network
    headline, remark = verdict(test)
    pairs = {pair.levels: pair.adjusted_p_value for pair in test.pairs}
    rows = [
        [
            {"p": p_text(pairs[other, level]), "differs": pairs[other, level] <= LEVEL}
            for other in contents.levels[:place]
        ]
        for place, level in enumerate(contents.levels)
    ]
    differs = test.p_value <= LEVEL
    found = {"headline": headline, "remark": remark, "differs": differs, "pairs": rows}
    return found | {"p": p_text(test.p_value), "level": LEVEL}


def difference_data(contents: Contents) -> dict[str, Any]:
    """The lines' colours, and the edges' size to set beside the change that could have shown."""
    least, pairs = contents["summary.json"]["detectable_change"], contents["differences.tsv"]
    sizes = np.abs(np.hstack([own.partial_correlation[own.selected] for own in contents.networks]))
    states = (
        zip(pairs["state"].cat.categories, _STATE_COLOURS, strict=True) if "state" in pairs else ()
    )
    return {
        "states": [{"name": name, "colour": colour} for name, colour in states],
        "several_colour": _SEVERAL,
        "typical_edge": np.median(sizes) if sizes.size else None,
        "strong_share": np.mean(sizes >= least) if sizes.size else None,
    }


def network_data(contents: Contents) -> dict[str, Any]:
    groups = [
        {
            "level": level,
            "colour": _GROUP_COLOURS[place],
            "prevalence": rounded(contents.each("nodes.tsv")[place]["prevalence"], 2),
            "unseen": np.flatnonzero(~contents.networks[place].seen),
        }
        for place, level in enumerate(contents.levels)
    ]
    return {"groups": groups, "cooccurrence": group_cooccurrence(contents)}


def hub_difference_data(contents: Contents) -> dict[str, Any]:
    """The `rows` of the selected taxa and of those that come near, each with its `place`."""
    table = contents["hub_differences.tsv"]
    listed = table[table["selected"] | (table["probability"] >= _CANDIDATE)]
    rows = listed.reset_index(names="place").to_dict("records")
    return {"tested": table["probability"].notna().any(), "rows": rows}


def topology_data(contents: Contents) -> dict[str, Any]:
    return {
        "groups": contents["groups.tsv"].to_dict("records"),
        "edge_level": EDGE_LEVEL,
        "subsamples": SUBSAMPLES,
    }
