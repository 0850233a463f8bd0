"""A panel for a fit, or one for each group of a comparison."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.render.drawing.links import Graph
from phylobcg.render.printed.content import Content
from phylobcg.render.printed.sheet import (
    GREY,
    HEADING_SIZE,
    MILLIMETRE,
    Sheet,
    fitted,
    fitted_apart,
    text_width,
)
from phylobcg.support.wording import counted

# Lengths are in points. All are judgements of what is legible and still fits on a page.
_GUTTER = 8.0
"""The space between two panels of a row."""
_TITLE_HEIGHT = 21.0
"""The room for a group's name, its counts and the rule below them."""
_MOST_HEIGHT = 150 * MILLIMETRE
"""The height of all rows, beyond which panels are put in more columns."""
ROOMY_WIDTH = 50 * MILLIMETRE
"""The width from which a panel has room for the names of taxa."""
_SMALL_PANELS_HEIGHT = 80 * MILLIMETRE
"""The height of all rows of the small panels below a large one."""
_SMALL_ASPECT = 0.85
"""A small panel's height over its width."""


@dataclass(frozen=True)
class Grid:
    columns: int
    size: Floats
    """The width and height of each panel, without its title."""

    @classmethod
    def of(cls, sheet: Sheet, count: int, height: Callable[[float], float]) -> Self:
        """Return one row if that is roomy, or else the widest panels that fit on the page.

        `height` gives a panel's height from its width.
        """
        columns = count if count <= 2 or sheet.width / count >= ROOMY_WIDTH else 2
        while True:
            width = (sheet.width + _GUTTER) / columns - _GUTTER
            rows = math.ceil(count / columns)
            if columns >= min(count, 4) or rows * (height(width) + _TITLE_HEIGHT) <= _MOST_HEIGHT:
                return cls(columns, np.array([width, height(width)]))
            columns += 1

    @classmethod
    def small(cls, sheet: Sheet, count: int) -> Self:
        """Return the widest panels that leave room for a large one above them, in even rows."""
        for most in range(2, count + 1):
            columns = math.ceil(count / math.ceil(count / most))
            width = (sheet.width + _GUTTER) / columns - _GUTTER
            grid = cls(columns, np.array([width, _SMALL_ASPECT * width]))
            if grid.height(count) <= _SMALL_PANELS_HEIGHT:
                break
        return grid

    def height(self, count: int) -> float:
        """Return the height of `count` panels with their titles."""
        return float(math.ceil(count / self.columns) * (self.size[1] + _TITLE_HEIGHT + 4))

    def open(self, sheet: Sheet, graphs: Sequence[Graph], noun: str) -> list[Floats]:
        """Take the panels' room, title them, and return the top left corner of each."""
        title = _TITLE_HEIGHT if graphs[0].title else 0
        corners, (width, height), top = [], self.size, sheet.bottom
        names = fitted_apart([graph.title for graph in graphs], width, HEADING_SIZE, "bold")
        for index, graph in enumerate(graphs):
            row, column = divmod(index, self.columns)
            x, y = column * (width + _GUTTER), top + row * (height + title + 4)
            corners.append(np.array([x, y + title]))
            sheet.bottom = y + title + height
            if title:
                sheet.text(x, y + 4, names[index], HEADING_SIZE, weight="bold")
                edges = counted(graph.count, noun)
                both = f"{counted(graph.samples, 'sample')}, {edges}"
                facts = both if text_width(both) <= width else fitted(edges, width)
                sheet.text(x, y + 13, facts, color=GREY)
                sheet.rule([x, x + width], [y + 18.5] * 2, "#BBBBBB", 0.4)
        return corners


def nothing_selected(content: Content) -> str:
    sentence = f"No {content.noun} is selected {content.rule}, among {content.taxa.count:,} taxa."
    return " ".join([sentence, *content.caveats])
