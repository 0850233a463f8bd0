"""The commands adopt a design, and say so."""

import json
from pathlib import Path

import pandas as pd
import pytest

from tests.data.design import designs

FILES = ("reads.csv", "--taxa-in", "columns", "--metadata", "samples.csv")
BASELINE = ("--method", "spiec-easi", "--subsamples", "3", "--penalties", "5")


@pytest.fixture(autouse=True)
def patients(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    dataset, _ = designs.nested(0, 88, patient=(8, 0.6), taxa=25)
    pd.DataFrame(dataset.abundance, dataset.samples, dataset.taxa).to_csv("reads.csv")
    pd.DataFrame(dataset.metadata, dataset.samples).to_csv("samples.csv", index_label="id")


def test_check_shows_what_a_fit_would_adopt(command):
    assert "'patient'" in command("check", *FILES)[2]
    adopted = json.loads(command("check", *FILES, "--json")[1])["adopted_design"]
    assert (adopted["subject"]["column"], adopted["subject"]["levels"]) == ("patient", 11)
    overruled = command("check", *FILES, "--json", "--subject", "none")[1]
    assert json.loads(overruled)["adopted_design"] == {}


def test_the_early_cooccurrence_and_the_folder_are_those_of_the_right_flag(command):
    found, named = (
        command("fit", *FILES, *BASELINE, "--out", *flags)[2]
        for flags in (["found"], ["named", "--subject", "patient"])
    )
    assert found.count("--subject none") == 1
    early = [line.split()[0] for line in (found + named).splitlines() if "needs no fit" in line]
    assert early[0] == early[1]
    for name in "cooccurrence.tsv", "modules.tsv", "module_associations.tsv":
        assert Path("found", name).read_bytes() == Path("named", name).read_bytes()
    summary = json.loads(Path("found/summary.json").read_text("utf-8"))
    assert summary["subjects"] == summary["adopted_design"]["subject"]["levels"] == 11
    assert "values of patient" in Path("found/report.html").read_text("utf-8")
