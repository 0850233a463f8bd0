"""The Zi-Pi plot: each taxon's edges inside its community, against their spread over others."""

import math

import numpy as np
import pandas as pd

from phylobcg.analysis.graph.topology import community_roles
from phylobcg.arrays import Floats
from phylobcg.render.printed.content import Content
from phylobcg.render.printed.marks import class_keys, draw_legend, draw_taxa
from phylobcg.render.printed.names import draw_names, place_names
from phylobcg.render.printed.panels import Grid, no_edge
from phylobcg.render.printed.sheet import GREY, INK, Sheet, text_width

HUB, CONNECTOR = 2.5, 0.62
"""The usual limits of Zi and of Pi."""
_ROLES = np.array([["peripheral", "connector"], ["module hub", "network hub"]], dtype=object)
_LEFT, _BELOW, _ABOVE = 24.0, 21.0, 3.0


def draw_roles(sheet: Sheet, content: Content) -> pd.DataFrame:
    """Returns a row for each taxon of each panel."""
    tables = []
    for graph in content.graphs:
        zi, pi = community_roles(graph.selected, graph.partition)
        role = _ROLES[(zi > HUB).astype(int), (pi > CONNECTOR).astype(int)]
        columns = {"taxon": content.taxa, content.part: graph.partition, "zi": zi, "pi": pi}
        table = pd.DataFrame(({"group": graph.level} if graph.level else {}) | columns)
        tables.append(table.assign(role=role).dropna())
    whole = pd.concat(tables, ignore_index=True)
    one = "an edge" if content.noun == "edge" else f"a {content.noun}"
    if whole.empty:
        nothing = f"No taxon with {one} is in a module." if content.union.any() else None
        sheet.paragraph(nothing or no_edge(content), INK)
        return whole

    grid = Grid.of(sheet, len(tables), lambda width: min(max(0.85 * width, 80), 230))
    limits = min(whole["zi"].min(), -1) - 0.4, max(whole["zi"].max(), HUB + 0.5) + 0.8
    for table, corner in zip(
        tables, grid.open(sheet, content.graphs, content.short_noun), strict=True
    ):
        _draw_panel(sheet, content, table, corner, grid.size, limits)
    draw_legend(sheet, [class_keys(content.classes, np.concatenate([own.index for own in tables]))])
    which = one if content.part == "community" else f"{one} and a module"
    sentence = (
        f"{content.noun.capitalize()}s are selected {content.rule}. Each taxon with {which} is "
        f"drawn, and marks can coincide. Lines are at Zi = {HUB} and Pi = {CONNECTOR}."
    )
    sheet.paragraph(" ".join([sentence, *content.caveats]))
    return whole


def _draw_panel(
    sheet: Sheet,
    content: Content,
    table: pd.DataFrame,
    corner: Floats,
    size: Floats,
    limits: tuple[float, float],
) -> None:
    frame = np.array([corner + np.array([_LEFT, _ABOVE]), corner + size - (4, _BELOW)])
    (left, top), (right, bottom) = frame

    def across(pi: Floats | float) -> Floats:
        return np.interp(pi, (-0.05, 1), (left, right))

    def down(zi: Floats | float) -> Floats:
        return np.interp(zi, limits, (bottom, top))

    sheet.rule([left, left, right], [top, bottom, bottom])
    for pi in np.linspace(0, 1, 6 if right - left > 90 else 3 if right - left > 40 else 2):
        sheet.rule([across(pi)] * 2, [bottom, bottom + 2])
        sheet.text(float(across(pi)), bottom + 7, f"{pi:g}", ha="center")
    step = math.ceil(12 * (limits[1] - limits[0]) / (bottom - top))
    for zi in range(step * math.ceil(limits[0] / step), math.ceil(limits[1]), step):
        sheet.rule([left - 2, left], [down(zi)] * 2)
        sheet.text(left - 3.5, float(down(zi)), str(zi).replace("-", "−"), ha="right")
    wide, tall = right - left > 120, bottom - top > 130
    title = "Participation coefficient, Pi" if wide else "Pi"
    sheet.text((left + right) / 2, bottom + 16.5, title, ha="center")
    title = f"Degree within the {content.part}, Zi" if tall else "Zi"
    sheet.text(corner[0] + 4, (top + bottom) / 2, title, ha="center", rotation=90)

    x, y = float(across(CONNECTOR)), float(down(HUB))
    lines = np.array([[[x, top], [x, bottom]], [[left, y], [right, y]]])
    for line in lines:
        sheet.rule(line[:, 0], line[:, 1], "#999999", 0.4, linestyle=(0, (2, 2)), zorder=1)
    taken = []
    if right - x > text_width("Network hubs") + 3:
        for (row, column), role in np.ndenumerate(_ROLES):
            text = f"{role.capitalize()}s"
            end, middle = (x - 2, right)[column], (bottom - 5, top + 4)[row]
            sheet.text(end, middle, text, ha="right", color=GREY, style="italic")
            taken.append([[end - text_width(text) - 1, middle - 4], [end + 1, middle + 4]])

    points, radii = np.zeros((len(content.taxa), 2)), np.zeros(len(content.taxa))
    points[table.index] = np.column_stack([across(table["pi"]), down(table["zi"])])
    radii[table.index] = 2.3 if wide and len(table) < 300 else 1.6
    draw_taxa(sheet, points[table.index], content.classes.looks[table.index], radii[table.index])
    beyond = np.maximum(table["zi"] / HUB, table["pi"] / CONNECTOR) + (table["zi"] > HUB)
    beyond = beyond.sort_values(ascending=False, kind="stable")
    # The hubs and then the connectors, or else the few that come close.
    ranked = beyond.index[: content.names or max((beyond > 1).sum(), min((beyond > 0.7).sum(), 5))]
    names = place_names(
        ranked, content.labels, points, radii, lines, frame, content.names, np.array(taken)
    )
    draw_names(sheet, names, np.zeros(2))
