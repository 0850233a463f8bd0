"""Whether the probabilities that a user takes away are known well enough.

They are judged against their Monte Carlo error, and not by the side of a cutoff on which they fall:
a pair that sits at the cutoff would never settle that. Only *candidates* count, the pairs that
might be selected, so that a network without any is soon done.
"""

import math
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.estimates.selection import select_edges
from phylobcg.inference.bayesian.probabilities import (
    Batch,
    cautious_errors,
    joined,
    probabilities,
    standard_errors,
)

CANDIDATE = 0.8
"""About the least probability that an FDR of 0.05 selects. Fixed, so a fit serves every level."""
MAX_DRIFT = 0.1
SETTLED_APART = (
    "the chains have settled on different explanations, so more draws are unlikely to help (name "
    "any --subject and --covariates, or try fewer --hidden-factors)"
)
UNEXPLORED = "the number of edges wanders widely, and the chains have not yet covered its range"
_NARROW, _CROSSINGS = 0.1, 5
_ERRORS_OF_DRIFT = 4
"""Without a drift, early and late draws differ by 1.6 standard errors on average."""
_LEAST_DRIFT, _FEW_EDGES = 0.03, 2
_APART, _PATIENCE, _FEW_CANDIDATES = 4, 2000, 10
_FEWEST_DRAWS = 100
_LEVEL, _MOST_CUTS = 0.05, 6


class Verdict(NamedTuple):
    error: float
    """The candidates' mean Monte Carlo error. 0 if there is none."""
    allowed: float
    problems: list[str]


def allowed_error(candidates: int) -> float:
    """0.025, and up to twice that for hundreds, in whose FDR the errors average out."""
    return min(max(0.0025 * math.sqrt(candidates), 0.025), 0.05)


def judge(runs: list[list[Batch]], signed: Floats | float = 1.0, what: str = "edges") -> Verdict:
    """From each chain's batches. `signed` is the share of a probability that selection counts."""
    draws, middle = sum(batch.draws for batch in runs[0]), len(runs[0]) // 2
    if draws < _FEWEST_DRAWS:
        short = f"chains of fewer than {_FEWEST_DRAWS} draws are too short to judge"
        return Verdict(math.nan, allowed_error(0), [short])
    errors = cautious_errors(runs)
    early = probabilities(joined([run[:middle] for run in runs]))
    late = probabilities(joined([run[middle:] for run in runs]))
    highest = np.maximum.reduce([probabilities(joined(runs)) + 2 * errors, early, late])
    candidates = signed * np.minimum(highest, 1) >= CANDIDATE
    count, found = int(candidates.sum()), []
    if not count:
        return Verdict(0.0, allowed_error(0), [])

    error, allowed = float(errors[candidates].mean()), allowed_error(count)
    if error > allowed:
        found.append(
            f"the probabilities of likely {what} have a Monte Carlo error of {error:.3f}, "
            f"above {allowed:.3f}"
        )
        # Chains that mix differ from each other little more than each one's own batches foretell.
        own = np.mean([standard_errors(run)[candidates] for run in runs]) / math.sqrt(len(runs))
        if draws >= _PATIENCE and count >= _FEW_CANDIDATES and error > _APART * own:
            found.append(SETTLED_APART)
    change = np.abs(late - early)[candidates].mean()
    if change > max(_ERRORS_OF_DRIFT * error, _LEAST_DRIFT):
        found.append(
            f"the probabilities of likely {what} are still moving, by {change:.2f} from the early "
            "draws to the late ones"
        )
    return Verdict(error, allowed, found)


def drifting(counts: Floats) -> list[str]:
    """From chains x draws of the edge count. A change counts only if all chains share it."""
    if not (middle := counts.shape[1] // 2):
        return []
    changes = counts[:, middle:].mean(axis=1) - counts[:, :middle].mean(axis=1)
    change, allowed = changes.mean(), max(MAX_DRIFT * counts.mean(), _FEW_EDGES)
    # A count that only wanders spreads the chains' changes as widely as it moves their mean.
    error = changes.std(ddof=1) / math.sqrt(len(changes)) if len(changes) > 1 else 0
    if changes.min() * changes.max() <= 0 or abs(change) <= max(allowed, 3 * error):
        return []
    trend = "rising" if change > 0 else "falling"
    return [f"the number of edges is still {trend} in every chain, by {abs(change):.0f}"]


def unexplored(counts: Floats, effective: float | None, draws: int) -> list[str]:
    """From chains x draws of the edge count, and its effective sample size.

    Few samples leave open whether there are some strong edges or many faint ones. Chains wander
    slowly between the two, and all set out from the sparse end. Until each has been to and fro,
    they agree more closely than they are right. Longer chains show that doubt in their errors.
    """
    is_narrow = counts.std() <= max(_NARROW * counts.mean(), _FEW_EDGES)
    if is_narrow or draws >= _PATIENCE or (effective or 0) >= _CROSSINGS * len(counts):
        return []
    return [UNEXPLORED]


def least_overlap(runs: list[list[Batch]], signed: Floats | float = 1.0) -> float | None:
    """Jaccard's, of the pairs that halves of the draws select: cut by time, and by chain.

    It is for the reader, and stops no fit. 1 if neither half selects any.
    """
    cuts = []
    if middle := len(runs[0]) // 2:
        cuts.append(([run[:middle] for run in runs], [run[middle:] for run in runs]))
    # Chains start crowded and empty in turn, so the cut between those two comes first.
    order = runs[::2] + runs[1::2]
    if len(order) > 1:
        for others in islice(combinations(range(1, len(order)), (len(order) - 1) // 2), _MOST_CUTS):
            rest = [run for i, run in enumerate(order) if i and i not in others]
            cuts.append(([order[i] for i in (0, *others)], rest))
    overlaps = []
    for cut in cuts:
        one, other = (select_edges(signed * probabilities(joined(own)), _LEVEL) for own in cut)
        overlaps.append(1 - int((one ^ other).sum()) / max(int((one | other).sum()), 1))
    return min(overlaps, default=None)
