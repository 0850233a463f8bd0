"""Finding sequencing libraries that were pasted into one table, such as 16S above ITS.

Each library has its own depth, so on one scale all its taxa would seem to co-occur. The taxa's
names or domains suggest the libraries, and the numbers must confirm them.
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
from phylobcg.notes import Note
from phylobcg.support.order import in_order

_AMPLICON_NAME = re.compile(r"((?!.*reference).*(?:otu|sv).*?)[ _.:-]*\d+", re.IGNORECASE)
"""Matches ASV_1, fOTU12 or ASV_ITS_3, but not the names of open-reference picking, which gives one
library several prefixes."""
_SERIAL_NAME = re.compile(r"([^\W\d]\D*?)[ _.:-]*\d+")
"""Matches any other numbered name, such as b_1 beside f_1. Those could be bins of one library."""
_MARKER = re.compile(r"(?<![a-z\d])(16S|18S|23S|28S|ITS[12]?|COI)(?![a-z\d])", re.IGNORECASE)
_DOMAINS = {
    "prokaryotes": ("bacteria", "archaea"),
    "eukaryotes": ("eukaryota", "eukarya", "fungi", "metazoa", "animalia", "viridiplantae"),
    "viruses": ("viruses",),
}
_MAX_LIBRARIES = 12
"""More prefixes than this are taken for names of clades, not of libraries. A judgement."""
_MIN_SAMPLES = 10
"""The fewest samples in which libraries are looked for, which is the fewest that a fit takes."""
_SCALE_TAXA = 60
"""How many of a library's most prevalent taxa estimate its scale. A judgement: rarer taxa add
time, and mostly zeros."""
_MIN_AMPLICON_SHARE = 0.01
"""The least share of the median sample's reads that a library of amplicons holds. Less is judged
to be off-target reads, which any library has."""
_MIN_SHOTGUN_SHARE = 0.05
"""The same share for other taxa. It is higher, since a shotgun library can hold that much of a
second domain."""
_MAX_TOTAL_SPREAD = 0.05
"""The largest interquartile range, over the median, of totals that count as fixed. A judgement
that allows for a filter after rarefying."""
CRITICAL_Z = 3.1
"""The standard errors that a finding must exceed, for a one-sided level of 1 in 1,000."""
_MODERATE_CORRELATION = 0.3
"""The conventional size of a moderate correlation. With many samples, less can be significant."""

Libraries = dict[str, list[str]]
"""The taxa of each library, under its name."""


def find_libraries(
    table: Table, lineages: Mapping[str, Sequence[str]], name: str, notes: list[Note]
) -> Libraries:
    """Return the table's libraries, or nothing if it holds only one."""
    if len(table.rows) < _MIN_SAMPLES:
        return {}
    taxa = table.columns
    prefixes = {taxon: _amplicon_prefix(taxon) for taxon in taxa}
    domains = {taxon: domain_of(lineages.get(taxon, ())) for taxon in taxa}
    stems = {taxon: match[1] if (match := _SERIAL_NAME.fullmatch(taxon)) else "" for taxon in taxa}
    features = sum(bool(prefixes[t]) or (is_feature(t) and "__" not in t) for t in taxa)
    has_features = features > len(taxa) / 2
    for labels, are_amplicons in (prefixes, True), (domains, has_features), (stems, False):
        if libraries := _confirmed_libraries(table, labels, are_amplicons):
            text = (
                f"{listed(libraries, _MAX_LIBRARIES)} each have a depth of their own, as libraries "
                "that were sequenced apart do. So each has its own scale and depth, as a table "
                "given by --with-table has."
            )
            notes.append(Note("several_libraries", text).about(name))
            return libraries
    return {}


def _amplicon_prefix(taxon: str) -> str:
    """Return the part of an amplicon's name that may name its library, or an empty string."""
    if match := _AMPLICON_NAME.fullmatch(taxon):
        return match[1]
    # A strain's number can look like a marker, but it does not come first or last.
    at_ends = (match for match in _MARKER.finditer(taxon) if {0, len(taxon)} & {*match.span()})
    return next((match[1].upper() for match in at_ends), "")


def domain_of(lineage: Sequence[str]) -> str:
    """Return "prokaryotes", "eukaryotes", "viruses" or "". No pair of primers covers two."""
    tops = {clade.casefold() for clade in lineage[:2]}
    return next((domain for domain, names in _DOMAINS.items() if tops.intersection(names)), "")


def _confirmed_libraries(table: Table, labels: Mapping[str, str], are_amplicons: bool) -> Libraries:
    """Merge the labels whose taxa share a scale, and give the largest library all other taxa."""
    sizes = Counter(filter(None, labels.values()))
    if not 1 < len(sizes) <= _MAX_LIBRARIES:
        return {}
    depths = table.row_totals().clip(1e-300)
    min_share = _MIN_AMPLICON_SHARE if are_amplicons else _MIN_SHOTGUN_SHARE
    parts = {}
    for label in in_order(sizes):
        part = table.only([taxon for taxon in table.columns if labels[taxon] == label])
        shares = part.row_totals() / depths
        # Runs that were numbered apart have their own samples, and are empty in all others.
        if sizes[label] > 1 and np.median(shares) >= min_share and np.quantile(shares, 0.2) > 0:
            parts[label] = part
    merged = {label: {label} for label in parts}
    for one, other in combinations(parts, 2):
        if not _have_separate_scales(parts[one], parts[other], are_amplicons):
            both = merged[one] | merged[other]
            merged |= dict.fromkeys(both, both)
    library_of = {label: " and ".join(in_order(merged[label])) for label in parts}
    if len(set(library_of.values())) < 2:
        return {}
    largest = library_of[max(parts, key=sizes.__getitem__)]
    libraries: Libraries = {library: [] for library in library_of.values()}
    for taxon in table.columns:
        libraries[library_of.get(labels[taxon], largest)].append(taxon)
    return libraries


def _have_separate_scales(one: Table, other: Table, are_amplicons: bool) -> bool:
    """Return whether each part was brought to a fixed total, or varies by a factor of its own.

    Such a factor shows in a split-half correlation: the ratio of the parts is the same in either
    half of their taxa. A domain of a shotgun library can have one too, but its reads also follow
    the library's depth.
    """
    if _has_fixed_total(one) and _has_fixed_total(other):
        return True
    halves = np.array([_half_sums(one), _half_sums(other)])
    is_known = (halves > 0).all(axis=(0, 1))
    if (samples := int(is_known.sum())) < _MIN_SAMPLES:
        return False
    halves, critical = halves[:, :, is_known], CRITICAL_Z / np.sqrt(samples - 1)
    split_half = _rank_correlation(*(halves[0] / halves[1]))
    if are_amplicons:
        return bool(split_half > critical)
    totals = one.row_totals()[is_known], other.row_totals()[is_known]
    is_clear = split_half > max(critical, _MODERATE_CORRELATION)
    return bool(is_clear) and _have_independent_depths(*totals)


def _have_independent_depths(one: Floats, other: Floats) -> bool:
    """Return whether two totals are closer to independent than their ratio and their sum are.

    The first holds for two libraries, and the second for two domains of one library.
    """
    between_totals, log_ratios = abs(_rank_correlation(one, other)), np.log(one / other)
    ratio_with_sum = max(
        abs(_rank_correlation(values, one + other))
        for values in (log_ratios, np.abs(log_ratios - np.median(log_ratios)))
    )
    by_chance = 2 / np.sqrt(len(one))
    return bool(between_totals < min(max(ratio_with_sum, by_chance), _MODERATE_CORRELATION))


def _has_fixed_total(table: Table) -> bool:
    """Return whether the total hardly varies, and far less than that of independent taxa would."""
    lower, median, upper = np.quantile(table.row_totals(), [0.25, 0.5, 0.75])
    quartiles = np.quantile(_most_prevalent(table), [0.25, 0.75], axis=0)
    spread_if_independent = np.linalg.norm(quartiles[1] - quartiles[0])
    return bool(upper - lower < min(_MAX_TOTAL_SPREAD * median, spread_if_independent / 2))


def _half_sums(table: Table) -> Floats:
    """Return 2 x samples sums of alternate taxa, each over its mean so that none dominates."""
    amounts = _most_prevalent(table)
    relative = amounts / amounts.mean(axis=0).clip(1e-300)
    return np.array([relative[:, start::2].sum(axis=1) for start in (0, 1)])


def _most_prevalent(table: Table) -> Floats:
    prevalence = np.bincount(table.column_of, minlength=len(table.columns))
    order = np.lexsort((-table.column_totals(), -prevalence))[:_SCALE_TAXA]
    return table.dense(table.amounts, table.rows, [table.columns[column] for column in order])


def _rank_correlation(one: Floats, other: Floats) -> float:
    """Return Spearman's correlation. Importing SciPy would take longer than reading most tables."""
    ranks = np.array([_mid_ranks(one), _mid_ranks(other)]) - len(one) / 2
    return float(ranks[0] @ ranks[1] / max(np.linalg.norm(ranks, axis=1).prod(), 1e-300))


def _mid_ranks(values: Floats) -> Floats:
    ordered = np.sort(values)
    return (ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right")) / 2
