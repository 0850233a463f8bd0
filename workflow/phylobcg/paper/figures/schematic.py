"""The published model as a diagram (the paper's Figure 1)."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from phylobcg.paper.figures.marks import QUIET
from phylobcg.render.style import PAGE_WIDTH, fixed_figure, journal_style

_BOXES: dict[str, dict[str, Any]] = {
    "fixed": {"boxstyle": "square,pad=0.45", "facecolor": "white", "linestyle": (0, (3, 2))},
    "inferred": {"boxstyle": "square,pad=0.45", "facecolor": "#DCECF6"},
    "observed": {"boxstyle": "ellipse,pad=0.35", "facecolor": "#FAE3BF"},
}
_NODES = pd.DataFrame(
    [
        ("tree_scale_prior", r"$a_\sigma,\ b_\sigma$", "fixed", 0, 3.0, "tree_scale"),
        ("tree_scale", "Tree scale\n$\\sigma^2$", "inferred", 0, 2.15, "positions"),
        ("tree", "Phylogenetic tree\n$H$", "fixed", 0, 0, "positions"),
        (
            "positions",
            "Latent positions\n$t^\\ell \\sim N_p(0, \\sigma^2 H)$",
            "inferred",
            0,
            1.1,
            "graph",
        ),
        (
            "graph",
            "Graph $E$\n$\\pi_{jk} = \\Phi(t_j^\\top t_k)$",
            "inferred",
            1.03,
            1.1,
            "precision",
        ),
        ("spike_prior", "$a_v,\\ b_v$", "fixed", 2, 3.0, "spike_variance"),
        ("spike_variance", "Spike variance\n$v_0^2$", "inferred", 2, 2.15, "precision"),
        ("slab", "Slab ratio, diagonal rate\n$h,\\ \\lambda$", "fixed", 2, 0, "precision"),
        ("precision", "Precision $\\Omega$\nspike and slab", "inferred", 2, 1.1, "scores"),
        (
            "scores",
            "Latent scores\n$z_i \\sim N_p(0, \\Omega^{-1})$",
            "inferred",
            3.03,
            1.1,
            "abundance",
        ),
        ("thresholds", "Thresholds\n$\\delta$", "inferred", 4.15, 2.15, "abundance"),
        (
            "abundance",
            "Abundance $x_{ij}$\nzero if $z_{ij} < \\delta_j$",
            "observed",
            4.15,
            1.1,
            "",
        ),
    ],
    columns=["node", "label", "role", "x", "y", "points_to"],
)


@journal_style()
def schematic_figure() -> tuple[Figure, pd.DataFrame]:
    """Draw what is fixed, what is inferred and what is observed, and which depends on which."""
    figure = fixed_figure(72 * PAGE_WIDTH, 210)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-0.55, 4.8), ylim=(-0.55, 3.4))
    axes.set_axis_off()
    boxes = {
        node.node: axes.text(
            node.x,
            node.y,
            node.label,
            ha="center",
            va="center",
            linespacing=1.5,
            parse_math=True,
            bbox={"linewidth": 0.7, **_BOXES[node.role]},
        )
        for node in _NODES.itertuples()
    }
    for node in _NODES[_NODES["points_to"] != ""].itertuples():
        source, target = boxes[node.node], boxes[node.points_to]
        arrow = {"patchA": source.get_bbox_patch(), "patchB": target.get_bbox_patch()}
        axes.annotate(
            "",
            target.get_position(),
            source.get_position(),
            arrowprops={"arrowstyle": "-|>", "color": QUIET, "linewidth": 0.8, **arrow},
        )
    handles = [
        Patch(
            label=role,
            facecolor=box["facecolor"],
            edgecolor="black",
            linewidth=0.7,
            linestyle=box.get("linestyle", "-"),
        )
        for role, box in _BOXES.items()
    ]
    axes.legend(handles=handles, loc="lower right", ncols=3, columnspacing=1.2)
    return figure, _NODES[["node", "role", "points_to"]]
