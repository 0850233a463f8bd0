"""The paper's Table 1: partial correlations of twelve pairs of genera, published and ours."""

from collections.abc import Mapping
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from phylobcg.errors import InputError
from phylobcg.network.result import Network
from phylobcg.paper.figures import marks
from phylobcg.paper.figures.fit_titles import selection_rule
from phylobcg.render.style import OWN_LABELS, PAGE_WIDTH, journal_style

# These are from Chung, Gaynanova and Ni, arXiv:2105.05082. None marks a pair that was not selected.
PUBLISHED = pd.DataFrame(
    [
        ("Dialister", "Phascolarctobacterium", -0.384, -0.185, -0.252),
        ("Oscillospira", "Ruminococcus", 0.129, 0.320, 0.335),
        ("Mitsuokella", "Prevotella", 0.155, 0.152, None),
        ("Ruminococcus", "Blautia", 0.115, 0.048, None),
        ("Oscillospira", "Butyricimonas", 0.155, 0.335, None),
        ("Eubacterium", "Peptococcus", 0.178, 0.083, None),
        ("Bacteroides", "Bilophila", 0.137, 0.221, None),
        ("Akkermansia", "Methanobrevibacter", 0.202, 0.354, 0.054),
        ("Blautia", "Methanobrevibacter", -0.062, None, -0.329),
        ("Prevotella", "Bacteroides", -0.107, None, -0.019),
        ("Veillonella", "Streptococcus", 0.149, None, None),
        ("Bifidobacterium", "Holdemania", -0.167, None, None),
    ],
    columns=["source", "target", "phylobcg", "spring", "spiec-easi"],
)
_NAMES_WIDTH = 3.7
"""The width of the pairs' names, in columns of numbers. The longest pair fits into it."""


def compare_with_published(networks: Mapping[str, Network]) -> pd.DataFrame:
    """Return a row for each fit and pair. `published` is empty where the paper has no value."""
    blocks = []
    for label, network in networks.items():
        position = pd.Index(network.taxa).get_indexer
        pairs = position(PUBLISHED["source"]), position(PUBLISHED["target"])
        if np.min(pairs) < 0:
            missing = sorted({*PUBLISHED["source"], *PUBLISHED["target"]} - set(network.taxa))
            raise InputError(
                f"Table 1: the fit {label!r} lacks {', '.join(missing)}. Keep all 54 genera of QMP."
            )
        block = PUBLISHED[["source", "target"]].assign(
            fit=label,
            method=network.method,
            published=PUBLISHED.get(network.method, np.nan),
            ours=network.partial_correlation[pairs],
            selected=network.selected[pairs],
        )
        blocks.append(block.assign(difference=block["ours"] - block["published"]))
    return pd.concat(blocks, ignore_index=True)


@journal_style()
def table_one_figure(networks: Mapping[str, Network]) -> tuple[Figure, pd.DataFrame]:
    """Typeset the comparison, with each method's published column before our fits of it."""
    table = compare_with_published(networks)
    columns = _columns(networks, table)
    rows, right = len(PUBLISHED), len(columns) - 0.45
    figure = Figure(figsize=(PAGE_WIDTH, 3.7))
    axes = figure.add_subplot(xlim=(-_NAMES_WIDTH, right), ylim=(rows - 0.3, -3.5))
    axes.set_axis_off()
    cell: dict[str, Any] = {"va": "center", "size": 7}
    axes.text(-_NAMES_WIDTH, -1.4, "Pair of genera", weight="bold", **cell)
    for row, pair in enumerate(PUBLISHED.itertuples()):
        axes.text(-_NAMES_WIDTH, row, f"{pair.source}, {pair.target}", style="italic", **cell)
        if row % 2:
            axes.axhspan(row - 0.5, row + 0.5, color="#F3F3F3", linewidth=0)
    for x, (_, heading, entries) in enumerate(columns):
        colour = marks.QUIET if heading == "paper" else "black"
        axes.text(x + 0.05, -1.4, heading, ha="center", va="center", size=6.5, color=colour)
        for row, entry in enumerate(entries):
            # Brackets hang outside the column, so that the decimal points line up.
            edge = x + (0.44 if entry.endswith(")") else 0.38)
            axes.text(edge, row, entry, ha="right", color=colour, **cell)
    for method, group in groupby(range(len(columns)), lambda x: columns[x][0]):
        span = list(group)
        name = OWN_LABELS[method]
        axes.text(np.mean(span) + 0.05, -2.85, name, ha="center", weight="bold", **cell)
        axes.plot([span[0] - 0.36, span[-1] + 0.46], [-2.3, -2.3], color="black", linewidth=0.4)
    axes.hlines([-3.45, -0.55, rows - 0.45], -_NAMES_WIDTH, right, "black", lw=[0.8, 0.4, 0.8])
    marks.footnote(figure, *_footnotes(networks))
    return figure, table


def _columns(
    networks: Mapping[str, Network], table: pd.DataFrame
) -> list[tuple[str, str, list[str]]]:
    """Return the method, heading and entries of each column."""
    columns = []
    fitted = [network.method for network in networks.values()]
    for method in dict.fromkeys([*(m for m in PUBLISHED if m in fitted), *fitted]):
        if method in PUBLISHED:
            columns.append((method, "paper", [_entry(value) for value in PUBLISHED[method]]))
        for label, rows in table[table["method"] == method].groupby("fit", sort=False):
            entries = list(map(_entry, rows["ours"], rows["selected"]))
            columns.append((method, f"ours\n{selection_rule(networks[label])}", entries))
    return columns


def _entry(value: float, selected: bool = True) -> str:
    if np.isnan(value) or value == 0:
        return "–"
    number = f"{value:.3f}".replace("-", "−")
    return number if selected else f"({number})"


def _footnotes(networks: Mapping[str, Network]) -> list[str]:
    sentences = [
        "Partial correlations on QMP; for SPRING and SPIEC-EASI, lasso coefficients.",
        "A dash, or a value in brackets: the pair was not selected.",
        "The paper's text gives SPRING a StARS threshold of 0.2, but its column matches 0.1.",
    ]
    if unconverged := [label for label, network in networks.items() if network.converged is False]:
        sentences.append(f"Not converged: {', '.join(unconverged)}.")
    return sentences
