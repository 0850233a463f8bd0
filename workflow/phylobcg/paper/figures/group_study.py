"""True and false differences between groups, by the joint model and by separate fits."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from phylobcg.paper.figures import marks
from phylobcg.render.style import PAGE_WIDTH, journal_style
from phylobcg.simulate.group_kinds import GROUP_KINDS
from phylobcg.support import palette

_APPROACHES = {"joint": "One joint fit (compare)", "separate": "A fit of each group"}
_BARS = {
    "true_differences": ("True differences", palette.POSITIVE, -0.19),
    "false_differences": ("False differences", palette.NEGATIVE, 0.19),
}


@journal_style()
def differences_figure(summary: pd.DataFrame, fdr: float, taxa: int) -> tuple[Figure, pd.DataFrame]:
    """Draw a panel for each kind, size and number of removed edges, at the level nearest `fdr`."""
    level = marks.nearest_level(summary, fdr)
    table = marks.with_bars(summary.query("nominal_fdr == @level and metric != 'fdr'"))
    kind_order = table["kind"].map(list(GROUP_KINDS).index)
    settings = table.groupby([kind_order, "samples", "removed"])
    columns = table["removed"].nunique()
    axis_end = np.nanmax([1, *table["mean"], *table["upper"]])

    figure = Figure(figsize=(PAGE_WIDTH, 0.9 + 1.15 * settings.ngroups / columns))
    panels = marks.panels(figure, settings.ngroups, columns, sharex=True, sharey=True)
    for axes, ((_, samples, removed), rows) in zip(panels, settings, strict=True):
        for metric, (label, colour, shift) in _BARS.items():
            approaches = rows[rows["metric"] == metric].set_index("approach").loc[list(_APPROACHES)]
            errors = marks.STANDARD_ERRORS * approaches["se"].fillna(0)
            bars = axes.barh(
                np.arange(2) + shift,
                approaches["mean"],
                0.36,
                xerr=errors,
                color=colour,
                label=label,
                error_kw={"elinewidth": 0.8},
            )
            axes.bar_label(bars, fmt="{:.1f}", padding=3, size=6.5)
        design = GROUP_KINDS[rows["kind"].iloc[0]].label.format(samples)
        truth = f"{removed} edges removed" if removed else "one network"
        axes.set_title(f"{design}: {truth}", size=8)
        axes.set_yticks(np.arange(2), _APPROACHES.values())
        axes.set(xlim=(0, 1.12 * axis_end), ylim=(1.5, -0.5))
        axes.tick_params(axis="y", length=0)
    for axes in panels[-columns:]:
        axes.set_xlabel("Differences reported")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)

    failed = table.loc[table["metric"] == "true_differences", "failed"].sum()
    marks.footnote(
        figure,
        f"Simulated reads of {taxa} taxa, whose mean abundances differ between the groups.",
        marks.replicates_phrase(table),
        f"The nominal FDR is {level:g}.",
        "Separate fits differ where some of them select an edge, but not all.",
        f"Fits that failed and are left out: {failed}." if failed else "",
    )
    return figure, table
