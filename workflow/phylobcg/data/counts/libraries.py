"""Sequencing libraries that were pasted into one table, such as 16S above ITS.

Each has a depth of its own. Under one scale, all taxa of a library would seem to co-occur. The
taxa's names or domains suggest the libraries, and the numbers must bear them out.
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.formats.names import listed
from phylobcg.formats.tables.table import Table
from phylobcg.formats.taxonomy.taxon_names import is_feature
from phylobcg.support.order import in_order

_SERIES = re.compile(r"((?!.*reference).*(?:otu|sv).*?)[ _.:-]*\d+", re.IGNORECASE)
"""As ASV_1, fOTU12 and ASV_ITS_3. Open-reference picking gives one library several series."""
_STEM = re.compile(r"([^\W\d]\D*?)[ _.:-]*\d+")
"""Of any other serial name, such as b_1 beside f_1. Those could be bins of one library."""
_MARKER = re.compile(r"(?<![a-z\d])(16S|18S|23S|28S|ITS[12]?|COI)(?![a-z\d])", re.IGNORECASE)
_DOMAINS = {
    "prokaryotes": ("bacteria", "archaea"),
    "eukaryotes": ("eukaryota", "eukarya", "fungi", "metazoa", "animalia", "viridiplantae"),
    "viruses": ("viruses",),
}
_MOST_LIBRARIES = 12
_FEWEST_SAMPLES = 10
_TELLING_TAXA = 60
"""So many of a library's most prevalent taxa show its scale."""
_LEAST_SHARE = 0.01
"""Of a typical sample's reads. Less is what strays into any library."""
_LEAST_SHOTGUN_SHARE = 0.05
"""The same, among other than amplicons: a shotgun library seldom has more of a second domain."""
_STEADY = 0.05
"""The interquartile range over the median, of totals that were fixed before a filter."""
_CLEAR = 3.1
"""Standard errors, for a one-sided level of 1 in 1,000."""
_MODERATE = 0.3
"""A correlation that is large enough to matter, however many the samples."""

Libraries = dict[str, list[str]]
"""The taxa of each, under its name."""


def find_libraries(
    table: Table, lineages: Mapping[str, Sequence[str]], name: str, notes: list[str]
) -> Libraries:
    """Empty for a table of one library."""
    if len(table.rows) < _FEWEST_SAMPLES:
        return {}
    series = {taxon: _series(taxon) for taxon in table.columns}
    domains = {taxon: domain_of(lineages.get(taxon, ())) for taxon in table.columns}
    features = sum(bool(series[t]) or (is_feature(t) and "__" not in t) for t in table.columns)
    stems = {
        taxon: found[1] if (found := _STEM.fullmatch(taxon)) else "" for taxon in table.columns
    }
    has_features = features > len(table.columns) / 2
    for labels, are_amplicons in (series, True), (domains, has_features), (stems, False):
        if libraries := _borne_out(table, labels, are_amplicons):
            notes.append(
                f"{name}: {listed(libraries, _MOST_LIBRARIES)} each have a depth of their own, as "
                "libraries that were sequenced apart do. So each has its own scale and depth, as a "
                "table given by --with-table has."
            )
            return libraries
    return {}


def _series(taxon: str) -> str:
    if found := _SERIES.fullmatch(taxon):
        return found[1]
    # A strain's number can look like a marker, but it does not come first or last.
    ends = (found for found in _MARKER.finditer(taxon) if {0, len(taxon)} & {*found.span()})
    return next((found[1].upper() for found in ends), "")


def domain_of(lineage: Sequence[str]) -> str:
    """Prokaryotes, eukaryotes or viruses, which no one pair of primers covers. Else empty."""
    tops = {clade.casefold() for clade in lineage[:2]}
    return next((domain for domain, names in _DOMAINS.items() if tops.intersection(names)), "")


def _borne_out(table: Table, labels: Mapping[str, str], are_amplicons: bool) -> Libraries:
    """Labels whose taxa share a scale are one library. The largest takes all that are left."""
    sizes = Counter(filter(None, labels.values()))
    if not 1 < len(sizes) <= _MOST_LIBRARIES:
        return {}
    depths = table.row_totals().clip(1e-300)
    least = _LEAST_SHARE if are_amplicons else _LEAST_SHOTGUN_SHARE
    parts = {}
    for label in in_order(sizes):
        part = table.only([taxon for taxon in table.columns if labels[taxon] == label])
        shares = part.row_totals() / depths
        # Runs that were numbered apart have their own samples, and are empty in all others.
        if sizes[label] > 1 and np.median(shares) >= least and np.quantile(shares, 0.2) > 0:
            parts[label] = part
    joined = {label: {label} for label in parts}
    for one, other in combinations(parts, 2):
        if not _are_apart(parts[one], parts[other], are_amplicons):
            both = joined[one] | joined[other]
            joined |= dict.fromkeys(both, both)
    library_of = {label: " and ".join(in_order(joined[label])) for label in parts}
    if len(set(library_of.values())) < 2:
        return {}
    largest = library_of[max(parts, key=sizes.__getitem__)]
    libraries: Libraries = {library: [] for library in library_of.values()}
    for taxon in table.columns:
        libraries[library_of.get(labels[taxon], largest)].append(taxon)
    return libraries


def _are_apart(one: Table, other: Table, are_amplicons: bool) -> bool:
    """Whether each was brought to a total of its own, or has a scale of its own.

    A scale shows in that the ratio of the two is the same in either half of their taxa. A domain
    of a shotgun library can have one too, but its reads also follow the library's depth.
    """
    if _has_fixed_total(one) and _has_fixed_total(other):
        return True
    halves = np.array([_halves(one), _halves(other)])
    is_known = (halves > 0).all(axis=(0, 1))
    if (samples := int(is_known.sum())) < _FEWEST_SAMPLES:
        return False
    halves, clear = halves[:, :, is_known], _CLEAR / np.sqrt(samples - 1)
    agreement = _rank_correlation(*(halves[0] / halves[1]))
    if are_amplicons:
        return bool(agreement > clear)
    totals = one.row_totals()[is_known], other.row_totals()[is_known]
    return bool(agreement > max(clear, _MODERATE)) and _have_unrelated_depths(*totals)


def _have_unrelated_depths(one: Floats, other: Floats) -> bool:
    """Two libraries' totals are independent. In one library, the ratio and the sum are instead."""
    coupling, ratios = abs(_rank_correlation(one, other)), np.log(one / other)
    against_one_library = max(
        abs(_rank_correlation(values, one + other))
        for values in (ratios, np.abs(ratios - np.median(ratios)))
    )
    by_chance = 2 / np.sqrt(len(one))
    return bool(coupling < min(max(against_one_library, by_chance), _MODERATE))


def _has_fixed_total(table: Table) -> bool:
    """Its total hardly varies, and far less than that of independent taxa would."""
    lower, usual, upper = np.quantile(table.row_totals(), [0.25, 0.5, 0.75])
    quartiles = np.quantile(_telling(table), [0.25, 0.75], axis=0)
    of_independent_taxa = np.linalg.norm(quartiles[1] - quartiles[0])
    return bool(upper - lower < min(_STEADY * usual, of_independent_taxa / 2))


def _halves(table: Table) -> Floats:
    """2 x samples: the sum of every other taxon, each over its mean so that none dominates."""
    amounts = _telling(table)
    relative = amounts / amounts.mean(axis=0).clip(1e-300)
    return np.array([relative[:, start::2].sum(axis=1) for start in (0, 1)])


def _telling(table: Table) -> Floats:
    prevalence = np.bincount(table.column_of, minlength=len(table.columns))
    order = np.lexsort((-table.column_totals(), -prevalence))[:_TELLING_TAXA]
    return table.dense(table.amounts, table.rows, [table.columns[column] for column in order])


def _rank_correlation(one: Floats, other: Floats) -> float:
    ranks = np.array([_mid_ranks(one), _mid_ranks(other)]) - len(one) / 2
    return float(ranks[0] @ ranks[1] / max(np.linalg.norm(ranks, axis=1).prod(), 1e-300))


def _mid_ranks(values: Floats) -> Floats:
    """Without SciPy, whose import would take longer than reading most tables."""
    ordered = np.sort(values)
    return (ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right")) / 2
