"""A check of whether samples that were taken as independent resemble each other too much.

It is for dependence too faint for its subjects to be found and adopted before the fit.

Once whitened by Ω, the residuals of independent samples point in independent directions, whatever
their weights. The cosine of two of them is then symmetric about 0, and its square is
Beta(1/2, (p − 1)/2). A few close repeats show as nearest neighbours that are too near, and many
loose ones as a skew.
"""

import numpy as np
from scipy.special import betaincinv

from phylobcg.arrays import Floats
from phylobcg.data.dataset import Dataset
from phylobcg.model.chain import Chain
from phylobcg.notes import Note, warning

_CHANCE = 0.01
"""The probability that an independent sample has a neighbour near enough to be a look-alike."""
_LOOK_ALIKES = 0.15
"""The share of samples with a look-alike that brings the warning. It is a judgement, set far above
`_CHANCE` because real residuals are not quite normal."""
_SKEW, _STANDARD_ERRORS = 0.05, 5
"""The skewness of the cosines that brings the warning, if it is also so many standard errors. Both
are judgements."""
_MOST_EXAMINED = 1000
"""Only so many samples are compared with all others, which keeps the memory linear in n."""


def look_dependent(residual: Floats) -> bool:
    """Return whether the samples of these whitened p x n residuals look dependent."""
    taxa, samples = residual.shape
    directions = residual / (np.linalg.norm(residual, axis=0) + 1e-300)
    examined = np.arange(0, samples, -(-samples // _MOST_EXAMINED))
    cosines = directions[:, examined].T @ directions
    cosines[range(len(examined)), examined] = 0
    limit = np.sqrt(betaincinv(0.5, (taxa - 1) / 2, 1 - 2 * _CHANCE / (samples - 1)))
    # A normal's cube has the variance 15, and most pairs occur twice.
    skew, error = np.mean(cosines**3) * taxa**1.5, np.sqrt(2 * 15 / cosines.size)
    is_skewed = skew > max(_SKEW, _STANDARD_ERRORS * error)
    return bool(is_skewed or np.mean(cosines.max(axis=1) > limit) > _LOOK_ALIKES)


def dependence_notes(dataset: Dataset, chain: Chain, number: int) -> list[Note]:
    """Return the warning, if any, for the group with this number in the chain's last draw."""
    overruled = dataset.provenance.options.get("overruled")
    last_draw = None if overruled else chain.independent_residuals(number)
    if last_draw is None or not look_dependent(last_draw):
        return []
    text = (
        "the samples look dependent, so expect false edges. Many resemble another more "
        "than chance allows, but neither a column nor clear clusters show which belong together. "
        "If some share a person, family, cage or plot, or follow each other in time, add that to "
        "the metadata."
    )
    return [warning("samples_look_dependent", text)]
