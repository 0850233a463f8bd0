"""The figure of the aligned latent positions."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from phylobcg.arrays import Floats
from phylobcg.errors import InputError
from phylobcg.network.result import Network
from phylobcg.paper.figures.taxon_marks import NAME_SIZE, community_legend, draw_taxa, name_widths
from phylobcg.render.drawing.labels import taxon_labels
from phylobcg.render.network_tables import node_table
from phylobcg.render.style import PAGE_WIDTH, fixed_figure, journal_style, mark_generated

_MOST_NAMES = 60
"""Every taxon is named up to this number, which admits the paper's 54. Beyond, half as many are."""
_MARK = 3.0
"""Half the side, in points, of the square around a taxon's mark that no name may cover."""
_CROSSING_COST, _GRAZING_COST = 60, 15
"""A leader line through a name, or through another taxon's mark, counts as so many points longer.
Both are judgements."""


@journal_style()
def positions_figure(network: Network) -> tuple[Figure, pd.DataFrame]:
    """Draw the first two latent dimensions, or the only one against its rank.

    Of many taxa, those with the most edges are named.
    """
    if network.posterior is None or network.posterior.positions is None:
        raise InputError(f"{network.method} has no latent positions. Use adaptive or phylobcg.")
    table = node_table(network).filter(regex=r"^(taxon|degree|community|position_\d+)$")
    points, community = network.posterior.positions[:, :2], table["community"].to_numpy()
    is_one_dimensional = points.shape[1] == 1
    if is_one_dimensional:
        points = np.column_stack([points, np.argsort(np.argsort(points[:, 0])) + 1])

    figure = fixed_figure(72 * PAGE_WIDTH, 460)
    axes = figure.add_axes((0.09, 0.14, 0.89, 0.82))
    axes.set(
        xlabel="Latent dimension 1", ylabel="Rank" if is_one_dimensional else "Latent dimension 2"
    )
    axes.axvline(0, color="#DDDDDD", linewidth=0.6, zorder=0)
    draw_taxa(axes, points, community, 5.0 if len(points) <= 100 else 3.5)
    axes.margins(0.2, 0.12)
    if not is_one_dimensional:
        axes.axhline(0, color="#DDDDDD", linewidth=0.6, zorder=0)
        axes.set_aspect("equal", adjustable="datalim")
    handles = community_legend(community)
    figure.legend(handles=handles, loc="lower center", ncols=min(len(handles), 5))

    named = np.argsort(-table["degree"].to_numpy(), kind="stable")
    if len(named) > _MOST_NAMES:
        named = named[: _MOST_NAMES // 2]
        axes.set_title(f"Of {len(points):,} taxa, those with the most edges are named", loc="left")
    labels = taxon_labels(network.taxa, network.dataset.lineages)
    _name_points(axes, points, {int(taxon): labels[taxon] for taxon in named})
    if network.dataset.provenance.generated:
        mark_generated(figure)
    return figure, table


def _name_points(axes: Axes, points: Floats, labels: dict[int, str]) -> None:
    """Put each name in the nearest free place, with a line to its point if that is far."""
    axes.autoscale_view()
    axes.apply_aspect()
    scale = 72 / axes.figure.dpi
    places, frame = axes.transData.transform(points) * scale, axes.bbox.get_points() * scale
    centres, half_sizes = places, np.full(places.shape, _MARK)
    angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    gaps = np.repeat(np.arange(_MARK + 1.5, 220, 4), len(angles))[:, None]
    directions = np.tile(directions, (len(gaps) // len(angles), 1))
    offsets = gaps * directions / np.abs(directions).max(axis=1, keepdims=True)
    sides = np.clip(1.5 * directions, -1, 1)
    leaders = np.empty((0, 2))

    # Crowded points choose first, while there is still room near them.
    crowding = {taxon: (np.abs(places - places[taxon]) < 25).all(axis=1).sum() for taxon in labels}
    for taxon in sorted(labels, key=lambda taxon: -crowding[taxon]):
        half_size = np.array([name_widths([labels[taxon]])[0] * 0.52 + 1, NAME_SIZE / 2 + 1])
        boxes = places[taxon] + offsets + sides * half_size
        free = ((boxes - half_size > frame[0]) & (boxes + half_size < frame[1])).all(axis=1)
        free &= ~_covered(boxes, centres, half_sizes + half_size)
        candidates = np.flatnonzero(free)[:120]
        if not len(candidates):
            continue
        paths = places[taxon] + offsets[candidates, None] * np.linspace(0, 1, 16)[:, None]
        crossing = _covered(paths, centres[len(places) :], half_sizes[len(places) :]).any(axis=1)
        crossed = _covered(boxes[candidates], leaders, half_size)
        others = places[np.abs(places - places[taxon]).max(axis=1) > 2 * _MARK]
        grazing = _covered(paths, others, np.full(2, _MARK)).any(axis=1)
        penalty = _CROSSING_COST * crossing + _CROSSING_COST * crossed + _GRAZING_COST * grazing
        best = np.argmin(np.linalg.norm(offsets[candidates], axis=1) + penalty)
        box = boxes[candidates[best]]
        centres, half_sizes = np.vstack([centres, box]), np.vstack([half_sizes, half_size])
        leaders = np.vstack([leaders, paths[best]])

        (x, y), tip = axes.transData.inverted().transform(np.array([box, paths[best, -1]]) / scale)
        axes.text(x, y, labels[taxon], size=NAME_SIZE, ha="center", va="center", zorder=4)
        line = np.array([points[taxon], tip]).T
        axes.plot(*line, color="#888888", linewidth=0.4, zorder=2, scalex=False, scaley=False)


def _covered(points: Floats, centres: Floats, half_sizes: Floats) -> np.ndarray:
    """Return whether each point lies in any of the boxes."""
    inside = (np.abs(points[..., None, :] - centres) < half_sizes).all(axis=-1)
    return np.count_nonzero(inside, axis=-1) > 0
