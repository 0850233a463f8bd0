"""What the headings that pipelines and people write say about a row or column."""

import re

from phylobcg.formats.names import keyword

RANKS = ("kingdom", "phylum", "class", "order", "family", "genus", "species", "strain")
_OTHER_RANK_NAMES = {"domain": "kingdom", "superkingdom": "kingdom", "sgb": "strain"}

_TAXON_ID = r"(z?otu|asv|esv|feature|clade|observation|taxon|taxa)s?(id|name|number)?s?"
_SAMPLE_ID = r"sample(id|name)?s?|(row)?(id|name)s?|index"
_LINEAGE = r"(consensus|full)?(taxonomy|lineage)|taxon|classification|taxonomicpath"
_OTHER_RANK = r"(rank|level|tax|taxonomy|taxlevel)\d+|(sub|super)(phylum|class|order|family|group)"
_TOTAL = r"(grand|row|col|column)?(total|sum)s?(reads|counts?|abundance)?"
_OTHER_ANNOTATION = (
    r"(ncbi|clade)?tax(onomy)?id|confidence|consensus|size|(seq|sequence|gene)?length|depth|"
    r"lib(rary)?size|prevalence|mean|average|(rep)?seq(uence)?|(note|comment|remark)s?|description"
)


def rank_name(heading: str) -> str:
    """One spelling for each rank."""
    return _OTHER_RANK_NAMES.get(keyword(heading), keyword(heading))


def is_rank(heading: str) -> bool:
    return rank_name(heading) in RANKS or _means(_OTHER_RANK, heading)


def is_lineage(heading: str) -> bool:
    return _means(_LINEAGE, heading)


def is_taxon_id(heading: str) -> bool:
    return _means(_TAXON_ID, heading)


def is_id(heading: str) -> bool:
    return is_taxon_id(heading) or _means(_SAMPLE_ID, heading)


def is_annotation(heading: str) -> bool:
    """Never a sample or a taxon, even if it holds numbers."""
    return _means(f"{_LINEAGE}|{_TOTAL}|{_OTHER_ANNOTATION}", heading) or (
        rank_name(heading) in RANKS
    )


def _means(pattern: str, heading: str) -> bool:
    return re.fullmatch(pattern, keyword(heading)) is not None
