"""Whether chains agree on what a user takes away: the selected edges and their probabilities.

The draws are cut in two in several ways: by chain, which shows chains that have settled on
different explanations, and by time, which shows a drift that all chains share. The worst cut
counts. Two whole fits differ by about 1/√2 of what two halves do.
"""

from collections.abc import Iterator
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
_CUTS_BY_CHAIN = 6
_FEWEST_LIKELY = 10
_FEWEST_DRAWS = 100


class Agreement(NamedTuple):
    overlap: float
    """Edges that both halves select, over those that either does. 1 if neither selects any."""
    excess: float
    """Edges that only one half selects, over the number that is allowed."""
    gap: float
    """Root-mean-square difference between the halves' probabilities of the likely edges."""


def _cuts(runs: list[list[Batch]]) -> Iterator[tuple[list[Batch], list[Batch]]]:
    if (middle := len(runs[0]) // 2) > 0:
        yield joined([run[:middle] for run in runs]), joined([run[middle:] for run in runs])
    # Chains start crowded and empty in turn, so the cut between those two comes first.
    order = runs[::2] + runs[1::2]
    if len(order) > 1:
        partners = combinations(range(1, len(order)), (len(order) - 1) // 2)
        for others in islice(partners, _CUTS_BY_CHAIN):
            half = {0, *others}
            rest = [run for i, run in enumerate(order) if i not in half]
            yield joined([order[i] for i in sorted(half)]), joined(rest)


def compare_halves(one: Floats, other: Floats) -> Agreement:
    """The likely edges are those above ½ in either half, and at least the ten most probable."""
    larger = np.maximum(one, other)
    least = min(0.5, np.sort(larger)[-_FEWEST_LIKELY:][0])
    gap = np.sqrt(np.mean((one - other)[larger >= least] ** 2))
    first, second = select_edges(one, LEVEL), select_edges(other, LEVEL)
    either, differing = int((first | second).sum()), int((first ^ second).sum())
    allowed = max((1 - MIN_OVERLAP) * either, BORDERLINE_EDGES)
    return Agreement(1 - differing / max(either, 1), differing / allowed, float(gap))


def worst_agreement(sets: list[list[list[Batch]]]) -> Agreement | None:
    """Of several sets of probabilities, each with every chain's batches. None for a single draw."""
    found = [
        compare_halves(probabilities(one), probabilities(other))
        for runs in sets
        for one, other in _cuts(runs)
    ]
    if not found:
        return None
    overlaps, excesses, gaps = zip(*found, strict=True)
    return Agreement(min(overlaps), max(excesses), max(gaps))


def drift(counts: Floats) -> float:
    """From chains x draws of the edge count: its relative change, if all chains share one."""
    middle = counts.shape[1] // 2
    if not middle:
        return 0.0
    changes = counts[:, middle:].mean(axis=1) - counts[:, :middle].mean(axis=1)
    if changes.min() * changes.max() <= 0 or abs(changes.mean()) <= BORDERLINE_EDGES:
        return 0.0
    return float(changes.mean() / counts.mean())


def disagreements(agreement: Agreement | None, change: float, draws: int) -> list[str]:
    """The criteria that these figures miss."""
    if agreement is None or draws < _FEWEST_DRAWS:
        return [f"chains of fewer than {_FEWEST_DRAWS} draws are too short to judge"]
    found = []
    if agreement.excess > 1:
        found.append(
            f"the edges that two halves of the draws select overlap {agreement.overlap:.2f}, "
            f"below {MIN_OVERLAP}"
        )
    if agreement.gap > MAX_GAP:
        found.append(
            f"two halves of the draws differ by {agreement.gap:.2f} in the probabilities of "
            f"likely edges, above {MAX_GAP}"
        )
    if abs(change) > MAX_DRIFT:
        trend = "rising" if change > 0 else "falling"
        found.append(f"the number of edges is still {trend} in every chain, by {abs(change):.0%}")
    return found
