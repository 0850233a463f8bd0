"""Whether each method's error rate is what it claims, by kind of data."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from phylobcg.methods import METHODS
from phylobcg.paper.figures import marks
from phylobcg.render.style import PAGE_WIDTH, journal_style
from phylobcg.simulate.kinds import KINDS


@journal_style()
def realised_fdr_figure(summary: pd.DataFrame, origin: str) -> tuple[Figure, pd.DataFrame]:
    """Draw realised against nominal FDR. A calibrated method stays under the diagonal."""
    table = marks.with_bars(summary[summary["metric"] == "fdr"])
    kinds = sorted(marks.kinds_in(table), key=lambda kind: not KINDS[kind].has_edges)
    methods = marks.methods_in(table)
    axis_end = 1.06 * table["nominal_fdr"].max()
    columns = 3 if len(kinds) in (3, 5, 6) else 4
    figure = Figure(figsize=(PAGE_WIDTH, 0.9 + 2.2 * -(-len(kinds) // columns)))
    for axes, kind in zip(marks.panels(figure, len(kinds), columns), kinds, strict=True):
        axes.fill_between(
            [0, axis_end], [0, axis_end], facecolor=marks.FAINT, edgecolor="#AAAAAA", lw=0.5
        )
        of_kind = table[table["kind"] == kind].sort_values("nominal_fdr")
        for method in methods:
            _draw_curve(axes, method, of_kind[of_kind["method"] == method])
        title = KINDS[kind].label + ("" if KINDS[kind].has_edges else " *")
        failures = [
            f"{METHODS[row['method']].label}: {_failure_phrase(row)}"
            for _, row in of_kind.drop_duplicates("method").iterrows()
            if row["failed"]
        ]
        axes.set_title(title, size=8)
        axes.set(xlim=(0, axis_end), ylim=(-0.03, 1.03))
        axes.set_xlabel("Nominal FDR")
        axes.annotate(
            "\n".join(failures),
            (0.5, 0),
            (0, -2),
            xycoords=axes.xaxis.label,
            textcoords="offset points",
            ha="center",
            va="top",
            size=6,
            style="italic",
        )
        if axes in figure.axes[::columns]:
            axes.set_ylabel("Realised FDR")
    baselines = [method for method in methods if not METHODS[method].bayesian]
    marks.method_legend(figure, methods, dashed=baselines)
    marks.footnote(
        figure,
        origin,
        marks.replicates_phrase(table),
        "In the grey area the realised FDR is at most the nominal one.",
        marks.NO_LEVEL if baselines else "",
        "* No true edges, so the realised FDR is the share of fits that select any edge."
        if not all(KINDS[kind].has_edges for kind in kinds)
        else "",
    )
    return figure, table


def false_edges_figure(
    summary: pd.DataFrame, fdr: float, origin: str
) -> tuple[Figure, pd.DataFrame]:
    """Draw the edges selected among independent taxa, at the studied level nearest to `fdr`."""
    rows = summary[(summary["metric"] == "edges") & ~_has_edges(summary)]
    return _bars_figure(rows, fdr, "False edges", "{:.1f}".format, f"{origin} No edge is true.")


def mcc_figure(summary: pd.DataFrame, fdr: float, origin: str) -> tuple[Figure, pd.DataFrame]:
    """Draw the recovery of true graphs, at the studied level nearest to `fdr`."""
    rows = summary[(summary["metric"] == "mcc") & _has_edges(summary)]
    return _bars_figure(rows, fdr, "MCC", "{:.2f}".format, origin)


def _has_edges(summary: pd.DataFrame) -> pd.Series:
    return summary["kind"].isin([name for name, kind in KINDS.items() if kind.has_edges])


def _failure_phrase(row: pd.Series) -> str:
    return f"{row['failed']} of {row['failed'] + row['fits']} failed"


def _draw_curve(axes: Axes, method: str, rows: pd.DataFrame) -> None:
    style = marks.method_style(method)
    if METHODS[method].bayesian:
        # Later methods are smaller and thinner, so that all show where several have one value.
        rank = min(list(METHODS).index(method), 3)
        style |= {"markersize": 4.6 - 0.9 * rank, "linewidth": 1.5 - 0.3 * rank}
        marks.draw_means(axes, rows["nominal_fdr"], rows, **style)
        return
    for row in rows.dropna(subset="mean").head(1).itertuples():
        # Unequal dashes let one baseline show through another at the same height.
        dashes = (4, 2) if list(METHODS).index(method) % 2 == 0 else (2, 3)
        axes.axhline(row.mean, color=style["color"], dashes=dashes)
        if row.se > 0:
            axes.axhspan(row.lower, row.upper, color=style["color"], alpha=0.12, linewidth=0)


@journal_style()
def _bars_figure(
    rows: pd.DataFrame, fdr: float, label: str, format_mean: Callable[[float], str], origin: str
) -> tuple[Figure, pd.DataFrame]:
    if rows.empty:
        figure = Figure(figsize=(PAGE_WIDTH, 1))
        message = f"{label}: this run has no kind of data to which the measure applies."
        figure.text(0.5, 0.5, message, ha="center", va="center")
        return figure, rows
    level = marks.nearest_level(rows, fdr)
    table = marks.with_bars(rows[rows["nominal_fdr"] == level])
    kinds, methods = marks.kinds_in(table), marks.methods_in(table)
    ends = table["upper"].fillna(table["mean"]).fillna(0)
    axis_end = max(ends.max(), 0.1)
    figure = Figure(figsize=(PAGE_WIDTH, 1.2 + 0.26 * len(methods)))
    panels = marks.panels(figure, len(kinds), len(kinds), sharex=True, sharey=True)
    for axes, kind in zip(panels, kinds, strict=True):
        for index, row in table[table["kind"] == kind].iterrows():
            y = methods.index(row["method"])
            words = []
            if row["fits"]:
                axes.barh(y, row["mean"], 0.62, color=METHODS[row["method"]].colour)
                axes.plot([row["lower"], row["upper"]], [y, y], color="#888888", linewidth=1)
                words.append(format_mean(row["mean"]))
            if row["failed"]:
                words.append(_failure_phrase(row))
            x = max(ends[index], 0) + 0.03 * axis_end
            axes.text(x, y, "\n".join(words), va="center", size=6.5, linespacing=1)
        axes.set_title(KINDS[kind].label, size=8)
        axes.set_xlabel(label)
        axes.tick_params(axis="y", length=0)
    panels[0].set_yticks(np.arange(len(methods)), [METHODS[method].label for method in methods])
    panels[0].set(xlim=(min(0, table["mean"].fillna(0).min()), 1.3 * axis_end))
    panels[0].set(ylim=(len(methods) - 0.5, -0.5))
    any_baseline = not all(METHODS[method].bayesian for method in methods)
    marks.footnote(
        figure,
        origin,
        marks.replicates_phrase(table),
        f"The nominal FDR is {level:g}.",
        marks.NO_LEVEL if any_baseline else "",
    )
    return figure, table
