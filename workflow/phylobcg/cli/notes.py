"""What the commands say about the data and about a fit."""

from collections.abc import Iterable

from phylobcg.cli.terminal import tell
from phylobcg.data.dataset import Dataset


def tell_notes(notes: Iterable[str]) -> None:
    for note in notes:
        tell(note if note.startswith("Warning: ") else f"Note: {note}")


def taxa_by_table(dataset: Dataset) -> str:
    """Such as " (66 of bacteria, 48 of fungi)". Nothing for a single table."""
    sizes = ", ".join(f"{part.stop - part.start:,} of {part.name}" for part in dataset.combined)
    return sizes and f" ({sizes})"
