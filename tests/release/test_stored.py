"""What a release stored opens whole, and writes what its chains found. Additions are allowed."""

import json
import re
import shutil
from functools import cache

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xarray
from numpy.testing import assert_allclose, assert_array_equal

from phylobcg import Comparison, Dataset, Network, figure
from tests.release.checks import (
    RELEASES,
    assert_holds,
    fixed_columns,
    read_cells,
    read_json,
    stored,
)
from tests.release.layout import as_released

KINDS = {"dataset": Dataset, "network": Network, "comparison": Comparison}
# What is worked out on writing, and so may be corrected: whole tables, and places in summary.json.
ANALYSES = r"(cooccurrence|modules|module_scores|module_associations|groups)(_\d+)?\.tsv"
ANALYSES_IN_SUMMARY = (
    r"(/groups/\d+)?/(cooccurrence|modules|factors/\d+/metadata|evidence/advice)"
    r"|/(whole_network|topology_differs|differing_share|differing_share_interval)"
)


def header_of(path):
    with np.load(path) as archive:
        return json.loads(archive["__header__"].tobytes())


def opened(path):
    return KINDS[header_of(path)["kind"]].open(path)


def outputs(pattern):
    """The files that match in the folders of the stored results."""
    cases = stored(f"*/{pattern}")
    return [case for case in cases if case.values[0].parent.with_suffix(".npz").exists()]


def without_analyses(new, old, place=""):
    """A released summary less its analyses, whose keys must all be in the `new` one."""
    if isinstance(old, list):
        pairs = enumerate(zip(new, old, strict=True))
        return [without_analyses(*pair, f"{place}/{number}") for number, pair in pairs]
    if not isinstance(old, dict):
        return old
    kept = {}
    for key, value in old.items():
        assert key in new, f"{place}/{key} is gone"
        if not re.fullmatch(ANALYSES_IN_SUMMARY, f"{place}/{key}"):
            is_nested = key in ("groups", "factors", "evidence") and value
            kept[key] = without_analyses(new[key], value, f"{place}/{key}") if is_nested else value
        elif isinstance(value, dict):
            assert value.keys() <= new[key].keys(), f"{place}/{key}"
    return kept


@pytest.fixture(scope="module")
def again(tmp_path_factory):
    """From a file that a stored result wrote then, to the one that it writes now."""

    @cache
    def write(released):
        folder = tmp_path_factory.mktemp(released.name)
        opened(released.with_suffix(".npz")).write(folder)
        return folder

    return lambda path: write(path.parent) / path.name


@pytest.mark.parametrize("path", stored("*.npz"))
def test_opening_and_saving_loses_nothing(path, tmp_path):
    """Every value of the released file is found where a user would look for it."""
    result = opened(path)
    result.save(
        tmp_path / "again.npz", **({} if isinstance(result, Dataset) else {"analyses": False})
    )
    header, arrays = as_released(opened(tmp_path / "again.npz"))
    with np.load(path) as old:
        for name in set(old.files) - {"__header__"}:
            assert_array_equal(arrays[name], old[name], err_msg=name)
    assert_holds(json.loads(json.dumps(header)), header_of(path)["content"])


@pytest.mark.parametrize("release", RELEASES.values(), ids=RELEASES)
def test_the_same_files_load_as_the_same_data(release):
    for data, new in release.load_inputs().items():
        old = Dataset.open(release.STORED / f"{data}.npz")
        for name in ("samples", "taxa", "scale", "lineages", "covariate_names", "subjects"):
            assert getattr(new, name) == getattr(old, name), name
        for name in ("abundance", "values", "tree_correlation", "covariates"):
            assert_allclose(getattr(new, name), getattr(old, name), atol=1e-12, err_msg=name)
        assert_allclose(new.times, old.times)
        assert_holds(new.metadata, old.metadata)
        assert new.tables == old.tables
        assert new.provenance.one_group_taxa == old.provenance.one_group_taxa


@pytest.mark.parametrize("path", outputs("*.tsv"))
def test_a_table_keeps_its_columns_in_their_places(again, path):
    released = fixed_columns(path)
    assert fixed_columns(again(path))[: len(released)] == released


@pytest.mark.parametrize(
    "path", [case for case in outputs("*.tsv") if not re.fullmatch(ANALYSES, case.values[0].name)]
)
def test_a_table_keeps_what_the_chains_found(again, path):
    new, old = read_cells(again(path)), read_cells(path)
    new, old = (
        table.iloc[:, : old.shape[1]].drop(columns="module", errors="ignore")
        for table in (new, old)
    )
    if path.name == "differences.tsv":
        # The ranking is made on writing. A probability that a test had capped is not the chains'.
        is_capped = read_json(path.with_name("summary.json")).get("subject_inflation")
        capped = ["probability", "expected_fdr"] if is_capped else []
        new, old = (
            table.set_index(["source", "target"]).sort_index().drop(columns=capped)
            for table in (new, old)
        )
    pd.testing.assert_frame_equal(new, old)


@pytest.mark.parametrize("path", outputs("summary.json"))
def test_the_summary_keeps_its_keys_and_values(again, path):
    new, old = read_json(again(path)), read_json(path)
    assert old.pop("versions").keys() <= new["versions"].keys()
    assert_holds(new, without_analyses(new, old))


@pytest.mark.parametrize("path", outputs("network.graphml"))
def test_the_graph_keeps_its_nodes_edges_and_attributes(again, path):
    new, old = nx.read_graphml(again(path)), nx.read_graphml(path)
    assert old.edges and list(new.nodes) == list(old.nodes) and set(new.edges) == set(old.edges)
    assert_holds(new.graph, old.graph)
    for taxon, attributes in old.nodes.items():
        for name in [name for name in attributes if re.fullmatch(r"module(_\d+)?", name)]:
            assert name in new.nodes[taxon]
            del attributes[name]
    assert_holds(new.nodes, dict(old.nodes))
    assert_holds(new.edges, dict(old.edges))


@pytest.mark.parametrize("group", ["posterior", "pairs"])
@pytest.mark.parametrize("path", outputs("posterior.nc"))
def test_the_draws_keep_their_groups_and_variables(again, path, group):
    now, then = (xarray.load_dataset(file, group=group) for file in (again(path), path))
    for name in then.variables:
        xarray.testing.assert_equal(now[name].variable, then[name].variable)


@pytest.mark.parametrize("path", stored("adaptive.npz") + stored("comparison.npz"))
def test_a_stored_fit_selects_by_its_rule_at_any_level_and_once_saved_again(path, tmp_path):
    opened(path).save(tmp_path / "again.npz")
    for level in (0.01, 0.4):
        opened(tmp_path / "again.npz").at_fdr(level).write(tmp_path / "out")
        for released in path.with_suffix("").glob("*.tsv"):
            if "expected_fdr" in (old := pd.read_table(released)):
                new = pd.read_table(tmp_path / "out" / released.name)
                names = [name for name in ("source", "target", "taxon") if name in old]
                new, old = (table.set_index(names).sort_index() for table in (new, old))
                assert new["selected"].equals(old["expected_fdr"] <= level), released.name


@pytest.mark.parametrize("page", outputs("report.html"))
def test_a_released_folder_is_drawn(page, tmp_path):
    figure(page.parent, tmp_path / "network.svg")
    assert "</text>" in (tmp_path / "network.svg").read_text()


@pytest.mark.parametrize("page", outputs("report.html"))
def test_a_released_folder_is_known_as_ours_and_replaced(again, page, tmp_path):
    assert again(page).exists()
    baseline = RELEASES["first"].STORED / "spring"
    shutil.copytree(page.parent, tmp_path / "out")
    opened(baseline.with_suffix(".npz")).write(tmp_path / "out")
    assert read_json(tmp_path / "out/summary.json")["method"] == "spring"
    left = {path.name for path in (tmp_path / "out").iterdir()}
    assert left == {path.name for path in again(baseline / "report.html").parent.iterdir()}
    assert "posterior.nc" not in left
