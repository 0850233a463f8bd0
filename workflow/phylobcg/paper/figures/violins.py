"""How closely the true graphs follow their trees (the paper's Figure 8)."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from phylobcg.arrays import Floats, to_pairs
from phylobcg.paper.figures import marks
from phylobcg.render.style import PAGE_WIDTH, journal_style
from phylobcg.simulate.scenario import Scenario
from phylobcg.support.palette import COMMUNITIES, NEUTRAL

_COLUMNS = 5
"""The number of panels in a row, so that the paper's ten trees fill two."""
_BANDWIDTH = 0.03
"""The kernel's width in units of H. All violins share it, because a rule of thumb fails where most
pairs have the single value of the root."""


def pair_table(scenarios: Mapping[int, Scenario]) -> pd.DataFrame:
    """Return every pair of every tree, with its entry of H and whether it has a true edge."""
    blocks = []
    for tree, scenario in scenarios.items():
        source, target = np.array(scenario.taxa)[np.array(np.triu_indices(len(scenario.taxa), 1))]
        block = {"tree": tree, "source": source, "target": target}
        block["tree_correlation"] = to_pairs(scenario.tree_correlation)
        blocks.append(pd.DataFrame({**block, "edge": to_pairs(scenario.graph)}))
    return pd.concat(blocks, ignore_index=True)


@journal_style()
def violins_figure(scenarios: Mapping[int, Scenario]) -> tuple[Figure, pd.DataFrame]:
    """Draw, for each tree, the entries of H among pairs without and with an edge."""
    table = pair_table(scenarios)
    rows = -(-len(scenarios) // _COLUMNS)
    figure = Figure(figsize=(min(PAGE_WIDTH, 1.5 + 1.6 * len(scenarios)), 0.5 + 2.1 * rows))
    panels = marks.panels(figure, len(scenarios), _COLUMNS, sharey=True)
    for axes, (tree, pairs) in zip(panels, table.groupby("tree"), strict=True):
        labels = []
        for edge, name in enumerate(("No edge", "Edge")):
            values = pairs.loc[pairs["edge"] == bool(edge), "tree_correlation"].to_numpy()
            _draw_violin(axes, edge, values, COMMUNITIES[0] if edge else NEUTRAL)
            labels.append(f"{name}\n({len(values)})")
        axes.set_xticks([0, 1], labels)
        axes.set(title=f"T{tree}", xlim=(-0.55, 1.55), ylim=(-0.04, 1.04))
    for axes in panels[::_COLUMNS]:
        axes.set_ylabel("Tree correlation, $h_{jk}$", parse_math=True)
    marks.footnote(
        figure, "Generated trees and graphs. Medians and quartiles; numbers of pairs in brackets."
    )
    return figure, table


def _draw_violin(axes: Axes, x: float, values: Floats, colour: str) -> None:
    if not len(values):
        return
    if values.std() > 1e-9:
        bandwidth = _BANDWIDTH / values.std()
        parts: Any = axes.violinplot(
            values, [x], widths=0.9, showextrema=False, bw_method=bandwidth
        )
        parts["bodies"][0].set(facecolor=colour, edgecolor=colour, linewidth=0.5, alpha=0.55)
    lower, median, upper = np.quantile(values, [0.25, 0.5, 0.75])
    axes.plot([x, x], [lower, upper], color="black", linewidth=1)
    axes.plot(x, median, "o", color="white", markeredgecolor="black", markersize=3.5, mew=0.6)
