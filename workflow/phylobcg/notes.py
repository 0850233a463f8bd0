"""Notes: what a user should know about their data or their fit, short of an error."""

from collections.abc import Iterable
from enum import StrEnum
from typing import Self


class Severity(StrEnum):
    INFO = "info"
    """It says what was done."""
    WARNING = "warning"
    """The result may mislead unless the user acts."""


class Note(str):
    """A message with a code and a severity. As a string, it reads as the user sees it.

    Programs and tests tell notes apart by `code` and `severity`, so that `text` can be reworded.
    """

    code: str
    """What the note is about, in lower case with underscores, such as "taxa_not_in_tree"."""
    text: str
    """The message, without the word that opens a warning."""
    severity: Severity
    place: str
    """The file, table or group that the text names, if any. Joined tables label the other notes."""

    def __new__(cls, code: str, text: str, severity: str = Severity.INFO, place: str = "") -> Self:
        note = super().__new__(cls, f"Warning: {text}" if severity == Severity.WARNING else text)
        note.code, note.text, note.severity, note.place = code, text, Severity(severity), place
        return note

    def __reduce__(self) -> tuple:
        return type(self), (self.code, self.text, self.severity, self.place)

    @property
    def is_warning(self) -> bool:
        return self.severity is Severity.WARNING

    def about(self, place: str) -> Self:
        """The same note after the name of the table, cohort or group that it concerns."""
        return type(self)(self.code, f"{place}: {self.text}", self.severity, self.place or place)

    def naming(self, place: str) -> Self:
        """Return the same note, with the record that its text names this place already."""
        return type(self)(self.code, self.text, self.severity, place)

    def to_json(self) -> dict[str, str]:
        """The keywords from which `Note` rebuilds it."""
        keywords = {"code": self.code, "text": self.text, "severity": self.severity.value}
        return keywords | {"place": self.place} if self.place else keywords


def warning(code: str, text: str) -> Note:
    """A note of the severity `WARNING`."""
    return Note(code, text, Severity.WARNING)


def relevant_notes(notes: Iterable[Note], *, has_edges: bool) -> list[Note]:
    """Without edges, leave out the input's notes that speak only of them and their prior."""
    on_edges = "few_samples", "no_tree", "taxonomy_as_tree"
    return [note for note in notes if has_edges or note.code not in on_edges]


def as_notes(messages: Iterable[str]) -> list[Note]:
    """Give the code "other" to any plain text, as from a user's method or an older file."""
    return [
        message if isinstance(message, Note) else _from_plain_text(message) for message in messages
    ]


def _from_plain_text(message: str) -> Note:
    text = message.removeprefix("Warning: ")
    return Note("other", text, Severity.INFO if text == message else Severity.WARNING)
