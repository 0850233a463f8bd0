"""Which of another study's taxa each of ours is: by name, and then by lineage or species name."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from phylobcg.data.counts.libraries import domain_of
from phylobcg.formats.headings import RANKS
from phylobcg.formats.names import keyword, match_names
from phylobcg.formats.taxonomy.lineages import parse_lineage

_SERIAL = re.compile(
    r"(.*[ _.:-])?(\w?otu|\w?asv|esv|sv|seq|feature|denovo|cluster|swarm|bin|v?mag|contig)"
    r"[ _.-]?\d+",
    re.IGNORECASE,
)
"""Known to be serial even without a lineage to show it."""
_PLACEHOLDER = re.compile(
    r"(?![a-z]{4,}( |$))|((sub)?(group|clade|cluster)|family|lineage|incertae|unknown|marine)\b"
)
"""The start of a name that is no Latin one, such as UCG-004. Other parents can have it too."""
_GENUS = RANKS.index("genus")
Clades = tuple[str, ...]


class Partners(NamedTuple):
    places: dict[int, int]
    """For each of our taxa that has one, the place of theirs. Ours may share one."""
    by_lineage: list[int]
    unchecked: list[int]
    """Matched by a serial name such as OTU_1, which no lineage bears out."""
    contradicted: list[int]
    """Not matched by name, since the lineages differ."""
    ambiguous: list[int]
    """Not matched, since they have several taxa of their lineage."""


class _Study:
    """The taxa of one side, and what their lineages say together."""

    def __init__(self, names: Sequence[str], lineages: Sequence[str]) -> None:
        self.clades = [_clades(*taxon) for taxon in zip(names, lineages, strict=True)]
        self.parents: dict[str, set[str]] = {}
        self.bracketed: set[Clades] = set()
        for clades, lineage in zip(self.clades, lineages, strict=True):
            for level, name in enumerate(parse_lineage(lineage), 1):
                self.parents.setdefault(clades[level - 1], set()).add(_parent(clades[:level]))
                if name.startswith("["):
                    self.bracketed.add(clades[:level])
        forms = Counter(map(_without_numbers, names))
        self.is_serial = [
            bool(_SERIAL.fullmatch(name))
            or (forms[_without_numbers(name)] > 1 and not _is_called_after(name, clades))
            for name, clades in zip(names, self.clades, strict=True)
        ]
        """Names that differ only in their numbers are serial, whatever their stem."""


def find_partners(
    ours: Sequence[str], our_lineages: Sequence[str], theirs: Sequence[str], lineages: Sequence[str]
) -> Partners:
    here, there = _Study(ours, our_lineages), _Study(theirs, lineages)
    found, place_of = Partners({}, [], [], [], []), {name: k for k, name in enumerate(theirs)}
    named = match_names(ours, theirs).partners
    agreeing, clashing, homonyms = list[int](), list[int](), list[int]()
    for j, name in enumerate(ours):
        if name not in named:
            continue
        k = found.places[j] = place_of[named[name]]
        one, other = here.clades[j], there.clades[k]
        if not (our_lineages[j] and lineages[k] and one and other):
            found.unchecked.extend([j] * bool(_SERIAL.fullmatch(name)))
        elif here.is_serial[j] or there.is_serial[k]:
            # Every study numbers its own OTUs, clusters and bins from 1.
            (agreeing if _are_nested(one, other) else clashing).append(j)
        elif _is_called_after(name, one) and _are_homonyms(one, here, other, there):
            homonyms.append(j)
    # Where many serial names are other taxa, the rest agree by chance.
    if len(clashing) > len(agreeing) / 4:
        series = {_without_numbers(ours[j]) for j in clashing}
        clashing = [j for j in found.places if _without_numbers(ours[j]) in series]
    for j in sorted({*clashing, *homonyms}):
        del found.places[j]
        found.contradicted.append(j)
    found.unchecked[:] = [j for j in found.unchecked if j in found.places]
    _match_lineages(here, there, found)
    return found


def same_taxa(
    ours: Sequence[str], our_lineages: Sequence[str], theirs: Sequence[str], lineages: Sequence[str]
) -> Partners:
    """As `find_partners`, but one to one, for columns that are to become one.

    A species is not its genus, and two OTUs are not alike for being the only ones of a family.
    """
    found = find_partners(ours, our_lineages, theirs, lineages)
    takers = Counter(found.places.values())
    for j in list(found.by_lineage):
        k = found.places[j]
        one, other = _stands_for(ours[j], our_lineages[j]), _stands_for(theirs[k], lineages[k])
        if takers[k] > 1 or not one or one != other:
            del found.places[j]
            found.by_lineage.remove(j)
    return found


def _stands_for(name: str, lineage: str) -> str:
    """Its lowest clade, if that is a genus or less, or what the taxon is called after."""
    clades = _clades(name, lineage)
    return clades[-1] if _is_called_after(name, clades) or len(clades) > _GENUS else ""


def _is_called_after(name: str, clades: Clades) -> bool:
    return bool(clades) and keyword(clades[-1]) in keyword(name)


def _without_numbers(name: str) -> str:
    return re.sub(r"\d+", "0", name)


def _are_homonyms(one: Clades, here: _Study, other: Clades, there: _Study) -> bool:
    """Whether two lineages end in one name, and are different taxa all the same.

    Another parent alone does not show it, since databases rename families and move genera.
    """
    if one[-1] != other[-1]:
        return False
    if len({domain_of(one), domain_of(other)} - {""}) > 1:
        return True
    name, parent, other_parent = one[-1], _parent(one), _parent(other)
    if not parent or not other_parent or parent in other or other_parent in one:
        return False
    return (
        _PLACEHOLDER.match(name) is not None
        # Brackets say that it does not belong to the genus of that name.
        or (one in here.bracketed) != (other in there.bracketed)
        or any(len(study.parents.get(name, set()) - {""}) > 1 for study in (here, there))
        # Neither parent is the other's new name.
        or (parent in there.parents and other_parent in here.parents)
    )


def _parent(clades: Clades) -> str:
    return next(filter(None, reversed(clades[:-1])), "")


def _match_lineages(here: _Study, there: _Study, found: Partners) -> None:
    """The whole lineage; its lowest name; and for a species, their taxon of its genus."""
    taken, ambiguous = set(found.places.values()), set()
    keys: list[tuple[int | None, Callable[[Clades], Clades]]] = [
        (None, tuple),
        (None, _lowest),
        (_GENUS + 1, _lowest),
    ]
    for ranks, key in keys:
        offers: dict[Clades, list[int]] = {}
        for k, clades in enumerate(there.clades):
            offers.setdefault(key(clades), []).append(k)
        for j, lineage in enumerate(here.clades):
            clades = lineage[:ranks]
            if j in found.places or j in ambiguous or len(clades) < (ranks or 1) or not clades[-1]:
                continue
            offered = offers.get(key(clades), [])
            match [k for k in offered if not _are_homonyms(clades, here, there.clades[k], there)]:
                # An OTU that both have by name is not also the rest of its genus.
                case [k] if k not in taken:
                    found.places[j] = k
                    found.by_lineage.append(j)
                case [_, _, *_]:
                    ambiguous.add(j)
    found.ambiguous.extend(sorted(ambiguous))


def _clades(name: str, lineage: str) -> Clades:
    """The names of its ranks in one spelling, with a species in full. Its own may be one."""
    text = lineage or ("" if _SERIAL.fullmatch(name) else name)
    names = [" ".join(re.split(r"[\s_]+", re.sub(r"[][]", "", x))) for x in parse_lineage(text)]
    if len(names) > _GENUS + 1 and names[_GENUS + 1][:1].islower():
        names[_GENUS + 1] = f"{names[_GENUS]} {names[_GENUS + 1]}".strip()
    return tuple(name.casefold() for name in names)


def _lowest(clades: Clades) -> Clades:
    return clades[-1:]


def _are_nested(one: Clades, other: Clades) -> bool:
    """Databases rename the upper ranks, so only the lowest names count."""
    return one[-1] in other or other[-1] in one
