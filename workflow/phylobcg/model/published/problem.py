"""From abundances, a tree and hyperparameters to what the sampler reads."""

from dataclasses import asdict, dataclass

import numpy as np

from phylobcg.arrays import Booleans, Floats
from phylobcg.model.hyperparameters import Hyperparameters
from phylobcg.model.numerics.linalg import SAMPLE_BLOCK
from phylobcg.model.numerics.simd import LANES, padded, padded_copy
from phylobcg.model.published.state import Data, EdgePriorKind, Prior

_TREE_HEIGHT = 3.0
"""The height of the tree on which the paper measures distances."""
_FROZEN_VARIANCE = 1e-5
"""Tips whose correlation is within this of 1 count as coinciding. The value is a judgement."""
TWIN_BRANCH = 0.01
"""The share of its depth that is added to the branch of a coinciding tip. It is a judgement of what
lets the tip move and changes H little."""


@dataclass(frozen=True, eq=False)
class Problem:
    """Everything that the chains of one fit share."""

    scores: Floats
    """The n x p normal scores. A zero cell holds its starting value."""
    data: Data
    prior: Prior
    latent_dimension: int
    density: float | None = None
    """The oracle's fixed edge probability."""


def new_data(scores: Floats, zero: Booleans) -> Data:
    """List the zero cells in the order in which a sweep draws them."""
    samples: list[int] = []
    runs = []
    for first in range(0, len(scores), SAMPLE_BLOCK):
        for j, column in enumerate(zero[first : first + SAMPLE_BLOCK].T):
            if len(zero_rows := np.flatnonzero(column)):
                runs.append((j, len(samples), len(samples) + len(zero_rows)))
                samples.extend(first + zero_rows)
    return Data(
        taxa=scores.shape[1],
        zero_samples=np.array(samples + [0] * LANES, dtype=np.int64),
        zero_runs=np.array(runs, dtype=np.int64).reshape(-1, 3),
        lowest_score=np.where(zero, np.inf, scores).min(axis=0),
    )


def twin_tips(correlation: Floats) -> Booleans:
    """Mark the tips so close to another that a taxon-by-taxon update could not move either."""
    return (1 - correlation + np.eye(len(correlation))).min(axis=1) < _FROZEN_VARIANCE


def separate_twins(correlation: Floats) -> Floats:
    """Return H with the branches of `twin_tips` lengthened."""
    lengthened = correlation + np.diag(TWIN_BRANCH * twin_tips(correlation))
    sd = np.sqrt(np.diag(lengthened))
    return lengthened / np.outer(sd, sd)


def tree_for(edge_prior: EdgePriorKind, correlation: Floats) -> Floats:
    """Return H in the form that this edge prior needs, for `Prior.tree`."""
    if edge_prior == EdgePriorKind.DISTANCE:
        return padded_copy(2 * _TREE_HEIGHT * np.maximum(1 - correlation, 0))
    if edge_prior == EdgePriorKind.POSITIONS:
        return padded_copy(np.linalg.inv(separate_twins(correlation)))
    return padded(0, len(correlation))


def new_prior(
    edge_prior: EdgePriorKind,
    correlation: Floats,
    hyperparameters: Hyperparameters,
    *,
    collapsed: bool,
    rescale: bool,
) -> Prior:
    constants = {k: float(v) for k, v in asdict(hyperparameters).items() if k in Prior._fields}
    tree = tree_for(edge_prior, correlation)
    return Prior(int(edge_prior), collapsed, rescale, tree=tree, **constants)
