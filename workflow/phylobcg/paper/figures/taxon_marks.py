"""How the figures of one data set show taxa, their names and their communities."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path

from phylobcg.arrays import Floats, Integers
from phylobcg.support import palette

NAME_SIZE = 7.0
"""The size of a taxon's name in points, which is judged the least that reads well in print."""
MOST_NAMES = 400
"""A figure grows to name every taxon up to this number. Beyond it, only its table does."""
_MARKERS = "oo^sDvPXp"
"""These mark a stand-alone taxon, each of the largest communities, and all smaller ones."""
_SMALL = len(palette.COMMUNITIES) + 1
"""The communities from this number on share one marker and one entry of the legend."""


def name_widths(names: Sequence[str], size: float = NAME_SIZE) -> Floats:
    """Return the width of each name in points."""
    font = FontProperties(size=size)
    measure = text_to_path.get_text_width_height_descent
    return np.array([measure(name, font, ismath=False)[0] for name in names])


def draw_taxa(axes: Axes, points: Floats, community: Integers, size: float = 5.0) -> None:
    """Mark each taxon by colour and by shape, so that communities survive printing in grey."""
    for number in np.unique(community):
        axes.plot(
            *points[community == number].T, **_marker_style(number, size), zorder=3, clip_on=False
        )


def community_legend(community: Integers) -> list[Line2D]:
    """Return the legend's handles for the marks of `draw_taxa`."""
    labels = {0: "Stand-alone", _SMALL: "Smaller, a colour each"}
    numbers = sorted(set(np.minimum(community, _SMALL).tolist()), key=lambda n: n or np.inf)
    handles = [
        Line2D(
            [], [], label=labels.get(number, f"Community {number}"), **_marker_style(number, 5.0)
        )
        for number in numbers
    ]
    if _SMALL in numbers:
        handles[numbers.index(_SMALL)].set_markerfacecolor("none")
    return handles


def _marker_style(number: int, size: float) -> dict[str, Any]:
    return {
        "linestyle": "none",
        "marker": _MARKERS[min(number, _SMALL)],
        "markersize": size,
        "markerfacecolor": palette.community_colour(number),
        "markeredgecolor": "#222222",
        "markeredgewidth": 0.4 if size > 2 else 0.0,  # crowded outlines would hide the colours
    }
