"""The names of the ranks in lineages, which their depths alone do not tell."""

import re
from collections.abc import Sequence

from phylobcg.formats.headings import rank_name
from phylobcg.formats.taxonomy.lineages import Taxonomy
from phylobcg.formats.taxonomy.ranks import with_ranks

_NUMBERED_HEADING = re.compile(r"(rank|level|tax|taxonomy|taxlevel)\d+")


def ranks_of_lineages(lineages: Sequence[str], headings: Sequence[str] = ()) -> list[str]:
    """Return the ranks of one table's lineages from the top. One without a name is "rank 3".

    `headings` are those of the taxonomy that was read. Without them, as in what an earlier
    release stored, the ranks are inferred from the endings of the clades' names.
    """
    clades = [lineage_names(lineage) for lineage in lineages]
    depth = max(map(len, clades), default=0)
    return _standard_names([*(headings or _inferred_ranks(clades)), *[""] * depth][:depth])


def lineage_names(lineage: str) -> tuple[str, ...]:
    """Return the name at each rank, which is empty where the taxon is unclassified."""
    names = lineage.split("; ") if lineage else ()
    return tuple("" if name == "unclassified" else name for name in names)


def _inferred_ranks(lineages: Sequence[tuple[str, ...]]) -> list[str]:
    taxonomy = Taxonomy("", {str(taxon): names for taxon, names in enumerate(lineages)}, ranks=())
    ranks = list(with_ranks(taxonomy).ranks)
    if ranks[:2] == ["domain", "kingdom"]:
        ranks[1] = ""  # What lies between a domain and its phyla may as well be superphyla.
    return ranks


def _standard_names(headings: Sequence[str]) -> list[str]:
    """Name the ranks as --rank does: a domain is the kingdom, unless the lineages have both."""
    names = [rank_name(heading) for heading in headings]
    standard = []
    for depth, (name, heading) in enumerate(zip(names, headings, strict=True), start=1):
        if not name or _NUMBERED_HEADING.fullmatch(name):
            standard.append(f"rank {depth}")
        else:
            standard.append(heading.casefold() if names.count(name) > 1 else name)
    return standard
