"""What counts as a wide table, and how much of its pairs a result lists."""

WIDE_TABLE = 2_000
"""A table of more taxa than this is wide, and nothing p x p is made of it. The value is a
judgement: there an exact fit takes an hour or more, and a table of all pairs 100 MB."""
LISTED_FDR = 0.3
"""Of a wide table, only the pairs that this FDR selects are listed. The report's slider ends
there."""


def listed_fdr(taxa: int, fdr: float) -> float | None:
    """Return the FDR up to which a result at `fdr` lists pairs, or None if it lists them all."""
    return max(fdr, LISTED_FDR) if taxa > WIDE_TABLE else None
