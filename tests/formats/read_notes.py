"""The notes that reading left in a data set or in the result of `check`."""

from phylobcg.notes import as_notes
from tests.notes import codes, the_note


def note_codes(result):
    return codes(as_notes(result.provenance.notes))


def note_on(result, code):
    return the_note(as_notes(result.provenance.notes), code)
