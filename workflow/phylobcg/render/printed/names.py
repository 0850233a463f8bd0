"""Names beside their points. One that finds no room is left out, so none covers another."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from phylobcg.arrays import Booleans, Floats
from phylobcg.render.printed.sheet import INK, TEXT_SIZE, Sheet, text_width

# Lengths are in points. All are judgements of what is legible in print.
_LINE_HEIGHT, _PADDING = TEXT_SIZE + 0.6, 0.9
"""The padding above and below a name makes its lines stand closer than two names do."""
_TOUCHING = 0.8
"""The gap between a mark and a name that needs no leader line."""
_NEAR_GAPS = (_TOUCHING, 5.0, 9.0, 14.0, 20.0)
"""The gaps that are tried for every name."""
_FAR_GAPS = (26.0, 33.0, 41.0, 50.0)
"""The gaps that are tried next for the leading taxa. A longer line would pass for an edge."""
_LEADING_TAXA = 8
"""So many of the first taxa are named even if it takes a long leader line."""
_ANGLES = np.linspace(0, 2 * np.pi, 24, endpoint=False)
"""The directions from its mark in which a name is tried: one every 15 degrees."""
_SHORT_EDGE = 28.0
"""The length below which a name across an edge's middle would hide it."""
_MOST_COVERED = 0.3
"""The share of a panel that names may cover, unless the user asks for a number of them."""
_MOST_FAILURES = 60
"""After so many names have found no room, the panel counts as full, which saves time."""


@dataclass(frozen=True)
class Name:
    """A label that has found its place."""

    rows: Sequence[str]
    box: Floats
    """Its corners: the least x and y, then the greatest."""
    leader: Floats | None
    """The ends of a line from its point, where it could be taken for another's."""


def place_names(
    ranked: Iterable[int],
    labels: Sequence[str],
    points: Floats,
    radii: Floats,
    lines: Floats,
    frame: Floats,
    most: int | None,
    kept_free: Floats | None = None,
) -> list[Name]:
    """Place the names of the taxa `ranked` in turn, until `most` are named or `frame` is full.

    A name keeps off all points with a radius and the boxes `kept_free`, and off as much of
    `lines` as it can.
    """
    space, failures = _Space(points, radii, lines, frame, kept_free), 0
    names: list[Name] = []
    room = _MOST_COVERED * np.prod(frame[1] - frame[0]) if most is None else np.inf
    for rank, taxon in enumerate(ranked):
        if room <= 0 or len(names) == most or failures == _MOST_FAILURES:
            break
        reaches = (_NEAR_GAPS, _FAR_GAPS) if rank < _LEADING_TAXA else (_NEAR_GAPS,)
        forms = _line_breaks(labels[taxon])
        tries = (space.take(taxon, rows, reach) for reach in reaches for rows in forms)
        name = next(filter(None, tries), None)
        if name is None:
            failures += 1
        else:
            names.append(name)
            room -= np.prod(name.box[1] - name.box[0])
    return names


def _line_breaks(label: str) -> list[Sequence[str]]:
    """Return the label on one line, and then on the two lines that are most alike in width."""
    words = label.split(" ")
    halves = [(" ".join(words[:cut]), " ".join(words[cut:])) for cut in range(1, len(words))]
    halves.sort(key=lambda rows: max(map(text_width, rows)))
    return [(label,), *halves[:1]]


def draw_names(sheet: Sheet, names: Sequence[Name], corner: Floats) -> None:
    """Draw each name on a pale patch, which keeps it legible on edges."""
    # With an outline instead, the files would hold shapes and not text.
    patch = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "boxstyle": "square,pad=0.05"}
    for name in names:
        x, top = corner + np.array([name.box[:, 0].mean(), name.box[0, 1] + _PADDING])
        for index, row in enumerate(name.rows):
            y = top + (index + 0.5) * _LINE_HEIGHT
            sheet.text(x, y, row, ha="center", bbox=patch, zorder=3.5)
        if name.leader is not None:
            xs, ys = (corner + name.leader).T
            # A solid leader would pass for an edge in a grey print.
            sheet.rule(xs, ys, INK, 0.45, linestyle=(0, (0.5, 0.7)), zorder=3.6)


class _Space:
    """The boxes of the marks and names that a panel holds so far."""

    def __init__(
        self, points: Floats, radii: Floats, lines: Floats, frame: Floats, texts: Floats | None
    ) -> None:
        self._points, self._radii, self._frame = points, radii, frame
        self._marks = np.stack([points - radii[:, None], points + radii[:, None]], axis=1)
        self._texts = np.reshape([] if texts is None else texts, (-1, 2, 2))
        self._ink = _Ink(lines, frame)
        # Names keep off these points: the middles of short edges, and later the leader lines.
        short = lines[np.linalg.norm(lines[:, 1] - lines[:, 0], axis=1) < _SHORT_EDGE]
        self._dots = _as_boxes(np.unique(short.mean(axis=1).round(), axis=0))

    def take(self, taxon: int, rows: Sequence[str], reach: Sequence[float]) -> Name | None:
        """Take the best free place at one of the distances `reach` from the taxon's mark."""
        point = self._points[taxon]
        half = (
            np.array([max(map(text_width, rows)) + 3, len(rows) * _LINE_HEIGHT + 2 * _PADDING]) / 2
        )
        gaps = np.repeat(reach, len(_ANGLES))
        directions = np.tile(np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]), (len(reach), 1))
        rims = self._radii[taxon] * directions / np.abs(directions).max(axis=1, keepdims=True)
        tips = point + rims + gaps[:, None] * directions
        centres = tips + np.clip(2 * directions, -1, 1) * half
        boxes = np.stack([centres - half, centres + half], axis=1)
        others = self._marks[(self._radii > 0) & (np.arange(len(self._radii)) != taxon)]

        inside = (boxes[:, 0] >= self._frame[0]) & (boxes[:, 1] <= self._frame[1])
        free = np.flatnonzero(inside.all(axis=1))
        for taken in (others, self._texts, self._dots):
            free = free[~_overlap(boxes[free], taken)]
        # Beside another mark too, only a line says whose name it is.
        has_line, crowded = gaps[free] > _TOUCHING, _overlap(boxes[free] + [[-2], [2]], others)
        along = np.linspace(0, 1, 16)[1:, None]
        paths = _as_boxes(point + (tips[free] - point)[:, None] * along)
        cost = gaps[free] + 0.5 * self._ink.under(boxes[free]) + 1.5 * np.abs(directions[free, 1])
        cost[crowded] += np.where(has_line, 3, np.inf)[crowded]
        cost[has_line & _overlap(paths, self._texts).any(axis=1)] = np.inf
        apart = others[~_overlap(others, self._marks[[taxon]])]
        cost[has_line & _overlap(paths, apart).any(axis=1)] += 40 if reach is _FAR_GAPS else np.inf
        if not np.isfinite(cost).any():
            return None
        best = np.argmin(cost)
        self._texts = np.concatenate([self._texts, boxes[free[[best]]]])
        if not has_line[best]:
            return Name(rows, boxes[free[best]], None)
        self._dots = np.concatenate([self._dots, paths[best]])
        return Name(rows, boxes[free[best]], np.array([point, tips[free[best]]]))


def _as_boxes(points: Floats) -> Floats:
    return np.stack([points, points], axis=-2)


def _overlap(boxes: Floats, others: Floats) -> Booleans:
    """Return whether each of `boxes` overlaps any of `others`."""
    (left, top), (right, bottom) = np.moveaxis(boxes, (-2, -1), (0, 1))[..., None]
    across = (left < others[:, 1, 0]) & (right > others[:, 0, 0])
    return np.asarray((across & (top < others[:, 1, 1]) & (bottom > others[:, 0, 1])).any(axis=-1))


class _Ink:
    """A summed-area table of the squares of one point that any line runs through."""

    def __init__(self, lines: Floats, frame: Floats) -> None:
        self._corner, grid = frame[0], np.zeros((frame[1] - frame[0]).astype(int) + 3)
        longest = np.abs(lines[:, 1] - lines[:, 0]).max(initial=0)
        for along in np.linspace(0, 1, int(longest) + 2):
            points = (1 - along) * lines[:, 0] + along * lines[:, 1] - self._corner
            grid[tuple(points.astype(int).T + 1)] = 1
        self._sums = grid.cumsum(axis=0).cumsum(axis=1)

    def under(self, boxes: Floats) -> Floats:
        """Return how many such squares each of `boxes` covers."""
        (left, right), (top, bottom) = (boxes - self._corner).round().astype(int).T
        sums = self._sums
        return sums[right, bottom] - sums[left, bottom] - sums[right, top] + sums[left, top]
