"""The model of linked samples: its Kalman filter's parameters ψ, α and θ, and their update.

Two samples of a subject that lie d apart correlate by (ψ + α exp(−d / θ)) / (1 + ψ). The mean model
and Ω describe the filter's innovations, so `Latent.scores` and the covariates among
`Latent.predictors` are functions of the `Series`. Of the other updates, only the zeros' knows this.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.random import Generator

from phylobcg.arrays import Floats
from phylobcg.data.design.kalman import SCALE, kalman_gains, run_filter
from phylobcg.model.adaptive.latent_model import LatentProblem, LatentState
from phylobcg.model.adaptive.problem import Links, Problem
from phylobcg.model.adaptive.sample_covariance import squared_distances
from phylobcg.model.adaptive.sparse_precision import SparsePrecision, compress_precision
from phylobcg.model.adaptive.state import Latent, Series, State, part_of
from phylobcg.model.hyperparameters import Hyperparameters
from phylobcg.model.numerics.simd import padded

_PERIOD = 3
"""After burn-in, the parameters are updated once in so many sweeps. Every cell informs them, so
they vary too little for the edges to need them anew in each sweep. The value is a judgement."""
_STEP_LENGTHS = (0.5, 1.0, 1.5, 3.0)
"""In units of `Links.steps`. One is drawn at random, since that is only a rough covariance."""
_FARTHEST = 25.0
"""A bound on each coordinate of the point. The prior has no mass beyond it that a double could
show, and the filter would overflow."""


def parameters(point: Floats, links: Links) -> tuple[float, float, float]:
    """Return ψ, α and θ from their point: log ψ, logit α, and the log of θ in typical gaps."""
    variance = math.exp(point[0]) * links.has_subjects
    return variance, 1 / (1 + math.exp(-point[1])), math.exp(point[2]) * links.typical_gap


def log_prior(point: Floats, priors: Hyperparameters) -> float:
    """ψ is inverse gamma, α is uniform, and θ is log-normal around the typical gap."""
    variance = -priors.subject_shape * point[0] - priors.subject_rate * math.exp(-point[0])
    share = point[1] - 2 * np.logaddexp(0, point[1])
    return variance + share - (point[2] / priors.memory_sd) ** 2 / 2


def unit_gains(point: Floats, links: Links) -> Floats:
    """Return the filter's gains for the correlation matrix at this point."""
    variance, share, decay_time = parameters(point, links)
    shares = variance / (1 + variance), share / (1 + variance)
    return kalman_gains(links.continues, links.gaps, *shares, decay_time)


def gains_at(point: Floats, links: Links) -> Floats:
    """Return the gains for the correlation matrix, rescaled to its determinant at the start.

    Ω then need not grow and shrink as the point moves, which would hold the point back.
    """
    gains = unit_gains(point, links)
    gains[:, SCALE] *= math.exp(links.level - np.log(gains[:, SCALE]).mean())
    return gains


def innovations(values: Floats, gains: Floats, links: Links) -> Floats:
    """Filter rows whose columns follow the links. The result has the groups side by side."""
    result = padded(len(values), links.starts[-1])
    run_filter(values, np.arange(len(gains)), gains, result, links.columns)
    return result


def from_innovations(filtered: Floats, gains: Floats, links: Links) -> Floats:
    """Return the rows that have these innovations. Both have the groups side by side."""
    values = np.zeros_like(filtered)
    run_filter(filtered, links.columns, gains, values, links.columns, invert=True)
    return values


def new_series(links: Links) -> Series:
    return Series(links.scores.copy(), links.start.copy(), gains_at(links.start, links))


def is_series_due(number: int) -> bool:
    """Return whether the sweep with this number, negative in burn-in, updates the parameters."""
    return number < 0 or number % _PERIOD == 0


def draw_dependence(state: State, problem: Problem, omega: SparsePrecision, rng: Generator) -> None:
    """Update ψ, α and θ under the graph's dense Ω. `omega` is working memory."""

    def omegas() -> Iterator[SparsePrecision]:
        for g in range(len(state.latents)):
            compress_precision(part_of(state.graph.precision, g), omega)
            yield omega

    draw_dependence_given(omegas(), state, problem, rng)


def draw_dependence_given(
    omegas: Iterable[SparsePrecision], state: LatentState, problem: LatentProblem, rng: Generator
) -> None:
    """Update ψ, α and θ by a Metropolis step, given the scores, mean model, weights and each Ω.

    The filter's determinant is the same at every point, so there is no Jacobian.
    """
    series, links, priors = state.series, problem.links, problem.hyperparameters
    assert series and links
    # `rng.integers` would keep half a draw in a buffer that no checkpoint holds.
    length = _STEP_LENGTHS[int(len(_STEP_LENGTHS) * rng.random())]
    point = series.point + length * links.steps @ rng.standard_normal(len(series.point))
    if np.abs(point).max() > _FARTHEST:
        return
    gains = gains_at(point, links)
    log_ratio = log_prior(point, priors) - log_prior(series.point, priors)
    proposals = list(_filtered(state.latents, series._replace(gains=gains), problem))
    for omega, current, proposal in zip(omegas, state.latents, proposals, strict=True):
        change = squared_distances(omega, proposal.residual) - squared_distances(
            omega, current.residual
        )
        log_ratio -= float(current.weights @ change[: len(current.weights)]) / 2
    if log_ratio > -rng.standard_exponential():
        series.point[:], series.gains[:] = point, gains
        for current, proposal in zip(state.latents, proposals, strict=True):
            current.scores[:], current.residual[:] = proposal.scores, proposal.residual
            current.predictors[:] = proposal.predictors


def _filtered(latents: list[Latent], series: Series, problem: LatentProblem) -> Iterator[Latent]:
    """Yield each group's state with the innovations that the gains of `series` give."""
    links, first_row = problem.links, 0
    assert links
    scores = innovations(series.scores, series.gains, links)
    designs = innovations(links.design, series.gains, links)
    for g, (latent, group) in enumerate(zip(latents, problem.groups, strict=True)):
        columns, predictors = links.part(g), latent.predictors.copy()
        predictors[: len(group.design)] = designs[
            first_row : first_row + len(group.design), columns
        ]
        first_row += len(group.design)
        residual = scores[:, columns] - latent.coefficients @ predictors
        yield latent._replace(scores=scores[:, columns], residual=residual, predictors=predictors)


def factors_by_sample(state: LatentState, problem: LatentProblem, g: int) -> Floats:
    """Return group g's factors as a reader expects them: their levels, not their innovations."""
    factors = [
        latent.predictors[len(group.design) :]
        for latent, group in zip(state.latents, problem.groups, strict=True)
    ]
    if state.series and problem.links:
        levels = from_innovations(np.hstack(factors), state.series.gains, problem.links)
        factors[g] = levels[:, problem.links.part(g)]
    return factors[g][:, : problem.groups[g].samples]
