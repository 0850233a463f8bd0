"""No mistyped flag costs the chains that an earlier command has left."""

import re
from pathlib import Path

import pandas as pd
import pytest

from phylobcg.errors import DivergenceError
from phylobcg.simulate.kinds import simulate

# Far too few draws to converge, so the checkpoint stays.
FIT = ("fit", "table.csv", "--out", "out", "--chains", "2", "--cores", "1", "--burn-in", "20")
CAP = ("--max-draws", "30")
SWEEPS = 2 * (20 + 30)


@pytest.fixture(autouse=True)
def unfinished_fit(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    dataset = simulate("clades", 0, taxa=10, samples=50)[0]
    pd.DataFrame(dataset.abundance, dataset.samples, dataset.taxa).to_csv(
        "table.csv", index_label="sample"
    )
    code, _, errors = command(*FIT, *CAP)
    assert code == 0, errors


def resumed_after(command):
    found = re.search(r"Resuming from .* after (\d+) sweeps", command(*FIT, *CAP)[2])
    return found and int(found[1])


def test_other_settings_set_it_aside_and_the_first_command_resumes(command):
    stored = Path("out/phylobcg-checkpoint.npz").read_bytes()
    code, _, errors = command(*FIT, *CAP, "--seed", "7")
    kept = [path for path in Path("out").glob("*.npz") if path.read_bytes() == stored]
    assert code == 0 and len(kept) == 1 and str(kept[0]) in errors
    # This one ends well, and deletes its own.
    assert command(*FIT, "--draws", "30")[0] == 0
    assert resumed_after(command) == SWEEPS
    assert not kept[0].exists()


def test_a_cap_that_lacks_a_digit_keeps_it(command):
    assert command(*FIT, "--max-draws", "3")[0] == 0
    assert resumed_after(command) == SWEEPS


def test_another_method_that_diverges_keeps_it(command, monkeypatch):
    def diverge(*_):
        raise DivergenceError("It diverged.")

    with monkeypatch.context() as patch:
        patch.setattr("phylobcg.inference.baselines.spring.fit", diverge)
        assert command(*FIT, "--method", "spring")[0] == 2
    assert resumed_after(command) == SWEEPS
