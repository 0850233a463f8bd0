import sys
from concurrent.futures import ThreadPoolExecutor

from phylobcg.cli.terminal import ProgressLog, progress_display, tell
from phylobcg.settings import Progress


def test_a_log_of_an_hour_stays_short_and_gives_the_time_left(capsys):
    now = 0
    log = ProgressLog(clock=lambda: now)
    log(Progress(0, 3600, None, "Resuming."))
    for now in range(3600):
        log(Progress(now, 3600, 3600 - now))
    lines = capsys.readouterr().err.splitlines()
    assert lines[:2] == ["Resuming.", "5 of 3,600 sweeps, about 60 min left"]
    assert 10 < len(lines) < 20


def test_a_terminal_gets_a_bar_from_another_thread(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    with progress_display() as show, ThreadPoolExecutor() as pool:
        pool.submit(show, Progress(50, 200, 30, "[bold]name")).result()
    errors = capsys.readouterr().err
    assert "50 of 200 sweeps, about 30 s left" in errors
    assert "[bold]name" in errors


def test_names_cannot_drive_the_terminal(capsys):
    tell("a\x1b[2Jb")
    assert capsys.readouterr().err == "a\\x1b[2Jb\n"
