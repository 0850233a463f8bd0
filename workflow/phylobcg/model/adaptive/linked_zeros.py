"""The latent scores of zeros and missing cells, where samples are linked.

A score moves its own innovation and all later ones of its subject. So each taxon is visited from
the last sample to the first, carrying the later innovations' negative log density as λᵀx + xᵀMx / 2
of a change x in the filter's two states. Each cell is an exact Gibbs step at a constant cost.
"""

import math

import numpy as np
from numpy.random import Generator

from phylobcg.arrays import Floats
from phylobcg.model.adaptive.problem import OBSERVED, Links, Problem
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

_WEIGHT, _PRECISION, _SURPRISE, _CHANGE, _NOISE = range(5)
_TRIES = 6
"""Free normals that are tried for a cell, before one is drawn below its bound by inversion."""
_BATCH = 128


def impute_linked_zeros(state: State, problem: Problem, rng: Generator) -> None:
    links, latents = problem.links, state.latents
    assert links and state.series
    residual = np.hstack([latent.residual for latent in latents])
    work = np.zeros((5, max(links.starts[-1], _BATCH)))
    for start, latent in zip(links.starts, latents, strict=False):
        work[_WEIGHT, start : start + len(latent.weights)] = latent.weights
    _impute(state.series, links, residual, state.graph.precision, work, new_seed(rng))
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
            _surprises(j, links, residual, precision, work)
            used = _draw_backwards(j, series, links, work, seed, used)
            _carry_forwards(j, series.gains, links, residual, work)


@in_place_inline
def _surprises(j: int, links: Links, residual: Floats, precision: Floats, work: Floats) -> None:
    """Each innovation's precision given the other taxa, and that times its surprise."""
    for g in range(len(links.starts) - 1):
        row, own = g * len(residual) + j, range(links.starts[g], links.starts[g + 1], LANES)
        for left in own:
            store(work, (_PRECISION, left), precision[row, j] * load(work, (_WEIGHT, left)))
            store(work, (_SURPRISE, left), 0.0)
        for first in range(0, len(residual), LANES):
            if any_lane(absolute(load(precision, (row, first))) > 0.0):
                for k in range(first, first + LANES):
                    entry = precision[row, k]
                    if entry != 0:
                        for left in range(links.starts[g], links.starts[g + 1], LANES):
                            term = entry * load(work, (_WEIGHT, left)) * load(residual, (k, left))
                            store(work, (_SURPRISE, left), load(work, (_SURPRISE, left)) + term)


@in_place_inline
def _draw_backwards(
    j: int, series: Series, links: Links, work: Floats, seed: int, used: int
) -> int:
    """Leaves each score's change in `work`. u and a stand for the lasting and the fading state."""
    u = a = uu = ua = aa = 0.0
    left = 0
    for i in range(len(links.columns) - 1, -1, -1):
        kept, decay, to_u, to_a, scale = series.gains[i]
        column, change = links.columns[i], 0.0
        pull_u, pull_a = uu * to_u + ua * to_a, ua * to_u + aa * to_a
        curvature = work[_PRECISION, column] * scale * scale + to_u * pull_u + to_a * pull_a
        slope = work[_SURPRISE, column] * scale + u * to_u + a * to_a
        if links.bounds[j, i] != OBSERVED:
            if left < _TRIES:
                used, left = normals_at(seed, used, work[_NOISE], _BATCH), _BATCH
            root = math.sqrt(curvature)
            sd = 1 / root
            bound = (links.bounds[j, i] - series.scores[j, i]) * root + slope * sd
            normal, tries = _below(bound, work[_NOISE], left, seed, used)
            change, left, used = sd * (normal - slope * sd), left - tries, used + 1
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
def _below(bound: float, normals: Floats, left: int, seed: int, used: int) -> tuple[float, int]:
    """A standard normal below the bound, and how many of the `left` first normals it used up."""
    for tried in range(1, _TRIES + 1):
        if normals[left - tried] < bound:
            return normals[left - tried], tried
    return lane(normal_below(broadcast(bound), uniform_at(seed, used)), 0), _TRIES


@in_place_inline
def _carry_forwards(j: int, gains: Floats, links: Links, residual: Floats, work: Floats) -> None:
    """The filter is linear, so the changes' innovations are the innovations' changes."""
    lasting = fading = 0.0
    for i, column in enumerate(links.columns):
        kept, decay, to_u, to_a, scale = gains[i]
        lasting, fading = kept * lasting, decay * fading
        surprise = work[_CHANGE, i] - lasting - fading
        residual[j, column] += scale * surprise
        lasting, fading = lasting + to_u * surprise, fading + to_a * surprise
