"""A tree, and the figure of a data set's tree coloured by community."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from phylobcg.analysis.graph.communities import communities
from phylobcg.network.result import Network
from phylobcg.paper.figures.taxon_marks import (
    MOST_NAMES,
    NAME_SIZE,
    community_legend,
    draw_taxa,
    name_widths,
)
from phylobcg.render.drawing.labels import taxon_labels
from phylobcg.render.drawing.layout import Dendrogram, arrange_taxa
from phylobcg.render.origins import table_names
from phylobcg.render.style import fixed_figure, journal_style, mark_generated
from phylobcg.support import palette

_BRANCH = "#444444"
_ROW_HEIGHT = NAME_SIZE + 2
"""The height of a taxon's row in points, which leaves a gap between names."""


def draw_tree(
    axes: Axes, tree: Dendrogram, colours: Sequence[str] | None = None, width: float = 0.8
) -> None:
    """Draw from the root at x = 0 to x = 1, with tip i at y = i and the first at the top.

    `colours` has one for each tip. A branch takes the colour that all tips below it share.
    """
    colours = [_BRANCH] * len(tree.tips) if colours is None else colours
    shared = [set(colours[first:end]) for first, end in tree.clades]
    # The upright of a fork belongs to all of its children, so none of them may colour it alone.
    forks: dict[tuple[float, float], set[str]] = {}
    for (x0, y0, _, _), below in zip(tree.branches, shared, strict=True):
        forks.setdefault((x0, y0), set()).update(below)
    lines = [[(x0, y1), (x1, y1)] for x0, _, x1, y1 in tree.branches]
    lines += [[(x0, y0), (x0, y1)] for x0, y0, _, y1 in tree.branches]
    shared += [forks[x0, y0] for x0, y0, _, _ in tree.branches]
    shades = [min(below) if len(below) == 1 else _BRANCH for below in shared]
    axes.add_collection(
        LineCollection(lines, colors=shades, linewidths=width, capstyle="projecting", clip_on=False)
    )
    leaders = [[(depth, row), (1, row)] for row, depth in enumerate(tree.depths)]
    axes.add_collection(LineCollection(leaders, colors="#BBBBBB", linewidths=0.4, linestyles=":"))
    axes.set(xlim=(0, 1), ylim=(len(tree.tips) - 0.5, -0.5))
    axes.set_axis_off()


@journal_style()
def tree_figure(network: Network) -> tuple[Figure, pd.DataFrame]:
    """Draw the tree with each tip's community. Without a tree, list the taxa by community."""
    community = communities(network.selected)
    order, tree = arrange_taxa(
        network.taxa, network.dataset.newick, table_names(network.dataset), community
    )
    names, community = [network.taxa[taxon] for taxon in order], community[order]
    rows = np.arange(len(names))
    labels = taxon_labels(network.taxa, network.dataset.lineages)
    labels = [labels[taxon] for taxon in order] if len(names) <= MOST_NAMES else []

    # The layout is in points, so that every name has its room whatever their number.
    left, tree_width = 10, 250 if tree else 10
    width = left + tree_width + 30 + max(name_widths(labels), default=0) + 115
    body = max(_ROW_HEIGHT * len(labels) or 700, 130)
    height = body + 30
    figure = fixed_figure(width, height)
    axes = figure.add_axes((left / width, 8 / height, tree_width / width, body / height))
    if tree is None:
        figure.text(left / width, 1 - 14 / height, "No tree: taxa by community", size=NAME_SIZE)
    else:
        draw_tree(axes, tree, [palette.community_colour(c) if c else _BRANCH for c in community], 1)
    axes.set(xlim=(0, 1), ylim=(len(names) - 0.5, -0.5))
    axes.set_axis_off()

    marks = np.column_stack([np.full(len(rows), 1 + 5 / tree_width), rows])
    draw_taxa(axes, marks, community, 5.0 if labels else 2.0)
    for row, (label, number) in enumerate(zip(labels, community, strict=False)):
        place = {"size": NAME_SIZE, "va": "center_baseline"}
        axes.text(1 + 15 / tree_width, row, str(number or "*"), place, ha="center", color="#555555")
        axes.text(1 + 23 / tree_width, row, label, place)
    figure.legend(handles=community_legend(community), loc="center right")
    if network.dataset.provenance.generated:
        mark_generated(figure)

    table = pd.DataFrame({"taxon": names, "row": rows + 1, "community": community})
    table["relative_depth"] = pd.Series(tree.depths) if tree else np.nan
    return figure, table
