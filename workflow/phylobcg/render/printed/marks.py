"""How taxa and edges look in print, and the legend that says so."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.collections import LineCollection

from phylobcg.arrays import Booleans, Floats, Integers
from phylobcg.render.printed.sheet import INK, Sheet, fitted, text_width
from phylobcg.render.printed.symbols import OTHER, Symbols
from phylobcg.support import palette

# These three have an entry for each symbol, with `OTHER` last.
_COLOURS = (*palette.PRINTED, "#FFFFFF")
_SHAPES = "os^DvPpo"
_SCALES = (1, 0.88, 1.1, 0.8, 1.1, 1.15, 1.12, 0.9)
"""The factors at which the shapes symbol equally large, judged by eye."""
_DASHES = (0, (2.8, 1.3))
"""The offset, dash and gap of a negative edge, in points. A short edge still shows a gap."""
_THINNEST_LINE = 0.25
"""In points. A press can lose thinner lines."""
_ROW_HEIGHT, _KEY_GAP = 10.0, 7.0
"""The height of a line of the legend, and the space between its keys, in points, by eye."""


def draw_taxa(sheet: Sheet, points: Floats, symbols: Integers, radii: Floats) -> None:
    for symbol in np.unique(symbols)[::-1]:
        chosen = symbols == symbol
        sheet.axes.scatter(
            points[chosen, 0],
            points[chosen, 1],
            s=(2 * _SCALES[symbol] * radii[chosen]) ** 2,
            marker=_SHAPES[symbol],
            facecolors=_COLOURS[symbol],
            edgecolors=INK,
            linewidths=np.minimum(0.3, radii[chosen] / 3),
            zorder=4,
            clip_on=False,
        )


def draw_crosses(sheet: Sheet, points: Floats, radius: float) -> None:
    """Draw crosses for the taxa that are too rare in a group to have edges."""
    style: dict = {"marker": "x", "color": INK, "linewidths": 0.45, "zorder": 4, "clip_on": False}
    if len(points):
        sheet.axes.scatter(points[:, 0], points[:, 1], s=(2 * radius) ** 2, **style)


@dataclass(frozen=True)
class Pen:
    """Draws edges. A negative one is dashed as well as orange, so its sign survives in grey."""

    strongest: float
    """The absolute value that gets the widest line."""
    widest: float
    """The width of that line, in points."""
    opacity: float

    def draw(self, sheet: Sheet, lines: Floats, values: Floats) -> None:
        """Draw `lines`, which is edges x 2 x 2, with the strongest on top."""
        if not len(values):
            return
        order = np.argsort(np.abs(values), kind="stable")
        share, negative = np.abs(values[order]) / self.strongest, values[order] < 0
        edges = LineCollection(
            list(lines[order]),
            linewidths=_THINNEST_LINE + (self.widest - _THINNEST_LINE) * share,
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


def taxon_key(text: str, symbol: int, radius: float = 2.6) -> Key:
    def draw(sheet: Sheet, x: float, y: float) -> None:
        draw_taxa(sheet, np.array([[x, y]]), np.array([symbol]), np.array([radius]))

    return Key(text, 2 * radius + 1, draw)


def size_key(text: str, radius: float) -> Key:
    return taxon_key(text, OTHER, radius / _SCALES[OTHER])


def cross_key(text: str) -> Key:
    return Key(text, 4, lambda sheet, x, y: draw_crosses(sheet, np.array([[x, y]]), 1.5))


def edge_key(text: str, pen: Pen, value: float) -> Key:
    def draw(sheet: Sheet, x: float, y: float) -> None:
        pen.draw(sheet, np.array([[[x - 6.4, y], [x + 6.4, y]]]), np.array([value]))

    return Key(text, 13, draw)


def class_keys(symbols: Symbols, drawn: Integers | Booleans) -> tuple[str, list[Key]]:
    """Return the legend's title and keys for the classes of the taxa `drawn`."""
    used = set(symbols.indices[drawn].tolist())
    keys = [taxon_key(title, symbol) for symbol, title in symbols.titles.items() if symbol in used]
    return symbols.name[:1].upper() + symbols.name[1:], keys


def signed(value: float, decimals: int = 2) -> str:
    text = f"{value:+.{decimals}f}"
    return text.replace("-", "−") if float(text) else "0"


def draw_legend(sheet: Sheet, rows: Sequence[tuple[str, Sequence[Key]]]) -> None:
    """Draw each title with its keys, which wrap like text. Short rows share a line."""
    x, sheet.bottom = sheet.width, sheet.bottom + 3
    for title, keys in (row for row in rows if row[1]):
        texts = [fitted(key.text, sheet.width - 20) for key in keys]
        widths = [
            key.width + 2.5 + text_width(text) + _KEY_GAP
            for key, text in zip(keys, texts, strict=True)
        ]
        indent = text_width(title, weight="bold") + 5
        if x + _KEY_GAP + indent + sum(widths) > sheet.width:
            x, sheet.bottom = -_KEY_GAP, sheet.bottom + _ROW_HEIGHT
        sheet.text(x + _KEY_GAP, sheet.bottom - _ROW_HEIGHT / 2, title, weight="bold")
        x += _KEY_GAP + indent
        for key, text, width in zip(keys, texts, widths, strict=True):
            if x + width - _KEY_GAP > sheet.width:
                x = indent if indent + max(widths) <= sheet.width else 0
                sheet.bottom += _ROW_HEIGHT
            key.draw(sheet, x + key.width / 2, sheet.bottom - _ROW_HEIGHT / 2)
            sheet.text(x + key.width + 2.5, sheet.bottom - _ROW_HEIGHT / 2, text)
            x += width
    sheet.bottom += 1
