"""Whether chains agree on what a user takes away: the selected edges and their probabilities.

The draws are cut in two in several ways: by chain, which shows chains that have settled on
different explanations, and by time, which shows a drift that all chains share. The worst cut
counts. Two whole fits differ by about 1/√2 of what two halves do.
"""

from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.bayesian.probabilities import Batch, joined, probabilities
from phylobcg.network.selection import select_edges

LEVEL = 0.05
"""The FDR at which edges are selected here. It is fixed, so that a fit serves every level."""
MIN_OVERLAP = 0.85
BORDERLINE_EDGES = 2
"""So many may always differ. In a small network one pair at the cutoff would decide the overlap."""
MAX_GAP = 0.1
MAX_DRIFT = 0.1
SETTLED_APART = (
    "the chains have settled on different explanations, so more draws are unlikely to help (name "
    "any --subject and --covariates, or try fewer --hidden-factors)"
)
_APART, _PATIENCE = 2.5, 2000
_MOST_CUTS = 6
_FEWEST_LIKELY = 10
_FEWEST_DRAWS = 100


class Agreement(NamedTuple):
    overlap: float
    """Edges that both halves select, over those that either does. 1 if neither selects any."""
    differing: int
    """Edges that only one half selects."""
    gap: float
    """The mean difference between the halves' probabilities of the likely edges."""

    @property
    def is_close(self) -> bool:
        return self.overlap >= MIN_OVERLAP or self.differing <= BORDERLINE_EDGES


class Cuts(NamedTuple):
    by_time: list[Agreement]
    """One, unless there is a single draw."""
    by_chain: list[Agreement]


def compare_halves(one: Floats, other: Floats) -> Agreement:
    """The likely edges are those above ½ in either half, and at least the ten most probable."""
    larger = np.maximum(one, other)
    least = min(0.5, np.sort(larger)[-_FEWEST_LIKELY:][0])
    gap = np.abs(one - other)[larger >= least].mean()
    first, second = select_edges(one, LEVEL), select_edges(other, LEVEL)
    either, differing = int((first | second).sum()), int((first ^ second).sum())
    return Agreement(1 - differing / max(either, 1), differing, float(gap))


def cut_in_halves(runs: list[list[Batch]]) -> Cuts:
    """From each chain's batches."""

    def compare(one: list[list[Batch]], other: list[list[Batch]]) -> Agreement:
        return compare_halves(probabilities(joined(one)), probabilities(joined(other)))

    cuts = Cuts([], [])
    if middle := len(runs[0]) // 2:
        cuts.by_time.append(compare([r[:middle] for r in runs], [r[middle:] for r in runs]))
    # Chains start crowded and empty in turn, so the cut between those two comes first.
    order = runs[::2] + runs[1::2]
    if len(order) > 1:
        for others in islice(combinations(range(1, len(order)), (len(order) - 1) // 2), _MOST_CUTS):
            rest = [run for i, run in enumerate(order) if i and i not in others]
            cuts.by_chain.append(compare([order[i] for i in (0, *others)], rest))
    return cuts


def disagreements(cuts: Cuts, draws: int, what: str = "edges") -> list[str]:
    """The criteria that these halves miss."""
    if draws < _FEWEST_DRAWS:
        return [f"chains of fewer than {_FEWEST_DRAWS} draws are too short to judge"]
    found, halves = [], cuts.by_time + cuts.by_chain
    if apart := [half.overlap for half in halves if not half.is_close]:
        found.append(
            f"the {what} that two halves of the draws select overlap {min(apart):.2f}, "
            f"below {MIN_OVERLAP}"
        )
        # Chains that mix differ from each other no more than from their own past.
        between = max((half.differing for half in cuts.by_chain), default=0)
        if draws >= _PATIENCE and between > _APART * cuts.by_time[0].differing + _FEWEST_LIKELY:
            found.append(SETTLED_APART)
    if (gap := max(half.gap for half in halves)) > MAX_GAP:
        found.append(
            f"two halves of the draws differ by {gap:.2f} in the probabilities of "
            f"likely {what}, above {MAX_GAP}"
        )
    return found


def drifting(counts: Floats) -> list[str]:
    """From chains x draws of the edge count. A change counts only if all chains share it."""
    if not (middle := counts.shape[1] // 2):
        return []
    changes = counts[:, middle:].mean(axis=1) - counts[:, :middle].mean(axis=1)
    change, allowed = changes.mean(), max(MAX_DRIFT * counts.mean(), BORDERLINE_EDGES)
    if changes.min() * changes.max() <= 0 or abs(change) <= allowed:
        return []
    trend = "rising" if change > 0 else "falling"
    return [f"the number of edges is still {trend} in every chain, by {abs(change):.0f}"]
