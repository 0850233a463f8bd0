"""Verdicts on random data that hold for any seed.

One null data set gives p ≤ 0.05 once in 20, so a test pools several. `pytest --seed-shift=N` runs
the tests on other draws.
"""

from scipy import stats

RARE = 1e-4
"""How often a check may fail by chance. A few hundred such checks then pass together."""


def most_by_chance(trials, rate):
    """The most events that so many independent `trials` give at this `rate`, all but rarely."""
    return int(stats.binom.ppf(1 - RARE, trials, rate))


def are_null(p_values):
    """Whether independent p-values, pooled by Fisher's method, are what chance gives."""
    return stats.combine_pvalues(list(p_values)).pvalue > RARE
