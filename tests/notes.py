"""Finding notes by their codes."""


def codes(notes):
    return [note.code for note in notes]


def the_note(notes, code):
    """The one note with this code."""
    found = [note for note in notes if note.code == code]
    assert len(found) == 1, f"{len(found)} notes have the code {code!r}: {codes(notes)}"
    return found[0]
