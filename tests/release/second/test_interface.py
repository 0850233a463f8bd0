"""Every call, flag and exit code that the manual of the second release adds to the first's."""

import json
import signal
import subprocess
import time
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import phylobcg
from tests.release.checks import (
    PHYLOBCG,
    assert_alike,
    assert_flags,
    assert_keywords,
    command,
    read_json,
)
from tests.release.first import test_interface as first
from tests.release.second.record import STORED

INPUTS = STORED / "inputs"
LOAD_DEFAULTS = {
    **dict.fromkeys(["where", "subject", "with_table", "with_tree", "with_taxonomy"]),
    "drop_missing": False,
    "with_abundance": "relative",
}
FIT_DEFAULTS = {"hidden_factors": None, "strict": False}
COMPARE_DEFAULTS = FIT_DEFAULTS | {
    name: first.FIT_DEFAULTS[name]
    for name in ("seed", "cores", "fdr", "chains", "burn_in", "draws", "max_draws")
}
PYTHON_ONLY = dict.fromkeys(["group", "hyperparameters", "checkpoint", "progress"])
HYPERPARAMETERS = [
    *("slab_floor", "tree_slope_sd", "scale_loading_variance"),
    *("factor_shape", "factor_rate", "subject_shape", "subject_rate"),
]
INPUT_FLAGS = [
    *(INPUTS / "lipids.tsv", "--abundance", "continuous", "--taxa-in", "rows"),
    *("--with-table", INPUTS / "bacteria.tsv", "--with-abundance", "absolute"),
    *("--with-tree", INPUTS / "tree.nwk", "--with-taxonomy", INPUTS / "taxonomy.tsv"),
    *("--metadata", INPUTS / "samples.tsv", "--covariates", "age", "--drop-missing"),
    *("--where", "site=gut", "--where", "status=case", "--where", "status=control"),
    *("--subject", "person"),
]
SHORT = first.SHORT


@pytest.fixture(scope="module")
def tables():
    return phylobcg.Dataset.open(STORED / "tables.npz")


@pytest.mark.parametrize(
    ("function", "defaults"),
    [
        (phylobcg.load, LOAD_DEFAULTS | {"group": None}),
        (phylobcg.combine, {"names": None}),
        (phylobcg.fit, FIT_DEFAULTS),
        (phylobcg.compare, COMPARE_DEFAULTS | PYTHON_ONLY),
    ],
    ids=["load", "combine", "fit", "compare"],
)
def test_keywords_keep_their_names_and_defaults(function, defaults):
    assert_keywords(function, defaults)


@pytest.mark.parametrize(
    ("name", "defaults"),
    [
        ("check", LOAD_DEFAULTS | {"group": None}),
        ("fit", LOAD_DEFAULTS | FIT_DEFAULTS),
        ("compare", first.LOAD_DEFAULTS | LOAD_DEFAULTS | COMPARE_DEFAULTS),
    ],
    ids=["check", "fit", "compare"],
)
def test_flags_keep_their_names_and_defaults(name, defaults):
    assert_flags(name, {key: value for key, value in defaults.items() if key != "metadata"})


@pytest.mark.parametrize(
    ("own_flags", "taxa"), [("fit --sampler sparse", 16), ("compare --group status", 15)]
)
def test_a_command_heeds_every_flag(own_flags, taxa, tmp_path):
    name, *own = own_flags.split()
    flags = "--seed 2 --cores 1 --fdr 0.1 --chains 2 --burn-in 5 --max-draws 20 --strict "
    flags += "--hidden-factors 1 --prior slab_rate=1"
    command(name, *INPUT_FLAGS, *own, *flags.split(), "--out", tmp_path)
    summary = read_json(tmp_path / "summary.json")
    settings = {"seed": 2, "fdr": 0.1, "chains": 2, "burn_in": 5, "max_draws": 20, "strict": True}
    settings |= {"hidden_factors": 1, "hyperparameters": {"slab_rate": 1}}
    assert {key: summary["settings"][key] for key in settings} == settings
    assert summary["input_options"].keys() >= {"where", "subject", "drop_missing"}
    assert summary["kept"] == {"samples": 195, "taxa": taxa}
    assert [table["abundance"] for table in summary["tables"]] == ["continuous", "absolute"]
    assert summary["tables"][1]["tree"] == {"tips": 14, "matched": 14}
    assert len(summary["inputs"]) == 5
    assert sum(group["subjects"] for group in summary.get("groups", [summary])) == 98
    assert summary["converged"] is False


def test_check_takes_a_group():
    facts = json.loads(command("check", *INPUT_FLAGS, "--group", "status", "--json"))
    assert (facts["kept"]["samples"], facts["kept"]["taxa"]) == (195, 15)
    assert list(facts["tables"]) == ["lipids", "bacteria"]


def test_several_tables_in_python(tmp_path):
    samples = {"metadata": INPUTS / "samples.tsv", "where": {"site": ["gut", "skin"]}}
    bacteria = phylobcg.load(INPUTS / "bacteria.tsv", subject="person", **samples)
    table = pd.read_table(INPUTS / "bacteria.tsv", index_col=0)
    again = phylobcg.load(table.set_axis(table.columns[::-1], axis=1), max_taxa=2)
    lipids = phylobcg.load(INPUTS / "lipids.tsv", abundance="continuous", taxa_in="rows")
    dataset = phylobcg.combine(bacteria, again, lipids, names=["16S", "ITS", "lipids"])
    nodes = phylobcg.fit(dataset, **SHORT).nodes()
    assert nodes["table"].tolist() == ["16S"] * 13 + ["ITS"] * 2 + ["lipids"] * 3
    assert {f"{again.taxa[0]} (16S)", f"{again.taxa[0]} (ITS)"} <= set(nodes["taxon"])


def test_a_new_fit_has_the_released_files_columns_and_keys(tables, tmp_path):
    network = phylobcg.fit(tables, **SHORT)
    network.write(tmp_path)
    assert_alike(tmp_path, STORED / "adaptive")
    assert "loading_1" in network.nodes()
    assert "loading_1" not in phylobcg.fit(tables, hidden_factors=0, **SHORT).nodes()


def test_the_example_of_a_comparison(tmp_path):
    dataset = phylobcg.Dataset.open(STORED / "groups.npz")
    assert list(dataset.provenance.one_group_taxa) == ["ASV_13"]
    comparison = phylobcg.compare(dataset, fdr=0.1, checkpoint=tmp_path / "chains.npz", **SHORT)

    differences = comparison.differences()
    gap = differences["partial_correlation_control"] - differences["partial_correlation_case"]
    assert np.allclose(differences["difference"], gap)
    assert all(isinstance(network, phylobcg.Network) for network in comparison.networks)
    assert len(comparison.networks[0].edges()) == len(differences) == 15 * 14 / 2
    comparison.at_fdr(0.2).write(str(tmp_path / "out"))
    assert read_json(tmp_path / "out/summary.json")["fdr"] == 0.2
    assert_alike(tmp_path / "out", STORED / "comparison")
    comparison.save(str(tmp_path / "saved.npz"))
    assert phylobcg.Comparison.open(str(tmp_path / "saved.npz")).differences().equals(differences)
    assert phylobcg.compare(dataset, "status", fdr=0.1, **SHORT).differences().equals(differences)


@pytest.mark.parametrize("name", HYPERPARAMETERS)
def test_a_hyperparameter_changes_the_fit(tables, name):
    fits = [phylobcg.fit(tables, hyperparameters={name: x}, **SHORT) for x in (0.001, 3)]
    assert not np.array_equal(*(network.partial_correlation for network in fits))


def test_covariates_of_a_data_set_need_no_names(tables):
    covariates = np.random.default_rng(0).normal(size=(len(tables.samples), 2))
    named = replace(tables, covariates=covariates, covariate_names=("age", "weight"))
    bare = replace(named, covariate_names=())
    unadjusted = replace(bare, covariates=None)
    fits = [phylobcg.fit(own, burn_in=10, draws=20) for own in (named, bare, unadjusted)]
    assert np.array_equal(fits[0].probability, fits[1].probability)
    assert not np.array_equal(fits[1].probability, fits[2].probability)


def test_a_baseline_details_its_path(tables):
    details = phylobcg.fit(tables, "spring", penalties=9, subsamples=4).details
    released = phylobcg.Network.open(STORED / "spring.npz").details
    assert details.keys() >= released.keys() >= {"penalty", "penalty_index", "path"}
    assert 1 <= details["penalty_index"] <= 9


@pytest.mark.statistical
@pytest.mark.parametrize(("stop", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_stopped_fit_ends_at_a_lower_cap_where_it_was(stop, status, tmp_path):
    # One chain can never be shown to have converged, so only the cap ends it.
    fit = ["fit", INPUTS / "bacteria.tsv", "--out", tmp_path, "--chains", "1", "--strict"]
    fit += ["--burn-in", "0"]
    checkpoint, deadline = tmp_path / "phylobcg-checkpoint.npz", time.monotonic() + 600
    with subprocess.Popen([*PHYLOBCG, *fit, "--max-draws", "100000000"]) as running:
        try:
            while not checkpoint.exists():
                assert running.poll() is None and time.monotonic() < deadline
                time.sleep(0.05)
        finally:
            running.send_signal(stop)
    assert running.returncode == status
    command(*fit, "--max-draws", 1)
    assert read_json(tmp_path / "summary.json")["draws"] > 1
    assert checkpoint.exists(), "a mistyped cap must not cost the chains"
