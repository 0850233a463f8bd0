"""Marks and labels that the study's figures share."""

import math
import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from phylobcg.methods import METHODS
from phylobcg.simulate.kinds import KINDS

METRIC_LABELS = {"mcc": "MCC", "tpr": "TPR", "fpr": "FPR", "fdr": "Realised FDR"}
NO_LEVEL = "SPRING and SPIEC-EASI have no nominal level: StARS chooses their one graph."
FAINT = "#E6E6E6"
QUIET = "#555555"
STANDARD_ERRORS = 2
"""An error bar reaches so many standard errors from the mean, for about 95% by convention."""
_MARKERS = "Do^svPX<>*"
_FOOTNOTE_CHARACTERS_PER_INCH = 20
"""About so many characters of the footnote's 6.5-point type fit into an inch."""


def methods_in(table: pd.DataFrame) -> list[str]:
    """Return the methods of `table`, in the order of every legend."""
    return [method for method in METHODS if method in set(table["method"])]


def kinds_in(table: pd.DataFrame) -> list[str]:
    return [kind for kind in KINDS if kind in set(table["kind"])]


def nearest_level(table: pd.DataFrame, fdr: float) -> float:
    return min(table["nominal_fdr"], key=lambda level: abs(level - fdr))


def method_style(method: str) -> dict[str, Any]:
    """Return a marker as well as a colour, so that a method can be told in greyscale."""
    marker = _MARKERS[list(METHODS).index(method) % len(_MARKERS)]
    return {"color": METHODS[method].colour, "marker": marker, "markersize": 3.2}


def method_legend(figure: Figure, methods: list[str], dashed: Iterable[str] = ()) -> None:
    handles = [
        Line2D([], [], linestyle="--", color=METHODS[method].colour)
        if method in dashed
        else Line2D([], [], **method_style(method))
        for method in methods
    ]
    labels = [METHODS[method].label for method in methods]
    figure.legend(handles, labels, loc="outside upper center", ncols=min(len(methods), 6))


def with_bars(summary: pd.DataFrame) -> pd.DataFrame:
    """Return `summary` with the ends of its error bars."""
    margin = STANDARD_ERRORS * summary["se"]
    return summary.assign(lower=summary["mean"] - margin, upper=summary["mean"] + margin)


def draw_means(axes: Axes, x: Any, rows: pd.DataFrame, **style: Any) -> None:
    """Draw means with error bars. A single fit has no bar, and without a fit there is no mark."""
    margins = STANDARD_ERRORS * rows["se"].fillna(0)
    axes.errorbar(x, rows["mean"], margins, elinewidth=0.8, **style)


def rule_lines(axes: Axes, axis: Any = "y") -> None:
    axes.grid(axis=axis, color=FAINT, linewidth=0.5)
    axes.set_axisbelow(True)


def panels(figure: Figure, count: int, columns: int, **options: Any) -> list[Axes]:
    """Add `count` panels, in rows of at most `columns`."""
    columns = min(columns, count)
    grid = np.ravel(figure.subplots(math.ceil(count / columns), columns, **options))
    for unused in grid[count:]:
        unused.remove()
    return list(grid[:count])


def replicates_phrase(summary: pd.DataFrame) -> str:
    replicates = int((summary["fits"] + summary["failed"]).max())
    if replicates == 1:
        return "One data set each, so there are no error bars."
    return f"Means of {replicates} data sets ± {STANDARD_ERRORS} standard errors."


def footnote(figure: Figure, *sentences: str) -> None:
    """Put small print under the panels, where it stays if the figure is copied elsewhere."""
    width = int(figure.get_figwidth() * _FOOTNOTE_CHARACTERS_PER_INCH)
    text = textwrap.fill(" ".join(filter(None, sentences)), width, break_on_hyphens=False)
    figure.supxlabel(text, x=0.008, ha="left", size=6.5, color=QUIET)
