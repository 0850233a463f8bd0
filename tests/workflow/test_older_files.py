"""A file is known by what it holds, whatever its date."""

import os

import pandas as pd
import pytest

from phylobcg.network.result import Network
from phylobcg.simulate.kinds import simulate
from tests.networks import make_network
from tests.workflow.runs import run

pytestmark = pytest.mark.workflow

OFF = {"simulation": False, "sensitivity": False, "calibration": False}
FIT = {"chains": 2, "burn_in": 10, "draws": 20}


def backdate(*paths):
    for path in paths:
        os.utime(path, (1e9, 1e9))


def test_inputs_and_references_that_older_files_replace_are_read_again(tmp_path):
    drawn = simulate("clades", 0, taxa=12, samples=40)[0]
    table = pd.DataFrame(drawn.abundance, drawn.samples, make_network().taxa)
    table.to_csv(tmp_path / "table.csv")
    make_network().write(tmp_path / "earlier")
    fits = {"adaptive": FIT | {"reference": "earlier"}}
    overlay = OFF | {"datasets": {"example": False, "mine": {"table": "table.csv", "fits": fits}}}
    fit = tmp_path / "results/fits/mine/adaptive/fit.npz"

    def workflow(*arguments):
        return run(tmp_path, fit.relative_to(tmp_path), "--cores", 1, *arguments, overlay=overlay)

    workflow()
    backdate(tmp_path / "table.csv")
    assert "Nothing to be done" in workflow("--dry-run")

    stored = {path: path.read_bytes() for path in (tmp_path / "earlier").iterdir()}
    make_network(empty=True).write(tmp_path / "earlier")
    backdate(tmp_path / "earlier", *(tmp_path / "earlier").iterdir())
    assert "rule fit_dataset" in workflow("--dry-run")
    for path, content in stored.items():
        path.write_bytes(content)
    backdate(*stored)

    table[:30].to_csv(tmp_path / "table.csv")
    backdate(tmp_path / "table.csv")
    workflow()
    assert len(Network.open(fit).dataset.samples) == 30
