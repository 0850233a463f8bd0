"""Each group's topology, on a footing that does not reward more samples.

A larger group passes more pairs through any test, and every measure follows the number of edges. So
the measures are means over subsamples, which have one size in all groups.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtrit

from phylobcg.analysis.between_groups.levelling import level
from phylobcg.analysis.between_groups.refitting import Refitted
from phylobcg.analysis.between_groups.schedules import on_one_schedule
from phylobcg.analysis.between_groups.splits import Split
from phylobcg.analysis.graph.louvain import louvain
from phylobcg.analysis.graph.topology import global_clustering, modularity
from phylobcg.arrays import Floats, Integers
from phylobcg.data.design.unseen import seen_by_all
from phylobcg.data.groups import Groups
from phylobcg.support.streams import generator

RANGES = {
    "density": (0, 1),
    "positive_share": (0, 1),
    "mean_strength": (0, math.inf),
    "modularity": (-0.5, 1),
    "clustering": (0, 1),
}
"""The measures, with the values that each can take."""
EDGE_LEVEL = 0.01
"""The p-value of an edge. An FDR would leave the graphs of small groups empty."""
SUBSAMPLES = 40
_SHARE = 0.75
"""Of the smallest group, whose subsamples must differ for it to have an interval."""


@dataclass(frozen=True, eq=False)
class GroupTopology:
    """Arrays have a row for each group and a column for each measure, with NaN if undefined."""

    samples_used: int
    estimate: Floats
    margin: Floats
    """Half the width of the 95% interval, before it is cut to the measure's range."""

    @property
    def lower(self) -> Floats:
        return (self.estimate - self.margin).clip([least for least, _ in RANGES.values()])

    @property
    def upper(self) -> Floats:
        return (self.estimate + self.margin).clip(max=[most for _, most in RANGES.values()])

    @property
    def differing(self) -> list[str]:
        """The measures in which some two groups differ at 0.05, with Bonferroni's correction."""
        first, second = np.triu_indices(len(self.estimate), 1)
        widening = ndtri(0.025 / len(first)) / ndtri(0.025)
        margins = widening * np.hypot(self.margin[first], self.margin[second])
        apart = (np.abs(self.estimate[first] - self.estimate[second]) > margins).any(axis=0)
        return [name for name, is_apart in zip(RANGES, apart, strict=True) if is_apart]


def group_topology(groups: Groups, seed: int) -> GroupTopology:
    """Of the graph of correlated pairs, once the groups are levelled in depth and abundance.

    It has the taxa that all groups see. A subject in several groups counts as a new one in each,
    which makes the groups' differences seem less sure than they are.
    """
    rng = generator(seed, "group topology")
    sizes = np.array([len(each.samples) for each in on_one_schedule(groups.datasets)])
    used, values = int(_SHARE * sizes.min()), np.empty((SUBSAMPLES, len(sizes), len(RANGES)))
    if seen_by_all(groups.datasets).sum() < 2:
        return GroupTopology(used, *np.full((2, *values.shape[1:]), np.nan))
    levelled = level(groups.datasets, rng)
    refitted, split = Refitted(levelled), levelled.layout.split
    for turn in range(SUBSAMPLES):
        found = [refitted.correlations(rows) for rows in _subsamples(split, used, rng)]
        least = np.array([freedom for _, freedom in found]).min(axis=0)
        for group, (correlation, freedom) in enumerate(found):
            values[turn, group] = measures(_edges(correlation, freedom, least, rng))

    known = np.ma.masked_invalid(values)
    count = known.count(axis=0)
    estimate = np.where(count > SUBSAMPLES / 2, known.mean(axis=0).filled(np.nan), np.nan)
    # The delete-d jackknife's variance, and that of drawing only some of the subsamples.
    variance = known.var(axis=0, ddof=1).filled(np.nan)
    variance *= (used / (sizes - used))[:, None] + 1 / count.clip(1)
    spare = np.minimum(count, np.bincount(split.groups)[:, None]) - 1
    return GroupTopology(used, estimate, stdtrit(spare.clip(1), 0.975) * np.sqrt(variance))


def measures(edges: Floats) -> list[float]:
    """In the order of `RANGES`. `edges` has each one's correlation, and else 0."""
    graph, taxa = edges != 0, len(edges)
    return [
        graph.sum() / (taxa * (taxa - 1)),
        np.mean(edges[graph] > 0) if graph.any() else math.nan,
        np.abs(edges).sum() / taxa,
        modularity(graph, louvain(graph.astype(float))),
        global_clustering(graph),
    ]


def _subsamples(split: Split, size: int, rng: np.random.Generator) -> list[Integers]:
    """Of each group: whole subjects, and of the last as many samples as there is room for."""
    turns = rng.permutation(len(split.groups))[split.units] + rng.random(len(split.units))
    return [rows[np.argsort(turns[rows])[:size]] for rows in split.rows]


def _edges(
    correlation: Floats, freedom: Floats | float, least: Floats | float, rng: np.random.Generator
) -> Floats:
    """By Fisher's z, as if the group had only the `least` degrees of freedom that any has.

    One with fewer gaps or covariates is given the noise that it lacks.
    """
    fisher = np.arctanh(correlation.astype(float).clip(-0.999999, 0.999999))
    own, widest = (1 / np.clip(np.subtract(each, 2), 1e-3, None) for each in (freedom, least))
    if np.any(widest > own):
        fisher += np.sqrt((widest - own).clip(0)) * rng.standard_normal(fisher.shape)
    passes = np.abs(fisher) > ndtri(1 - EDGE_LEVEL / 2) * np.sqrt(widest)
    edges = np.triu(np.tanh(fisher) * (passes & (widest <= 1)), 1)
    return edges + edges.T
