"""The few classes of taxa that print can tell apart. A symbol is a colour, a grey and a shape."""

from dataclasses import dataclass

import numpy as np

from phylobcg.arrays import Booleans, Integers
from phylobcg.errors import InputError
from phylobcg.render.drawing.colourings import Colouring
from phylobcg.render.drawing.description import Description
from phylobcg.render.drawing.layers import Layer
from phylobcg.support import palette

OTHER = len(palette.PRINTED)
"""The symbol of all taxa outside the largest classes."""


@dataclass(frozen=True, eq=False)
class Symbols:
    name: str
    """The name of the colouring, or "none"."""
    indices: Integers
    """Each taxon's symbol: an index into `palette.PRINTED`, or `OTHER`."""
    titles: dict[int, str]
    """The titles of the symbols that are drawn, in the order of the legend."""


def taxon_symbols(description: Description, layer: Layer, colour_by: str | None) -> Symbols:
    """Return the symbols for the flag --colour-by, or for its default."""
    choices = description.colouring_names
    if colour_by is None:
        name = description.usual_colouring(layer)
    else:
        folded = {choice.casefold(): choice for choice in choices}
        name = (
            colour_by
            if colour_by in choices
            else folded.get(colour_by.casefold(), colour_by.casefold())
        )
    if name == "none":
        return Symbols(name, np.zeros(description.taxa.count, dtype=int), {})
    if name not in choices:
        hint = "" if any(description.taxa.lineages) else " Ranks need a fit with --taxonomy."
        raise InputError(
            f"--colour-by: these taxa are not grouped by {colour_by!r}. Choose from "
            f"{', '.join(choices)} or none.{hint}"
        )
    return _for_largest_classes(description.colouring(name), layer.drawn)


def _for_largest_classes(colouring: Colouring, drawn: Booleans) -> Symbols:
    """Give a symbol to each of the classes that are largest among the taxa `drawn`.

    A class that is among the first of the colouring keeps its symbol in every figure.
    """
    names = colouring.short_classes or colouring.classes
    *sizes, unclassified = np.bincount(colouring.class_indices[drawn], minlength=len(names))
    present = sorted(np.flatnonzero(sizes).tolist(), key=lambda index: -sizes[index])
    chosen = sorted(present[:OTHER])
    free = (symbol for symbol in range(OTHER) if symbol not in chosen)
    symbols = np.full(len(names), OTHER)
    symbols[chosen] = [index if index < OTHER else next(free) for index in chosen]
    titles = {int(symbols[index]): names[index] for index in chosen}
    rest = ["other"] * (len(present) > OTHER) + [names[-1]] * bool(unclassified)
    if rest:
        titles[OTHER] = " or ".join(rest)
    return Symbols(colouring.name, symbols[colouring.class_indices], titles)
