"""The look that all figures share, and how they are saved."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib.figure import Figure

from phylobcg.methods import METHODS
from phylobcg.support.spreadsheet import write_tsv
from phylobcg.support.storage import atomic_path

PAGE_WIDTH = 7.2
"""The usual width of both columns of a journal's page, in inches (183 mm)."""
METHOD_LABELS = {name: method.label for name, method in METHODS.items()}
OWN_LABELS = {name: label.removesuffix(" (ours)") for name, label in METHOD_LABELS.items()}
"""The labels for figures of a user's data, whose readers would take "ours" to mean the user's."""

RC: dict[Any, Any] = {
    "font.family": "DejaVu Sans",  # ships with Matplotlib, so every machine draws the same
    "font.size": 8,
    "axes.titlesize": 9,
    "axes.labelsize": 8,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "legend.fontsize": 7,
    "legend.title_fontsize": 7,
    "figure.titlesize": 9,
    "figure.labelsize": 8,
    "axes.linewidth": 0.6,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "lines.linewidth": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    "savefig.dpi": 200,
    "savefig.facecolor": "white",
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "text.usetex": False,
    "text.parse_math": False,  # a taxon's name may hold a $
}


@contextmanager
def journal_style() -> Iterator[None]:
    """Build figures inside this, as a `with` block or as the decorator `@journal_style()`.

    Text is literal: pass `parse_math=True` for a label that holds mathematics. The default
    labels of a logarithmic axis are mathematics, so give such an axis a plain formatter.
    """
    with mpl.rc_context(RC):
        yield


def fixed_figure(width: float, height: float) -> Figure:
    """Return a figure of this size in points, whose axes stay where they are put."""
    figure = Figure(figsize=(width / 72, height / 72))
    figure.set_layout_engine("none")
    return figure


def mark_generated(figure: Figure) -> None:
    """Say in the corner of `figure` that its data are not measurements."""
    figure.text(0.995, 0.995, "Generated data", ha="right", va="top", size=7, color="#555555")


@journal_style()
def save_figure(figure: Figure, table: pd.DataFrame, stem: str | Path) -> None:
    """Write stem.pdf and stem.png, and the numbers drawn as stem.tsv."""
    with atomic_path(f"{stem}.pdf") as path:
        figure.savefig(path, metadata={"CreationDate": None})
    with atomic_path(f"{stem}.png") as path:
        figure.savefig(path)
    with atomic_path(f"{stem}.tsv") as path:
        write_tsv(table, path)
