import sys

import pytest

from phylobcg.cli import main


@pytest.fixture
def command(monkeypatch, capsys):
    """Run the command line in this process, for its exit code, output and errors."""

    def command(*arguments):
        monkeypatch.setattr(sys, "argv", ["phylobcg", *arguments])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return command
