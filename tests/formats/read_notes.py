"""The notes that reading left in a data set or in the result of `check`."""

from tests.notes import codes, the_note


def note_codes(result):
    return codes(result.provenance.notes)


def note_on(result, code):
    return the_note(result.provenance.notes, code)
