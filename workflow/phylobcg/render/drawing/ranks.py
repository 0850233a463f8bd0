"""What the ranks in a data set's lineages are called. Their places alone do not tell."""

import re
from collections.abc import Sequence

from phylobcg.data.dataset import Dataset
from phylobcg.formats.headings import rank_name
from phylobcg.formats.taxonomy.lineages import Taxonomy
from phylobcg.formats.taxonomy.ranks import with_ranks

_NUMBERED = re.compile(r"(rank|level|tax|taxonomy|taxlevel)\d+")


def rank_names(dataset: Dataset) -> list[list[str]]:
    """For each table, the ranks of its lineages from the top. One without a name is "rank 3".

    They are those of the taxonomy that was read. Where that is not on record, as in what an
    earlier release stored, the endings of the names show them.
    """
    found = []
    for part in dataset.tables:
        lineages = [lineage_names(text) for text in dataset.lineages[part.start : part.stop]]
        ranks = _recorded(dataset, part.name) or _inferred(lineages)
        depth = max(map(len, lineages), default=0)
        found.append(_spelt([*ranks, *[""] * depth][:depth]))
    return found


def _recorded(dataset: Dataset, name: str) -> list[str]:
    """The libraries of one file have no record of their own, and share that of the file."""
    tables, parts = dataset.provenance.tables, {part.name for part in dataset.tables}
    files = [name] if name in tables else [file for file in tables if file not in parts]
    records = (
        [tables[file].get("options", {}) for file in files]
        if tables
        else [dataset.provenance.options]
    )
    ranks = {tuple(options.get("ranks", ())) for options in records}
    return list(ranks.pop()) if len(ranks) == 1 else []


def _inferred(lineages: Sequence[tuple[str, ...]]) -> list[str]:
    taxonomy = Taxonomy("", {str(taxon): names for taxon, names in enumerate(lineages)}, ranks=())
    ranks = list(with_ranks(taxonomy).ranks)
    if ranks[:2] == ["domain", "kingdom"]:
        ranks[1] = ""  # What lies between a domain and its phyla may as well be superphyla.
    return ranks


def lineage_names(lineage: str) -> tuple[str, ...]:
    """The name at each rank, which is empty where the taxon is unclassified."""
    names = lineage.split("; ") if lineage else ()
    return tuple("" if name == "unclassified" else name for name in names)


def _spelt(headings: Sequence[str]) -> list[str]:
    """A domain counts as the kingdom, as for --rank, unless the lineages have both."""
    names = [rank_name(heading) for heading in headings]
    spelt = []
    for level, (name, heading) in enumerate(zip(names, headings, strict=True), start=1):
        if not name or _NUMBERED.fullmatch(name):
            spelt.append(f"rank {level}")
        else:
            spelt.append(heading.casefold() if names.count(name) > 1 else name)
    return spelt
