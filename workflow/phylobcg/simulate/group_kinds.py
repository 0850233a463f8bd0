"""The kinds of the study of groups. Snakemake reads them without NumPy."""

from typing import NamedTuple


class GroupKind(NamedTuple):
    label: str
    """The label, with a placeholder for the number of samples in each group."""
    groups: int
    paired: bool = False


FIRST_KIND = "two"
GROUP_KINDS = {
    FIRST_KIND: GroupKind("Two groups of {:,}", 2),
    "pairs": GroupKind("{:,} subjects seen twice", 2, paired=True),
    "four": GroupKind("Four groups of {:,}", 4),
}
