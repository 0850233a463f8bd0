"""What others have found of the pairs of a data set's taxa."""

from dataclasses import dataclass, field
from typing import Self

from numpy.typing import NDArray

from phylobcg.arrays import Booleans
from phylobcg.notes import Note, as_notes


@dataclass(frozen=True, eq=False)
class Reference:
    """Matrices are p x p, in the order of the data set's taxa."""

    name: str
    scores: NDArray = field(repr=False)
    """From 0 to 1, how sure it is of an edge. NaN for a pair that it says nothing of."""
    listed: Booleans = field(repr=False)
    """The pairs that it reports as associated."""
    matched_pairs: int = 0
    """How many of the data set's pairs it has a row for."""
    matched_taxa: int = 0
    notes: list[str] = field(default_factory=list, repr=False)

    def to_parts(self) -> tuple[dict, dict]:
        header = vars(self) | {"notes": [note.to_json() for note in as_notes(self.notes)]}
        return header, {name: header.pop(name) for name in ("scores", "listed")}

    @classmethod
    def from_parts(cls, header: dict, arrays: dict) -> Self:
        return cls(**header | arrays | {"notes": [Note(**note) for note in header["notes"]]})
