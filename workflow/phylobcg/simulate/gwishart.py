"""Precision matrices from G-Wishart(b, I): density ∝ |Ω|^((b−2)/2) exp(−tr Ω / 2), zero off G.

Lenkoski's iterative method comes close to that distribution but is not exact (Tjelmeland and
Kvaløy, arXiv 2505.24400). It gives the start of a Gibbs sampler that is.
"""

import numpy as np

from phylobcg.arrays import Booleans, Floats, Integers

_COMPLETION_TOLERANCE = 1e-9
"""The relative change at which completion stops. It is a convention: this is only a start."""
_COMPLETION_ROUNDS = 5000
"""The most rounds of completion. It only guards against a loop that never converges."""


def draw_gwishart(
    graph: Booleans, rng: np.random.Generator, *, shape: float = 4, sweeps: int = 30
) -> Floats:
    """Draw Ω with b = `shape`. It is exactly zero where `graph` has no edge."""
    neighbours = [np.flatnonzero(row) for row in graph]
    wishart = _draw_wishart(len(graph), shape + len(graph) - 1, rng)
    completed = _complete(np.linalg.inv(wishart).astype(float), neighbours)
    precision = np.linalg.inv(completed).astype(float)
    precision = np.where(graph | np.eye(len(graph), dtype=bool), (precision + precision.T) / 2, 0)
    for _ in range(sweeps):
        gibbs_sweep(precision, neighbours, shape, rng)
    return precision


def _draw_wishart(size: int, degrees_of_freedom: float, rng: np.random.Generator) -> Floats:
    """Draw a Wishart matrix with an identity scale, by Bartlett's decomposition."""
    factor = np.tril(rng.standard_normal((size, size)), -1)
    np.fill_diagonal(factor, np.sqrt(rng.chisquare(degrees_of_freedom - np.arange(size))))
    return factor @ factor.T


def _complete(covariance: Floats, neighbours: list[Integers]) -> Floats:
    """Return the matrix that equals `covariance` on the graph, and whose inverse is zero off it."""
    completed = covariance.copy()
    for _ in range(_COMPLETION_ROUNDS):
        previous = completed.copy()
        for node, near in enumerate(neighbours):
            slopes = np.linalg.solve(completed[near][:, near], covariance[near, node])
            completed[node] = completed[:, node] = slopes @ completed[near]
            completed[node, node] = covariance[node, node]
        if np.abs(completed - previous).max() <= _COMPLETION_TOLERANCE * covariance.max():
            break
    return completed


def gibbs_sweep(
    precision: Floats, neighbours: list[Integers], shape: float, rng: np.random.Generator
) -> None:
    """Redraw each column of Ω in place, given the rest Ω₁₁.

    With A the neighbours' block of Ω₁₁⁻¹, the column's free entries are u ~ N(0, A⁻¹), and
    ω_jj − uᵀAu is χ² with b degrees of freedom.
    """
    covariance = np.linalg.inv(precision)
    for node, near in enumerate(neighbours):
        rest = covariance - np.outer(covariance[node], covariance[node] / covariance[node, node])
        noise = rng.standard_normal(len(near))
        entries = np.linalg.solve(np.linalg.cholesky(rest[near][:, near]).T, noise)
        residual = rng.chisquare(shape)
        precision[node, near] = precision[near, node] = entries
        precision[node, node] = residual + noise @ noise

        direction = entries @ rest[near]
        direction[node] = -1
        covariance = rest + np.outer(direction, direction / residual)
