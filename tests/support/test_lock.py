"""The lock's edge cases. tests/cli/test_lock.py tests it through the commands."""

import errno
import os

import pytest

from phylobcg.support.lock import locked

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs flock and file modes")


def test_a_file_left_where_there_is_no_flock_blocks_nothing(tmp_path, monkeypatch):
    """Lustre answers ENOSYS unless it is mounted with locks."""

    def refuse(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr("fcntl.flock", refuse)
    (tmp_path / ".chains.npz.lock").touch()
    with locked(tmp_path / "chains.npz") as has_locks:
        assert not has_locks
    assert not list(tmp_path.iterdir())


def test_a_colleague_can_take_over_the_file_of_a_killed_run(tmp_path):
    with locked(tmp_path / "chains.npz"):
        assert (tmp_path / ".chains.npz.lock").stat().st_mode & 0o666 == 0o666


def test_a_place_that_cannot_be_written_to_is_left_to_the_caller(tmp_path):
    (tmp_path / "file").write_text("mine")
    with locked(tmp_path / "file" / "out" / "chains.npz") as has_locks:
        assert has_locks
    assert (tmp_path / "file").read_text() == "mine"
