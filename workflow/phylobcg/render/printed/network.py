"""The network of a fit, or those of a comparison's groups on one layout."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from phylobcg.arrays import Booleans, Floats, Integers
from phylobcg.render.drawing.layout import spring_layout
from phylobcg.render.printed.content import CONSENSUS, Content, Graph
from phylobcg.render.printed.differences import list_differences
from phylobcg.render.printed.marks import (
    Key,
    Pen,
    class_keys,
    cross_key,
    draw_crosses,
    draw_legend,
    draw_taxa,
    edge_key,
    signed,
    size_key,
)
from phylobcg.render.printed.names import Name, draw_names, place_names
from phylobcg.render.printed.panels import ROOMY, Grid, no_edge
from phylobcg.render.printed.sheet import INK, MILLIMETRE, PAGE_HEIGHT, Sheet
from phylobcg.support.wording import counted

_FEWEST_NAMES = 6  # fewer would single out whichever taxa lie at the rim
_PER_EDGE = 80.0  # square points: more edges would only darken the panel
_PER_TAXON = 42.0  # the side of the square that a taxon would like, with its name
_ALL_PANELS = 140 * MILLIMETRE  # which leaves room for the legend and some differences


def draw_networks(sheet: Sheet, content: Content) -> pd.DataFrame:
    """Returns the numbers drawn."""
    if content.union.any():
        _draw_panels(sheet, content)
    else:
        sheet.paragraph(no_edge(content), INK)
    if content.differences is not None:
        sheet.bottom += 8
        list_differences(sheet, content, PAGE_HEIGHT - sheet.bottom, most=12)

    return pd.concat([_rows(content, graph) for graph in content.graphs], ignore_index=True)


def draw_consensus(sheet: Sheet, content: Content) -> pd.DataFrame:
    """Alone, but on the layout of the groups. Returns the numbers drawn."""
    assert content.common
    alone = replace(
        content,
        graphs=[replace(content.common, level="")],
        differences=None,
        differs=np.zeros_like(content.differs),
        common=None,
        measure=f"Mean {content.measure.lower()}",
        rule=f"with one sign in all {len(content.graphs)} groups {content.rule}",
    )
    return draw_networks(sheet, alone)


def _rows(content: Content, graph: Graph) -> pd.DataFrame:
    """The graph's edges and, in a comparison, its value for each other pair that differs."""
    rows, ends = graph.edges, ["source", "target"]
    if (differences := content.differences) is not None:
        own = differences[ends].assign(value=differences[f"partial_correlation_{graph.level}"])
        rows = pd.concat([rows, own]).drop_duplicates(ends)
        places = tuple(rows[ends].to_numpy().T)
        rows = rows.assign(selected=graph.selected[places], differs=content.differs[places])
        if content.common and content.common.level == CONSENSUS:
            rows["consensus"] = content.common.selected[places]
    names = np.array(content.taxa, dtype=object)
    rows = rows.assign(**{end: names[rows[end]] for end in ends})
    if graph.level:
        rows.insert(0, "group", graph.level)
    return rows.rename(columns={"value": content.column})


@dataclass(frozen=True, eq=False)
class _Panels:
    """Graphs that are drawn at one size, with one pen and one scale of marks."""

    graphs: list[Graph]
    grid: Grid
    points: Floats
    most: int
    shown: list[tuple[Integers, Floats]]
    """The ends and values of each one's edges, or of the `most` strongest."""
    lines: Floats
    cover: float
    pen: Pen
    radii: Floats
    """By a taxon's number of edges."""

    @classmethod
    def of(
        cls, content: Content, graphs: list[Graph], grid: Grid, points: Floats, least: int = 1000
    ) -> Self:
        count, area = int(content.linked.sum()), grid.size.prod()
        spacing = math.sqrt(area / count)
        most = int(round(max(least, 2 * count, area / _PER_EDGE), -2))
        shown = [_strongest(graph, content.differs, most) for graph in graphs]
        lines = points[np.unique(np.concatenate([ends for ends, _ in shown]), axis=0)]
        cover = np.linalg.norm(lines[:, 1] - lines[:, 0], axis=1).sum() / area
        pen = _pen(_values(content), max(cover, 1e-9), spacing)
        if content.differs.any():
            pen = replace(pen, widest=max(pen.widest, min(0.07 * spacing, 1.6)))
        highest = max(graph.selected.sum(axis=0).max() for graph in graphs)
        usual = min(0.1 * spacing, 0.55 + 0.055 * spacing, 2.4)
        radii = usual * (0.6 + 1.1 * np.sqrt(np.arange(highest + 1) / max(highest, 4)))
        return cls(graphs, grid, points, most, shown, lines, cover, pen, radii)

    @property
    def pale_and_dark(self) -> tuple[Pen, Pen]:
        pen = self.pen
        return replace(pen, opacity=min(pen.opacity, 0.33)), replace(pen, opacity=0.9)

    def names(self, content: Content) -> list[Name]:
        degrees = np.max([graph.selected.sum(axis=0) for graph in self.graphs], axis=0)
        frame, largest = np.array([[0, 0], self.grid.size]), content.linked * self.radii[degrees]
        # Among many edges, few names can be told from their neighbours'.
        crowded = content.names is None and self.cover > 0.1
        limit = max(12, int(6 / self.cover)) if crowded else None
        ranked = _by_prominence(content)[: limit and 2 * limit]
        names = place_names(
            ranked, content.labels, self.points, largest, self.lines, frame, content.names
        )[:limit]
        too_few = len(names) < min(_FEWEST_NAMES, content.linked.sum() / 3)
        return [] if content.names is None and too_few else names

    def draw(self, sheet: Sheet, content: Content, names: list[Name]) -> None:
        corners = self.grid.open(sheet, self.graphs, content.short_noun)
        for graph, (ends, values), corner in zip(self.graphs, self.shown, corners, strict=True):
            points, differs = corner + self.points, content.differs[tuple(ends.T)]
            is_marked = content.differs.any() and graph is not content.common
            pens = self.pale_and_dark if is_marked else (self.pen, self.pen)
            for chosen, pen in zip((~differs, differs), pens, strict=True):
                pen.draw(sheet, points[ends[chosen]], values[chosen])
            seen = content.linked & ~graph.unseen
            radii = self.radii[graph.selected.sum(axis=0)[seen]]
            draw_taxa(sheet, points[seen], content.classes.looks[seen], radii)
            draw_crosses(sheet, points[content.linked & graph.unseen], max(self.radii[0], 1.0))
            draw_names(sheet, names, corner)


def _arranged(sheet: Sheet, content: Content) -> list[_Panels]:
    """Where the groups' panels are too small for names, a large one above them has those."""
    graphs, count = content.graphs, int(content.linked.sum())
    is_narrow, liked = sheet.width < 120 * MILLIMETRE, _PER_TAXON * math.sqrt(count)
    if content.common is None or (len(graphs) == 2 and sheet.width >= 2 * ROOMY):
        tallest = 1.15 if is_narrow or len(graphs) == 2 else 0.9
        grid = Grid.of(sheet, len(graphs), lambda width: min(tallest * width, liked))
        return [_Panels.of(content, graphs, grid, _places(content, grid.size))]
    small = Grid.small(sheet, len(graphs))
    room = max(_ALL_PANELS - small.height(len(graphs)), 0.35 * sheet.width)
    large = Grid(1, np.array([sheet.width, min(sheet.width, liked, room)]))
    points = _places(content, large.size)
    groups = _Panels.of(content, graphs, small, points * small.size / large.size, least=400)
    pen = replace(groups.pen, widest=1.4) if content.differs.any() else groups.pen
    # Marks of the usual size would hide the edges, which are all that differs between these.
    groups = replace(groups, pen=pen, radii=0.55 * groups.radii)
    return [_Panels.of(content, [content.common], large, points), groups]


def _draw_panels(sheet: Sheet, content: Content) -> None:
    first, *others = panels = _arranged(sheet, content)
    names = first.names(content)
    first.draw(sheet, content, names)
    for own in others:
        sheet.bottom += 4
        own.draw(sheet, content, [])

    radii, (pale, dark) = first.radii, first.pale_and_dark
    steps = sorted({1, len(radii) // 3, len(radii) - 1} - {0}) if len(radii) > 2 else []
    marked = (("selected", dark), ("not selected", pale)) if content.differs.any() else ()
    has_crosses = any((graph.unseen & content.linked).any() for graph in content.graphs)
    legend = [
        class_keys(content.classes, content.linked),
        (content.measure, _value_keys(first.pen, _values(content))),
        (
            f"{content.short_noun.capitalize()}s",
            [size_key(str(step), radii[step]) for step in steps],
        ),
        ("Difference", [edge_key(text, its, its.strongest) for text, its in marked]),
        ("Not estimated", [cross_key("too rare in this group")] * has_crosses),
    ]
    draw_legend(sheet, legend)
    sheet.paragraph(_footnote(content, len(names), panels))


def _values(content: Content) -> Floats:
    graphs = filter(None, [*content.graphs, content.common])
    return np.concatenate([graph.edges["value"].to_numpy() for graph in graphs])


def _strongest(graph: Graph, differs: Booleans, most: int) -> tuple[Integers, Floats]:
    """The ends and values of at most so many edges, and of those that differ before all others."""
    ends, values = graph.edges[["source", "target"]].to_numpy(), graph.edges["value"].to_numpy()
    best = np.lexsort((-np.abs(values), ~differs[tuple(ends.T)]))[:most]
    return ends[best], values[best]


def _by_prominence(content: Content) -> list[int]:
    """The linked taxa by their differences, edges and strength. Modules take turns."""
    strength = np.zeros(len(content.taxa))
    for edges in (graph.edges for graph in content.graphs):
        for end in ("source", "target"):
            np.add.at(strength, edges[end], edges["value"].abs())
    order = np.lexsort((-strength, -content.union.sum(axis=0), -content.differs.sum(axis=0)))
    order = order[content.linked[order]]
    if content.part == "module":
        modules = pd.Series(content.partition[order])
        order = order[np.argsort(modules.groupby(modules).cumcount().to_numpy(), kind="stable")]
    return order.tolist()


def _places(content: Content, size: Floats) -> Floats:
    """The report's layout of the linked taxa, stretched over a panel, and with none on another."""
    linked = content.linked
    # The taxa that have edges but no module are laid out as one more.
    groups = np.where(content.partition > 0, content.partition, len(linked) + 1)[linked]
    community = np.zeros(len(linked), dtype=np.int64)
    community[linked] = np.unique(groups, return_inverse=True)[1] + 1
    own = spring_layout(content.union, community)[linked]

    margin = np.minimum([0.09 * size[0], 12], [size[0], 0.2 * size[1]])
    span = np.minimum(size - 2 * margin, 1.6 * _PER_TAXON * math.sqrt(len(own)))
    low, high = (size - span) / 2, (size + span) / 2
    own = (size / 2) + span * (own - (own.min(axis=0) + own.max(axis=0)) / 2) / np.ptp(
        own, axis=0
    ).clip(0.5)
    least = min(0.55 * math.sqrt(size.prod() / len(own)), 20)
    for _ in range(40):
        close = KDTree(own).query_pairs(least, output_type="ndarray")
        apart = own[close[:, 0]] - own[close[:, 1]]
        distance = np.linalg.norm(apart, axis=1, keepdims=True).clip(1e-9)
        push = 0.3 * apart * (least / distance - 1)
        np.add.at(own, close[:, 0], push)
        np.add.at(own, close[:, 1], -push)
        own = own.clip(low, high)
    points = np.zeros((len(linked), 2))
    points[linked] = own
    return points


def _pen(values: Floats, cover: float, spacing: float) -> Pen:
    """Thinner and paler, the greater `cover`: the length of all edges over the panel's area."""
    widest = np.clip(min(0.07 * spacing, 0.25 / cover), 0.8, 2.4)
    opacity = np.clip(0.22 / math.sqrt(cover), 0.15, 0.9)
    return Pen(float(np.abs(values).max(initial=0)) or 1.0, float(widest), float(opacity))


def _value_keys(pen: Pen, values: Floats) -> list[Key]:
    """Two round values of each sign that is drawn."""
    decimals = max(0, -math.floor(math.log10(pen.strongest)))
    top = math.floor(round(pen.strongest * 10**decimals, 6))
    steps = [step / 10**decimals for step in sorted({top, max(1, round(top / 3))}, reverse=True)]
    shown = steps * bool((values >= 0).any()) + [-s for s in steps[::-1]] * bool((values < 0).any())
    solid = replace(pen, opacity=max(pen.opacity, 0.7))
    return [edge_key(signed(value, decimals), solid, value) for value in shown]


def _footnote(content: Content, named: int, panels: list[_Panels]) -> str:
    linked, most = int(content.linked.sum()), panels[-1].most
    edges = counted(len(content.graphs[0].edges), content.noun)
    edges = edges if len(content.graphs) == 1 else f"{content.noun.capitalize()}s"
    sentences = [f"{edges} selected {content.rule}."]
    if len(panels) > 1:
        sentences.append(
            "The first panel has those with one sign in all groups, at their mean. The others have "
            "its layout, with smaller marks."
        )
    if content.common and content.differences is None:
        sentences.append("A larger group shows more pairs, so a missing one is no difference.")
    if any(len(graph.edges) > most for graph in content.graphs):
        where = " of a group" if len(content.graphs) > 1 else ""
        sentences.append(f"The {most:,} strongest{where} are drawn.")
    if len(panels) > 1 and len(panels[0].graphs[0].edges) > panels[0].most:
        sentences.append(f"The first panel has its {panels[0].most:,} strongest.")
    if alone := len(content.taxa) - linked:
        state = f"has no {content.noun} and is" if alone == 1 else f"have no {content.noun} and are"
        sentences.append(f"Of {len(content.taxa):,} taxa, {alone:,} {state} not drawn.")
    if 0 < named < linked:
        sentences.append(f"{named:,} of {linked:,} taxa are named.")
    return " ".join(sentences + content.caveats)
