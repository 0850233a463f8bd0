"""A tree of four taxa, and Brownian motion along it (the paper's Figure 2)."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from phylobcg.arrays import Floats
from phylobcg.paper.figures import marks
from phylobcg.render.style import PAGE_WIDTH, journal_style
from phylobcg.support.palette import COMMUNITIES

VARIANCE = 3.0
"""The variance σ² of the diffusion from the root to a tip, as in the paper's figure."""
STEPS = 400
"""The number of time steps in a path. Every time in `SPLITS` falls on one."""
# This gives each lineage the one from which it splits, and the time. t1 runs from the root.
SPLITS = {"t2": ("t1", 0.2), "t3": ("t1", 0.55), "t4": ("t2", 0.85)}
# The positions at the nodes are fixed, because random ones often lie on top of each other.
_PINS = {
    "t1": {0: 0, 0.2: 0.1, 0.55: 1.2, 1: 2.4},
    "t2": {0.2: 0.1, 0.85: -1.5, 1: -1.1},
    "t3": {0.55: 1.2, 1: 0.7},
    "t4": {0.85: -1.5, 1: -2.2},
}
_HEIGHTS = {"t1": 3.0, "t3": 2.0, "t2": 1.0, "t4": 0.0}
_COLOURS = {"t1": COMMUNITIES[0], "t3": COMMUNITIES[4], "t2": COMMUNITIES[5], "t4": COMMUNITIES[3]}
_ANCESTORS = {"t2": ("s", "white"), "t3": ("o", "#009E73"), "t4": ("^", "#0072B2")}


def draw_paths(rng: np.random.Generator) -> pd.DataFrame:
    """Draw the position of each taxon's ancestral line at every time, given those at the nodes."""
    time = np.linspace(0, 1, STEPS + 1)
    paths: dict[str, Floats] = {}
    for name, pins in _PINS.items():
        unpinned = np.concatenate([[0], rng.normal(0, np.sqrt(VARIANCE / STEPS), STEPS).cumsum()])
        pinned = list(pins)
        corrections = np.array(list(pins.values())) - np.interp(pinned, time, unpinned)
        paths[name] = unpinned + np.interp(time, pinned, corrections)
        if name in SPLITS:
            parent, split = SPLITS[name]
            paths[name] = np.where(time < split, paths[parent], paths[name])
    return pd.DataFrame({"time": time, **paths})


@journal_style()
def diffusion_figure(rng: np.random.Generator) -> tuple[Figure, pd.DataFrame]:
    """Draw the paper's tree and σ², with a new draw of the paths."""
    paths = draw_paths(rng)
    figure = Figure(figsize=(PAGE_WIDTH, 3.0))
    tree, motion = figure.subplots(1, 2, width_ratios=(2, 3))
    for name, height in _HEIGHTS.items():
        parent, time = SPLITS.get(name, (name, 0.0))
        colour, lineage = _COLOURS[name], paths.iloc[round(time * STEPS) :]
        tree.plot([time, time, 1], [_HEIGHTS[parent], height, height], color=colour, linewidth=1.5)
        motion.plot(lineage["time"], lineage[name], color=colour, linewidth=0.8)
        _label_tip(tree, name, height)
        _label_tip(motion, name, lineage[name].iloc[-1])
        if name in SPLITS:
            marker, fill = _ANCESTORS[name]
            for axes, y in ((tree, _HEIGHTS[parent]), (motion, lineage[name].iloc[0])):
                axes.plot(time, y, marker, color=fill, mec="black", mew=0.6, ms=6, zorder=3)

    times = [time for _, time in SPLITS.values()]
    labels = [f"{time:g}\n$s_{number}$" for number, time in enumerate(times, 1)]
    for axes in (tree, motion):
        axes.set_xticks([0, *times, 1], ["0", *labels, "1"], parse_math=True)
        axes.set(xlim=(0, 1), xlabel="Time since the root")
        marks.rule_lines(axes, "x")
    tree.set(yticks=[], ylim=(-0.4, 3.4), title="Phylogenetic tree")
    tree.spines["left"].set_visible(False)
    motion.set(ylabel="Latent position", title=f"Diffusion along it, σ² = {VARIANCE:g}")
    marks.footnote(
        figure,
        "An illustration: generated paths between chosen positions at the nodes. The "
        "correlation of two taxa's final positions is the time of their last "
        "common ancestor: 0.55 for t₁ and t₃ (circle), 0.85 for t₂ and t₄ (triangle), and 0.2 for "
        "the other pairs (square).",
    )
    return figure, paths


def _label_tip(axes: Axes, name: str, y: float) -> None:
    axes.text(1.015, y, f"$t_{name[1]}$", va="center", size=9, parse_math=True)
