"""The ways of removing each sample's unknown scale from a relative table.

Reads show a sample's taxa only up to a common factor, its scale. The estimates of that factor are
different computations, because they answer different needs:

- `relative_scores`, for the method adaptive, takes a weighted mean of the logs. The model corrects
  that estimate itself, so it may be rough. But the model needs zeros as censored values, and the
  scale left in the scores as one exact direction.
- `median_ratio_scores`, for co-occurrence and the other analyses, takes a weighted median. Nothing
  corrects that estimate afterwards, so it must withstand a large guild that rises as one.
- `centred_scores`, for the choice of trends, takes the mean normal score. It cannot use the median,
  whose weights are estimated given the trends.
- The paper's methods use mclr, in `data/mclr.py`, because the paper does. It is computed on
  loading, from all of a table's taxa and not only from those that pass the filters.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from phylobcg.arrays import Booleans, Floats
from phylobcg.data.copula import normal_scores
from phylobcg.data.design.least_squares import orthonormal_basis, project_out, standardised

_DETECTION_LIMIT = math.log(2)
"""In units of a taxon's least amount. At this Poisson mean, a zero is as likely as not."""
_DECIMALS = 9
"""Log ratios are rounded to so many, so that those which differ only by rounding error tie."""
_REWEIGHTINGS = 2
"""How often the median's weights are estimated anew. This is a judgement."""
_GUILD_POWER = 1.5
"""A taxon weighs its guild's size to the minus this power. At 1 a guild would weigh as much as a
lone taxon, and above 1 it weighs less. The value is a judgement."""
_STRIP = 128
"""So many taxa are correlated with all others at a time. Of 20,000 taxa that takes 20 MB."""


class RelativeScores(NamedTuple):
    scores: Floats
    """The n x p normal scores. A zero holds the sampler's starting value."""
    bounds: Floats
    """The n x p values that the zeros' scores lie below."""
    slopes: Floats
    """g: how the scale moves each taxon's score, with a mean square of 1."""
    scale: Floats
    """Each sample's log scale, in the units of the slopes."""


def relative_scores(amounts: Floats) -> RelativeScores:
    """Return scores in which the scale is exactly one direction, from n x p reads or shares.

    A sample's total is made of its own taxa, so its scale depends on them, and not linearly where a
    few dominate. Ranking the reads would bend the scale into every taxon in another way. So each
    taxon's ratio to the scale is ranked, and the scale is added back along a straight line, which
    the model takes out whatever it depends on. Prevalent taxa weigh most in the scale.
    """
    seen = amounts > 0
    least = amounts.min(axis=0, where=seen, initial=amounts.max() or 1.0)
    logs = np.log(np.where(seen, amounts, _DETECTION_LIMIT * least))
    logs -= logs.mean(axis=0)
    weights = seen.mean(axis=0) ** 2
    log_scale = logs @ weights / (weights.sum() or 1.0)
    ratios = (logs - log_scale[:, None]).round(_DECIMALS)
    bounds = np.column_stack(list(map(censored_scores, ratios.T, seen.T)))
    scores = np.where(seen, bounds, ndtri(ndtr(bounds) / 2))
    slopes = _slopes(ratios, scores, seen)
    # With the scale in them, scores have a variance of about 1, as the priors on Ω expect.
    shift, unit = np.outer(log_scale, slopes), np.hypot(1, slopes * log_scale.std())
    size = np.sqrt(np.mean((slopes / unit) ** 2))
    return RelativeScores(
        (scores + shift) / unit, (bounds + shift) / unit, slopes / unit / size, log_scale * size
    )


def censored_scores(values: Floats, seen: Booleans) -> Floats:
    """Return the normal scores of values, of which those not `seen` are only upper limits.

    The distribution is Kaplan and Meier's, from the top down, with one more value at risk than
    there is. Without limits, that gives Φ⁻¹(mid-rank / (n + 1)).
    """
    at_risk = np.searchsorted(np.sort(values), values, side="right") + 1
    levels, first, ties = np.unique(values[seen], return_index=True, return_counts=True)
    below = np.append(np.cumprod((1 - ties / at_risk[seen][first])[::-1])[::-1], 1.0)
    above = np.searchsorted(levels, values, side="right")
    tied = np.where(seen, np.append(ties, 0)[above - 1], 0)
    return ndtri(below[above] * (1 - (tied + 1) / 2 / at_risk))


def _slopes(ratios: Floats, scores: Floats, seen: Booleans) -> Floats:
    """Regress each taxon's scores on its log ratios. One with equal ratios gets the median."""
    centred = seen * (ratios - (seen * ratios).sum(axis=0) / seen.sum(axis=0).clip(1))
    squares = np.square(centred).sum(axis=0)
    varies = squares > 1e-12
    slopes = (centred * scores).sum(axis=0) / np.where(varies, squares, 1)
    return np.where(varies, slopes, np.median(slopes[varies]) if varies.any() else 1.0)


def median_ratio_scores(abundance: Floats, matrix: Floats) -> tuple[Floats, Floats]:
    """Return the normal scores of abundance / scale, and those of the scale as one column.

    A sample's log scale is the median, over the taxa that it holds, of log abundance less that
    taxon's mean. A large guild would drag the median along, and all other taxa would seem to
    oppose it. So a taxon weighs less, the more taxa it rises and falls with beyond what the design
    matrix explains.
    """
    seen = abundance > 0
    logs = np.log(np.where(seen, abundance, 1))
    deviations = np.where(seen, logs - logs.sum(axis=0) / seen.sum(axis=0).clip(1), np.nan)
    weights = np.ones(abundance.shape[1])
    for iteration in range(_REWEIGHTINGS + 1):
        log_scale = _weighted_medians(deviations, weights)[:, None]
        ratios = np.where(seen, deviations, -np.inf) - log_scale
        scores = normal_scores(ratios.round(_DECIMALS), mid_ranks=True)
        scale = np.nan_to_num(normal_scores(log_scale.round(_DECIMALS), mid_ranks=True))
        if iteration < _REWEIGHTINGS:
            weights = _guild_sizes(scores, np.c_[matrix, scale]) ** -_GUILD_POWER
    return scores, scale


def _weighted_medians(values: Floats, weights: Floats) -> Floats:
    """Return the interpolated weighted median of each row's known cells."""
    medians = np.full(len(values), np.nan)
    for number, row in enumerate(values):
        if len(order := np.argsort(row)[: np.count_nonzero(~np.isnan(row))]):
            ends = np.cumsum(weights[order])
            medians[number] = np.interp(ends[-1] / 2, ends - weights[order] / 2, row[order])
    return medians


def _guild_sizes(scores: Floats, matrix: Floats) -> Floats:
    """Return 1 plus each taxon's correlations, as far as they pass its median by a standard error.

    What the scale's error adds to all correlations must not count, or the error would feed itself.
    """
    residuals = standardised(project_out(np.nan_to_num(scores), orthonormal_basis(matrix)))
    samples, taxa = residuals.shape
    sizes, middle = np.ones(taxa), taxa // 2
    for start in range(0, taxa, _STRIP):
        correlation = residuals[:, start : start + _STRIP].T / samples @ residuals
        np.fill_diagonal(correlation[:, start:], 0)
        # One partition gives the median, several times as fast as `np.median`, and all above it.
        correlation.partition(middle, axis=1)
        median = (correlation[:, : taxa - middle].max(axis=1) + correlation[:, middle]) / 2
        floor = median.clip(0)[:, None] + 1 / np.sqrt(samples)
        sizes[start : start + _STRIP] += (correlation[:, middle:] - floor).clip(0).sum(axis=1)
    return sizes


def centred_scores(abundance: Floats, relative_tables: Iterable[slice]) -> Floats:
    """Return normal scores less each sample's mean in each relative table. A missing cell is 0."""
    scores = normal_scores(abundance, mid_ranks=True)
    scores = np.nan_to_num(scores - np.nansum(scores, axis=0) / len(scores))
    varies = np.ptp(scores, axis=0) > 0
    for table in relative_tables:
        if len(columns := table.start + np.flatnonzero(varies[table])) > 1:
            scores[:, columns] -= scores[:, columns].mean(axis=1, keepdims=True)
    return scores
