"""A figure that is filled from the top down, in points, so that everything has its printed size."""

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import matplotlib as mpl
import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.textpath import text_to_path

from phylobcg.notes import Note, warning
from phylobcg.render.style import RC, fixed_figure
from phylobcg.support.wording import printable

MILLIMETRE = 72 / 25.4
"""In points, as all lengths are."""
PAGE_HEIGHT = 225 * MILLIMETRE
"""The height that a figure may fill. It is a judgement, which leaves room for a caption."""
TEXT_SIZE, HEADING_SIZE = 6.0, 7.5
"""The font sizes. Journals commonly accept none below 6 pt."""
LINE_HEIGHT = 8.0
"""The distance between lines of text, which is the usual third more than the font size."""
_MARGIN = 2.0
"""The blank border, which keeps marks at the edge from being cut off."""
INK, GREY = "#1A1A1A", "#555555"
_FONT = RC["font.family"]
_RC = RC | {
    # An SVG names them all. The others are narrower, so they overlap nowhere either.
    "font.family": "sans-serif",
    "font.sans-serif": [_FONT, "Arial", "Helvetica"],
    "svg.fonttype": "none",
    "svg.hashsalt": "phylobcg",  # or its IDs are random
    "text.hinting": "none",
    "lines.scale_dashes": False,
    "path.snap": False,
}


@contextmanager
def print_style() -> Iterator[None]:
    """Draw in the style of print, whatever the user's settings of Matplotlib are."""
    with mpl.style.context(["default", _RC]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # `Sheet.notes` says it once
        yield


def plain(text: str) -> str:
    """Return `text` on one line, and without control characters."""
    return printable(" ".join(text.split()))


@lru_cache(maxsize=4096)
def text_width(text: str, size: float = TEXT_SIZE, weight: str = "normal") -> float:
    font = FontProperties(family=[_FONT], size=size, weight=weight)
    return text_to_path.get_text_width_height_descent(plain(text), font, ismath=False)[0]


def fitted(text: str, room: float, size: float = TEXT_SIZE, weight: str = "normal") -> str:
    """Return `text` without as much of its middle as keeps it from fitting in `room`."""
    short, kept = text, min(len(text), int(room))
    while kept > 1 and text_width(short, size, weight) > room:
        kept -= 1
        short = f"{text[: (kept + 1) // 2]}…{text[len(text) - kept // 2 :]}"
    return short


def fitted_apart(names: Sequence[str], room: float, *font: Any) -> list[str]:
    """Fit each of `names` in `room`, and keep them different.

    Words that all share are dropped first, and names that end up alike get numbers.
    """
    words = [re.findall(r"[^\W_]+|.", name, re.DOTALL) for name in names]
    head = tail = ""
    while any(text_width(head + "".join(tokens) + tail, *font) > room for tokens in words):
        if min(map(len, words)) < 2:
            break
        if len({tokens[0] for tokens in words}) == 1:
            words, head = [tokens[1:] for tokens in words], "…"
        elif len({tokens[-1] for tokens in words}) == 1:
            words, tail = [tokens[:-1] for tokens in words], "…"
        else:
            break
    short = [fitted(head + "".join(tokens) + tail, room, *font) for tokens in words]
    if len(set(short)) == len(short):
        return short
    return [fitted(f"{number}: {name}", room, *font) for number, name in enumerate(names, 1)]


def wrapped(text: str, room: float) -> list[str]:
    lines: list[str] = []
    for word in text.split():
        if lines and text_width(longer := f"{lines[-1]} {word}") <= room:
            lines[-1] = longer
        else:
            lines.append(fitted(word, room))
    return lines


class Sheet:
    """A page on which x runs to `width`, and y downwards. Everything above `bottom` is taken."""

    def __init__(self, millimetres: float) -> None:
        self.width = millimetres * MILLIMETRE - 2 * _MARGIN
        self.bottom = 0.0
        self._figure = fixed_figure(1, 1)
        self.axes = self._figure.add_axes((0, 0, 1, 1))
        self.axes.set_axis_off()
        self.axes.set_autoscale_on(False)

    def text(self, x: float, y: float, text: str, size: float = TEXT_SIZE, **style: Any) -> None:
        """Write one line of text, whose middle is at `y`."""
        # Text is placed by its baseline, so that neighbours stand level whatever their letters.
        down, right = (0, 0.3 * size) if style.get("rotation") else (0.3 * size, 0)
        style = {"color": INK, "zorder": 5, "rotation_mode": "anchor", "va": "baseline", **style}
        self.axes.text(x + right, y + down, plain(text), size=size, **style)

    def rule(self, xs: Any, ys: Any, colour: str = INK, width: float = 0.5, **style: Any) -> None:
        self.axes.plot(xs, ys, color=colour, linewidth=width, clip_on=False, **style)

    def heading(self, text: str) -> None:
        short = fitted(text, self.width, HEADING_SIZE, "bold")
        self.text(0, self.bottom + 5, short, HEADING_SIZE, weight="bold")
        self.bottom += 11

    def paragraph(self, text: str, colour: str = GREY) -> None:
        for line in wrapped(text, self.width):
            self.text(0, self.bottom + LINE_HEIGHT / 2, line, color=colour)
            self.bottom += LINE_HEIGHT

    def finished(self) -> Figure:
        width, height = self.width + 2 * _MARGIN, round(self.bottom) + 2 * _MARGIN
        self._figure.set_size_inches(width / 72, height / 72)
        self.axes.set(xlim=(-_MARGIN, width - _MARGIN), ylim=(height - _MARGIN, -_MARGIN))
        return self._figure

    def notes(self) -> list[Note]:
        """Return a warning if the font lacks any letter that was written."""
        known = get_font(findfont(FontProperties(family=[_FONT]))).get_charmap()
        letters = {letter for text in self.axes.texts for letter in text.get_text()}
        lacking = "".join(sorted(letter for letter in letters if ord(letter) not in known))
        if not lacking:
            return []
        text = (
            f"the font has no {lacking[:10]}, so a PDF or a PNG shows boxes in their place. An SVG "
            "uses the fonts of the program that opens it."
        )
        return [warning("letters_not_in_font", text)]
