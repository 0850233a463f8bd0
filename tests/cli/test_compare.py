"""`phylobcg compare` and `check --group`."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import phylobcg
from phylobcg.cli.running import CHECKPOINT
from phylobcg.render.catalogue import certain_names
from tests.comparisons import make_groups
from tests.networks import with_times

DATA = ("loads.csv", "--abundance", "absolute", "--metadata", "samples.csv")
COMPARE = ("compare", *DATA, "--out", "out", "--chains", "1", "--burn-in", "50", "--draws", "80")


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    """Taxa a and b go together in the sick alone, who also have a taxon of their own."""
    monkeypatch.chdir(tmp_path)
    latent = np.random.default_rng(0).standard_normal((200, 6))
    latent[100:, 1] += 2 * latent[100:, 0]
    loads = pd.DataFrame(np.exp(latent), [f"s{n:03}" for n in range(200)], [*"abcde", "pathogen"])
    loads.iloc[:100, 5] = 0
    loads.rename_axis("sample").to_csv("loads.csv")
    columns = {
        "status": ["healthy"] * 100 + ["sick"] * 100,
        "ward": ["east"] * 100 + ["west"] * 100,
        "stage": ["I"] * 120 + ["II"] * 77 + ["III"] * 3,
        "shelf": [f"shelf {n % 8}" for n in range(200)],
        "person": [f"p{n % 100}" for n in range(200)],
    }
    pd.DataFrame(columns, loads.index).rename_axis("sample").to_csv("samples.csv")
    lineages = "".join(f"{taxon}\tk__Bacteria; p__P{taxon}\n" for taxon in loads)
    Path("taxonomy.tsv").write_text(f"Feature ID\tTaxon\n{lineages}")


def test_compare_finds_the_difference_as_python_does(command):
    code, printed, errors = command(*COMPARE, "--group", "status", "--taxonomy", "taxonomy.tsv")
    assert code == 0
    overall, single, *_ = printed.splitlines()
    assert overall.startswith("The networks of healthy and sick differ overall (permutation test")
    assert printed.splitlines()[-2].startswith("0 edges hold with one sign in both groups")
    assert single == "1 differing edge selected at an FDR of 0.05."
    assert "5 taxa in healthy (100 samples) and sick (100 samples)" in errors
    assert "Warning: the chains have not converged" in errors
    written = {path.name for path in Path("out").iterdir()}
    assert written == {*certain_names(groups=2), "clades_1.tsv", "clades_2.tsv"}

    table = pd.read_table("out/differences.tsv")
    assert table.loc[0, ["source", "target", "state"]].tolist() == ["a", "b", "only in sick"]
    (lopsided,) = json.loads(Path("out/summary.json").read_text())["one_group_taxa"]
    assert [*lopsided.values()] == ["pathogen", "Bacteria; Ppathogen", "sick", 0, 1]

    files = {"metadata": "samples.csv", "taxonomy": "taxonomy.tsv"}
    dataset = phylobcg.load("loads.csv", abundance="absolute", group="status", **files)
    same = phylobcg.compare(dataset, chains=1, burn_in=50, draws=80).differences()
    assert table["difference"].tolist() == pytest.approx(same["difference"].tolist(), rel=1e-5)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "Missing option '--group'"),
        ("--group state", "state"),
        ("--group status --group ward", "is given 2 times"),
        ("--group stage --where stage=I --where stage=III", "too small to fit"),
        ("--group status --where status=sick", "a comparison needs two"),
        ("--group status --covariates ward", "only repeats the group"),
        ("--group stage", "Leave it out with --where 'stage!=III'"),
        ("--group status --method spring", "cannot compare groups"),
        ("--group status --fdr 2", "--fdr"),
    ],
)
def test_a_refusal_says_why_and_writes_nothing(command, flags, message):
    code, printed, errors = command(*COMPARE, *flags.split())
    assert (code, printed) == (2, "")
    assert message in errors
    assert not Path("out").exists()


def test_a_taken_name_is_refused_before_the_fit(command):
    Path("out").mkdir()
    Path("out/differences.tsv").write_text("mine")
    code, _, errors = command(*COMPARE, "--group", "status")
    assert code == 2
    assert "was not written by phylobcg" in errors and "Comparing" not in errors


def test_ctrl_c_leaves_a_checkpoint_to_resume_from(command, monkeypatch):
    def interrupted(groups, settings, runtime, notes):
        runtime.checkpoint.touch()
        raise KeyboardInterrupt

    monkeypatch.setattr("phylobcg.cli.compare.compare_with", interrupted)
    code, _, errors = command(*COMPARE, "--group", "status")
    assert code == 130
    assert f"resumes from {Path('out', CHECKPOINT)}" in errors


def test_check_counts_the_groups(command):
    code, printed, _ = command("check", *DATA, "--group", "status")
    assert code == 0
    assert "Groups: healthy (100 samples) and sick (100 samples)" in printed
    assert "pathogen: is common in only one group" in printed
    facts = json.loads(command("check", *DATA, "--group", "status", "--json")[1])
    assert facts["groups"] == {"healthy": 100, "sick": 100}
    assert facts["unseen"] == {"healthy": [], "sick": []}
    assert facts["one_group_taxa"] == {"pathogen": {"healthy": 0, "sick": 1}}


def test_check_says_where_a_taxon_is_too_rare(command):
    about = pd.read_csv("samples.csv").assign(third=["a"] * 100 + ["b"] * 50 + ["c"] * 50)
    about.to_csv("samples.csv", index=False)
    facts = json.loads(command("check", *DATA, "--group", "third", "--json")[1])
    assert facts["unseen"] == {"a": ["pathogen"], "b": [], "c": []}
    _, printed, errors = command("check", *DATA, "--group", "third")
    assert "A default comparison: roughly" in printed and "'pathogen' in 'a'" in errors


def test_small_groups_are_told_so_before_the_chains_start(command, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("phylobcg.inference.bayesian.comparing.compare", interrupted)
    warning = "too small to show which edges differ"
    for column, is_small in ("shelf", True), ("status", False):
        assert (warning in command(*COMPARE, "--group", column)[2]) == is_small
        assert (warning in command("check", *DATA, "--group", column)[2]) == is_small
    dataset, told = phylobcg.load("loads.csv", abundance="absolute", metadata="samples.csv"), []
    with pytest.raises(KeyboardInterrupt):
        phylobcg.compare(dataset, "shelf", progress=told.append)
    assert warning in told[0].message and "read the modules against" in told[0].message


def test_the_summary_of_many_groups_runs_from_the_whole_to_the_files(command, monkeypatch):
    made = make_groups(4)
    overall = made.whole_network()
    monkeypatch.setattr(phylobcg.Comparison, "whole_network", lambda _: overall)
    made = replace(made, networks=tuple(map(with_times, made.networks)))
    monkeypatch.setattr("phylobcg.cli.compare.compare_with", lambda *_: made)
    monkeypatch.setattr(phylobcg.Comparison, "write", lambda *_: None)
    _, printed, _ = command(*COMPARE, "--group", "shelf")
    whole, single, apart, *_, shared, memory, files = printed.splitlines()
    assert "networks of site 1, site 2, site 3 and site 4" in whole
    assert single == "3 differing edges selected at an FDR of 0.05."
    assert apart.endswith("'site 1' in 2, 'site 4' in 2, 'site 2' in 1, 'site 3' in 1.")
    assert shared == "1 edge holds with one sign in all 4 groups, at an FDR of 0.05."
    assert memory.startswith("The samples' memory halves in about 3.5 units of week.")
    assert "consensus.tsv" in files and files.endswith("report.html")


def test_visits_of_the_same_people_are_compared_and_fitted_through_time(command):
    about = pd.read_csv("samples.csv")
    about.assign(person=about.index % 50, week=2 * (about.index // 50)).to_csv("samples.csv")
    design = ("--subject", "person", "--time", "week")
    code, printed, errors = command(*COMPARE, "--group", "week", *design)
    assert code == 0
    assert "in week 0 (50 samples), week 2 (50 samples), week 4" in errors
    assert "with one sign in all 4 groups" in printed and "memory" in printed
    assert "departs" in pd.read_table("out/differences.tsv")

    code, printed, _ = command("fit", *COMPARE[1:], *design)
    assert code == 0 and "memory" in printed
