"""The time and memory that a fit needs, from its size. docs/clusters.md has the measurements."""

from bisect import bisect_right
from collections.abc import Sequence

from phylobcg.settings import Settings
from phylobcg.support.sizes import SMALL_STUDY

TYPICAL_DRAWS = 2000
"""The draws of each chain that the default method is expected to need on up to 100 taxa."""
_WIDE_DRAWS = 700
"""The same for a wide table. Many pairs pin down the edge prior, so such a fit mostly stops at its
first or second look."""
_UNSETTLED_CELLS = 1_000_000
"""The samples times taxa from which a table seldom converges early. It is a judgement."""
_START_UP_MB = 400
"""The allowance in MB for Python, its libraries and the compiled code."""
_WITH_TIME = 1.5
"""The most that a sweep with times is taken to cost, as a multiple of one without."""
_WITH_PATTERNS = 2
"""The cost of each group's sweep from three groups on, as a multiple of a single group's. It also
draws which groups share each pair's edge."""


def sweep_ms(sampler: str, samples: int, taxa: int) -> float:
    """Estimate the CPU milliseconds of one sweep.

    The coefficients are set from measured sweeps, in units of a table of 106 samples and 50 taxa.
    """
    size, length = taxa / 50, samples / 106
    if sampler == "sparse":
        graph = 0.18 * size**2 if samples <= SMALL_STUDY else 0.125 * size**2 + 0.0056 * size**3
        return 0.9 + graph + length * (0.13 * size + 0.004 * size**2)
    columns = 0.2 * size**3 + 0.015 * size**4 if sampler == "block" else 0.05 * size**3
    return columns + 0.15 * size**2 * (1 + length) / 2


def typical_draws(samples: int, taxa: int) -> int:
    """Return the draws of each chain that a default fit of this size is expected to need."""
    if samples * taxa >= _UNSETTLED_CELLS:
        return TYPICAL_DRAWS
    return min(max(TYPICAL_DRAWS * 100 // taxa, _WIDE_DRAWS), TYPICAL_DRAWS)


def cpu_seconds(
    settings: Settings, samples: int, taxa: int, *, groups: int = 1, at_cap: bool = False
) -> float:
    """Estimate the CPU time of a fit, or of a comparison whose `groups` share the samples.

    Sampling until convergence is taken to need `typical_draws`, or with `at_cap` all that it may.
    """
    if not settings.abilities.has_chains:
        size, length = taxa / 50, samples / 106
        return settings.subsamples * (0.002 * size**3 + 0.01 * size**2 * length**1.2)
    burn_in, draws, cap = settings.lengths_for(samples, taxa, groups)
    typical = typical_draws(samples, taxa)
    most = draws or cap or typical
    sweeps = settings.chains * (burn_in + (most if draws or at_cap else min(most, typical)))
    sweep_seconds = sweep_ms(settings.column_update, samples // groups, taxa) / 1000
    return sweeps * groups * sweep_seconds * (_WITH_PATTERNS if groups > 2 else 1)


def megabytes(settings: Settings, samples: int, taxa: int, *, groups: int = 1) -> float:
    """Estimate the peak memory of a fit, or of a comparison whose `groups` share the samples.

    The draws for the intervals take a fixed amount from about 250 taxa to 1,000, and twice that in
    a comparison.
    """
    chains = settings.chains if settings.abilities.has_chains else 1
    cells = groups * taxa**2
    draws = max(min(4100 * cells, 270e6 * min(groups, 2)), 260 * cells)
    per_chain = 130 * cells + 60 * samples * taxa
    return _START_UP_MB + (chains * per_chain + draws + 200 * cells) / 1e6


def default_seconds(
    samples: int,
    taxa: int,
    cores: int,
    *,
    groups: int = 1,
    timed: bool = False,
    at_cap: bool = False,
) -> float:
    """Estimate the wall time of a default fit, or of a comparison of `groups`."""
    seconds = cpu_seconds(Settings(), samples, taxa, groups=groups, at_cap=at_cap)
    return seconds * (_WITH_TIME if timed else 1) / min(cores, Settings.chains)


def most_taxa_within(
    seconds: float,
    samples: int,
    tables: Sequence[int],
    cores: int,
    *,
    groups: int = 1,
    timed: bool = False,
) -> int:
    """Return the largest `max_taxa`, which applies to each table, for a default fit of
    `seconds`."""

    def needed(limit: int) -> float:
        taxa = sum(min(size, limit) for size in tables)
        return default_seconds(samples, taxa, cores, groups=groups, timed=timed)

    return bisect_right(range(1, max(tables) + 1), seconds, key=needed)
