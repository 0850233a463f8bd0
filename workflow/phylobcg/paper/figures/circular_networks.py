"""Graphs on a circle, and the figure that compares methods.

In the tree's order, the circle favours no method, gives every name its own room, and shows at a
glance whether edges join relatives.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from phylobcg.analysis.graph.communities import communities
from phylobcg.arrays import Booleans, Floats, Integers
from phylobcg.errors import InputError
from phylobcg.network.result import Network
from phylobcg.paper.figures.taxon_marks import (
    MOST_NAMES,
    NAME_SIZE,
    community_legend,
    draw_taxa,
    name_widths,
)
from phylobcg.render.drawing.labels import taxon_labels
from phylobcg.render.drawing.layout import arrange_taxa
from phylobcg.render.origins import table_names
from phylobcg.render.style import fixed_figure, journal_style, mark_generated
from phylobcg.support import palette
from phylobcg.support.wording import counted

_DASHES = (0, (3, 1.5))
_MOST_EDGES_AT_FULL_WIDTH = 1000
"""With more edges the lines are thinned, or they would fill the circle. This is a judgement."""
_NAME_GAP = 6
"""The distance from a taxon to its name in points, which clears its mark."""


def circle_layout(order: Integers) -> Floats:
    """Return p x 2 points on the unit circle, with the taxa in `order` clockwise from the top."""
    angle = np.pi / 2 - 2 * np.pi * (np.argsort(order) + 0.5) / len(order)
    return np.column_stack([np.cos(angle), np.sin(angle)])


def draw_edges(
    axes: Axes,
    points: Floats,
    selected: Booleans,
    strength: Floats | None = None,
    weight: float = 1.0,
) -> None:
    """Draw the edges between `points` of a circle, bowed inwards so that short ones show.

    With `strength`, the partial correlations, they have a width and a sign. Else all are grey.
    `weight` multiplies every width.
    """
    ends = np.argwhere(np.triu(selected, 1))
    values = np.zeros(len(ends)) if strength is None else strength[ends[:, 0], ends[:, 1]]
    weakest_first = np.argsort(np.abs(values), kind="stable")
    ends, values = ends[weakest_first], values[weakest_first]
    start, end = points[ends[:, :1]], points[ends[:, 1:]]
    reach = np.linalg.norm(end - start, axis=2, keepdims=True) / 2
    bend = (start + end) / 2 * 0.85 * (1 - 0.8 * np.sqrt(reach))
    along = np.linspace(0, 1, 20)[:, None]
    curves = (1 - along) ** 2 * start + 2 * along * (1 - along) * bend + along**2 * end

    signed = [palette.NEGATIVE if value < 0 else palette.POSITIVE for value in values]
    if len(ends):
        lines = LineCollection(
            list(curves),
            colors="#555555" if strength is None else signed,
            linewidths=weight * _edge_width(values),
            linestyles=[_DASHES if value < 0 else "solid" for value in values],
            alpha=np.clip(0.35 + 2.5 * np.abs(values), 0.35 if len(ends) > 200 else 0.7, 0.9),
        )
        axes.add_collection(lines)
    axes.set(xlim=(-1.05, 1.05), ylim=(-1.05, 1.05), aspect="equal")
    axes.set_axis_off()


@journal_style()
def networks_figure(networks: Mapping[str, Network]) -> tuple[Figure, pd.DataFrame]:
    """Draw a titled panel for each network of the same taxa, with its own communities.

    The table has a row for each edge drawn.
    """
    first = next(iter(networks.values()))
    if any(network.taxa != first.taxa for network in networks.values()):
        raise InputError("The networks have different taxa. Fit all methods to one data set.")
    order, _ = arrange_taxa(
        first.taxa, first.dataset.newick, table_names(first.dataset), communities(first.selected)
    )
    points = circle_layout(order)
    labels = taxon_labels(first.taxa, first.dataset.lineages) if len(order) <= MOST_NAMES else []

    # The layout is in points, so that every name has its room whatever their number.
    radius = max(100, len(labels) * (NAME_SIZE + 1) / (2 * np.pi)) if labels else 200
    reach = radius + _NAME_GAP + (name_widths(labels) if labels else np.zeros(len(points)))
    tips = points * reach[:, None]
    low, high = (
        np.minimum(tips.min(axis=0), -radius) - 10,
        np.maximum(tips.max(axis=0), radius) + 10,
    )
    panel = high - low + (0, 22)
    columns = len(networks) if len(networks) <= 3 else math.ceil(math.sqrt(len(networks)))
    size = panel * (columns, math.ceil(len(networks) / columns)) + (0, 76)
    figure = fixed_figure(*size)

    most_edges = max(int(network.selected.sum()) // 2 for network in networks.values())
    weight = min(1.0, _MOST_EDGES_AT_FULL_WIDTH / max(most_edges, 1)) ** 1.5
    tables, partitions = [], []
    for index, (title, network) in enumerate(networks.items()):
        row, column = divmod(index, columns)
        corner = np.array([column * panel[0], size[1] - 10 - (row + 1) * panel[1]])
        axes = figure.add_axes((*corner / size, *(high - low) / size))
        draw_edges(axes, points, network.selected, network.partial_correlation, weight)
        partitions.append(communities(network.selected))
        draw_taxa(axes, points, partitions[-1], 5.0 if labels else 2.0)
        _draw_names(axes, points * (1 + _NAME_GAP / radius), labels)
        axes.set(xlim=(low[0] / radius, high[0] / radius), ylim=(low[1] / radius, high[1] / radius))
        tables.append(_edge_rows(title, network, partitions[-1]))
        state = ", not converged" if network.converged is False else ""
        heading = f"{title}: {counted(len(tables[-1]), 'edge')}{state}"
        axes.set_title(heading, x=-low[0] / (high - low)[0], pad=2, weight="bold")

    measure = "Partial correlation"
    if any(network.graph is not None for network in networks.values()):
        measure += " (lasso coefficient for SPRING and SPIEC-EASI)"
    for heading, handles, bottom in (
        (measure, _edge_legend(weight), 36),
        ("", community_legend(np.concatenate(partitions)), 0),
    ):
        figure.legend(
            handles=handles,
            title=heading,
            loc="lower center",
            bbox_to_anchor=(0.5, bottom / size[1]),
            ncols=min(len(handles), max(3, int(size[0] // 90))),
            columnspacing=1,
        )
    if first.dataset.provenance.generated:
        mark_generated(figure)
    return figure, pd.concat(tables, ignore_index=True)


def _edge_width(strength: Floats | float) -> Floats:
    return 0.3 + 6 * np.minimum(np.abs(strength), 0.6)


def _edge_legend(weight: float) -> list[Line2D]:
    return [
        Line2D(
            [],
            [],
            color=palette.NEGATIVE if value < 0 else palette.POSITIVE,
            linestyle=_DASHES if value < 0 else "solid",
            linewidth=weight * float(_edge_width(value)),
            label=f"{value:+}".replace("-", "−"),
        )
        for value in (0.3, 0.1, -0.1, -0.3)
    ]


def _draw_names(axes: Axes, points: Floats, labels: Sequence[str]) -> None:
    for (x, y), label in zip(points, labels, strict=False):
        axes.text(
            x,
            y,
            label,
            size=NAME_SIZE,
            rotation=np.degrees(np.arctan2(y, x)) + (180 if x < 0 else 0),
            rotation_mode="anchor",
            ha="right" if x < 0 else "left",
            va="center",
        )


def _edge_rows(title: str, network: Network, community: Integers) -> pd.DataFrame:
    sources, targets = np.nonzero(np.triu(network.selected, 1))
    names = np.array(network.taxa, dtype=object)
    return pd.DataFrame(
        {
            "panel": title,
            "source": names[sources],
            "target": names[targets],
            "partial_correlation": network.partial_correlation[sources, targets],
            "source_community": community[sources],
            "target_community": community[targets],
        }
    )
