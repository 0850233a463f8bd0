"""The published sampler in plain NumPy and SciPy, straight from its equations.

Each update takes its random numbers in the order of the compiled one, so given a `Batched` twin of
its generator it must agree to rounding.
Nothing is updated by rank one: every inverse is taken afresh.
"""

from types import SimpleNamespace

import numpy as np
from scipy.special import expit, log_ndtr, ndtri_exp

from phylobcg.model.published.state import SCALARS, EdgePriorKind


def splitmix(seed, count):
    bits = np.uint64(seed) + np.arange(1, count + 1, dtype=np.uint64) * 0x9E3779B97F4A7C15
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB
    return bits ^ bits >> 31


class Batched:
    """A generator that draws arrays as the compiled code does, and single numbers as NumPy does."""

    def __init__(self, rng):
        self.rng, self.gamma, self.uniform = rng, rng.gamma, rng.uniform

    def random(self, count):
        return ((splitmix(int(self.rng.random() * 2**53), count) >> 12) + 0.5) / 2**52

    def standard_normal(self, count=None):
        if count is None:
            return self.rng.standard_normal()
        length, turn = self.random(-(-count // 16) * 16).reshape(-1, 2, 8).transpose(1, 0, 2)
        point = np.sqrt(-2 * np.log(length)) * np.exp(2j * np.pi * (turn - 0.5))
        return np.hstack([point.real, point.imag]).ravel()[:count]


def plain(state, problem):
    """A copy of a state without its padding, and with the data and the prior beside it."""
    data, prior = problem.data, problem.prior
    (n, p), zero = problem.scores.shape, np.zeros(problem.scores.shape, dtype=bool)
    for j, start, stop in data.zero_runs:
        zero[data.zero_samples[start:stop], j] = True
    return SimpleNamespace(
        **{name: float(state.scalars[name]) for name in SCALARS.names},
        n=n,
        p=p,
        zero=zero,
        prior=prior,
        tree=prior.tree[:, :p],
        latent=state.latent[:, :p].copy(),
        thresholds=state.thresholds.copy(),
        precision=state.precision[:p, :p].copy(),
        edges=state.edges[:p, :p].copy(),
        prior_odds=state.prior_odds[:p, :p].copy(),
        positions=state.positions[:, :p].copy(),
        inclusion=np.zeros((p, p)),
    )


def normal_below(bound, uniform):
    return ndtri_exp(np.log(uniform) + log_ndtr(bound))


def rescale(s):
    sd = np.sqrt(np.diag(np.linalg.inv(s.precision)))
    s.precision *= np.outer(sd, sd)


def impute_zeros(s, rng):
    for first in range(0, s.n, 128):
        for j in range(s.p):
            rows, rest = first + np.flatnonzero(s.zero[first : first + 128, j]), np.arange(s.p) != j
            if not len(rows):
                continue
            mean = -s.latent[rows][:, rest] @ s.precision[rest, j] / s.precision[j, j]
            sd = s.precision[j, j] ** -0.5
            noise = normal_below((s.thresholds[j] - mean) / sd, rng.random(len(rows)))
            s.latent[rows, j] = mean + sd * noise


def draw_thresholds(s, rng):
    for j in np.flatnonzero(s.zero.any(axis=0)):
        column, zero = s.latent[:, j], s.zero[:, j]
        s.thresholds[j] = rng.uniform(column[zero].max(), column[~zero].min())


def draw_precision_and_graph(s, rng):
    scatter = s.latent.T @ s.latent
    for j in range(s.p):
        rest = np.delete(np.arange(s.p), j)
        inverse = np.linalg.inv(s.precision[np.ix_(rest, rest)])
        c = scatter[j, j] + s.prior.diagonal_rate
        normal, uniform = rng.standard_normal(s.p)[rest], rng.random(s.p)[rest]
        update = _collapsed if s.prior.collapsed else _block
        u, edge, chance = update(s, j, rest, c * inverse, scatter[rest, j], normal, uniform)
        s.precision[rest, j] = s.precision[j, rest] = u
        s.precision[j, j] = rng.gamma(s.n / 2 + 1, 2 / c) + u @ inverse @ u
        s.edges[rest, j] = s.edges[j, rest] = edge
        s.inclusion[j, rest] = chance


def _block(s, j, rest, curvature, scatter, normal, uniform):
    spike, slab = s.spike_variance, s.slab_variance
    information = curvature + np.diag(1 / np.where(s.edges[j, rest], slab, spike))
    u = -np.linalg.solve(information, scatter)
    u += np.linalg.solve(np.linalg.cholesky(information).T, normal)
    in_spike, in_slab = (-np.log(v) / 2 - u**2 / (2 * v) for v in (spike, slab))
    chance = expit(np.log(s.prior_odds[j, rest]) + in_slab - in_spike)
    return u, uniform < chance, chance


def _collapsed(s, j, rest, curvature, scatter, normal, uniform):
    u, chance = s.precision[rest, j], np.zeros(len(rest))
    variances = np.array([s.spike_variance, s.slab_variance])
    for k in reversed(range(len(rest))):
        a = curvature[k, k]
        m = -scatter[k] - curvature[k] @ u + a * u[k]
        weights = m**2 / (2 * (a + 1 / variances)) - np.log1p(a * variances) / 2
        chance[k] = expit(np.log(s.prior_odds[j, rest[k]]) + weights[1] - weights[0])
        information = a + 1 / variances[int(uniform[k] < chance[k])]
        u[k] = m / information + normal[k] / np.sqrt(information)
    return u, uniform < chance, chance


def draw_spike_and_slab(s, rng):
    prior, above = s.prior, np.triu_indices(s.p, 1)
    squares, edge = s.precision[above] ** 2, s.edges[above]
    s.edge_count = edge.sum()
    rate = prior.spike_rate + np.sum(squares / (2 * prior.slab_ratio**edge))
    s.spike_variance = 1 / rng.gamma(prior.spike_shape + s.p * (s.p - 1) / 4, 1 / rate)
    s.slab_variance = prior.slab_ratio * s.spike_variance


def draw_positions(s, rng):
    for j in range(s.p):
        rest = np.arange(s.p) != j
        others, sign = s.positions[:, rest], 2 * s.edges[j, rest] - 1
        mean = s.positions[:, j] @ others
        y = mean - sign * normal_below(sign * mean, rng.random(s.p)[rest])
        prior_mean = -others @ s.tree[rest, j] / s.tree[j, j]
        prior_variance = s.tree_scale / s.tree[j, j]
        information = others @ others.T + np.eye(len(others)) / prior_variance
        noise = [rng.standard_normal() for _ in others][::-1]
        s.positions[:, j] = np.linalg.solve(information, others @ y + prior_mean / prior_variance)
        s.positions[:, j] += np.linalg.solve(np.linalg.cholesky(information).T, noise)


def draw_tree_scale(s, rng):
    rate = s.prior.tree_scale_rate + np.trace(s.positions @ s.tree @ s.positions.T) / 2
    s.tree_scale = 1 / rng.gamma(s.prior.tree_scale_shape + s.positions.size / 2, 1 / rate)


def set_probit_odds(s):
    affinity = s.positions.T @ s.positions
    s.prior_odds = np.exp(np.clip(log_ndtr(affinity) - log_ndtr(-affinity), -500, 500))


def draw_decay(s, rng):
    below = np.tril_indices(s.p, -1)
    distance, uniform = s.tree[below], np.concatenate([rng.random(j) for j in range(s.p)])
    rate = s.decay * distance
    above_one = 1 - np.log(uniform) / rate
    below_one = -np.log1p((1 - uniform) * np.expm1(-rate)) / rate
    y = np.where(s.edges[below], above_one, below_one)
    s.decay = rng.gamma(len(y) + 1, 1 / (s.prior.decay_rate + distance @ y))


def set_distance_odds(s):
    s.prior_odds = 1 / np.expm1(s.decay * s.tree + np.eye(s.p))


def sweep(s, rng):
    if s.prior.rescale:
        rescale(s)
    impute_zeros(s, rng)
    draw_thresholds(s, rng)
    draw_precision_and_graph(s, rng)
    draw_spike_and_slab(s, rng)
    if s.prior.edge_prior == EdgePriorKind.POSITIONS:
        draw_positions(s, rng)
        draw_tree_scale(s, rng)
        set_probit_odds(s)
    elif s.prior.edge_prior == EdgePriorKind.DISTANCE:
        draw_decay(s, rng)
        set_distance_odds(s)
