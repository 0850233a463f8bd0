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
"""Points."""
MOST_NAMES = 400
"""A figure grows to name every taxon up to this number. Beyond it, only its table does."""
_MARKERS = "oo^sDvPXp"
"""For a stand-alone taxon, for each of the largest communities, and for all smaller ones."""
_SMALL = len(palette.COMMUNITIES) + 1


def name_widths(names: Sequence[str], size: float = NAME_SIZE) -> Floats:
    """In points."""
    font = FontProperties(size=size)
    measure = text_to_path.get_text_width_height_descent
    return np.array([measure(name, font, ismath=False)[0] for name in names])


def draw_taxa(axes: Axes, points: Floats, community: Integers, size: float = 5.0) -> None:
    """Mark each taxon by colour and by shape, so that communities survive printing in grey."""
    for group in np.unique(community):
        axes.plot(*points[community == group].T, **_look(group, size), zorder=3, clip_on=False)


def community_legend(community: Integers) -> list[Line2D]:
    """Handles for the marks of `draw_taxa`."""
    labels = {0: "Stand-alone", _SMALL: "Smaller, a colour each"}
    groups = sorted(set(np.minimum(community, _SMALL).tolist()), key=lambda group: group or np.inf)
    handles = [
        Line2D([], [], label=labels.get(group, f"Community {group}"), **_look(group, 5.0))
        for group in groups
    ]
    if _SMALL in groups:
        handles[groups.index(_SMALL)].set_markerfacecolor("none")
    return handles


def _look(group: int, size: float) -> dict[str, Any]:
    return {
        "linestyle": "none",
        "marker": _MARKERS[min(group, _SMALL)],
        "markersize": size,
        "markerfacecolor": palette.community_colour(group),
        "markeredgecolor": "#222222",
        "markeredgewidth": 0.4 if size > 2 else 0.0,  # crowded outlines would hide the colours
    }
