"""The pairs that differ, as a table with each group's partial correlation.

A table reads the same for two groups and for twelve. An edge of one colour could not say both
which sign a pair has and in which group. Lengths are in points.
"""

import numpy as np
import pandas as pd
from matplotlib.colors import to_rgb
from matplotlib.patches import Rectangle

from phylobcg.render.printed.content import Content
from phylobcg.render.printed.marks import signed
from phylobcg.render.printed.sheet import (
    GREY,
    INK,
    LINE_HEIGHT,
    PAGE_HEIGHT,
    Sheet,
    fitted,
    fitted_apart,
    text_width,
)
from phylobcg.support import palette
from phylobcg.support.wording import counted

_NUMBER_WIDTH = 24.0
"""The width of a cell that holds a number such as −0.30, with its padding."""
_WIDEST_CELL, _COLUMN_GAP = 70.0, 6.0
"""The widest that a group's column gets, and the space after a name. Both are judgements."""
_FOOTNOTE_HEIGHT = 53.0
"""The room that is kept for the sentences below the table, which is about six lines."""
_DARKEST_TINT = 0.6
"""The share of the sign's colour in the darkest cell. Black figures stay legible on it."""


def draw_differences(sheet: Sheet, content: Content) -> pd.DataFrame:
    """Draw as many differences as fit on a page, and return them all."""
    layer, differences = content.layer, content.layer.differences
    assert differences
    list_differences(sheet, content, PAGE_HEIGHT, most=differences.count)
    if content.caveats:
        sheet.paragraph(" ".join(content.caveats))
    headings = [f"{layer.kind.value_column}_{graph.title}" for graph in layer.graphs]
    values = dict(zip(headings, differences.values.T, strict=True))
    return pd.DataFrame(content.named_ends(differences.ends) | values)


def list_differences(sheet: Sheet, content: Content, room: float, most: int) -> None:
    """Draw the best `most`, or as many as fit in a height of `room`, but at least three."""
    differences = content.layer.differences
    assert differences
    sheet.heading("Differences")
    if not differences.count:
        sentence = f"None is selected {content.rule}, which does not show that there is none."
        sheet.paragraph(sentence, INK)
        return

    levels = [graph.title for graph in content.layer.graphs]
    labels = [[content.taxa.labels[taxon] for taxon in taxa] for taxa in differences.ends[:most].T]
    widths = [max(map(text_width, column)) + _COLUMN_GAP for column in labels]
    in_one_line = sum(widths) + _NUMBER_WIDTH * len(levels) <= sheet.width
    if in_one_line:
        slack = sheet.width - sum(widths) - _WIDEST_CELL * len(levels)
        widths = [width + np.clip(slack / 2, 0, 50) for width in widths]
    left = sum(widths) if in_one_line else min(max(widths), sheet.width - 8 * len(levels))
    cell_width = min((sheet.width - left) / len(levels), _WIDEST_CELL)
    row_height = (1 if in_one_line else 2) * LINE_HEIGHT + 1.5
    has_numbers = cell_width >= _NUMBER_WIDTH - 2
    top = _draw_headings(sheet, levels, left, cell_width)

    rows_that_fit = int((room - (top - sheet.bottom) - _FOOTNOTE_HEIGHT) / row_height)
    values = differences.values[: min(most, max(3, rows_that_fit))]
    strongest = np.nanmax(np.abs(values)) or 1.0
    for row, (source, target, row_values) in enumerate(zip(*labels, values, strict=False)):
        y = top + (row + 0.5) * row_height
        if in_one_line:
            sheet.text(0, y, source)
            sheet.text(widths[0], y, target)
        else:
            for name, shift in (source, -LINE_HEIGHT / 2), (target, LINE_HEIGHT / 2):
                sheet.text(0, y + 0.95 * shift, fitted(name, left - _COLUMN_GAP + 0.01))
        for group, value in enumerate(row_values):
            x = left + group * cell_width
            if np.isnan(value):
                sheet.text(x + cell_width / 2, y, "×", ha="center", color=GREY)
                continue
            tint, cell_top = _tint(value, strongest), y - row_height / 2
            cell = Rectangle((x, cell_top), cell_width, row_height, facecolor=tint, linewidth=0)
            sheet.axes.add_patch(cell)
            text = signed(value) if has_numbers else signed(value, 1)[0]
            sheet.text(x + cell_width / 2, y, text, ha="center")
            if differences.departs is not None and differences.departs[row, group]:
                corner, size = (x + 0.5, cell_top + 0.5), (cell_width - 1, row_height - 1)
                sheet.axes.add_patch(Rectangle(corner, *size, fill=False, lw=0.7, ec=INK, zorder=3))
    right = left + cell_width * len(levels)
    for row in range(len(values) + 1):
        colour_and_width = (INK, 0.5) if row in (0, len(values)) else ("#CCCCCC", 0.3)
        sheet.rule([0, right], [top + row * row_height] * 2, *colour_and_width)

    sheet.bottom = top + len(values) * row_height + 3
    shown = counted(differences.count, "difference")
    if len(values) < differences.count:
        shown = f"The {len(values)} likeliest of {shown}"
    cells = "." if has_numbers else f": its sign, and darker up to {strongest:.2f}."
    sheet.paragraph(
        f"{shown} selected {content.rule}, with each group's partial correlation{cells}"
        + " A frame marks a group that stands apart." * (differences.departs is not None)
        + " × is not estimated: a taxon is too rare there." * bool(np.isnan(values).any())
    )


def _draw_headings(sheet: Sheet, levels: list[str], left: float, cell_width: float) -> float:
    """Draw the groups' names, turned if they are too wide, and return the top of the first row."""
    is_turned = max(map(text_width, levels)) > cell_width - 2
    levels = fitted_apart(levels, 64) if is_turned else levels
    top = sheet.bottom + (max(map(text_width, levels)) + 3 if is_turned else LINE_HEIGHT + 1)
    for group, level in enumerate(levels):
        x = left + (group + 0.5) * cell_width
        if is_turned:
            sheet.text(x, top - 2, level, rotation=90)
        else:
            sheet.text(x, top - 5, level, ha="center")
    return top


def _tint(value: float, strongest: float) -> tuple:
    colour = np.array(to_rgb(palette.NEGATIVE if value < 0 else palette.POSITIVE))
    return tuple(1 - _DARKEST_TINT * abs(value) / strongest * (1 - colour))
