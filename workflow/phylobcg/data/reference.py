"""Outside evidence on the pairs of a data set's taxa, from an earlier fit or a list of pairs."""

from dataclasses import dataclass, field
from typing import Self

from numpy.typing import NDArray

from phylobcg.arrays import Booleans
from phylobcg.notes import Note


@dataclass(frozen=True, eq=False)
class Reference:
    """A reference that is matched to a data set. Matrices are p x p, in the order of its taxa."""

    name: str
    scores: NDArray = field(repr=False)
    """How sure the reference is of an edge, from 0 to 1, or NaN if it says nothing of the pair."""
    listed: Booleans = field(repr=False)
    """The pairs that the reference reports as associated."""
    matched_pairs: int = 0
    """How many of the data set's pairs the reference has a row for."""
    matched_taxa: int = 0
    notes: list[Note] = field(default_factory=list, repr=False)

    def to_parts(self) -> tuple[dict, dict]:
        header = vars(self) | {"notes": [note.to_json() for note in self.notes]}
        return header, {name: header.pop(name) for name in ("scores", "listed")}

    @classmethod
    def from_parts(cls, header: dict, arrays: dict) -> Self:
        keywords: dict = header | arrays | {"notes": [Note(**note) for note in header["notes"]]}
        return cls(**keywords)
