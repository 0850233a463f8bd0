"""The time and memory that a fit needs, from its size. docs/clusters.md has the measurements."""

from bisect import bisect_right
from collections.abc import Sequence

from phylobcg.settings import Settings
from phylobcg.support.sizes import SMALL_STUDY

TYPICAL_DRAWS = 2000
"""Of each chain, until the default method has converged on up to 100 taxa."""
_WIDE_DRAWS = 700
"""Many pairs pin down the edge prior, and wide tables mostly stop at their first or second look."""
_UNSETTLED_CELLS = 1_000_000
"""A table so large in both directions seldom converges."""
_START_UP_MB = 400
_WITH_TIME = 1.5
"""What a sweep with times may cost at most, over one without."""
_WITH_PATTERNS = 2
"""From three groups on, a sweep also draws which of them share each pair's edge."""


def sweep_ms(sampler: str, samples: int, taxa: int) -> float:
    size, length = taxa / 50, samples / 106
    if sampler == "sparse":
        graph = 0.18 * size**2 if samples <= SMALL_STUDY else 0.125 * size**2 + 0.0056 * size**3
        return 0.9 + graph + length * (0.13 * size + 0.004 * size**2)
    columns = 0.2 * size**3 + 0.015 * size**4 if sampler == "block" else 0.05 * size**3
    return columns + 0.15 * size**2 * (1 + length) / 2


def typical_draws(samples: int, taxa: int) -> int:
    if samples * taxa >= _UNSETTLED_CELLS:
        return TYPICAL_DRAWS
    return min(max(TYPICAL_DRAWS * 100 // taxa, _WIDE_DRAWS), TYPICAL_DRAWS)


def cpu_seconds(
    settings: Settings, samples: int, taxa: int, *, groups: int = 1, at_cap: bool = False
) -> float:
    """Sampling until convergence is taken to need `typical_draws`, or else all that it may.

    The `groups` of a comparison share the samples.
    """
    if not settings.abilities.has_chains:
        size, length = taxa / 50, samples / 106
        return settings.subsamples * (0.002 * size**3 + 0.01 * size**2 * length**1.2)
    burn_in, draws, cap = settings.lengths_for(samples, taxa, groups)
    typical = typical_draws(samples, taxa)
    most = draws or cap or typical
    sweeps = settings.chains * (burn_in + (most if draws or at_cap else min(most, typical)))
    each = sweep_ms(settings.column_update, samples // groups, taxa) / 1000
    return sweeps * groups * each * (_WITH_PATTERNS if groups > 2 else 1)


def megabytes(settings: Settings, samples: int, taxa: int, *, groups: int = 1) -> float:
    """Draws for the intervals take a fixed amount from about 250 taxa to 1,000.

    The `groups` of a comparison share the samples, and twice that amount.
    """
    chains = settings.chains if settings.abilities.has_chains else 1
    cells = groups * taxa**2
    draws = max(min(4100 * cells, 270e6 * min(groups, 2)), 260 * cells)
    each = 130 * cells + 60 * samples * taxa
    return _START_UP_MB + (chains * each + draws + 200 * cells) / 1e6


def default_seconds(
    samples: int,
    taxa: int,
    cores: int,
    *,
    groups: int = 1,
    timed: bool = False,
    at_cap: bool = False,
) -> float:
    """The wall time of a default fit, or of a comparison of `groups` that share the samples."""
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
    """The largest `max_taxa`, which applies to each table, for a default fit of that length."""

    def needed(limit: int) -> float:
        taxa = sum(min(size, limit) for size in tables)
        return default_seconds(samples, taxa, cores, groups=groups, timed=timed)

    return bisect_right(range(1, max(tables) + 1), seconds, key=needed)
