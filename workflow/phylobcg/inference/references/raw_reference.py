"""A reference in its own terms, before it is matched to a data set."""

from dataclasses import dataclass, field
from typing import Any

from phylobcg.arrays import Booleans, Floats, Integers


@dataclass(frozen=True, eq=False)
class PairStrengths:
    """Signed strengths of some pairs, such as their correlations. Ends are places in `taxa`."""

    sources: Integers
    targets: Integers
    values: Floats


@dataclass(frozen=True, eq=False)
class Findings:
    name: str
    taxa: list[str]
    lineages: list[str]
    """One for each taxon, which may be empty."""
    sources: Integers
    """Like the next three, with a value for each of its pairs. A place in `taxa`."""
    targets: Integers
    scores: Floats
    """From 0 to 1."""
    listed: Booleans
    is_complete: bool
    """It has every pair of its taxa, and knows nothing of others. A list only names its finds."""
    origin: dict[str, Any] | None = None
    """Of a fit: its `sample_digests`, `inputs` and `dropped_samples`, as in summary.json."""
    estimates: PairStrengths | None = None
    notes: list[str] = field(default_factory=list)
