"""What the files say of a data set's tables: their taxa, their ranks and their kinship."""

from phylobcg.data.dataset import Dataset, Part
from phylobcg.render.drawing.ranks import ranks_of_lineages


def table_names(dataset: Dataset) -> list[str]:
    """Return, for each taxon, the name of its table."""
    return [part.name for part in dataset.tables for _ in range(part.start, part.stop)]


def relatedness(dataset: Dataset, part: Part) -> str | None:
    """Return what says how this table's taxa are related: "tree", "taxonomy", or None."""
    provenance = dataset.provenance
    tips = provenance.tables.get(part.name, {}).get("tree", provenance.tree).get("tips")
    # Data that were simulated or built by hand have no record of what was read.
    if dataset.newick is not None and (tips or (tips is None and part.scale != "continuous")):
        return "tree"
    return "taxonomy" if dataset.newick and any(dataset.lineages[part.start : part.stop]) else None


def rank_names(dataset: Dataset) -> list[list[str]]:
    """Return, for each table, the ranks of its lineages from the top."""
    return [
        ranks_of_lineages(
            dataset.lineages[part.start : part.stop], _recorded_ranks(dataset, part.name)
        )
        for part in dataset.tables
    ]


def _recorded_ranks(dataset: Dataset, table: str) -> list[str]:
    """Return the headings that were read. The libraries of one file share that file's record."""
    tables, parts = dataset.provenance.tables, {part.name for part in dataset.tables}
    files = [table] if table in tables else [file for file in tables if file not in parts]
    records = (
        [tables[file].get("options", {}) for file in files]
        if tables
        else [dataset.provenance.options]
    )
    ranks = {tuple(options.get("ranks", ())) for options in records}
    return list(ranks.pop()) if len(ranks) == 1 else []
