"""How well the chains agree on one scalar quantity, given its trace as chains x draws."""

import math

import numpy as np

from phylobcg.arrays import Floats

MAX_QUOTED_RHAT = 1.1
"""The customary bound for an estimate of two digits. The chains stop when their edges have settled,
so any other quantity must pass this before it is quoted."""
_FEWEST_DRAWS = 8
"""The shortest trace that is judged: ArviZ needs four draws in each half of a lone chain."""


def rhat_and_ess(trace: Floats) -> tuple[float | None, float | None]:
    """Return rank-normalised split R-hat and bulk ESS. A lone chain's halves count as two
    chains."""
    from arviz_stats.base import array_stats

    if trace.shape[1] < _FEWEST_DRAWS:
        return None, None
    if np.ptp(trace) == 0:
        return 1.0, float(trace.size)
    if len(trace) == 1:
        trace = trace[0, trace.size % 2 :].reshape(2, -1)
    with np.errstate(divide="ignore", invalid="ignore"):
        return finite(array_stats.rhat(trace)), finite(array_stats.ess(trace))


def has_converged(*traces: Floats) -> bool:
    """Return whether an estimate that rests on these traces may be quoted."""
    rhats = (rhat_and_ess(trace)[0] for trace in traces)
    return all(rhat is not None and rhat <= MAX_QUOTED_RHAT for rhat in rhats)


def finite(value: float) -> float | None:
    """Return the value as a float, or None if it is NaN or infinite."""
    return float(value) if math.isfinite(value) else None
