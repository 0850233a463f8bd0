"""What a job prints."""

from phylobcg.notes import Note, warning
from phylobcg.pipeline.job import progress_logger
from phylobcg.settings import Progress


def test_only_a_warning_goes_to_the_terminal_as_well_as_to_the_log(capfd):
    report, urgent = progress_logger(), warning("small_groups", "a group has 12 samples.")
    for message in "Resuming.", Note("design", "Subjects were found."), urgent:
        report(Progress(0, 1, None, message))
    output, errors = capfd.readouterr()
    assert output.splitlines() == ["Resuming.", "Subjects were found."]
    assert errors.splitlines() == [urgent, urgent]
