"""How taxa and edges look in print, and the legend that says so."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.collections import LineCollection

from phylobcg.arrays import Booleans, Floats, Integers
from phylobcg.render.printed.colours import OTHER, Classes
from phylobcg.render.printed.sheet import INK, Sheet, fitted, text_width
from phylobcg.support import palette

_COLOURS = (*palette.PRINTED, "#FFFFFF")
_SHAPES = "os^DvPpo"
_SCALES = (1, 0.88, 1.1, 0.8, 1.1, 1.15, 1.12, 0.9)  # at which each looks as large as the circle
_DASHES = (0, (2.8, 1.3))
_ROW, _GAP = 10.0, 7.0


def draw_taxa(sheet: Sheet, points: Floats, looks: Integers, radii: Floats) -> None:
    for look in np.unique(looks)[::-1]:
        own = looks == look
        sheet.axes.scatter(
            points[own, 0],
            points[own, 1],
            s=(2 * _SCALES[look] * radii[own]) ** 2,
            marker=_SHAPES[look],
            facecolors=_COLOURS[look],
            edgecolors=INK,
            linewidths=np.minimum(0.3, radii[own] / 3),
            zorder=4,
            clip_on=False,
        )


def draw_crosses(sheet: Sheet, points: Floats, radius: float) -> None:
    """In place of the taxa that are too rare in a group to have edges."""
    look: dict = {"marker": "x", "color": INK, "linewidths": 0.45, "zorder": 4, "clip_on": False}
    if len(points):
        sheet.axes.scatter(points[:, 0], points[:, 1], s=(2 * radius) ** 2, **look)


@dataclass(frozen=True)
class Pen:
    """A negative edge is dashed as well as orange, so that its sign survives in grey."""

    strongest: float
    widest: float
    opacity: float

    def draw(self, sheet: Sheet, lines: Floats, values: Floats) -> None:
        """`lines` is edges x 2 x 2. The strongest lie on top."""
        if not len(values):
            return
        order = np.argsort(np.abs(values), kind="stable")
        share, negative = np.abs(values[order]) / self.strongest, values[order] < 0
        edges = LineCollection(
            list(lines[order]),
            linewidths=0.25 + (self.widest - 0.25) * share,  # a press loses thinner ones
            colors=np.where(negative, palette.NEGATIVE, palette.POSITIVE).tolist(),
            linestyles=[_DASHES if is_negative else "-" for is_negative in negative],
            alpha=self.opacity,
            capstyle="butt",
            zorder=2,
            clip_on=False,
        )
        sheet.axes.add_collection(edges, autolim=False)


@dataclass(frozen=True)
class Key:
    """An entry of the legend. `draw(sheet, x, y)` centres its mark there."""

    text: str
    width: float
    draw: Callable[[Sheet, float, float], None]


def taxon_key(text: str, look: int, radius: float = 2.6) -> Key:
    def draw(sheet: Sheet, x: float, y: float) -> None:
        draw_taxa(sheet, np.array([[x, y]]), np.array([look]), np.array([radius]))

    return Key(text, 2 * radius + 1, draw)


def size_key(text: str, radius: float) -> Key:
    return taxon_key(text, OTHER, radius / _SCALES[OTHER])


def cross_key(text: str) -> Key:
    return Key(text, 4, lambda sheet, x, y: draw_crosses(sheet, np.array([[x, y]]), 1.5))


def edge_key(text: str, pen: Pen, value: float) -> Key:
    def draw(sheet: Sheet, x: float, y: float) -> None:
        pen.draw(sheet, np.array([[[x - 6.4, y], [x + 6.4, y]]]), np.array([value]))

    return Key(text, 13, draw)


def class_keys(classes: Classes, drawn: Integers | Booleans) -> tuple[str, list[Key]]:
    looks = set(classes.looks[drawn].tolist())
    keys = [taxon_key(title, look) for look, title in classes.titles.items() if look in looks]
    return classes.name.capitalize(), keys


def signed(value: float, decimals: int = 2) -> str:
    text = f"{value:+.{decimals}f}"
    return text.replace("-", "−") if float(text) else "0"


def draw_legend(sheet: Sheet, rows: Sequence[tuple[str, Sequence[Key]]]) -> None:
    """Each title and its keys, which run on in lines. Short rows share a line."""
    x, sheet.bottom = sheet.width, sheet.bottom + 3
    for title, keys in (row for row in rows if row[1]):
        texts = [fitted(key.text, sheet.width - 20) for key in keys]
        widths = [
            k.width + 2.5 + text_width(text) + _GAP for k, text in zip(keys, texts, strict=True)
        ]
        indent = text_width(title, weight="bold") + 5
        if x + _GAP + indent + sum(widths) > sheet.width:
            x, sheet.bottom = -_GAP, sheet.bottom + _ROW
        sheet.text(x + _GAP, sheet.bottom - _ROW / 2, title, weight="bold")
        x += _GAP + indent
        for key, text, width in zip(keys, texts, widths, strict=True):
            if x + width - _GAP > sheet.width:
                x = indent if indent + max(widths) <= sheet.width else 0
                sheet.bottom += _ROW
            key.draw(sheet, x + key.width / 2, sheet.bottom - _ROW / 2)
            sheet.text(x + key.width + 2.5, sheet.bottom - _ROW / 2, text)
            x += width
    sheet.bottom += 1
