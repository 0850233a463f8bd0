"""The scores of a relative table, in which a sample's scale is exactly one direction.

A sample's total is made of its own taxa, so its scale depends on them, and not linearly where a
few dominate. Ranks of the reads would bend it into every taxon in another way. So each taxon's
ratio to the sample's scale is ranked, and the scale is added back along a straight line, which
the model then takes out whatever it depends on.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from phylobcg.arrays import Booleans, Floats

_DETECTION_LIMIT = math.log(2)
"""In units of a taxon's least amount. At this expected count, a zero is as likely as not."""


class RelativeScores(NamedTuple):
    scores: Floats
    """n x p. A zero holds its starting value."""
    bounds: Floats
    """n x p: what each zero's score lies below."""
    slopes: Floats
    """g: how the scale moves each taxon's score, with a mean square of 1."""
    scale: Floats
    """Of each sample, in those units."""


def relative_scores(amounts: Floats) -> RelativeScores:
    """From the n x p reads or shares of taxa that were sequenced together.

    A sample's log scale is a mean of its centred logs, in which prevalent taxa weigh most. It need
    not be exact, since the model is free to correct it.
    """
    seen = amounts > 0
    least = amounts.min(axis=0, where=seen, initial=amounts.max() or 1.0)
    logs = np.log(np.where(seen, amounts, _DETECTION_LIMIT * least))
    logs -= logs.mean(axis=0)
    weights = seen.mean(axis=0) ** 2
    log_scale = logs @ weights / (weights.sum() or 1.0)
    ratios = (logs - log_scale[:, None]).round(9)  # so that equal ratios tie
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
    """Normal scores of values, of which those that are not `seen` are only upper limits.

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
    """Of each taxon's scores on its log ratios. One whose ratios are all equal gets the median."""
    centred = seen * (ratios - (seen * ratios).sum(axis=0) / seen.sum(axis=0).clip(1))
    squares = np.square(centred).sum(axis=0)
    varies = squares > 1e-12
    slopes = (centred * scores).sum(axis=0) / np.where(varies, squares, 1)
    return np.where(varies, slopes, np.median(slopes[varies]) if varies.any() else 1.0)
