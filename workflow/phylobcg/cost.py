"""The time and memory that a fit needs, from its size. `benchmarks.estimates` checks them."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from math import inf

from phylobcg.layer_choice import choose
from phylobcg.settings import Settings
from phylobcg.support.sizes import SMALL_STUDY
from phylobcg.support.wide_tables import WIDE_TABLE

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
_WITH_DENSE_NETWORK = 6
"""The cost of the sparse update of a dense graph, as a multiple of that with a few edges a taxon.
It is set from the densest cohort at hand, whose chains hold some 40 edges a taxon. The local
sampler's whole sweep grows as much there."""
_PILOT_SWEEPS = 120
"""The cost of the local sampler's pilot chain, in later sweeps. It visits more pairs than they."""
_LISTED_SHARE = 0.05
"""The share of a wide table's pairs that its co-occurrence is allowed to list. It is a judgement,
of about four times that of a real soil study."""


def sweep_ms(sampler: str, samples: int, taxa: int, *, dense: bool = False) -> float:
    """Estimate the CPU milliseconds of one sweep, for a few edges a taxon or a `dense` network.

    The coefficients are set from measured sweeps, in units of a table of 106 samples and 50 taxa.
    """
    size, length = taxa / 50, samples / 106
    if sampler == "local":
        per_taxon = (0.15 + 0.22 * length) * (_WITH_DENSE_NETWORK if dense else 1)
        # The last factor allows for a wide table that no longer fits in the CPU's caches.
        return 0.5 + size * per_taxon * (1 + taxa / 50_000)
    if sampler == "sparse":
        graph = 0.18 * size**2 if samples <= SMALL_STUDY else 0.125 * size**2 + 0.0056 * size**3
        graph *= _WITH_DENSE_NETWORK if dense else 1
        return 0.9 + graph + length * (0.13 * size + 0.004 * size**2)
    columns = 0.2 * size**3 + 0.015 * size**4 if sampler == "block" else 0.05 * size**3
    return columns + 0.15 * size**2 * (1 + length) / 2


def typical_draws(samples: int, taxa: int) -> int:
    """Return the draws of each chain that a default fit of this size is expected to need."""
    if samples * taxa >= _UNSETTLED_CELLS:
        return TYPICAL_DRAWS
    return min(max(TYPICAL_DRAWS * 100 // taxa, _WIDE_DRAWS), TYPICAL_DRAWS)


def cpu_seconds(
    settings: Settings,
    samples: int,
    taxa: int,
    *,
    groups: int = 1,
    at_cap: bool = False,
    dense: bool = False,
) -> float:
    """Estimate the CPU time of a fit, or of a comparison whose `groups` share the samples.

    Sampling until convergence is taken to need `typical_draws`, or with `at_cap` all that it may.
    """
    if not settings.has_edges:
        return _cooccurrence_seconds(samples, taxa, groups)
    if not settings.has_chains:
        size, length = taxa / 50, samples / 106
        return settings.subsamples * (0.002 * size**3 + 0.01 * size**2 * length**1.2)
    burn_in, draws, cap = settings.lengths_for(samples, taxa, groups)
    typical = _WIDE_DRAWS if settings.is_approximate else typical_draws(samples, taxa)
    most = draws or cap or typical
    sweeps = settings.chains * (burn_in + (most if draws or at_cap else min(most, typical)))
    sweep_seconds = sweep_ms(settings.column_update, samples // groups, taxa, dense=dense) / 1000
    chains = sweeps * groups * sweep_seconds * (_WITH_PATTERNS if groups > 2 else 1)
    return chains + _serial_seconds(settings, samples, taxa, dense=dense)


def _serial_seconds(settings: Settings, samples: int, taxa: int, *, dense: bool) -> float:
    """Estimate a local fit's screening and analyses. Beside exact chains they do not count."""
    if not (settings.has_chains and settings.is_approximate):
        return 0
    pilot = _PILOT_SWEEPS * sweep_ms("local", samples, taxa, dense=dense) / 1000
    screening = taxa**2 * (3e-8 + 2e-10 * samples)
    return pilot + screening + _cooccurrence_seconds(samples, taxa, 1)


def _cooccurrence_seconds(samples: int, taxa: int, groups: int) -> float:
    """The terms are set from measured runs: starting, the pairs, and the tests between groups."""
    of_pairs = taxa**2 * (2.1e-7 * groups + 4e-10 * samples)
    return 5 + of_pairs + (12 * groups if groups > 1 else 0)


def megabytes(settings: Settings, samples: int, taxa: int, *, groups: int = 1) -> float:
    """Estimate the peak memory of a fit, or of a comparison whose `groups` share the samples.

    The draws for the intervals take a fixed amount from about 250 taxa to 1,000, and twice that in
    a comparison.
    """
    if settings.has_edges and settings.is_approximate:
        chains_mb = (settings.chains + 1) * taxa * (30_000 + 60 * samples) / 1e6
        return chains_mb + megabytes(replace(settings, layer="cooccurrence"), samples, taxa)
    if not settings.has_edges:
        listed = groups * taxa**2 / 2 * (_LISTED_SHARE if taxa > WIDE_TABLE else 1)
        return _START_UP_MB + (200 * listed + 120 * samples * taxa) / 1e6
    chains = settings.chains if settings.has_chains else 1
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
    dense: bool = False,
) -> float:
    """Estimate the wall time of a default fit, or of a comparison of `groups`."""
    settings = choose(Settings(), samples, taxa, groups).settings
    seconds = cpu_seconds(settings, samples, taxa, groups=groups, at_cap=at_cap, dense=dense)
    busy_cores = min(cores, settings.chains) if settings.has_chains else 1
    serial = _serial_seconds(settings, samples, taxa, dense=dense)
    return (serial + (seconds - serial) / busy_cores) * (_WITH_TIME if timed else 1)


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
    `seconds` that has edges."""

    def needed(limit: int) -> float:
        taxa = sum(min(size, limit) for size in tables)
        if not choose(Settings(), samples, taxa, groups).settings.has_edges:
            return inf
        return default_seconds(samples, taxa, cores, groups=groups, timed=timed)

    return bisect_right(range(1, max(tables) + 1), seconds, key=needed)
