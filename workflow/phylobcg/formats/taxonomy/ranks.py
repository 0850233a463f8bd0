"""The ranks of lineages that do not state them.

Position alone does not tell: the sixth name is a genus in SILVA, a family in NCBI's eight ranks
and an order in PR2's nine. But the codes of nomenclature fix the endings of families and orders.
"""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from phylobcg.formats.headings import RANKS
from phylobcg.formats.taxonomy.lineages import DOMAINS, Lineage, Taxonomy, place_named

_FAMILY = RANKS.index("family")
_AGREEMENT = 0.9
"""The share of lineages that must agree on the family's level. The rest may be odd names.

The value is a judgement.
"""
_ABOVE_ORDER_IN_PR2 = {
    8: ("kingdom", "supergroup", "division", "class"),
    9: ("domain", "supergroup", "division", "subdivision", "class"),
}
_PR2_NAME = re.compile(r".+_X+|TSAR|Obazoa|Archaeplastida|Opisthokonta|Alveolata|Hacrobia")
_KINGDOM = re.compile(r".+_none|.+ati|Fungi|Metazoa|Animalia|Viridiplantae|Plantae")
_PHYLUM = re.compile(r".+(ota|phyta)|Proteobacteria|Firmicutes|Bacteroidetes|Actinobacteria")
_BETWEEN_FAMILY_AND_GENUS = re.compile(r"[A-Za-z]+(inae|oideae)|.+/.+ group")


def with_ranks(taxonomy: Taxonomy) -> Taxonomy:
    """Work out the ranks. One that cannot be known goes by its place: level1, level2 and so on."""
    # phyloseq's headings Rank1, Rank2 and so on say no more than the places do.
    if any(place_named(rank) != place for place, rank in enumerate(taxonomy.ranks, 1)):
        return taxonomy
    lineages = set(taxonomy.lineages.values()) - {()}
    depth = max(map(len, lineages), default=0)
    ranks = [f"level{level}" for level in range(1, depth + 1)]
    if (family := _place_of_families(lineages, depth)) is not None:
        named = [*_above_family(lineages, family), *RANKS[_FAMILY:]]
        ranks[: len(named)] = [name or f"level{level}" for level, name in enumerate(named, 1)]
    return replace(taxonomy, ranks=ranks)


def out_of_step(taxonomy: Taxonomy) -> list[str]:
    """Return the taxa whose lineage, going by its endings, has other ranks than the rest."""
    if "family" not in taxonomy.ranks:
        return []
    usual = (None, list(taxonomy.ranks).index("family"))
    return [t for t, lineage in taxonomy.lineages.items() if _place_of_family(lineage) not in usual]


def _place_of_family(lineage: Lineage) -> int | None:
    """Return the family's level: None if nothing shows it, or -1 if the genus does not follow."""

    def places(ending: str) -> list[int]:
        return [level for level, name in enumerate(lineage) if name.endswith(ending)]

    # In bacteria and plants -idae ends a subclass, and in animals a family.
    levels = places("aceae") or [level + 1 for level in places("ales")] or places("idae")[-1:]
    if not levels:
        return None
    below = lineage[levels[0] + 1 :]
    has_more_ranks = len(below) > 3 or (below and _BETWEEN_FAMILY_AND_GENUS.fullmatch(below[0]))
    return -1 if has_more_ranks else levels[0]


def _place_of_families(lineages: Collection[Lineage], depth: int) -> int | None:
    places = Counter(
        place for lineage in lineages if (place := _place_of_family(lineage)) is not None
    )
    if places:
        place, count = places.most_common(1)[0]
        return place if place >= 0 and count >= _AGREEMENT * places.total() else None
    if _is_pr2(lineages, depth) or (depth == 8 and _mostly(_KINGDOM, lineages, 1)):
        return depth - 3
    starts_at_top = depth in (6, 7) or any(lineage[0].casefold() in DOMAINS for lineage in lineages)
    return _FAMILY if depth <= 7 and starts_at_top else None


def _above_family(lineages: Collection[Lineage], family: int) -> list[str]:
    """Return the names of the ranks above the family, with "" for one that stays unknown."""
    if family == _FAMILY or (
        family < _FAMILY and not any(lineage[0].casefold() in DOMAINS for lineage in lineages)
    ):
        return list(RANKS[_FAMILY - family : _FAMILY])
    if _is_pr2(lineages, family + 3):
        return [*_ABOVE_ORDER_IN_PR2[family + 3], "order"]
    if family == 5 and (_mostly(_KINGDOM, lineages, 1) or _mostly(_PHYLUM, lineages, 2)):
        return ["domain", *RANKS[:_FAMILY]]
    has_orders = _mostly(re.compile(".+ales"), lineages, family - 1)
    return [""] * (family - 1) + ["order" if has_orders else ""]


def _is_pr2(lineages: Collection[Lineage], depth: int) -> bool:
    return depth in _ABOVE_ORDER_IN_PR2 and any(
        _PR2_NAME.fullmatch(name) for lineage in lineages for name in lineage[1:]
    )


def _mostly(pattern: re.Pattern[str], lineages: Collection[Lineage], level: int) -> bool:
    names = [lineage[level] for lineage in lineages if len(lineage) > level and lineage[level]]
    return sum(pattern.fullmatch(name) is not None for name in names) > len(names) / 2
