"""Saving a figure under the names that a rule has declared."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from phylobcg.render.style import save_figure


def save_as(files: Sequence[str], drawn: tuple[Figure, pd.DataFrame]) -> None:
    """Save a figure's PNG, PDF and TSV to `files`, which differ only in their suffix."""
    save_figure(*drawn, Path(files[0]).with_suffix(""))
