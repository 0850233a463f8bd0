"""Every call, flag and key that the manual of the third release adds to the earlier ones'."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray

import phylobcg
from tests.release.checks import assert_alike, assert_flags, assert_keywords, command, read_json
from tests.release.first.test_interface import SHORT
from tests.release.third.record import STORED

INPUTS = STORED / "inputs"
LOAD_DEFAULTS = {"time": None, "sheet": None, "min_depth": None, "gaps": "missing"}
FIGURE_DEFAULTS = {
    **dict.fromkeys(["fdr", "colour_by", "names"]),
    "layer": "direct",
    "width": 170,
    "plot": "network",
}
INPUT_FLAGS = [
    *(INPUTS / "bacteria.tsv", "--taxonomy", INPUTS / "taxonomy.tsv"),
    *("--with-table", INPUTS / "lipids.tsv", "--with-abundance", "continuous"),
    *("--metadata", INPUTS / "samples.tsv", "--subject", "person", "--time", "date"),
    *("--gaps", "below-limit", "--min-depth", 200, "--where", "age>=21"),
    *("--where", "date<2020-05-18", "--where", "person!=P2"),
]
MEMORY = {"half_life", "half_life_interval", "neighbour_correlation", "lasting_correlation"}


def load(**options):
    return phylobcg.load(INPUTS / "bacteria.tsv", metadata=INPUTS / "samples.tsv", **options)


@pytest.mark.parametrize(
    ("function", "defaults"),
    [
        (phylobcg.load, LOAD_DEFAULTS),
        (phylobcg.fit, {"select": None, "reference": ()}),
        (phylobcg.compare, {"select": None, "reference": ()}),
        (phylobcg.stack, {"column": "cohort", "same_subjects": False}),
        (phylobcg.figure, FIGURE_DEFAULTS | {"out": None}),
    ],
    ids=["load", "fit", "compare", "stack", "figure"],
)
def test_keywords_keep_their_names_and_defaults(function, defaults):
    assert_keywords(function, defaults)


@pytest.mark.parametrize(
    ("name", "defaults"),
    [
        ("check", LOAD_DEFAULTS),
        ("fit", LOAD_DEFAULTS | {"select": None}),
        ("compare", LOAD_DEFAULTS | {"select": None}),
        ("figure", FIGURE_DEFAULTS),
    ],
    ids=["check", "fit", "compare", "figure"],
)
def test_flags_keep_their_names_and_defaults(name, defaults):
    assert_flags(name, defaults)


@pytest.mark.parametrize("start", ["fit", "compare --group town"])
def test_a_command_heeds_every_flag(start, tmp_path):
    name, *group = start.split()
    flags = ["--select", "presence", "--chains", 2, "--burn-in", 5, "--draws", 20]
    flags += ["--reference", INPUTS / "pairs.tsv"]
    command(name, *INPUT_FLAGS, *group, *flags, "--out", tmp_path)
    summary = read_json(tmp_path / "summary.json")
    # Ten people are left, with 11 visits each, of which one has too few reads.
    assert (summary["select"], summary["kept"]["samples"]) == ("presence", 109)
    assert (summary["time"]["column"], summary["time"]["unit"]) == ("date", "days")
    assert summary["time"]["memory"].keys() >= MEMORY | {"next_to_none"}
    assert summary["input_options"].keys() >= {"time", "min_depth", "where_also"}
    (reference,) = summary["reference"]
    assert reference.keys() >= {"name", "matched_taxa", "weight", "weight_interval"}
    assert reference["matched_pairs"] == reference["listed_pairs"] == 2
    draws = xarray.load_dataset(tmp_path / "posterior.nc", group="posterior")
    assert {"memory", "fading_share", "subject_variance"} <= set(draws)
    assert ("group" in draws.dims) == bool(group)


def test_check_lists_the_taxa_that_a_group_does_not_see():
    facts = json.loads(command("check", *INPUT_FLAGS, "--group", "town", "--json"))
    assert facts["unseen"]["Pune"] == ["ASV_8"]


def test_a_sheet_is_named_by_flag_and_by_keyword(tmp_path):
    table, book = pd.read_table(INPUTS / "bacteria.tsv"), tmp_path / "study.xlsx"
    with pd.ExcelWriter(book) as writer:
        table.to_excel(writer, sheet_name="all", index=False)
        table.head(5).to_excel(writer, sheet_name="few", index=False)
        pd.read_table(INPUTS / "samples.tsv").to_excel(writer, sheet_name="design", index=False)
    flags = ["--sheet", "few", "--metadata", book, "--sheet", "metadata=design", "--json"]
    assert json.loads(command("check", book, *flags))["kept"]["taxa"] == 5
    dataset = phylobcg.load(book, metadata=book, sheet={"table": "few", "metadata": "design"})
    assert len(dataset.taxa) == 5 and "town" in dataset.metadata


@pytest.mark.parametrize(("name", "is_gap"), [("visits", np.isnan), ("limits", np.isneginf)])
def test_a_gap_is_nan_or_below_everything(name, is_gap):
    dataset = phylobcg.Dataset.open(STORED / f"{name}.npz")
    lipids = pd.read_table(INPUTS / "lipids.tsv", index_col=0)[list(dataset.samples)]
    assert lipids.isna().any(axis=None)
    assert np.array_equal(is_gap(dataset.abundance[:, -2:]), lipids.isna().T)


def test_a_new_fit_has_the_released_files_columns_and_keys(tmp_path):
    network = phylobcg.fit(phylobcg.Dataset.open(STORED / "visits.npz"), **SHORT)
    network.write(tmp_path)
    assert_alike(tmp_path, STORED / "adaptive")
    assert np.array_equal(network.confidence, network.sign_probability)
    for name in ("cooccurrence", "modules", "module_scores", "module_associations"):
        assert list(getattr(network, name)()) == list(pd.read_table(tmp_path / f"{name}.tsv"))


def test_every_kind_of_reference_is_taken(tmp_path):
    other = phylobcg.fit(load(where={"town": "Oslo"}, subject="person"), **SHORT)
    other.write(tmp_path)
    other.save(tmp_path / "network.npz")
    dataset, pairs = load(where={"town": "Lima"}, subject="person"), INPUTS / "pairs.tsv"
    files = [tmp_path, tmp_path / "edges.tsv", tmp_path / "network.npz", pairs]
    for reference in (other, pd.read_table(pairs), *files):
        assert len(phylobcg.fit(dataset, reference=reference, **SHORT).references) == 1
    assert len(phylobcg.fit(dataset, reference=[other, pairs], **SHORT).references) == 2


def test_a_released_fit_is_a_reference_but_not_for_its_own_samples():
    with pytest.raises(phylobcg.InputError, match="131 of these 144 samples"):
        phylobcg.fit(load(subject="person"), reference=STORED / "adaptive", **SHORT)
    youngest = load(where={"age": 20})
    for reference in (STORED / "adaptive", STORED / "adaptive.npz"):
        assert len(phylobcg.fit(youngest, reference=reference, **SHORT).references) == 1


def test_the_example_of_several_cohorts(tmp_path):
    comparison = phylobcg.compare(phylobcg.Dataset.open(STORED / "cohorts.npz"), **SHORT)
    comparison.write(tmp_path)
    assert_alike(tmp_path, STORED / "comparison")
    p_value = read_json(tmp_path / "summary.json")["whole_network"]["p_value"]
    assert comparison.whole_network().p_value == p_value
    tables = {
        "differences": comparison.differences(),
        "consensus": comparison.consensus(),
        "hub_differences": comparison.hub_differences(),
        "groups": comparison.topology(),
    }
    for name, table in tables.items():
        assert list(table) == list(pd.read_table(tmp_path / f"{name}.tsv")), name


def test_cohorts_may_share_their_subjects_and_name_their_column():
    periods = {name: load(where={"period": name}, subject="person") for name in ("early", "late")}
    assert len(set(phylobcg.stack(periods).subjects)) == 24
    stacked = phylobcg.stack(periods, column="phase", same_subjects=True)
    assert len(set(stacked.subjects)) == 12
    assert set(stacked.metadata["phase"]) == {"early", "late"}


@pytest.mark.parametrize(
    ("folder", "out", "flags"),
    [
        ("adaptive", "column.svg", "--width 85 --colour-by family --names 3 --fdr 0.1"),
        ("adaptive", "modules.pdf", "--layer cooccurrence --colour-by module"),
        ("adaptive", "roles.png", "--plot zi-pi --colour-by table --width 60"),
        ("comparison", "shared.pdf", "--plot consensus --colour-by community"),
        ("comparison", "table.svg", "--plot differences --colour-by none"),
    ],
)
def test_figure_draws_a_released_folder(folder, out, flags, tmp_path):
    command("figure", STORED / folder, "--out", tmp_path / out, *flags.split())
    start = {"svg": b"<?xml", "pdf": b"%PDF", "png": b"\x89PNG"}[out[-3:]]
    assert (tmp_path / out).read_bytes().startswith(start)


def test_figure_returns_the_matplotlib_figure():
    drawn = phylobcg.figure(STORED / "adaptive", width=85)
    assert drawn.get_figwidth() == pytest.approx(85 / 25.4)
