"""A test of the joint distribution (Geweke 2004), from exact starts.

Draw parameters from the prior and data from the parameters. The pair is then a draw from its
posterior, and a correct move leaves it one. So each statistic must have the same mean before and
after. The replicates are independent, which makes the standard errors exact.
"""

import numpy as np

LIMIT = 4.0
"""Of about 300 statistics of correct samplers, any passes this once in 50 runs."""


def in_standard_errors(names, shifts):
    """The mean shift of each statistic that moved at all, from a row for each replicate."""
    errors = np.sqrt(np.square(shifts).sum(axis=0))
    moved = zip(names, np.sum(shifts, axis=0), errors, strict=True)
    return {name: shift / error for name, shift, error in moved if not error < 1e-6}


def largest(scores):
    assert np.isfinite(list(scores.values())).all()
    return max(map(abs, scores.values()))
