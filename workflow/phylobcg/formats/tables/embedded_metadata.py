"""Which of a table's rows or columns are the samples' metadata, although they may hold numbers."""

import re
from collections.abc import Callable, Sequence
from itertools import takewhile

from phylobcg.formats import headings
from phylobcg.formats.taxonomy.lineages import DOMAINS, prefix_level
from phylobcg.formats.taxonomy.taxon_names import (
    are_features,
    is_feature,
    is_latin,
    is_lineage,
    is_no_taxon,
)

_REMAINDER = re.compile(
    r"others?|remainder|rare|(un(classified|known|cultured|assigned))\W.*", re.I
)


def metadata_among(names: Sequence[str], holds_words: Callable[[int], bool]) -> list[int]:
    """Return the indices of the names that are metadata, unless none of those holds numbers.

    Metadata stands before or after the taxa, never between them.
    """
    is_ranked = [is_lineage(name) or ("__" in name and prefix_level(name) == 0) for name in names]
    if block := _block(names, is_ranked):
        # Lineages are written by a program, so whatever is not one was added.
        tops = {re.split("[|;]", names[index])[0] for index in block}
        outside = [*range(block.start), *range(block.stop, len(names))]
        indices = [i for i in outside if names[i] not in tops and not is_surely_taxon(names[i])]
    else:
        block = _block(names, [is_feature(name) or is_latin(name) for name in names])
        forwards = range(block.start if block else len(names) // 2)
        backwards = range(len(names) - 1, (block.stop if block else len(names) // 2 + 1) - 1, -1)
        indices = [
            index
            for end in (forwards, backwards)
            for index in _run_of_metadata(names, end, holds_words, beside_taxa=bool(block))
        ]
    is_numeric = (
        names[i] and not (headings.is_annotation(names[i]) or holds_words(i)) for i in indices
    )
    return indices if any(is_numeric) else []


def design_beside_features(names: Sequence[str], is_sign: Callable[[int], bool]) -> list[int]:
    """Return the names before or after those like ASV_1, where one of them is surely metadata."""
    if not are_features(names):
        return []
    indices: list[int] = []
    for inwards in range(len(names)), range(len(names))[::-1]:
        run = takewhile(lambda index: not is_feature(names[index]), inwards)
        others = [index for index in run if names[index] and not _may_be_taxon(names[index])]
        indices += others if any(map(is_sign, others)) else []
    return indices


def _block(names: Sequence[str], is_taxon: list[bool]) -> range:
    """Return the range from the first taxon to the last, if four in five within may be taxa."""
    places = [index for index, flag in enumerate(is_taxon) if flag]
    if len(places) < 2:
        return range(0)
    block = range(places[0], places[-1] + 1)
    others = sum(not is_taxon[index] and not _may_be_taxon(names[index]) for index in block)
    return block if others <= len(block) / 5 else range(0)


def is_surely_taxon(name: str) -> bool:
    """Return whether the name is a taxon's, or that of a remainder such as "Other"."""
    is_remainder = is_no_taxon(name) or _REMAINDER.fullmatch(name) is not None
    return is_remainder or is_feature(name) or is_lineage(name) or name.casefold() in DOMAINS


def _may_be_taxon(name: str) -> bool:
    """Return whether the name may be a taxon's. Some, like Serum_glucose, only look Latin."""
    return is_surely_taxon(name) or (is_latin(name) and not headings.is_covariate(name))


def _run_of_metadata(
    names: Sequence[str], inwards: range, holds_words: Callable[[int], bool], beside_taxa: bool
) -> list[int]:
    """Return the metadata at one end of the table. A lone name like AGE could be a sample's."""

    def is_sign(index: int) -> bool:
        return headings.is_covariate(names[index]) or (bool(names[index]) and holds_words(index))

    if beside_taxa:
        signs = [place for place, index in enumerate(inwards) if is_sign(index)]
        # Beside names like ASV_1 any other stands out, but not every Latin one is recognised.
        if signs and are_features(names):
            return [index for index in inwards if not is_surely_taxon(names[index])]
        run = inwards[: max(signs, default=-1) + 1]
        return [index for index in run if not _may_be_taxon(names[index])]
    run = inwards[: next((p for p, i in enumerate(inwards) if not is_sign(i)), len(inwards))]
    return list(run) if len(run) > 1 else []
