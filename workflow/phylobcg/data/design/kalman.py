"""The Kalman filter that turns a series of dependent samples into independent innovations.

A sample's value is the sum of three parts: one that lasts as long as its subject, one that fades
with time, and one that is new. If the first two have the shares u and a of the variance, then two
samples of a subject that lie d apart correlate by u + a exp(−d / θ). The filter, whose two states
are those parts, multiplies by the inverse of that correlation matrix's Cholesky factor. Its time is
linear in the number of samples.

The sampler's compiled code is keyed on all that this module imports, so keep its imports few.
"""

import math

import numpy as np

from phylobcg.arrays import Booleans, Floats, Integers
from phylobcg.support.jit import in_place, in_place_inline

KEPT, DECAY, TO_LASTING, TO_FADING, SCALE = range(5)
"""The columns of the gains, which have a row for each sample. They hold how much of each state is
left since the previous sample, the Kalman gain of each state, and the reciprocal of the prediction
error's standard deviation."""


def kalman_gains(
    continues: Booleans, gaps: Floats, lasting_share: float, fading_share: float, decay_time: float
) -> Floats:
    """Return the gains for the shares u and a and the decay time θ.

    The samples are in the filter's order. `continues` says whether the previous sample is of the
    same subject, and `gaps` is the time since then, or infinity where nothing that fades is left.
    """
    gains = np.empty((len(gaps), 5))
    gains[:, KEPT], gains[:, DECAY] = continues, np.exp(gaps / -decay_time)
    _fill_gains(lasting_share, fading_share, gains)
    return gains


@in_place
def _fill_gains(lasting_share: float, fading_share: float, gains: Floats) -> None:
    """Run the Riccati recursion for the states' covariance matrix [[uu, ua], [ua, aa]]."""
    uu = ua = aa = 0.0
    for row in gains:
        kept, decay = row[KEPT], row[DECAY]
        uu, ua = lasting_share + kept * (uu - lasting_share), kept * decay * ua
        aa = fading_share + decay * decay * (aa - fading_share)
        variance = uu + 2 * ua + aa + (1 - lasting_share - fading_share)
        to_u, to_a = (uu + ua) / variance, (ua + aa) / variance
        row[TO_LASTING], row[TO_FADING], row[SCALE] = to_u, to_a, 1 / math.sqrt(variance)
        uu, ua = uu - to_u * to_u * variance, ua - to_u * to_a * variance
        aa -= to_a * to_a * variance


@in_place_inline
def filter_step(
    value: float, lasting: float, fading: float, gains: tuple[float, ...], invert: bool
) -> tuple[float, float, float]:
    """Return one sample's innovation and the two updated states, given its row of the gains.

    With `invert`, `value` is the innovation, and the sample's value is returned in its place.
    """
    kept, decay, to_lasting, to_fading, scale = gains
    lasting, fading = kept * lasting, decay * fading
    error = value / scale if invert else value - lasting - fading
    result = lasting + fading + error if invert else scale * error
    return result, lasting + to_lasting * error, fading + to_fading * error


def run_filter(
    values: Floats,
    sources: Integers,
    gains: Floats,
    out: Floats,
    targets: Integers,
    *,
    invert: bool = False,
) -> None:
    """Write the innovations of each row of `values` into that row of `out`.

    The filter's sample i is read from the column `sources[i]` and written to the column
    `targets[i]`. With `invert`, innovations are read and the values that have them are written.
    """
    _run_filter(values, sources, gains, out, targets, np.zeros((2, len(values))), invert)


@in_place
def _run_filter(
    values: Floats,
    sources: Integers,
    gains: Floats,
    out: Floats,
    targets: Integers,
    states: Floats,
    invert: bool,
) -> None:
    for i, target in enumerate(targets):
        kept, decay, to_lasting, to_fading, scale = gains[i]
        source, row = sources[i], (kept, decay, to_lasting, to_fading, scale)
        for j in range(len(values)):
            out[j, target], states[0, j], states[1, j] = filter_step(
                values[j, source], states[0, j], states[1, j], row, invert
            )
