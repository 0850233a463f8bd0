"""The ways in which a page can colour its taxa or samples."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TypedDict

import numpy as np

from phylobcg.arrays import Floats, Integers
from phylobcg.data.dataset import Dataset
from phylobcg.render.drawing.origins import table_names
from phylobcg.render.drawing.ranks import lineage_names, rank_names
from phylobcg.support import palette

_UNKNOWN = "#E4E4E4"
_LOADING_STEPS = (-0.3, -0.1, 0.1, 0.3)
_LOADING_GROUPS = ("below −0.3", "−0.3 to −0.1", "near 0", "0.1 to 0.3", "above 0.3")


class Colouring(TypedDict):
    name: str
    groups: list[str]
    """In the order of the legend."""
    colours: list[str]
    """One for each group."""
    of: list[int]
    """For each taxon or sample, the place of its group."""


def taxon_colourings(
    dataset: Dataset, community: Integers, ranks: Sequence[Sequence[str]] | None = None
) -> list[Colouring]:
    """By community, by table if there are several, and by each rank that groups the taxa.

    `ranks` has the `rank_names` of a data set that was rebuilt from a result's files.
    """
    colourings = [by_number("community", community, "stand-alone")]
    if dataset.combined:
        colourings.append(by_name("table", table_names(dataset)))
    return [*colourings, *_by_rank(dataset, ranks or rank_names(dataset))]


def by_number(name: str, numbers: Integers, without: str) -> Colouring:
    """For groups that are numbered from 1. Those with 0 are `without` one, and come last."""
    order = [*range(1, numbers.max() + 1), 0]
    return {
        "name": name,
        "groups": [f"{name} {number}" if number else without for number in order],
        "colours": [palette.community_colour(number) for number in order],
        "of": ((numbers - 1) % len(order)).tolist(),
    }


def by_name(name: str, values: Sequence[str], unnamed: str = "unknown") -> Colouring:
    """The largest group first. Empty values come last, in grey."""
    groups = [group for group, _ in Counter(filter(None, values)).most_common()]
    place = {group: index for index, group in enumerate([*groups, ""])}
    return {
        "name": name,
        "groups": [*groups, unnamed],
        "colours": [*map(palette.group_colour, range(len(groups))), _UNKNOWN],
        "of": [place[value] for value in values],
    }


def by_quantity(name: str, values: Floats) -> Colouring:
    """In fifths, or in fewer steps where values are tied. NaN is unknown."""
    known = ~np.isnan(values)
    shares = np.linspace(0, 1, len(palette.RISING) + 1)[1:]
    tops = np.unique(np.quantile(values[known], shares, method="lower"))
    steps = np.linspace(0, len(palette.RISING) - 1, len(tops)).round().astype(int)
    texts = [f"{top:,.0f}" if abs(top) >= 1000 else f"{top:.4g}" for top in tops]
    ranges = [f"over {low} to {high}" for low, high in pairwise(texts)]
    return {
        "name": name,
        "groups": [f"up to {texts[0]}", *ranges, "unknown"],
        "colours": [*(palette.RISING[step] for step in steps), _UNKNOWN],
        "of": np.where(known, np.searchsorted(tops, values), len(tops)).tolist(),
    }


def by_loading(name: str, loadings: Floats) -> Colouring:
    return {
        "name": name,
        "groups": list(_LOADING_GROUPS),
        "colours": list(palette.DIVERGING),
        "of": np.searchsorted(_LOADING_STEPS, loadings).tolist(),
    }


def _by_rank(dataset: Dataset, ranks: Sequence[Sequence[str]]) -> Iterator[Colouring]:
    """Tables may have one rank at different places, so ranks are joined by their names."""
    clades: dict[str, list[str]] = {}
    levels: dict[str, int] = {}
    for part, names in zip(dataset.tables, ranks, strict=True):
        for taxon, lineage in enumerate(dataset.lineages[part.start : part.stop], part.start):
            for level, (rank, clade) in enumerate(zip(names, lineage_names(lineage), strict=False)):
                if rank not in clades:
                    clades[rank], levels[rank] = [""] * len(dataset.taxa), level
                clades[rank][taxon] = clade
    for rank in sorted(clades, key=levels.__getitem__):
        sizes = Counter(filter(None, clades[rank]))
        if len(sizes) > 1 and max(sizes.values()) > 1:
            yield by_name(rank, clades[rank], "unclassified")
