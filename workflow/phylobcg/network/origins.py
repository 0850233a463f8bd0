"""Which of a data set's tables each taxon comes from."""

import numpy as np

from phylobcg.arrays import Booleans, Integers
from phylobcg.data.dataset import Dataset


def table_places(dataset: Dataset) -> Integers:
    """For each taxon, the place of its table in `dataset.tables`."""
    sizes = [part.stop - part.start for part in dataset.tables]
    return np.repeat(np.arange(len(sizes)), sizes)


def table_names(dataset: Dataset) -> list[str]:
    return [dataset.tables[place].name for place in table_places(dataset)]


def in_different_tables(dataset: Dataset) -> Booleans:
    """p x p."""
    places = table_places(dataset)
    return places[:, None] != places
