"""The pairs that differ, with each group's partial correlation.

A table reads the same for two groups and for twelve. An edge of one colour could not say both
which sign a pair has and in which group.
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
    LINE,
    PAGE_HEIGHT,
    Sheet,
    fitted,
    fitted_apart,
    text_width,
)
from phylobcg.support import palette
from phylobcg.support.wording import counted

_NUMBER, _WIDEST, _GAP = 24.0, 70.0, 6.0
_DARKEST = 0.6  # of the sign's colour: black figures stay legible on it


def draw_differences(sheet: Sheet, content: Content) -> pd.DataFrame:
    """As many as fit on a page. Returns them all."""
    assert content.differences is not None
    list_differences(sheet, content, PAGE_HEIGHT, most=len(content.differences))
    if content.caveats:
        sheet.paragraph(" ".join(content.caveats))
    names = np.array(content.taxa, dtype=object)
    ends = {end: names[content.differences[end]] for end in ("source", "target")}
    return content.differences.assign(**ends)


def list_differences(sheet: Sheet, content: Content, room: float, most: int) -> None:
    """The best `most`, or as many as a height of `room` holds, but at least three."""
    pairs = content.differences
    assert pairs is not None
    sheet.heading("Differences")
    if pairs.empty:
        sentence = f"None is selected {content.rule}, which does not show that there is none."
        sheet.paragraph(sentence, INK)
        return

    levels = [graph.level for graph in content.graphs]
    ends = [[content.labels[taxon] for taxon in pairs[end][:most]] for end in ("source", "target")]
    widths = [max(map(text_width, names)) + _GAP for names in ends]
    in_one_line = sum(widths) + _NUMBER * len(levels) <= sheet.width
    if in_one_line:
        slack = sheet.width - sum(widths) - _WIDEST * len(levels)
        widths = [width + np.clip(slack / 2, 0, 50) for width in widths]
    left = sum(widths) if in_one_line else min(max(widths), sheet.width - 8 * len(levels))
    cell = min((sheet.width - left) / len(levels), _WIDEST)
    height = LINE + 1.5 if in_one_line else 2 * LINE + 1.5

    upright = max(map(text_width, levels)) > cell - 2
    levels = fitted_apart(levels, 64) if upright else levels
    top = sheet.bottom + (max(map(text_width, levels)) + 3 if upright else LINE + 1)
    for place, level in enumerate(levels):
        x = left + (place + 0.5) * cell
        if upright:
            sheet.text(x, top - 2, level, rotation=90)
        else:
            sheet.text(x, top - 5, level, ha="center")

    count = min(len(ends[0]), max(3, int((room - (top - sheet.bottom) - 53) / height)))
    values = pairs.drop(columns=["source", "target"]).to_numpy()[:count]
    strongest = np.nanmax(np.abs(values)) or 1.0
    for row, (source, target, own) in enumerate(zip(*ends, values, strict=False)):
        y = top + (row + 0.5) * height
        if in_one_line:
            sheet.text(0, y, source)
            sheet.text(widths[0], y, target)
        else:
            for name, shift in (source, -LINE / 2), (target, LINE / 2):
                sheet.text(0, y + 0.95 * shift, fitted(name, left - _GAP + 0.01))
        for place, value in enumerate(own):
            x = left + place * cell
            if np.isnan(value):
                sheet.text(x + cell / 2, y, "×", ha="center", color=GREY)
                continue
            colour = np.array(to_rgb(palette.NEGATIVE if value < 0 else palette.POSITIVE))
            tint = 1 - _DARKEST * abs(value) / strongest * (1 - colour)
            patch = Rectangle((x, y - height / 2), cell, height, facecolor=tuple(tint), linewidth=0)
            sheet.axes.add_patch(patch)
            text = signed(value) if cell >= _NUMBER - 2 else signed(value, 1)[0]
            sheet.text(x + cell / 2, y, text, ha="center")
            if content.departs is not None and content.departs[row, place]:
                corner = x + 0.5, y - height / 2 + 0.5
                frame = Rectangle(corner, cell - 1, height - 1, fill=False, lw=0.7, ec=INK)
                sheet.axes.add_patch(frame).set_zorder(3)
    for row in range(count + 1):
        colour_and_width = (INK, 0.5) if row in (0, count) else ("#CCCCCC", 0.3)
        sheet.rule([0, left + cell * len(levels)], [top + row * height] * 2, *colour_and_width)

    sheet.bottom = top + count * height + 3
    shown = counted(len(pairs), "difference")
    shown = shown if count == len(pairs) else f"The {count} likeliest of {shown}"
    cells = "." if cell >= _NUMBER - 2 else f": its sign, and darker up to {strongest:.2f}."
    sheet.paragraph(
        f"{shown} selected {content.rule}, with each group's partial correlation{cells}"
        + " A frame marks a group that stands apart." * (content.departs is not None)
        + " × is not estimated: a taxon is too rare there." * bool(np.isnan(values).any())
    )
