"""Random graphs of the latent position model."""

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from phylobcg.arrays import Booleans, Floats, from_pairs, to_pairs


def edge_probabilities(positions: Floats, density: float | None = None) -> Floats:
    """Return π_jk = Φ(μ + t_jᵀt_k). μ is 0 as in the paper, or gives π the mean `density`."""
    affinity = to_pairs(positions @ positions.T)
    if density is not None:
        reach = np.abs(affinity).max() + 10
        affinity += brentq(lambda mu: ndtr(mu + affinity).mean() - density, -reach, reach)
    return from_pairs(ndtr(affinity), len(positions))


def draw_graph(probabilities: Floats, rng: np.random.Generator) -> Booleans:
    """Draw independent edges with these probabilities."""
    chances = to_pairs(probabilities)
    return from_pairs(rng.random(len(chances)) < chances, len(probabilities))


def clustering_coefficient(graph: Booleans) -> float:
    """Return the share of paths of two edges that a third closes, or 0 if there is no such path."""
    adjacency = graph.astype(float)
    paths = adjacency @ adjacency
    np.fill_diagonal(paths, 0)
    return float(paths[graph].sum() / paths.sum()) if paths.any() else 0.0
