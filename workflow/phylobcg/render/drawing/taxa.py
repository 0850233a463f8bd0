"""The taxa of a result, with all that a drawing says of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import pandas as pd

from phylobcg.arrays import Integers
from phylobcg.render.drawing.labels import taxon_labels
from phylobcg.render.drawing.ranks import lineage_names, ranks_of_lineages


@dataclass(frozen=True, eq=False)
class Taxa:
    """Every list has an entry for each taxon, in the order of nodes.tsv."""

    names: list[str]
    labels: list[str]
    """The short names that drawings show."""
    lineages: list[str]
    tables: list[str] | None
    """The name of the table that the taxon comes from. None if the result has only one."""
    table_indices: Integers
    clades: dict[str, list[str]]
    """For each rank from the top, the taxon's clade. It is "" where the taxon is unclassified."""

    @classmethod
    def from_nodes(cls, nodes: pd.DataFrame, ranks: Mapping[str, Sequence[str] | None]) -> Self:
        """Read them from nodes.tsv, with the `ranks` that summary.json gives for each table."""
        names, lineages = nodes["taxon"].tolist(), nodes["lineage"].tolist()
        # The first release had one table, and no column to name it.
        tables = nodes["table"].tolist() if "table" in nodes else [""] * len(names)
        table_indices, table_names = pd.Series(tables).factorize()
        return cls(
            names=names,
            labels=taxon_labels(names, lineages),
            lineages=lineages,
            tables=tables if len(table_names) > 1 else None,
            table_indices=table_indices,
            clades=_clades_by_rank(lineages, tables, ranks),
        )

    @property
    def count(self) -> int:
        return len(self.names)


def _clades_by_rank(
    lineages: list[str], tables: list[str], ranks: Mapping[str, Sequence[str] | None]
) -> dict[str, list[str]]:
    """Join the tables by the names of their ranks, since one rank can lie at different depths."""
    clades: dict[str, list[str]] = {}
    depths: dict[str, int] = {}
    for table in dict.fromkeys(tables):
        members = [taxon for taxon, name in enumerate(tables) if name == table]
        table_ranks = ranks.get(table) or ranks_of_lineages([lineages[taxon] for taxon in members])
        for taxon in members:
            named = zip(table_ranks, lineage_names(lineages[taxon]), strict=False)
            for depth, (rank, clade) in enumerate(named):
                if rank not in clades:
                    clades[rank], depths[rank] = [""] * len(lineages), depth
                clades[rank][taxon] = clade
    return {rank: clades[rank] for rank in sorted(clades, key=depths.__getitem__)}
