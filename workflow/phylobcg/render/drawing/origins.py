"""Which of a data set's tables each taxon comes from."""

import numpy as np

from phylobcg.arrays import Booleans, Integers
from phylobcg.data.dataset import Dataset, Part


def table_places(dataset: Dataset) -> Integers:
    """For each taxon, the place of its table in `dataset.tables`."""
    sizes = [part.stop - part.start for part in dataset.tables]
    return np.repeat(np.arange(len(sizes)), sizes)


def table_names(dataset: Dataset) -> list[str]:
    return [dataset.tables[place].name for place in table_places(dataset)]


def relatedness(dataset: Dataset, part: Part) -> str | None:
    """What says how this table's taxa are related: "tree", "taxonomy", or nothing."""
    provenance = dataset.provenance
    tips = provenance.tables.get(part.name, {}).get("tree", provenance.tree).get("tips")
    # Data that were simulated or built by hand have no record of what was read.
    if dataset.newick is not None and (tips or (tips is None and part.scale != "continuous")):
        return "tree"
    return "taxonomy" if dataset.newick and any(dataset.lineages[part.start : part.stop]) else None


def in_different_tables(dataset: Dataset) -> Booleans:
    """p x p."""
    places = table_places(dataset)
    return places[:, None] != places
