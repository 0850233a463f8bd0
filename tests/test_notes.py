import copy
import json
import pickle

from phylobcg.notes import Note, Severity, as_notes, warning


def fields(note):
    return note.code, note.severity, note.text


def test_a_note_is_the_text_that_the_user_reads():
    notes = [Note("dropped", "Two were dropped."), warning("twice", "One counts twice.")]
    assert json.loads(json.dumps(notes)) == ["Two were dropped.", "Warning: One counts twice."]


def test_the_severity_does_not_depend_on_the_wording():
    assert not Note("quoted", "Warning: is the name of a column.").is_warning


def test_a_warning_about_one_table_is_still_a_warning():
    note = warning("twice", "One counts twice.").about("fungi")
    assert fields(note) == ("twice", Severity.WARNING, "fungi: One counts twice.")


def test_copies_keep_the_code_and_the_severity():
    note = warning("twice", "One counts twice.")
    stored = json.loads(json.dumps(note.to_json()))
    for copied in (copy.deepcopy(note), pickle.loads(pickle.dumps(note)), Note(**stored)):
        assert (copied, fields(copied)) == (note, fields(note))


def test_plain_text_keeps_its_wording_and_its_severity():
    messages = ["Warning: Look.", "Done.", Note("dropped", "Two were dropped.")]
    notes = as_notes(messages)
    assert notes == messages
    assert [(note.code, note.is_warning) for note in notes] == [
        ("other", True),
        ("other", False),
        ("dropped", False),
    ]
