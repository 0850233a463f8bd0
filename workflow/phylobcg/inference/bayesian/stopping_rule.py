"""The default stopping rule: whether the probabilities of likely edges are known well enough.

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
from phylobcg.inference.bayesian.batch_means import (
    Batch,
    cautious_errors,
    joined,
    probabilities,
    standard_errors,
)
from phylobcg.notes import Note

CANDIDATE = 0.8
"""About the least probability that an FDR of 0.05 selects. Fixed, so a fit serves every level."""
MAX_DRIFT = 0.1
"""The share by which the number of edges may move in every chain. It is a judgement."""
SETTLED_APART = Note(
    "chains_settled_apart",
    "the chains have settled on different explanations, so more draws are unlikely to help (name "
    "any --subject and --covariates, or try fewer --hidden-factors)",
)
UNEXPLORED = Note(
    "edge_count_unexplored",
    "the number of edges wanders widely, and the chains have not yet covered its range",
)
_ERRORS_OF_DRIFT = 4
"""The standard errors by which early and late draws may differ. Chance gives 1.6 on average."""
_OVERLAP_FDR = 0.05
"""The level at which `least_overlap` selects: the default, fixed so a fit serves every level."""

# The remaining limits are judgements. `benchmarks.stopping` measures how well the rule holds.
_FEWEST_DRAWS = 100
"""The draws of each chain below which nothing is judged."""
_LEAST_DRIFT = 0.03
"""A mean change in the candidates' probabilities that is always too small to matter."""
_FEW_EDGES = 2
"""A change or an SD in the number of edges that is always too small to matter."""
_NARROW_SD = 0.1
"""The SD of the number of edges, as a share of its mean, up to which its range needs no check."""
_EFFECTIVE_DRAWS = 5
"""The effective draws of the number of edges with which a chain has covered a wider range."""
_LONG_CHAIN = 2000
"""The draws of each chain after which more are not expected to show anything new."""
_APART_RATIO, _APART_CANDIDATES = 4, 10
"""Long chains have settled apart if their error is this many times what their batches predict,
over at least this many candidates."""
_MOST_SPLITS = 6
"""The most ways of halving the chains that `least_overlap` tries, which bounds its cost."""


class Verdict(NamedTuple):
    """The outcome of `judge`."""

    error: float
    """The candidates' mean Monte Carlo error, or 0 if there is no candidate."""
    allowed: float
    problems: list[Note]


def allowed_error(candidates: int) -> float:
    """Return the largest mean Monte Carlo error that counts as converged.

    It is 0.025, a judgement, and up to twice that for hundreds of candidates, in whose FDR the
    errors average out.
    """
    return min(max(0.0025 * math.sqrt(candidates), 0.025), 0.05)


def judge(runs: list[list[Batch]], signed: Floats | float = 1.0, noun: str = "edges") -> Verdict:
    """Judge the candidates' probabilities from each chain's batches.

    `signed` is the share of each pair's probability that selection counts.
    """
    draws, middle = sum(batch.draws for batch in runs[0]), len(runs[0]) // 2
    if draws < _FEWEST_DRAWS:
        short = f"chains of fewer than {_FEWEST_DRAWS} draws are too short to judge"
        return Verdict(math.nan, allowed_error(0), [Note("chains_too_short", short)])
    errors = cautious_errors(runs)
    early = probabilities(joined([run[:middle] for run in runs]))
    late = probabilities(joined([run[middle:] for run in runs]))
    highest = np.maximum.reduce([probabilities(joined(runs)) + 2 * errors, early, late])
    candidates = signed * np.minimum(highest, 1) >= CANDIDATE
    count, problems = int(candidates.sum()), []
    if not count:
        return Verdict(0.0, allowed_error(0), [])

    error, allowed = float(errors[candidates].mean()), allowed_error(count)
    if error > allowed:
        text = (
            f"the probabilities of likely {noun} have a Monte Carlo error of {error:.3f}, "
            f"above {allowed:.3f}"
        )
        problems.append(Note("candidate_error", text))
        # Chains that mix differ from each other little more than their batches predict.
        within_chains = np.mean([standard_errors(run)[candidates] for run in runs]) / math.sqrt(
            len(runs)
        )
        if (
            draws >= _LONG_CHAIN
            and count >= _APART_CANDIDATES
            and error > _APART_RATIO * within_chains
        ):
            problems.append(SETTLED_APART)
    change = np.abs(late - early)[candidates].mean()
    if change > max(_ERRORS_OF_DRIFT * error, _LEAST_DRIFT):
        text = (
            f"the probabilities of likely {noun} are still moving, by {change:.2f} from the early "
            "draws to the late ones"
        )
        problems.append(Note("probabilities_drifting", text))
    return Verdict(error, allowed, problems)


def drifting(counts: Floats) -> list[Note]:
    """Return a note if the number of edges, as chains x draws, moves one way in all chains."""
    if not (middle := counts.shape[1] // 2):
        return []
    changes = counts[:, middle:].mean(axis=1) - counts[:, :middle].mean(axis=1)
    change, allowed = changes.mean(), max(MAX_DRIFT * counts.mean(), _FEW_EDGES)
    # A count that only wanders spreads the chains' changes as widely as it moves their mean.
    error = changes.std(ddof=1) / math.sqrt(len(changes)) if len(changes) > 1 else 0
    if changes.min() * changes.max() <= 0 or abs(change) <= max(allowed, 3 * error):
        return []
    trend = "rising" if change > 0 else "falling"
    text = f"the number of edges is still {trend} in every chain, by {abs(change):.0f}"
    return [Note("edge_count_drifting", text)]


def unexplored(counts: Floats, effective: float | None, draws: int) -> list[Note]:
    """Return a note if the number of edges has a wide range and too few `effective` draws.

    Few samples leave open whether there are some strong edges or many faint ones. Chains wander
    slowly between the two, and all set out from the sparse end. Until each has been to and fro,
    they agree more closely than they are right. Longer chains show that doubt in their errors.
    """
    is_narrow = counts.std() <= max(_NARROW_SD * counts.mean(), _FEW_EDGES)
    if is_narrow or draws >= _LONG_CHAIN or (effective or 0) >= _EFFECTIVE_DRAWS * len(counts):
        return []
    return [UNEXPLORED]


def least_overlap(runs: list[list[Batch]], signed: Floats | float = 1.0) -> float | None:
    """Return the least Jaccard overlap of the pairs that two halves of the draws select.

    The draws are split by time, and by chain. The overlap is 1 if neither half selects any pair. It
    is only reported, and stops no fit.
    """
    splits = []
    if middle := len(runs[0]) // 2:
        splits.append(([run[:middle] for run in runs], [run[middle:] for run in runs]))
    # Chains start dense and empty in turn, so the split between those two comes first.
    order = runs[::2] + runs[1::2]
    if len(order) > 1:
        for others in islice(
            combinations(range(1, len(order)), (len(order) - 1) // 2), _MOST_SPLITS
        ):
            rest = [run for i, run in enumerate(order) if i and i not in others]
            splits.append(([order[i] for i in (0, *others)], rest))
    overlaps = []
    for split in splits:
        one, other = (
            select_edges(signed * probabilities(joined(half)), _OVERLAP_FDR) for half in split
        )
        overlaps.append(1 - int((one ^ other).sum()) / max(int((one | other).sum()), 1))
    return min(overlaps, default=None)
