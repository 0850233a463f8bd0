"""PhyloBCG's scores as one hyperparameter at a time leaves its default."""

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from phylobcg.paper.figures import marks
from phylobcg.render.style import PAGE_WIDTH, journal_style

METRICS = ("mcc", "tpr", "fpr", "fdr")
_LABELS = {
    "slab_ratio": "Slab ratio, $h$",
    "diagonal_rate": r"Diagonal rate, $\lambda$",
    "tree_scale_prior": r"Tree scale prior, $a_\sigma = b_\sigma$",
    "spike_prior": "Spike prior, $a_v = b_v$",
}


@journal_style()
def sensitivity_figure(summary: pd.DataFrame, origin: str) -> tuple[Figure, pd.DataFrame]:
    """Draw a column for each hyperparameter, and a row with a common scale for each score."""
    table = marks.with_bars(summary[summary["metric"].isin(METRICS)])
    names = list(dict.fromkeys(table["hyperparameter"]))
    figure = Figure(figsize=(min(PAGE_WIDTH, 1.6 + 1.8 * len(names)), 6.0))
    grid = figure.subplots(len(METRICS), len(names), sharex="col", sharey="row", squeeze=False)
    for column, name in zip(grid.T, names, strict=True):
        settings = table[table["hyperparameter"] == name].sort_values("value")
        for axes, metric in zip(column, METRICS, strict=True):
            rows = settings[settings["metric"] == metric]
            x = np.arange(len(rows))
            marks.draw_means(axes, x, rows, linewidth=0.7, **marks.method_style("phylobcg"))
            marks.rule_lines(axes)
        ticks = [_tick(*setting) for setting in zip(rows["value"], rows["failed"], strict=True)]
        column[-1].set_xticks(x, ticks, parse_math=True, size=5.5)
        column[-1].set_xlim(-0.5, len(rows) - 0.5)
        column[-1].set_xlabel(_LABELS.get(name, name), parse_math=True)
    for axes, metric in zip(grid[:, 0], METRICS, strict=True):
        axes.set_ylabel(marks.METRIC_LABELS[metric])
        # The axis starts from zero, so that a negligible change looks negligible.
        low, high = axes.get_ylim()
        axes.set_ylim(min(0, low), 1.1 * high)
    figure.align_labels()
    failures = (
        "In brackets: failed fits, which the mean leaves out." if table["failed"].any() else ""
    )
    marks.footnote(figure, origin, marks.replicates_phrase(table), failures)
    return figure, table


def _tick(value: float, failed: int) -> str:
    power = math.log10(value)
    label = f"$10^{{{power:.0f}}}$" if power < 0 and math.isclose(power, round(power)) else ""
    return (label or f"{value:g}") + (f"\n({failed})" if failed else "")
