"""Recovery of the true graph, by tree and method (the paper's Figure 3)."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from phylobcg.paper.figures import marks
from phylobcg.render.style import METHOD_LABELS, PAGE_WIDTH, journal_style

METRICS = ("mcc", "tpr", "fpr")


@journal_style()
def scores_figure(
    summary: pd.DataFrame, scenarios: pd.DataFrame, origin: str
) -> tuple[Figure, pd.DataFrame]:
    """Draw each score by tree and method. The sentence `origin` says where the data come from."""
    table = marks.with_bars(summary[summary["metric"].isin(METRICS)])
    table = table.merge(scenarios[["tree", "clustering"]], on="tree")
    clustering = table.groupby("tree")["clustering"].first()
    methods = marks.methods_in(table)
    offsets = (np.arange(len(methods)) - (len(methods) - 1) / 2) * 0.6 / len(methods)

    stacked = len(clustering) > 4
    figure = Figure(figsize=(PAGE_WIDTH, 6.6 if stacked else 3.0))
    panels = marks.panels(figure, len(METRICS), 1 if stacked else len(METRICS), sharex=True)
    for axes, metric in zip(panels, METRICS, strict=True):
        for method, offset in zip(methods, offsets, strict=True):
            rows = table[(table["metric"] == metric) & (table["method"] == method)]
            rows = rows.sort_values("tree")
            x = clustering.index.get_indexer(rows["tree"]) + offset
            style = marks.method_style(method)
            axes.plot(x, rows["mean"], color=style["color"], linewidth=0.7, alpha=0.4)
            marks.draw_means(axes, x, rows, linestyle="none", **style)
        axes.set_ylabel(marks.METRIC_LABELS[metric])
        axes.set_ylim(bottom=min(0, axes.get_ylim()[0]))
        marks.rule_lines(axes)
    panels[-1].set_xlim(-0.5, len(clustering) - 0.5)
    panels[-1].set_xticks(range(len(clustering)), [f"T{t}\n{c:.2f}" for t, c in clustering.items()])
    panels[-1 if stacked else 1].set_xlabel(
        "Tree, and the clustering coefficient of its true graph"
    )
    figure.align_ylabels()
    marks.method_legend(figure, methods)
    marks.footnote(figure, origin, marks.replicates_phrase(table), _failures(table))
    return figure, table


def _failures(table: pd.DataFrame) -> str:
    counts = table[table["metric"] == METRICS[0]].groupby("method")[["failed", "fits"]].sum()
    failures = [
        f"{METHOD_LABELS[method]} {failed} of {failed + fits}"
        for method, failed, fits in counts.itertuples()
        if failed
    ]
    return f"Failed fits, which the means leave out: {', '.join(failures)}." if failures else ""
