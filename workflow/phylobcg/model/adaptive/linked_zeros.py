"""The latent scores of zeros and missing cells, where samples depend on earlier ones.

A score moves its own innovation and all later ones of its subject. So each taxon is visited from
the last sample to the first, carrying the later innovations' negative log density as λᵀx + xᵀMx / 2
of a change x in the filter's two states. Each cell is an exact Gibbs step at a constant cost.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from phylobcg.arrays import Floats
from phylobcg.data.design.kalman import filter_step
from phylobcg.model.adaptive.latent_model import LatentProblem, LatentState
from phylobcg.model.adaptive.problem import OBSERVED, Links, Problem
from phylobcg.model.adaptive.sparse_precision import SparsePrecision, off_diagonal_product
from phylobcg.model.adaptive.state import Series, State
from phylobcg.model.numerics.draws import new_seed, normals_at, uniform_at
from phylobcg.model.numerics.simd import (
    LANES,
    absolute,
    any_lane,
    broadcast,
    lane,
    load,
    store,
)
from phylobcg.model.numerics.special import normal_below
from phylobcg.support.jit import in_place, in_place_inline

_WEIGHT, _PRECISION, _WEIGHTED_RESIDUAL, _CHANGE, _NOISE = range(5)
"""The rows of the working memory."""
_TRIES = 6
"""The untruncated normals that are tried for a cell, before one is drawn below its bound by
inversion. The value affects only speed."""
_BATCH = 128
"""The normals that are generated at once: a whole number of vectors, and far more than `_TRIES`."""


def impute_linked_zeros(state: State, problem: Problem, rng: Generator) -> None:
    """Draw every latent score, and update each group's innovations and residuals."""
    _impute_with(_impute, state.graph.precision, state, problem, rng)


def impute_linked_zeros_sparsely(
    state: LatentState, problem: LatentProblem, omega: SparsePrecision, rng: Generator
) -> None:
    """Do the same for a single group whose Ω has no dense form."""
    _impute_with(_impute_sparsely, omega, state, problem, rng)


def _impute_with(
    impute: Callable[..., None],
    precision: Any,
    state: LatentState,
    problem: LatentProblem,
    rng: Generator,
) -> None:
    links, latents = problem.links, state.latents
    assert links and state.series
    residual = np.hstack([latent.residual for latent in latents])
    work = np.zeros((5, max(links.starts[-1], _BATCH)))
    for start, latent in zip(links.starts, latents, strict=False):
        work[_WEIGHT, start : start + len(latent.weights)] = latent.weights
    impute(state.series, links, residual, precision, work, new_seed(rng))
    for g, latent in enumerate(latents):
        np.subtract(latent.scores, latent.residual, out=latent.scores)
        latent.residual[:] = residual[:, links.part(g)]
        np.add(latent.scores, latent.residual, out=latent.scores)


@in_place
def _impute(
    series: Series, links: Links, residual: Floats, precision: Floats, work: Floats, seed: int
) -> None:
    used = 0
    for j in range(len(links.bounds)):
        if links.has_latent[j]:
            _set_conditionals(j, links, residual, precision, work)
            used = _draw_backwards(j, series, links, work, seed, used)
            _carry_forwards(j, series.gains, links, residual, work)


@in_place
def _impute_sparsely(
    series: Series, links: Links, residual: Floats, omega: SparsePrecision, work: Floats, seed: int
) -> None:
    used = 0
    for j in range(len(omega.diagonal)):
        if links.has_latent[j]:
            for left in range(0, residual.shape[1], LANES):
                weight, diagonal = load(work, (_WEIGHT, left)), omega.diagonal[j]
                others = off_diagonal_product(omega, j, residual, left)
                conditional = diagonal * load(residual, (j, left)) + others
                store(work, (_PRECISION, left), weight * diagonal)
                store(work, (_WEIGHTED_RESIDUAL, left), weight * conditional)
            used = _draw_backwards(j, series, links, work, seed, used)
            _carry_forwards(j, series.gains, links, residual, work)


@in_place_inline
def _set_conditionals(
    j: int, links: Links, residual: Floats, precision: Floats, work: Floats
) -> None:
    """Set each innovation's precision given the other taxa, and that times its conditional
    residual."""
    for g in range(len(links.starts) - 1):
        row, vectors = g * len(residual) + j, range(links.starts[g], links.starts[g + 1], LANES)
        for left in vectors:
            store(work, (_PRECISION, left), precision[row, j] * load(work, (_WEIGHT, left)))
            store(work, (_WEIGHTED_RESIDUAL, left), 0.0)
        for first in range(0, len(residual), LANES):
            if any_lane(absolute(load(precision, (row, first))) > 0.0):
                for k in range(first, first + LANES):
                    entry = precision[row, k]
                    if entry != 0:
                        for left in range(links.starts[g], links.starts[g + 1], LANES):
                            term = entry * load(work, (_WEIGHT, left)) * load(residual, (k, left))
                            store(
                                work,
                                (_WEIGHTED_RESIDUAL, left),
                                load(work, (_WEIGHTED_RESIDUAL, left)) + term,
                            )


@in_place_inline
def _draw_backwards(
    j: int, series: Series, links: Links, work: Floats, seed: int, used: int
) -> int:
    """Draw taxon j's latent scores from last to first, and leave their changes in `work`.

    u and a stand for the lasting and the fading state. It returns the number of random numbers used
    so far.
    """
    u = a = uu = ua = aa = 0.0
    unused = 0
    for i in range(len(links.columns) - 1, -1, -1):
        kept, decay, to_u, to_a, scale = series.gains[i]
        column, change = links.columns[i], 0.0
        pull_u, pull_a = uu * to_u + ua * to_a, ua * to_u + aa * to_a
        curvature = work[_PRECISION, column] * scale * scale + to_u * pull_u + to_a * pull_a
        slope = work[_WEIGHTED_RESIDUAL, column] * scale + u * to_u + a * to_a
        if links.bounds[j, i] != OBSERVED:
            if unused < _TRIES:
                used, unused = normals_at(seed, used, work[_NOISE], _BATCH), _BATCH
            root = math.sqrt(curvature)
            sd = 1 / root
            bound = (links.bounds[j, i] - series.scores[j, i]) * root + slope * sd
            normal, tries = _truncated_normal(bound, work[_NOISE], unused, seed, used)
            change, unused, used = sd * (normal - slope * sd), unused - tries, used + 1
            series.scores[j, i] += change
            u, a, slope = u + pull_u * change, a + pull_a * change, normal * root
        work[_CHANGE, i] = change
        u, a = kept * (u - slope), decay * (a - slope)
        uu, ua = (
            kept * (uu - 2 * pull_u + curvature),
            kept * decay * (ua - pull_u - pull_a + curvature),
        )
        aa = decay * decay * (aa - 2 * pull_a + curvature)
    return used


@in_place_inline
def _truncated_normal(
    bound: float, normals: Floats, unused: int, seed: int, used: int
) -> tuple[float, int]:
    """Return a standard normal below the bound, and how many of the `unused` normals it used up."""
    for tried in range(1, _TRIES + 1):
        if normals[unused - tried] < bound:
            return normals[unused - tried], tried
    return lane(normal_below(broadcast(bound), uniform_at(seed, used)), 0), _TRIES


@in_place_inline
def _carry_forwards(j: int, gains: Floats, links: Links, residual: Floats, work: Floats) -> None:
    """Add the innovations of the scores' changes to the residuals, since the filter is linear."""
    lasting = fading = 0.0
    for i, column in enumerate(links.columns):
        kept, decay, to_u, to_a, scale = gains[i]
        row = kept, decay, to_u, to_a, scale
        innovation, lasting, fading = filter_step(work[_CHANGE, i], lasting, fading, row, False)
        residual[j, column] += innovation
