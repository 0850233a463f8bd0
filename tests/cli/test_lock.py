"""One run at a time in a folder, and nothing left behind by one that ends."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import phylobcg
from phylobcg.errors import StorageError
from tests.comparisons import make_comparison
from tests.networks import make_network

FIT = ("fit", "counts.csv", "--taxa-in", "columns", "--method", "spiec-easi", "--subsamples", "2")
COMPARE = ("compare", "counts.csv", "--taxa-in", "columns", "--group", "site")
OUT = ("--out", "new/out")

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a named pipe and flock")


@pytest.fixture(autouse=True)
def counts(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    amounts = np.random.default_rng(0).integers(1, 5000, (40, 5))
    table = pd.DataFrame(amounts, [f"sample{i}" for i in range(40)], list("abcde"))
    table.assign(site=["gut", "skin"] * 20).to_csv("counts.csv")


@pytest.fixture
def first_run():
    """One that has started, and waits for its table for as long as the test takes."""
    os.mkfifo("pipe")
    command = [sys.executable, "-m", "phylobcg", "fit", "pipe", *OUT]
    with subprocess.Popen(command) as process, Path("pipe").open("w"):
        yield process
        process.kill()


def test_a_second_run_is_refused_until_the_first_is_killed(first_run, command):
    for second in FIT, COMPARE:
        code, _, errors = command(*second, *OUT)
        assert code == 2
        assert errors.startswith("Error: new/out: another run of phylobcg is using this folder")

    dataset = phylobcg.load("counts.csv", taxa_in="columns", group="site")
    for function in phylobcg.fit, phylobcg.compare:
        with pytest.raises(StorageError, match="another run is using it"):
            function(dataset, checkpoint="new/out/phylobcg-checkpoint.npz")

    first_run.kill()
    first_run.wait()
    assert command(*FIT, *OUT)[0] == 0
    assert not list(Path("new/out").glob(".*"))


def test_python_cannot_write_into_the_folder_of_a_running_command(first_run):
    for result in make_network(), make_comparison():
        with pytest.raises(StorageError, match="another run of phylobcg is using this folder"):
            result.write("new/out")
    assert not list(Path("new/out").glob("[!.]*"))


def test_a_refused_run_leaves_nothing_and_removes_no_folder_of_the_users(command):
    Path("mine").mkdir()
    for out in "new/out", "mine":
        assert command("fit", "absent.csv", "--out", out)[0] == 2
    assert sorted(map(str, Path().rglob("*"))) == ["counts.csv", "mine"]


def test_a_file_system_without_locks_is_used_all_the_same(command, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("fcntl.flock", refuse)
    code, _, errors = command(*FIT, *OUT)
    assert code == 0 and "new/out is on a file system without locks" in errors
    assert not list(Path("new/out").glob(".*"))
