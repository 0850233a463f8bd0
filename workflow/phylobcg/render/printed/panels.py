"""A panel for a fit, or one for each group of a comparison."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.render.printed.content import Content, Graph
from phylobcg.render.printed.sheet import (
    GREY,
    HEADING,
    MILLIMETRE,
    Sheet,
    fitted,
    fitted_apart,
    text_width,
)
from phylobcg.support.wording import counted

_GUTTER, _TITLE = 8.0, 21.0
_MOST_HEIGHT = 150 * MILLIMETRE
ROOMY = 50 * MILLIMETRE
_SMALL_HEIGHT, _SMALL_SHAPE = 80 * MILLIMETRE, 0.85


@dataclass(frozen=True)
class Grid:
    columns: int
    size: Floats
    """Of each panel, without its title."""

    @classmethod
    def of(cls, sheet: Sheet, count: int, height: Callable[[float], float]) -> Self:
        """One row if it is roomy, or else the widest panels that leave room on the page.

        `height` is that which a panel of a width would like.
        """
        columns = count if count <= 2 or sheet.width / count >= ROOMY else 2
        while True:
            width = (sheet.width + _GUTTER) / columns - _GUTTER
            rows = math.ceil(count / columns)
            if columns >= min(count, 4) or rows * (height(width) + _TITLE) <= _MOST_HEIGHT:
                return cls(columns, np.array([width, height(width)]))
            columns += 1

    @classmethod
    def small(cls, sheet: Sheet, count: int) -> Self:
        """The widest panels that leave room for a large one above them, in even rows."""
        for most in range(2, count + 1):
            columns = math.ceil(count / math.ceil(count / most))
            width = (sheet.width + _GUTTER) / columns - _GUTTER
            grid = cls(columns, np.array([width, _SMALL_SHAPE * width]))
            if grid.height(count) <= _SMALL_HEIGHT:
                break
        return grid

    def height(self, count: int) -> float:
        """Of so many panels with their titles."""
        return float(math.ceil(count / self.columns) * (self.size[1] + _TITLE + 4))

    def open(self, sheet: Sheet, graphs: Sequence[Graph], noun: str = "edge") -> list[Floats]:
        """Take the panels' room and title them. Returns the top left corner of each."""
        title = _TITLE if graphs[0].level else 0
        corners, (width, height), top = [], self.size, sheet.bottom
        names = fitted_apart([graph.level for graph in graphs], width, HEADING, "bold")
        for place, graph in enumerate(graphs):
            row, column = divmod(place, self.columns)
            x, y = column * (width + _GUTTER), top + row * (height + title + 4)
            corners.append(np.array([x, y + title]))
            sheet.bottom = y + title + height
            if title:
                sheet.text(x, y + 4, names[place], HEADING, weight="bold")
                edges = counted(len(graph.edges), noun)
                both = f"{counted(graph.samples, 'sample')}, {edges}"
                facts = both if text_width(both) <= width else fitted(edges, width)
                sheet.text(x, y + 13, facts, color=GREY)
                sheet.rule([x, x + width], [y + 18.5] * 2, "#BBBBBB", 0.4)
        return corners


def no_edge(content: Content) -> str:
    sentence = f"No {content.noun} is selected {content.rule}, among {len(content.taxa):,} taxa."
    return " ".join([sentence, *content.caveats])
