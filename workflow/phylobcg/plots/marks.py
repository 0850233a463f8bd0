"""How the figures of one data set show taxa, their names and their communities."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path

from phylobcg import palette
from phylobcg.arrays import Floats, Integers

NAME_SIZE = 7.0
"""Points."""
MOST_NAMES = 400
"""A figure grows to name every taxon up to this number. Beyond it, only its table does."""
_MARKERS = "o^sDvPX"
_SMALL = len(palette.COMMUNITIES) + 1


def name_widths(names: Sequence[str], size: float = NAME_SIZE) -> Floats:
    """In points."""
    font = FontProperties(size=size)
    measure = text_to_path.get_text_width_height_descent
    return np.array([measure(name, font, ismath=False)[0] for name in names])


def draw_taxa(axes: Axes, points: Floats, community: Integers, size: float = 5.0) -> None:
    """Mark each taxon by colour and by shape, so that communities survive printing in grey."""
    groups = np.minimum(community, _SMALL)
    for group in np.unique(groups):
        axes.plot(*points[groups == group].T, **_look(group, size), zorder=3, clip_on=False)


def community_legend(community: Integers) -> list[Line2D]:
    """Handles for the marks of `draw_taxa`."""
    labels = {0: "Stand-alone", _SMALL: "Smaller communities"}
    groups = sorted(set(np.minimum(community, _SMALL).tolist()), key=lambda group: group or np.inf)
    return [
        Line2D([], [], label=labels.get(group, f"Community {group}"), **_look(group, 5.0))
        for group in groups
    ]


def _look(group: int, size: float) -> dict[str, Any]:
    return {
        "linestyle": "none",
        "marker": _MARKERS[group - 1] if 0 < group < _SMALL else "o",
        "markersize": size,
        "markerfacecolor": palette.community_colour(group),
        "markeredgecolor": "#222222",
        "markeredgewidth": 0.4,
    }
