"""How linked samples depend on each other: the update of ψ, α and θ.

The mean model and Ω describe innovations, so `Latent.scores` and the covariates among
`Latent.predictors` are functions of the `Series`. No other update but that of the zeros knows it.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from phylobcg.arrays import Floats
from phylobcg.model.adaptive.problem import Links, Problem
from phylobcg.model.adaptive.sample_covariance import squared_distances
from phylobcg.model.adaptive.sparse_precision import SparsePrecision, compress_precision
from phylobcg.model.adaptive.state import Latent, Series, State, part_of
from phylobcg.model.hyperparameters import Hyperparameters
from phylobcg.model.numerics.simd import padded
from phylobcg.support.jit import in_place

_PERIOD = 3
"""Every cell informs three numbers, so they vary too little for edges to need them every sweep."""
_STEPS = (0.5, 1.0, 1.5, 3.0)
"""In units of `Links.steps`."""
_FARTHEST = 25.0
"""The prior has no mass beyond it that a double could show, and the filter would overflow."""


def new_series(links: Links) -> Series:
    return Series(links.scores.copy(), links.start.copy(), gains_at(links.start, links))


def is_series_due(number: int) -> bool:
    return number < 0 or number % _PERIOD == 0


def draw_dependence(state: State, problem: Problem, omega: SparsePrecision, rng: Generator) -> None:
    """A Metropolis step, given all scores, the mean model, the weights and Ω.

    The filter's determinant is the same at every point, so there is no Jacobian.
    """
    series, links, priors = state.series, problem.links, problem.hyperparameters
    assert series and links
    # `rng.integers` would keep half a draw in a buffer that no checkpoint holds.
    length = _STEPS[int(len(_STEPS) * rng.random())]
    point = series.point + length * links.steps @ rng.standard_normal(len(series.point))
    if np.abs(point).max() > _FARTHEST:
        return
    gains = gains_at(point, links)
    gain = log_prior(point, priors) - log_prior(series.point, priors)
    proposed = list(filtered(state.latents, series._replace(gains=gains), problem))
    for g, (now, new) in enumerate(zip(state.latents, proposed, strict=True)):
        compress_precision(part_of(state.graph.precision, g), omega)
        change = squared_distances(omega, new.residual) - squared_distances(omega, now.residual)
        gain -= float(now.weights @ change[: len(now.weights)]) / 2
    if gain > -rng.standard_exponential():
        series.point[:], series.gains[:] = point, gains
        for now, new in zip(state.latents, proposed, strict=True):
            now.scores[:], now.residual[:], now.predictors[:] = new[:3]


def filtered(latents: list[Latent], series: Series, problem: Problem) -> Iterator[Latent]:
    """Each group's state, with the innovations that these gains give."""
    links, top = problem.links, 0
    assert links
    scores = innovations(series.scores, series.gains, links)
    designs = innovations(links.design, series.gains, links)
    for g, (latent, group) in enumerate(zip(latents, problem.groups, strict=True)):
        own, predictors = links.part(g), latent.predictors.copy()
        predictors[: len(group.design)] = designs[top : top + len(group.design), own]
        top += len(group.design)
        residual = scores[:, own] - latent.coefficients @ predictors
        yield latent._replace(scores=scores[:, own], residual=residual, predictors=predictors)


def factors_by_sample(state: State, problem: Problem, g: int) -> Floats:
    """Group g's factors as a reader expects them: their levels, and not their innovations."""
    each = [
        latent.predictors[len(group.design) :]
        for latent, group in zip(state.latents, problem.groups, strict=True)
    ]
    if state.series and problem.links:
        levels = from_innovations(np.hstack(each), state.series.gains, problem.links)
        each[g] = levels[:, problem.links.part(g)]
    return each[g][:, : problem.groups[g].samples]


KEPT, DECAY, TO_LASTING, TO_FADING, SCALE = range(5)
"""The columns of the gains, which have a row for each sample: what is left of each state since the
sample before, what each takes up of the surprise, and one over the surprise's SD."""


def parameters(point: Floats, links: Links) -> tuple[float, float, float]:
    """ψ, α and θ, from log ψ, logit α and the log of θ in typical gaps."""
    variance = math.exp(point[0]) * links.has_subjects
    return variance, 1 / (1 + math.exp(-point[1])), math.exp(point[2]) * links.typical_gap


def log_prior(point: Floats, priors: Hyperparameters) -> float:
    """ψ is inverse gamma, α is uniform, and θ is log-normal about the typical gap."""
    variance = -priors.subject_shape * point[0] - priors.subject_rate * math.exp(-point[0])
    share = point[1] - 2 * np.logaddexp(0, point[1])
    return variance + share - (point[2] / priors.memory_sd) ** 2 / 2


def gains_at(point: Floats, links: Links) -> Floats:
    """Of the correlation matrix, rescaled to the determinant that it has at the start.

    Ω then need not grow and shrink as the point moves, which would hold the point back.
    """
    gains = unit_gains(point, links)
    gains[:, SCALE] *= math.exp(links.level - np.log(gains[:, SCALE]).mean())
    return gains


def unit_gains(point: Floats, links: Links) -> Floats:
    variance, share, memory = parameters(point, links)
    gains = np.empty((len(links.gaps), 5))
    gains[:, KEPT], gains[:, DECAY] = links.continues, np.exp(links.gaps / -memory)
    _fill_gains(variance / (1 + variance), share / (1 + variance), gains)
    return gains


@in_place
def _fill_gains(lasting: float, fading: float, gains: Floats) -> None:
    """From the two parts' shares of the variance. uu, ua and aa are the states' covariance."""
    uu = ua = aa = 0.0
    for row in gains:
        kept, decay = row[KEPT], row[DECAY]
        uu, ua = lasting + kept * (uu - lasting), kept * decay * ua
        aa = fading + decay * decay * (aa - fading)
        variance = uu + 2 * ua + aa + (1 - lasting - fading)
        to_u, to_a = (uu + ua) / variance, (ua + aa) / variance
        row[TO_LASTING], row[TO_FADING], row[SCALE] = to_u, to_a, 1 / math.sqrt(variance)
        uu, ua = uu - to_u * to_u * variance, ua - to_u * to_a * variance
        aa -= to_a * to_a * variance


def innovations(rows: Floats, gains: Floats, links: Links) -> Floats:
    """From a column for each sample along the links, to the groups side by side."""
    new = padded(len(rows), links.starts[-1])
    _filter(rows, gains, links, np.zeros((2, len(rows))), new, False)
    return new


def from_innovations(new: Floats, gains: Floats, links: Links) -> Floats:
    """What has these innovations. Both have the groups side by side."""
    rows, found = np.take(new, links.columns, axis=1), np.zeros_like(new)
    _filter(rows, gains, links, np.zeros((2, len(rows))), found, True)
    return found


@in_place
def _filter(
    rows: Floats, gains: Floats, links: Links, states: Floats, out: Floats, invert: bool
) -> None:
    for i, column in enumerate(links.columns):
        kept, decay, to_u, to_a, scale = gains[i]
        for j in range(len(rows)):
            lasting, fading = kept * states[0, j], decay * states[1, j]
            surprise = rows[j, i] / scale if invert else rows[j, i] - lasting - fading
            out[j, column] = lasting + fading + surprise if invert else scale * surprise
            states[0, j], states[1, j] = lasting + to_u * surprise, fading + to_a * surprise
