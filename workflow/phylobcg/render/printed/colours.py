"""The few classes of taxa that print can tell apart, each by a colour, a grey and a shape."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from phylobcg.arrays import Booleans, Integers
from phylobcg.data.dataset import Dataset
from phylobcg.errors import InputError
from phylobcg.render.report.colourings import taxon_colourings
from phylobcg.support import palette

OTHER = len(palette.PRINTED)
"""The look of all taxa outside the largest classes."""


@dataclass(frozen=True, eq=False)
class Classes:
    name: str
    looks: Integers
    """For each taxon, a place in `palette.PRINTED`, or `OTHER`."""
    titles: dict[int, str]
    """Of the looks that are drawn, in the order of the legend."""


def taxon_classes(
    dataset: Dataset,
    numbered: Mapping[str, Integers],
    asked: str | None,
    part: str,
    edges: Booleans,
    ranks: Sequence[Sequence[str]] | None,
) -> Classes:
    """By a partition in `numbered`, where `part` is the layer's own, or as the report does."""
    ways = {
        name: (
            [*map(str, range(1, numbers.max() + 1)), "none"],
            (numbers - 1) % (numbers.max() + 1),
        )
        for name, numbers in numbered.items()
    }
    named = taxon_colourings(dataset, numbered["community"], ranks)
    ways = {own["name"]: (own["groups"], np.array(own["of"])) for own in named} | ways
    if asked is None:
        likely = [own for own in ("table", "phylum", *ways) if own in ways and own not in numbered]
        asked = part if part == "module" and numbered[part].any() else [*likely, "community"][0]
    name = asked.casefold()
    if name == "none":
        return Classes(name, np.zeros(len(edges), dtype=int), {})
    if name not in ways:
        hint = "" if dataset.lineages else " Ranks need a fit with --taxonomy."
        raise InputError(
            f"--colour-by: these taxa are not grouped by {asked!r}. Choose from {', '.join(ways)} "
            f"or none.{hint}"
        )
    return _largest(name, *ways[name], np.flatnonzero(edges.any(axis=0)))


def _largest(name: str, groups: list[str], of: Integers, drawn: Integers) -> Classes:
    """The last of `groups` is that of the taxa without one.

    A group among the first of all taxa keeps its look in every figure of the result.
    """
    sizes = np.bincount(of[drawn], minlength=len(groups))
    present = [int(group) for group in np.argsort(-sizes[:-1], kind="stable") if sizes[group]]
    chosen = sorted(present[:OTHER])
    free = (look for look in range(OTHER) if look not in chosen)
    looks = np.full(len(groups), OTHER)
    looks[chosen] = [group if group < OTHER else next(free) for group in chosen]
    titles = {int(looks[group]): groups[group] for group in chosen}
    rest = ["other"] * (len(present) > OTHER) + [groups[-1]] * bool(sizes[-1])
    if rest:
        titles[OTHER] = " or ".join(rest)
    return Classes(name, looks[of], titles)
