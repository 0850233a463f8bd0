"""What the headings that pipelines and people write say about a row or column."""

import re
from collections.abc import Sequence
from itertools import pairwise

from phylobcg.formats.names import keyword

RANKS = ("kingdom", "phylum", "class", "order", "family", "genus", "species", "strain")
_OTHER_RANK_NAMES = {"domain": "kingdom", "superkingdom": "kingdom", "sgb": "strain"}
_RANK_CODES = dict(zip("DKPCOFGS", ("domain", *RANKS), strict=False))

_TAXON_ID = r"(z?otu|asv|esv|feature|clade|observation|taxon|taxa)s?(id|name|number)?s?"
_SAMPLE_ID = r"sample(id|name)?s?"
_ROW_ID = r"(row)?(id|name)s?|index"
_LABEL = r"(tube|specimen|library|subject|patient|participant|animal|mouse|sample)(id|no|number)?"
_LINEAGE = r"(consensus|full)?(taxonomy|lineage)|taxon|classification|taxonomicpath"
_OTHER_RANK = r"(rank|level|tax|taxonomy|taxlevel)\d+|(sub|super)(phylum|class|order|family|group)"
_TOTAL = r"(grand|row|col|column)?(total|sum)s?(reads|counts?|abundance)?|all(samples)?|overall"
_TRAIT = r"size|length|depth"
_OTHER_ANNOTATION = (
    rf"(ncbi|clade)?tax(onomy)?id|confidence|consensus|{_TRAIT}|(seq|sequence|gene)length|"
    r"lib(rary)?size|prevalence|(mean|average|avg|median)(abundance)?|stde?v|(rep)?seq(uence)?|"
    r"(note|comment|remark)s?|description"
)
_RANK_OF_ROW = r"(tax|taxon|taxonomy|taxonomic)?(rank|level|lvl)(code)?|lvltype"
_COVARIATE = (
    r"(host)?(age|bmi|sex|gender|weight|height|subject(id)?)(years|months|days|kg|cm)?|ph|"
    r"temp(erature)?|salinity|moisture|lat(itude)?|lon(gitude)?|elevation|altitude|"
    r"(day|week|month|year|hour)s?|time(point)?|visit(number)?|batch|plate|replicate|dose|"
    r"treatment|diagnosis|(body)?site|shannon|simpson|chao1|richness|plot|block|cage|genotype"
)


def rank_name(heading: str) -> str:
    """Return the standard spelling of a rank, such as "kingdom" for "Domain"."""
    return _OTHER_RANK_NAMES.get(keyword(heading), keyword(heading))


def is_rank(heading: str) -> bool:
    return rank_name(heading) in RANKS or _means(_OTHER_RANK, heading)


def rank_of_code(word: str) -> str:
    """Return the rank that a code names, such as species for Kraken's and Bracken's S."""
    return _RANK_CODES.get(word, keyword(word))


def rank_columns(header: Sequence[str]) -> list[int]:
    """Return the columns from the first rank to the last, with any between, as PR2's Division."""
    known = [column for column, name in enumerate(header) if is_rank(name)]
    between = range(known[0], known[-1] + 1) if known else range(0)
    others = (is_id, is_annotation, states_rank)
    return [c for c in between if c in known or not any(test(header[c]) for test in others)]


def from_top(ranks: Sequence[str]) -> list[int]:
    """Return the positions of these headings, ordered from the highest rank down.

    A heading that is no main rank stays after its neighbour.
    """
    order = ("domain", "superkingdom", *RANKS)
    levels = {
        i: order.index(keyword(name)) for i, name in enumerate(ranks) if keyword(name) in order
    }
    places = list(range(len(ranks)))
    if sum(1 if a < b else -1 for a, b in pairwise(levels.values())) < 0:
        places.reverse()
    level = order.index("kingdom")
    for place in places:
        level = levels.setdefault(place, level)
    return sorted(places, key=levels.__getitem__)


def states_rank(heading: str) -> bool:
    """Return whether the column gives the rank of each row, such as genus."""
    return _means(_RANK_OF_ROW, heading)


def is_covariate(heading: str) -> bool:
    """Return whether the heading is a common name for a covariate, such as age or pH."""
    return _means(_COVARIATE, heading)


def is_trait(heading: str) -> bool:
    """Return whether it is an annotation in a table of counts, but a variable in measurements."""
    return _means(_TRAIT, heading)


def is_lineage(heading: str) -> bool:
    return _means(_LINEAGE, heading)


def is_total(heading: str) -> bool:
    return _means(_TOTAL, heading)


def is_taxon_id(heading: str) -> bool:
    return _means(_TAXON_ID, heading)


def is_sample_id(heading: str) -> bool:
    return _means(_SAMPLE_ID, heading)


def is_id(heading: str) -> bool:
    return _means(f"{_TAXON_ID}|{_SAMPLE_ID}|{_ROW_ID}", heading)


def is_label(heading: str) -> bool:
    """Return whether the heading is a laboratory's word for an ID, such as Tube or mouse_id."""
    is_suffixed = re.search(r"(?i:[\W_]id)$|[a-z]I[Dd]$", heading) is not None
    return is_suffixed or _means(_LABEL, heading)


def is_annotation(heading: str) -> bool:
    """Return whether the heading never names a sample or a taxon, even above numbers."""
    return _means(f"{_LINEAGE}|{_TOTAL}|{_OTHER_ANNOTATION}", heading) or (
        rank_name(heading) in RANKS
    )


def _means(pattern: str, heading: str) -> bool:
    return re.fullmatch(pattern, keyword(heading)) is not None
