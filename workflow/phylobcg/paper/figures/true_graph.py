"""A simulated tree beside its true graph (the paper's Figures 9 to 13)."""

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, to_hex
from matplotlib.figure import Figure

from phylobcg.formats.trees.newick import parse_newick
from phylobcg.paper.figures.community_tree import draw_tree
from phylobcg.paper.figures.marks import QUIET
from phylobcg.render.drawing.layout import dendrogram, spring_layout
from phylobcg.render.style import PAGE_WIDTH, fixed_figure, journal_style
from phylobcg.simulate.scenario import Scenario


@journal_style()
def scenario_figure(number: int, scenario: Scenario) -> tuple[Figure, pd.DataFrame]:
    """Draw the tree, the graph as a matrix whose rows meet the tips, and the graph as a network.

    The table has a row for each taxon in the tree's order: its place in the network, then its
    row of the matrix.
    """
    phylogeny = parse_newick(scenario.newick)
    phylogeny.retain_taxa_with_labels(scenario.taxa)
    tree = dendrogram(phylogeny)
    order = [scenario.taxa.index(tip) for tip in tree.tips]
    graph, size = scenario.graph[np.ix_(order, order)], len(order)
    colours = [to_hex(colour) for colour in mpl.colormaps["viridis"](np.linspace(0, 0.95, size))]
    points = spring_layout(graph, np.ones(size, dtype=np.int64))
    ends = np.argwhere(np.triu(graph, 1))

    figure = fixed_figure(72 * PAGE_WIDTH, 230)
    left, middle, right = (
        figure.add_axes((start, 0.075, width, 0.835))
        for start, width in ((0.015, 0.2), (0.232, 0.371), (0.625, 0.365))
    )
    draw_tree(left, tree, width=0.6)
    left.scatter(
        np.full(size, 1.035), range(size), min(600 / size, 24), colours, lw=0, clip_on=False
    )
    left.set_title(f"Tree T{number}")

    middle.pcolormesh(graph, cmap=ListedColormap(["white", "#444444"]), vmin=0, vmax=1)
    middle.set(xticks=[], yticks=[], ylim=(size, 0), title="True edges, in the tree's order")
    middle.spines[:].set(visible=True, color="#AAAAAA")

    right.add_collection(LineCollection(list(points[ends]), colors=QUIET, lw=0.3, alpha=0.4))
    right.scatter(
        points[:, 0], points[:, 1], 24, colours, edgecolors="white", linewidths=0.4, zorder=3
    )
    right.set_aspect("equal", adjustable="datalim")
    right.set_title(f"True graph, {len(ends):,} edges")
    right.set_axis_off()
    note = "Generated tree and graph. A taxon has the same colour in the tree and in the graph."
    figure.text(0.008, 0.018, note, size=6.5, color=QUIET)

    places = pd.DataFrame({"taxon": tree.tips, "x": points[:, 0], "y": points[:, 1]})
    matrix = pd.DataFrame(graph.astype(int), columns=[f"edge_to_{tip}" for tip in tree.tips])
    return figure, places.join(matrix)
