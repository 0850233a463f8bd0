"""What more samples do to each method's errors, by kind of sequencing reads."""

import pandas as pd
from matplotlib.figure import Figure

from phylobcg.methods import DEFAULT_METHOD, METHODS
from phylobcg.paper.figures import marks
from phylobcg.render.style import PAGE_WIDTH, journal_style
from phylobcg.simulate.kinds import KINDS
from phylobcg.simulate.series import DESIGNS

_COLUMNS = 3
"""The number of panels in a row, of which so many stay legible at the page's width."""


@journal_style()
def samples_figure(
    summary: pd.DataFrame, metric: str, fdr: float, taxa: int
) -> tuple[Figure, pd.DataFrame]:
    """Draw `metric` against the number of samples, at the studied level nearest to `fdr`."""
    level = marks.nearest_level(summary, fdr)
    rows = summary[(summary["metric"] == metric) & (summary["nominal_fdr"] == level)]
    table = marks.with_bars(rows.sort_values("samples", kind="stable"))
    kinds, methods = marks.kinds_in(table), marks.methods_in(table)
    baselines = [method for method in methods if not METHODS[method].bayesian]
    sizes = table["samples"].unique()

    figure = Figure(figsize=(PAGE_WIDTH, 1 + 2 * -(-len(kinds) // _COLUMNS)))
    panels = marks.panels(figure, len(kinds), _COLUMNS, sharey=True)
    for axes, kind in zip(panels, kinds, strict=True):
        of_kind = table[table["kind"] == kind]
        for place, method in enumerate(methods):
            of_method = of_kind[of_kind["method"] == method]
            # The methods stand side by side, so that one method's bar does not hide another's.
            dodged = of_method["samples"] * 1.025 ** (place - (len(methods) - 1) / 2)
            dashes = "--" if method in baselines else "-"
            marks.draw_means(
                axes, dodged, of_method, linestyle=dashes, **marks.method_style(method)
            )
        if metric == "fdr":
            axes.axhspan(0, level, facecolor=marks.FAINT, edgecolor="#AAAAAA", lw=0.5, zorder=0)
        axes.set_title(KINDS[kind].label, size=8)
        axes.set(xscale="log", xlabel="Samples", xlim=(sizes[0] / 1.25, sizes[-1] * 1.25))
        axes.set_xticks(sizes, [f"{size:,}" for size in sizes])
        axes.minorticks_off()
        marks.rule_lines(axes)
    for axes in panels[::_COLUMNS]:
        axes.set(ylabel=marks.METRIC_LABELS[metric], ylim=(min(0, table["mean"].min()) - 0.03, 1))

    marks.method_legend(figure, methods, dashed=baselines)
    failed = table.groupby("method")["failed"].sum()
    counts = [f"{METHODS[method].label} {failed[method]}" for method in methods if failed[method]]
    marks.footnote(
        figure,
        f"Simulated reads of {taxa} taxa{', unless a title says fewer' * ('few' in kinds)}.",
        marks.replicates_phrase(table),
        f"The nominal FDR is {level:g}{', the top of the grey band' if metric == 'fdr' else ''}.",
        "Selecting few edges keeps it low, so see the MCC too." if metric == "fdr" else "",
        _design_note(kinds, methods),
        marks.NO_LEVEL if baselines else "",
        "Oracle is told the true share of edges."
        if any(METHODS[method].needs_density for method in methods)
        else "",
        f"Fits that failed and are left out: {', '.join(counts)}." if counts else "",
    )
    return figure, table


def _design_note(kinds: list[str], methods: list[str]) -> str:
    if DEFAULT_METHOD not in methods or len(methods) == 1 or not {"subjects", *DESIGNS} & {*kinds}:
        return ""
    return f"Only {METHODS[DEFAULT_METHOD].label} can use the subjects and the times."
